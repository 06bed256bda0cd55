// The `Style` hints.
#include "vtkSMAPTSourceProxy.h"

#include "aptProxies.h"

#include <vtkDataObject.h>
#include <vtkDataSetAttributes.h>
#include <vtkPVArrayInformation.h>
#include <vtkPVDataInformation.h>
#include <vtkPVDataSetAttributesInformation.h>
#include <vtkPVXMLElement.h>
#include <vtkSMPVRepresentationProxy.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMProxyListDomain.h>

#include <algorithm>
#include <array>
#include <sstream>

using namespace apt;

namespace {

void SetFromText(vtkSMProxy *proxy, const char *name, const char *value) {
  if (TextProperty(proxy, name)) {
    vtkSMPropertyHelper(proxy, name).Set(value);
    return;
  }
  vtkSMProperty *property = proxy->GetProperty(name);
  if (auto *choices = property ? property->FindDomain<vtkSMProxyListDomain>() : nullptr) {
    vtkSMPropertyHelper(property).Set(choices->GetProxyWithName(value));
    return;
  }
  std::istringstream words(value);
  std::string word;
  for (unsigned element = 0; proxy->GetProperty(name) && words >> word; element++)
    vtkSMPropertyHelper(proxy, name).Set(element, vtkVariant(word).ToDouble());
}

// The chart properties list each series' name, and then its values.
void SetSeries(vtkSMProxy *chart, const char *property, const std::string &series, Strings values) {
  if (!TextProperty(chart, property)) // a bar chart has no lines
    return;
  Strings all = TextProperty(chart, property)->GetElements();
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
               const Strings &colour) {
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
  Strings colour(3);
  std::istringstream(hint->GetAttributeOrEmpty("colour")) >> colour[0] >> colour[1] >> colour[2];
  SetSeries(chart, "SeriesVisibility", name, {"1"});
  SetSeries(chart, "SeriesLabel", name, {hint->GetAttributeOrDefault("label", name)});
  SetSeries(chart, "SeriesColor", name, colour);
  StyleBand(chart, hint, name, colour);
  if (hint->GetAttribute("dashed"))
    SetSeries(chart, "SeriesLineStyle", name, {"2"});
  if (hint->GetAttribute("thin"))
    SetSeries(chart, "SeriesLineThickness", name, {"1"});
  if (const char *size = hint->GetAttribute("dots")) {
    SetSeries(chart, "SeriesMarkerStyle", name, {"4"});
    SetSeries(chart, "SeriesMarkerSize", name, {size});
  }
  if (hint->GetAttribute("right"))
    SetSeries(chart, "SeriesPlotCorner", name, {"1"});
}

// The legend's label whose series lies above all the others, as a solvent does, or else nothing.
std::string Solvent(vtkPVDataInformation *table, const Strings &legend, const char *suffix) {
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

void Uncolour(vtkSMProxy *representation) {
  if (auto *own = vtkSMPVRepresentationProxy::SafeDownCast(representation))
    own->SetScalarColoring(nullptr, vtkDataObject::POINT);
}

// ParaView leaves an image in one colour.
void ColourByScalars(vtkSMProxy *representation, vtkPVDataInformation *data) {
  vtkPVArrayInformation *scalars =
      data->GetPointDataInformation()->GetAttributeInformation(vtkDataSetAttributes::SCALARS);
  auto *own = vtkSMPVRepresentationProxy::SafeDownCast(representation);
  if (own && scalars && own->SetScalarColoring(scalars->GetName(), vtkDataObject::POINT))
    own->RescaleTransferFunctionToDataRange(true, false);
}

} // namespace

void vtkSMAPTSourceProxy::ApplyStyle(vtkPVXMLElement *style, vtkSMProxy *representation,
                                     vtkSMProxy *view) {
  if (std::string(style->GetAttributeOrDefault("view", view->GetXMLName())) != view->GetXMLName())
    return;
  const bool chart = TextProperty(representation, "SeriesVisibility") != nullptr;
  const unsigned port = vtkSMPropertyHelper(representation, "Input").GetOutputPort();
  const Strings legend = TextProperty(this, "SeriesLegend")->GetElements();
  if (chart) {
    if (!this->GetDataInformation(port)->GetNumberOfRows())
      this->EmptyCharts.push_back({style, representation, view});
    Strings visible = TextProperty(representation, "SeriesVisibility")->GetElements();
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
    if (kind == "Glyph" && representation->GetProperty("GlyphType"))
      if (vtkSMProxy *glyph = vtkSMPropertyHelper(representation, "GlyphType").GetAsProxy()) {
        SetFromText(glyph, hint->GetAttributeOrEmpty("name"), hint->GetAttributeOrEmpty("value"));
        glyph->UpdateVTKObjects();
      }
    if (kind == "SolidColour")
      Uncolour(representation);
    if (kind == "ColourByScalars")
      ColourByScalars(representation, this->GetDataInformation(port));
    if (kind == "Series" && chart)
      StyleSeries(representation, hint);
    // A series for each entry of the legend, named after it and in its colour.
    for (size_t at = 1; kind == "LegendSeries" && chart && at < legend.size(); at += 4) {
      const std::string *entry = &legend[at], name = entry[0] + hint->GetAttributeOrEmpty("suffix");
      Strings colour;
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
  if (const char *across =
          chart ? vtkSMPropertyHelper(representation, "XArrayName").GetAsString() : nullptr)
    SetSeries(representation, "SeriesVisibility", across, {"0"});
  representation->UpdateVTKObjects();
  view->UpdateVTKObjects();
}
