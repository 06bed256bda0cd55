#include "vtkSMAPTSourceProxy.h"

#include "aptProxies.h"
#include "vtkAPTAlgorithm.h"

#include <vtkClientServerStream.h>
#include <vtkCommand.h>
#include <vtkObjectFactory.h>
#include <vtkPVArrayInformation.h>
#include <vtkPVDataInformation.h>
#include <vtkPVDataSetAttributesInformation.h>
#include <vtkPVXMLElement.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMProxyManager.h>
#include <vtkSMSessionProxyManager.h>

#include <cstring>
#include <utility>

vtkStandardNewMacro(vtkSMAPTSourceProxy);

using apt::TextProperty;

namespace {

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

bool HasValues(vtkPVDataInformation *table, const char *name) {
  for (auto *arrays : {table->GetRowDataInformation(), table->GetFieldDataInformation()})
    if (vtkPVArrayInformation *array = arrays->GetArrayInformation(name))
      return array->GetNumberOfTuples() > 0;
  return false;
}

// ParaView reads the hints right after the first run. All proxies of a kind share them.
void ChooseViews(vtkSMSourceProxy *source) {
  vtkPVXMLElement *hints = source->GetHints();
  for (unsigned number = 0; hints && number < hints->GetNumberOfNestedElements(); number++) {
    vtkPVXMLElement *hint = hints->GetNestedElement(number);
    int port = 0;
    if (!hint->GetAttribute("needs") || !hint->GetScalarAttribute("port", &port))
      continue;
    int summary = port; // a table, as ParaView takes seconds to inform itself of all atoms
    hint->GetScalarAttribute("summary", &summary);
    const bool failed =
        !source->GetDataInformation(summary)->GetRowDataInformation()->GetNumberOfArrays();
    const bool with =
        failed || HasValues(source->GetDataInformation(port), hint->GetAttribute("needs"));
    hint->SetAttribute("type",
                       std::string(hint->GetAttributeOrEmpty(with ? "with" : "without")).c_str());
  }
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
  ChooseViews(this);
  for (const Shown &chart : std::exchange(this->EmptyCharts, {}))
    if (chart.Representation && chart.View)
      this->ApplyStyle(chart.Style, chart.Representation, chart.View);
}

// A representation has its defaults by the time that it joins its view.
void vtkSMAPTSourceProxy::OnPropertyModified(vtkObject *, unsigned long, void *information) {
  const auto *change = static_cast<vtkSMProxyManager::ModifiedPropertyInformation *>(information);
  const std::string property = change->PropertyName ? change->PropertyName : "";
  const bool loading = this->GetSessionProxyManager()->GetInLoadXMLState();
  if ((property == "LookupTable" || property == "ColorArrayName") && !loading)
    this->GiveMap(change->Proxy);
  if (!this->GetHints() || property != "Representations")
    return;
  const vtkSMPropertyHelper shown(change->Proxy, "Representations");
  for (unsigned i = 0; i < shown.GetNumberOfElements(); i++) {
    vtkSMProxy *representation = shown.GetAsProxy(i);
    if (!representation || !representation->GetProperty("Input"))
      continue;
    const vtkSMPropertyHelper input(representation, "Input");
    if (input.GetAsProxy() != this || !this->Styled.insert(representation->GetGlobalID()).second)
      continue;
    if (!loading)
      this->GiveMap(representation);
    for (unsigned number = 0; number < this->GetHints()->GetNumberOfNestedElements(); number++) {
      vtkPVXMLElement *hint = this->GetHints()->GetNestedElement(number);
      if (std::strcmp(hint->GetName(), "Style") != 0 ||
          std::to_string(input.GetOutputPort()) != hint->GetAttributeOrEmpty("port"))
        continue;
      if (!loading)
        this->ApplyStyle(hint, representation, change->Proxy);
      if (hint->FindNestedElementByName("RangeBands"))
        apt::AddRangeBands(this, representation, change->Proxy);
    }
  }
}
