#include "vtkSMAPTSourceProxy.h"

#include "vtkAPTAlgorithm.h"

#include <vtkClientServerStream.h>
#include <vtkCommand.h>
#include <vtkDataObject.h>
#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>
#include <vtkPVArrayInformation.h>
#include <vtkPVDataInformation.h>
#include <vtkPVDataSetAttributesInformation.h>
#include <vtkPVXMLElement.h>
#include <vtkSMPVRepresentationProxy.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMProxyManager.h>
#include <vtkSMSessionProxyManager.h>
#include <vtkSMStringVectorProperty.h>
#include <vtkSMTransferFunctionManager.h>
#include <vtkVariant.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <sstream>
#include <utility>

vtkStandardNewMacro(vtkSMAPTSourceProxy);

namespace {

using Texts = std::vector<std::string>;

vtkSMStringVectorProperty *TextProperty(vtkSMProxy *proxy, const char *name) {
  return vtkSMStringVectorProperty::SafeDownCast(proxy->GetProperty(name));
}

void SetFromText(vtkSMProxy *proxy, const char *name, const char *value) {
  if (TextProperty(proxy, name)) {
    vtkSMPropertyHelper(proxy, name).Set(value);
    return;
  }
  std::istringstream words(value);
  std::string word;
  for (unsigned element = 0; proxy->GetProperty(name) && words >> word; element++)
    vtkSMPropertyHelper(proxy, name).Set(element, vtkVariant(word).ToDouble());
}

// The chart properties list each series' name, and then its values.
void SetSeries(vtkSMProxy *chart, const char *property, const std::string &series, Texts values) {
  Texts all = TextProperty(chart, property)->GetElements();
  values.insert(values.begin(), series);
  size_t at = 0;
  while (at < all.size() && all[at] != series)
    at += values.size();
  all.resize(std::max(all.size(), at + values.size()));
  std::copy(values.begin(), values.end(), all.begin() + static_cast<ptrdiff_t>(at));
  TextProperty(chart, property)->SetElements(all);
}

// The ends of a series' error band are faint lines. Having no label, they stay out of the legend.
void StyleBand(vtkSMProxy *chart, vtkPVXMLElement *hint, const std::string &series,
               const Texts &colour) {
  for (const char *end : {"low", "high"}) {
    if (!hint->GetAttribute(end))
      continue;
    const std::string name = series + hint->GetAttribute(end);
    SetSeries(chart, "SeriesVisibility", name, {"1"});
    SetSeries(chart, "SeriesLabel", name, {""});
    SetSeries(chart, "SeriesColor", name, colour);
    SetSeries(chart, "SeriesOpacity", name, {"0.4"});
    SetSeries(chart, "SeriesLineThickness", name, {"1"});
  }
}

void StyleSeries(vtkSMProxy *chart, vtkPVXMLElement *hint) {
  const char *name = hint->GetAttributeOrEmpty("name");
  Texts colour(3);
  std::istringstream(hint->GetAttributeOrEmpty("colour")) >> colour[0] >> colour[1] >> colour[2];
  SetSeries(chart, "SeriesVisibility", name, {"1"});
  SetSeries(chart, "SeriesLabel", name, {hint->GetAttributeOrDefault("label", name)});
  SetSeries(chart, "SeriesColor", name, colour);
  StyleBand(chart, hint, name, colour);
  if (hint->GetAttribute("dashed"))
    SetSeries(chart, "SeriesLineStyle", name, {"2"});
  if (hint->GetAttribute("right"))
    SetSeries(chart, "SeriesPlotCorner", name, {"1"});
}

// The legend's label whose series lies above all the others, as a solvent does, or else nothing.
std::string Solvent(vtkPVDataInformation *table, const Texts &legend, const char *suffix) {
  std::vector<std::pair<std::array<double, 2>, std::string>> spans;
  for (size_t at = 1; at < legend.size(); at += 4)
    if (vtkPVArrayInformation *series =
            table->GetRowDataInformation()->GetArrayInformation((legend[at] + suffix).c_str()))
      spans.push_back(
          {{series->GetComponentRange(0)[1], series->GetComponentRange(0)[0]}, legend[at]});
  std::sort(spans.rbegin(), spans.rend());
  return spans.size() > 1 && spans[0].first[1] > spans[1].first[0] ? spans[0].second : "";
}

// On one axis with the solvent, the solutes would lie flat on the floor.
void SetSolventApart(vtkSMProxy *chart, vtkSMProxy *view, vtkPVXMLElement *hint,
                     const std::string &solvent) {
  if (solvent.empty())
    return;
  const std::string name = solvent + hint->GetAttributeOrEmpty("suffix");
  for (const char *end : {"", hint->GetAttributeOrEmpty("low"), hint->GetAttributeOrEmpty("high")})
    SetSeries(chart, "SeriesPlotCorner", name + end, {"1"});
  SetSeries(chart, "SeriesLabel", name, {solvent + " (right)"});
  SetFromText(view, "RightAxisTitle", (solvent + hint->GetAttribute("solvent_title")).c_str());
}

// ParaView leaves an image in one colour.
void ColourByScalars(vtkSMProxy *representation, vtkPVDataInformation *data) {
  vtkPVArrayInformation *scalars =
      data->GetPointDataInformation()->GetAttributeInformation(vtkDataSetAttributes::SCALARS);
  if (scalars && vtkSMPVRepresentationProxy::SetScalarColoring(representation, scalars->GetName(),
                                                               vtkDataObject::POINT))
    vtkSMPVRepresentationProxy::RescaleTransferFunctionToDataRange(representation, true, false);
}

double Part(const std::string &byte) {
  return vtkVariant(byte).ToDouble() / 255;
}

// Python gives the value of a property that can repeat as a list, and VTK has no setter for this.
struct Repetition : vtkSMProperty {
  static void Allow(vtkSMProperty *property, bool allowed) {
    property->*&Repetition::Repeatable = allowed;
  }
};

void CollectUpstream(vtkSMProxy *proxy, std::set<vtkSMProxy *> &found) {
  if (!vtkSMSourceProxy::SafeDownCast(proxy) || !found.insert(proxy).second)
    return;
  for (unsigned number = 0; number < proxy->GetNumberOfProducers(); number++)
    CollectUpstream(proxy->GetProducerProxy(number), found);
}

} // namespace

