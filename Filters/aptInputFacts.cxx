// What a filter tells its panel about its input, before it has run.
#include "vtkAPTAlgorithm.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkPointData.h>

#include <algorithm>
#include <cmath>

vtkPointSet *vtkAPTAlgorithm::InputAtoms() {
  return this->GetNumberOfInputPorts() && this->GetNumberOfInputConnections(0)
             ? apt::FirstAtoms(this->GetInputDataObject(0, 0))
             : nullptr;
}

vtkStringArray *vtkAPTAlgorithm::GetInputRanges() {
  this->InputRanges->Reset();
  if (vtkPointSet *atoms = this->InputAtoms())
    for (const std::string &cell : apt::Ranges(atoms->GetFieldData()).Cells())
      this->InputRanges->InsertNextValue(cell);
  return this->InputRanges;
}

const char *vtkAPTAlgorithm::GetAbundances() {
  vtkPointSet *atoms = this->InputAtoms();
  vtkDataArray *ions = atoms ? atoms->GetPointData()->GetArray("Ion") : nullptr;
  this->Abundances.clear();
  if (!ions)
    return "";
  const std::vector<std::string> names = apt::Texts(atoms->GetFieldData(), "IonNames");
  std::vector<double> counts(names.size());
  double ranged = 0;
  const vtkIdType count = ions->GetNumberOfTuples();
  for (vtkIdType atom = 0; atom < count; atom += count / 200000 | 1)
    if (const double ion = ions->GetComponent(atom, 0);
        ion >= 1 && ion < static_cast<double>(names.size())) {
      counts[static_cast<size_t>(ion)]++;
      ranged++;
    }
  // Not U+00A0, which Qt hands back as a blank; a trace would then try to set this property.
  for (size_t ion = 1; ion < names.size() && ranged > 0; ion++)
    this->Abundances += (ion > 1 ? ", " : "") + names[ion] + "\u202f" +
                        apt::Formatted(std::round(1e4 * counts[ion] / ranged) / 100) + "\u202f%";
  return this->Abundances.c_str();
}
