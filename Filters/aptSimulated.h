// Simulated atoms, with the arrays that a reader would give them.
#ifndef aptSimulated_h
#define aptSimulated_h

#include "aptRanges.h"

namespace apt {

/// An array that takes over values from Core.
vtkSmartPointer<vtkDataArray> Adopt(void *values, int type, const char *name, vtkIdType count,
                                    int components = 1);

/// Takes over the three arrays. `masses` has an entry for each ranged ion.
void SetSimulatedAtoms(const Team &team, vtkPolyData *atoms, vtkIdType count, float *positions,
                       uint16_t *ion, int32_t *precipitate, const Ranges &ranges,
                       const float *masses, double matrixConcentration);

} // namespace apt
#endif
