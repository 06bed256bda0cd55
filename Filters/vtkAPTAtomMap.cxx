#include "vtkAPTAtomMap.h"

#include "aptAtoms.h"
#include "aptExtract.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTAtomMap);

vtkAPTAtomMap::vtkAPTAtomMap() : vtkAPTAlgorithm(1, {Atoms}) {}

void vtkAPTAtomMap::ClearIons() {
  this->Chosen.clear();
  this->Modified();
}

void vtkAPTAtomMap::SetIonArrayStatus(const char *name, int status) {
  this->Chosen[name ? name : ""] = status;
  this->Modified();
}

// An ion that has come since the choice was made is shown, unless that choice lists only ticks.
int vtkAPTAtomMap::GetIonArrayStatus(const char *name) {
  const auto found = this->Chosen.find(name ? name : "");
  if (found != this->Chosen.end())
    return found->second;
  return name && name != std::string("Unranged") &&
         (this->Chosen.empty() || this->Chosen.count("Unranged"));
}

int vtkAPTAtomMap::GetNumberOfIonArrays() {
  vtkPointSet *input = this->InputAtoms();
  this->Names = input ? apt::Texts(input->GetFieldData(), "IonNames") : std::vector<std::string>();
  return static_cast<int>(this->Names.size());
}

const char *vtkAPTAtomMap::GetIonArrayName(int number) {
  return static_cast<size_t>(number) < this->Names.size() ? this->Names[number].c_str() : nullptr;
}

void vtkAPTAtomMap::Execute(const Run &run) {
  const apt::Atoms atoms(run.Team, run.Input);
  const aptc_ions &ions = atoms.Core.ions;
  std::vector<uint8_t> wanted(ions.count), shown(atoms.Core.count);
  for (int ion = 0; ion < ions.count; ion++)
    wanted[ion] = ions.count == 1 || this->GetIonArrayStatus(ions.names[ion]);
  vtkDataArray *given = run.Input->GetPointData()->GetArray("ClusterId");
  const auto labels = apt::AsType(
      given && given->GetNumberOfValues() == atoms.Core.count ? given : nullptr, VTK_INT);
  const aptc_view_options options = {
      wanted.data(), this->MostAtoms, this->Cluster,
      labels ? static_cast<int32_t *>(labels->GetVoidPointer(0)) : nullptr, this->Margin};
  this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_thin_for_view(context, &atoms.Core, &options, shown.data(), made);
  });
  vtkNew<vtkPolyData> all;
  vtkPolyData *map = run.Atoms(0);
  apt::PassAtoms(run.Input, all);
  apt::ExtractAtoms(all, shown.data(), map);
  map->GetPointData()->SetActiveScalars("Ion");
  *static_cast<int *>(apt::AddArray(map->GetFieldData(), VTK_INT, "ThinnedForView", 1)) = 1;
}
