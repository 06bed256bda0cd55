#include "aptInput.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkCompositeDataSet.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

namespace apt {

vtkPointSet *FirstAtoms(vtkDataObject *input) {
  const std::vector<vtkPointSet *> blocks = vtkCompositeDataSet::GetDataSets<vtkPointSet>(input);
  return blocks.empty() ? nullptr : blocks.front();
}

vtkPointSet *Input::Prepare(const Team &team, vtkDataObject *given, bool checkIons) {
  vtkPointSet *atoms = FirstAtoms(given);
  const size_t blocks = vtkCompositeDataSet::GetDataSets<vtkDataObject>(given).size();
  if (blocks > 1)
    throw Error("The input is a group of " + std::to_string(blocks) +
                " data sets. Pick one with Extract Block, or join them with Merge Blocks if they "
                "are parts of one specimen.");
  if (blocks && !atoms)
    throw Error("The input is a group that holds no points.");
  if (!atoms) {
    if (!this->Nothing)
      this->Nothing = vtkSmartPointer<vtkPolyData>::New();
    atoms = this->Nothing;
  }
  if (checkIons && atoms->GetFieldData()->HasArray("ThinnedForView"))
    throw Error("These atoms are an atom map, which is thinned for display; select its input.");
  if (checkIons && team.Any(this->CheckedTime != atoms->GetMTime())) {
    this->CheckedTime = 0;
    this->CheckIons(team, atoms);
    this->CheckedTime = atoms->GetMTime();
  }
  return this->RangedAgain ? this->RangedAgain.Get() : atoms;
}

// A filter that joins data sets keeps the field data of the first, and the Ion of each.
void Input::CheckIons(const Team &team, vtkPointSet *atoms) {
  this->RangedAgain = nullptr;
  this->Warning.clear();
  Ranges ranges(CommonFields(team, atoms));
  const vtkIdType count = atoms->GetNumberOfPoints();
  const auto values = [&](const char *name, int type) {
    vtkDataArray *array = atoms->GetPointData()->GetArray(name);
    return AsType(array && array->GetNumberOfValues() == count ? array : nullptr, type);
  };
  const auto ions = values("Ion", VTK_UNSIGNED_SHORT), masses = values("MassToCharge", VTK_FLOAT);
  const bool known = count && ions && masses && ranges.View().range_count;
  const Ranges::Lookup lookup = ranges.MakeLookup();
  const auto *mass = known ? static_cast<const float *>(masses->GetVoidPointer(0)) : nullptr;
  const int64_t wrong = team.Sum(
      known ? aptf_lookup_count_others(lookup.get(), mass, count,
                                       static_cast<const uint16_t *>(ions->GetVoidPointer(0)))
            : 0);
  const auto *ion = known ? static_cast<const uint16_t *>(ions->GetVoidPointer(0)) : nullptr;
  if (wrong)
    ion = this->RangeAgain(atoms, ranges, mass, wrong);
  const auto tags = values("IonTag", VTK_UNSIGNED_CHAR);
  const aptf_ranges view = ranges.View();
  if (team.Any(ion && tags &&
               aptf_count_renamed(&view, ion, count,
                                  static_cast<const uint8_t *>(tags->GetVoidPointer(0)))))
    this->Warning += (wrong ? " " : "") + std::string(aptf_renamed_warning());
}

const uint16_t *Input::RangeAgain(vtkPointSet *atoms, Ranges &ranges, const float *mass,
                                  int64_t wrong) {
  this->Warning =
      "The Ion of " + std::to_string(wrong) +
      " atoms does not match their mass and the ranges, as after joining data with "
      "different range files. All were ranged again, by the ranges of the first; use "
      "APT Ranging for others, or remove the field array IonRanges to keep Ion as it is.";
  this->RangedAgain = vtk::TakeSmartPointer(atoms->NewInstance());
  this->RangedAgain->ShallowCopy(atoms);
  ranges.Store(this->RangedAgain->GetFieldData());
  if (!mass)
    return nullptr;
  const vtkIdType count = atoms->GetNumberOfPoints();
  auto *ions = static_cast<uint16_t *>(
      AddArray(this->RangedAgain->GetPointData(), VTK_UNSIGNED_SHORT, "Ion", count));
  aptf_lookup_apply(ranges.MakeLookup().get(), mass, count, ions);
  return ions;
}

} // namespace apt