vtkSMAPTSourceProxy::~vtkSMAPTSourceProxy() {
  if (this->Manager)
    this->Manager->RemoveObserver(this->Observer);
}

void vtkSMAPTSourceProxy::CreateVTKObjects() {
  this->Superclass::CreateVTKObjects();
  if (this->Manager || !this->GetLocation())
    return;
  this->Manager = this->GetSessionProxyManager();
  this->FromState = this->GetSessionProxyManager()->GetInLoadXMLState();
  this->Observer = this->Manager->AddObserver(vtkCommand::PropertyModifiedEvent, this,
                                              &vtkSMAPTSourceProxy::OnPropertyModified);
}

// The name of a single file stays a plain string for scripts.
void vtkSMAPTSourceProxy::SetPropertyModifiedFlag(const char *name, int flag) {
  this->Superclass::SetPropertyModifiedFlag(name, flag);
  auto *files = std::strcmp(name, "FileName") == 0 ? TextProperty(this, name) : nullptr;
  if (files && files->GetRepeatCommand())
    Repetition::Allow(files, files->GetNumberOfElements() != 1 || files->GetElements()[0].empty());
}

void vtkSMAPTSourceProxy::HoldAborts(int change) {
  std::set<vtkSMProxy *> upstream;
  CollectUpstream(this, upstream);
  for (vtkSMProxy *each : upstream) {
    auto *proxy = SafeDownCast(each);
    auto *algorithm = proxy && proxy->ObjectsCreated
                          ? vtkAPTAlgorithm::SafeDownCast(proxy->GetClientSideObject())
                          : nullptr;
    if (!algorithm)
      continue;
    const bool aborted = algorithm->WasAborted();
    vtkClientServerStream stream; // to all ranks, which must agree on whether to run again
    stream << vtkClientServerStream::Invoke << VTKOBJECT(proxy) << "HoldAbort" << change
           << vtkClientServerStream::End;
    proxy->ExecuteStream(stream);
    if (aborted && !algorithm->WasAborted())
      proxy->MarkDirty(proxy);
  }
}

