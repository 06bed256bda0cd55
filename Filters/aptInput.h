// A filter's input as one set of atoms, whose ions are those that its ranges give.
#ifndef aptInput_h
#define aptInput_h

#include "aptArrays.h"

#include <vtkPointSet.h>

namespace apt {

class Ranges;

/// The point set itself, or the first in a group of data sets; or null.
vtkPointSet *FirstAtoms(vtkDataObject *input);

/// Remembers what it found while the input stays the same.
class Input {
public:
  /// All ranks call it together. Throws for a group of several data sets. The result is valid as
  /// long as `given`, and until the next call.
  vtkPointSet *Prepare(const Team &team, vtkDataObject *given, bool checkIons);

  std::string Warning; ///< empty if there is none

private:
  void CheckIons(const Team &team, vtkPointSet *atoms);
  /// Returns the new ions, or null without masses.
  const uint16_t *RangeAgain(vtkPointSet *atoms, Ranges &ranges, const float *mass, int64_t wrong);

  vtkMTimeType CheckedTime = 0;
  vtkSmartPointer<vtkPointSet> Nothing, RangedAgain;
};

} // namespace apt
#endif
