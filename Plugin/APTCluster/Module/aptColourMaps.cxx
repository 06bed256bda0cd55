// The colour map of a filter's legend. ParaView has one for each name of an array, so a second
// specimen, whose ions have other numbers, needs one of its own.
#include "vtkSMAPTSourceProxy.h"

#include "aptProxies.h"

#include <vtkNew.h>
#include <vtkSMPropertyHelper.h>
#include <vtkSMProxyIterator.h>
#include <vtkSMSessionProxyManager.h>
#include <vtkSMTransferFunctionManager.h>

#include <utility>

using namespace apt;

namespace {

std::vector<vtkSMProxy *> ProxiesIn(vtkSMSessionProxyManager *manager, const char *group) {
  std::vector<vtkSMProxy *> found;
  vtkNew<vtkSMProxyIterator> each;
  each->SetSessionProxyManager(manager);
  each->SetModeToOneGroup();
  for (each->Begin(group); !each->IsAtEnd(); each->Next())
    found.push_back(each->GetProxy());
  return found;
}

// A few values get a colour and a label each. More than that share a striped scale.
void Fill(vtkSMProxy *map, const Strings &legend) {
  const size_t count = legend.size() / 4;
  const bool labelled = count <= 25 || legend[0] == "Ion";
  Strings annotations;
  std::vector<double> colours, stripes;
  for (size_t value = 0; value < count; value++) {
    const std::string *entry = &legend[1 + 4 * value];
    if (labelled)
      annotations.insert(annotations.end(), {std::to_string(value), entry[0]});
    colours.insert(colours.end(), {Part(entry[1]), Part(entry[2]), Part(entry[3])});
    stripes.push_back(static_cast<double>(value));
    stripes.insert(stripes.end(), colours.end() - 3, colours.end());
  }
  // A map that already has these labels keeps the colours that the user may have given it.
  if (labelled && TextProperty(map, "Annotations")->GetElements() == annotations)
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

} // namespace

// Its present one, or else the first, that no filter with another legend has.
std::string vtkSMAPTSourceProxy::ChooseMapName() {
  std::set<std::string> taken;
  for (vtkSMProxy *each : ProxiesIn(this->GetSessionProxyManager(), "sources"))
    if (auto *other = SafeDownCast(each); other && other != this && other->Legend != this->Legend)
      taken.insert(other->MapName);
  std::string name = this->MapName.empty() ? this->Legend[0] : this->MapName;
  for (int number = 1; taken.count(name); number++)
    name = this->Legend[0] + (number > 1 ? std::to_string(number) : "");
  return name;
}

void vtkSMAPTSourceProxy::ApplyLegend() {
  this->Legend = TextProperty(this, "Legend")->GetElements();
  if (this->Legend.empty())
    return;
  vtkSMSessionProxyManager *manager = this->GetSessionProxyManager();
  this->MapName = this->ChooseMapName();
  // A state has its own maps. Only the names of the ions must follow the files, which may be
  // others.
  vtkSMProxy *saved =
      std::exchange(this->FromState, false)
          ? manager->GetProxy("lookup_tables", (this->MapName + ".PVLookupTable").c_str())
          : nullptr;
  if (saved &&
      (this->Legend[0] != "Ion" || !vtkSMPropertyHelper(saved, "IndexedLookup").GetAsInt()))
    return;
  if (vtkSMProxy *map = vtkNew<vtkSMTransferFunctionManager>()->GetColorTransferFunction(
          this->MapName.c_str(), manager))
    Fill(map, this->Legend);
  for (vtkSMProxy *representation : ProxiesIn(manager, "representations"))
    this->GiveMap(representation);
}

// To a representation that is coloured by the legend's array, as this filter has made it, and has
// the map of another filter.
void vtkSMAPTSourceProxy::GiveMap(vtkSMProxy *representation) {
  if (this->MapName.empty() || !representation->GetProperty("LookupTable") ||
      !representation->GetProperty("ColorArrayName"))
    return;
  const char *array =
      vtkSMPropertyHelper(representation, "ColorArrayName").GetInputArrayNameToProcess();
  if (!array || array != this->Legend[0] ||
      vtkSMPropertyHelper(representation, "UseSeparateColorMap", true).GetAsInt())
    return;
  for (vtkSMProxy *source = representation; source != this;) {
    const auto *other = SafeDownCast(source);
    if (!source || !source->GetProperty("Input") ||
        (other && !other->Legend.empty() && other->Legend[0] == array))
      return;
    source = vtkSMPropertyHelper(source, "Input").GetAsProxy();
  }
  vtkSMSessionProxyManager *manager = this->GetSessionProxyManager();
  vtkSMPropertyHelper map(representation, "LookupTable");
  const char *name =
      map.GetAsProxy() ? manager->GetProxyName("lookup_tables", map.GetAsProxy()) : nullptr;
  if (name && std::string(name).rfind(array, 0) == 0 && name != this->MapName + ".PVLookupTable") {
    map.Set(vtkNew<vtkSMTransferFunctionManager>()->GetColorTransferFunction(this->MapName.c_str(),
                                                                             manager));
    representation->UpdateVTKObjects();
  }
}