void vtkSMAPTSourceProxy::UpdatePipeline() {
  this->CreateVTKObjects();
  this->HoldAborts(1);
  this->Superclass::UpdatePipeline();
  this->HoldAborts(-1);
}

void vtkSMAPTSourceProxy::UpdatePipeline(double time) {
  this->CreateVTKObjects();
  this->HoldAborts(1);
  this->MarkInputsAsDirty(); // so that their reports and legends follow the time
  this->Superclass::UpdatePipeline(time);
  this->HoldAborts(-1);
}

void vtkSMAPTSourceProxy::PostUpdateData(bool usingCache) {
  this->Superclass::PostUpdateData(usingCache);
  this->UpdatePropertyInformation();
  if (TextProperty(this, "Legend")->GetElements() != this->Legend)
    this->ApplyLegend();
  for (const Shown &chart : std::exchange(this->EmptyCharts, {}))
    if (chart.Representation && chart.View)
      this->ApplyStyle(chart.Style, chart.Representation, chart.View);
}

// A few values get a colour and a label each. More than that share a striped scale.
void vtkSMAPTSourceProxy::ApplyLegend() {
  this->Legend = TextProperty(this, "Legend")->GetElements();
  if (this->Legend.empty())
    return;
  // A state has its own maps. Only the names of the ions must follow the files, which may be
  // others.
  vtkSMProxy *saved = std::exchange(this->FromState, false)
                          ? this->GetSessionProxyManager()->GetProxy(
                                "lookup_tables", (this->Legend[0] + ".PVLookupTable").c_str())
                          : nullptr;
  if (saved &&
      (this->Legend[0] != "Ion" || !vtkSMPropertyHelper(saved, "IndexedLookup").GetAsInt()))
    return;
  const size_t count = this->Legend.size() / 4;
  const bool labelled = count <= 25 || this->Legend[0] == "Ion";
  Texts annotations;
  std::vector<double> colours, stripes;
  for (size_t value = 0; value < count; value++) {
    const std::string *entry = &this->Legend[1 + 4 * value];
    if (labelled)
      annotations.insert(annotations.end(), {std::to_string(value), entry[0]});
    colours.insert(colours.end(), {Part(entry[1]), Part(entry[2]), Part(entry[3])});
    stripes.push_back(static_cast<double>(value));
    stripes.insert(stripes.end(), colours.end() - 3, colours.end());
  }
  vtkNew<vtkSMTransferFunctionManager> manager;
  vtkSMProxy *map =
      manager->GetColorTransferFunction(this->Legend[0].c_str(), this->GetSessionProxyManager());
  // A map that already has these labels keeps the colours that the user may have given it.
  if (!map || (labelled && TextProperty(map, "Annotations")->GetElements() == annotations))
    return;
  TextProperty(map, "Annotations")->SetElements(annotations);
  vtkSMPropertyHelper(map, "IndexedLookup").Set(labelled);
  if (labelled) {
    vtkSMPropertyHelper(map, "IndexedColors").Set(colours.data(), colours.size());
    const double grey[3] = {0.6, 0.6, 0.6};
    vtkSMPropertyHelper(map, "NanColor").Set(grey, 3);
  } else {
    vtkSMPropertyHelper(map, "RGBPoints").Set(stripes.data(), stripes.size());
    vtkSMPropertyHelper(map, "ColorSpace").Set("Step");
  }
  map->UpdateVTKObjects();
}

