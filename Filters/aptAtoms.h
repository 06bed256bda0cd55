// A VTK point set as Core's atoms.
#ifndef aptAtoms_h
#define aptAtoms_h

#include "aptArrays.h"

class vtkFieldData;

namespace apt {

/// The field data of the first rank that has atoms. All ranks call it together.
vtkSmartPointer<vtkFieldData> CommonFields(const Team &team, vtkPointSet *input);
/// The texts of a field array; none if there is no such array.
std::vector<std::string> Texts(vtkFieldData *fields, const char *name);
/// The first value of a field array, or `otherwise`.
double Number(vtkFieldData *fields, const char *name, double otherwise);
std::vector<const char *> Pointers(const std::vector<std::string> &texts);

/// Keeps the arrays that `Core` points to alive. All ranks make it together.
class Atoms {
public:
  Atoms(const Team &team, vtkPointSet *input);
  Atoms(const Atoms &) = delete;
  Atoms &operator=(const Atoms &) = delete;

  aptc_atoms Core = aptc_atoms_defaults();
  /// The field data of the first rank that has atoms.
  vtkSmartPointer<vtkFieldData> Fields;

private:
  const void *Keep(vtkDataArray *array, int type, double highest = 0);

  std::vector<vtkSmartPointer<vtkDataArray>> Arrays;
  std::vector<aptc_range> Ranges;
  std::vector<std::string> Names, Formulas;
  std::vector<const char *> NamePointers, FormulaPointers;
};

} // namespace apt
#endif