// A representation has its defaults by the time that it joins its view.
void vtkSMAPTSourceProxy::OnPropertyModified(vtkObject *, unsigned long, void *information) {
  const auto *change = static_cast<vtkSMProxyManager::ModifiedPropertyInformation *>(information);
  if (!this->GetHints() || !change->PropertyName ||
      std::strcmp(change->PropertyName, "Representations") != 0)
    return;
  const vtkSMPropertyHelper shown(change->Proxy, "Representations");
  for (unsigned i = 0; i < shown.GetNumberOfElements(); i++) {
    vtkSMProxy *representation = shown.GetAsProxy(i);
    if (!representation || !representation->GetProperty("Input"))
      continue;
    const vtkSMPropertyHelper input(representation, "Input");
    if (input.GetAsProxy() != this || !this->Styled.insert(representation->GetGlobalID()).second ||
        this->GetSessionProxyManager()->GetInLoadXMLState())
      continue;
    for (unsigned number = 0; number < this->GetHints()->GetNumberOfNestedElements(); number++) {
      vtkPVXMLElement *hint = this->GetHints()->GetNestedElement(number);
      if (std::strcmp(hint->GetName(), "Style") == 0 &&
          std::to_string(input.GetOutputPort()) == hint->GetAttributeOrEmpty("port"))
        this->ApplyStyle(hint, representation, change->Proxy);
    }
  }
}

void vtkSMAPTSourceProxy::ApplyStyle(vtkPVXMLElement *style, vtkSMProxy *representation,
                                     vtkSMProxy *view) {
  const bool chart = TextProperty(representation, "SeriesLineStyle") != nullptr;
  const unsigned port = vtkSMPropertyHelper(representation, "Input").GetOutputPort();
  const Texts legend = TextProperty(this, "SeriesLegend")->GetElements();
  if (chart) {
    if (!this->GetDataInformation(port)->GetNumberOfRows())
      this->EmptyCharts.push_back({style, representation, view});
    Texts visible = TextProperty(representation, "SeriesVisibility")->GetElements();
    for (size_t at = 1; at < visible.size(); at += 2)
      visible[at] = "0";
    TextProperty(representation, "SeriesVisibility")->SetElements(visible);
  }
  for (unsigned number = 0; number < style->GetNumberOfNestedElements(); number++) {
    vtkPVXMLElement *hint = style->GetNestedElement(number);
    const std::string kind = hint->GetName();
    if (kind == "Display" || kind == "View")
      SetFromText(kind == "View" ? view : representation, hint->GetAttributeOrEmpty("name"),
                  hint->GetAttributeOrEmpty("value"));
    if (kind == "ColourByScalars")
      ColourByScalars(representation, this->GetDataInformation(port));
    if (kind == "Series" && chart)
      StyleSeries(representation, hint);
    // A series for each entry of the legend, named after it and in its colour.
    for (size_t at = 1; kind == "LegendSeries" && chart && at < legend.size(); at += 4) {
      const std::string *entry = &legend[at], name = entry[0] + hint->GetAttributeOrEmpty("suffix");
      Texts colour;
      for (int part = 1; part <= 3; part++)
        colour.push_back(vtkVariant(Part(entry[part])).ToString());
      SetSeries(representation, "SeriesVisibility", name, {"1"});
      SetSeries(representation, "SeriesLabel", name, {entry[0]});
      SetSeries(representation, "SeriesColor", name, colour);
      StyleBand(representation, hint, name, colour);
      // Markers show the bins that have no neighbour to be joined to.
      SetSeries(representation, "SeriesMarkerStyle", name, {"4"});
      SetSeries(representation, "SeriesMarkerSize", name, {"2"});
    }
    if (kind == "LegendSeries" && chart && hint->GetAttribute("solvent_title"))
      SetSolventApart(
          representation, view, hint,
          Solvent(this->GetDataInformation(port), legend, hint->GetAttributeOrEmpty("suffix")));
  }
  representation->UpdateVTKObjects();
  view->UpdateVTKObjects();
}
