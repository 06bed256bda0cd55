// A part of the atoms. Threshold would do, but takes many times as long as the clustering.
#ifndef aptExtract_h
#define aptExtract_h

#include <cstdint>

class vtkPolyData;

namespace apt {

/// Copies the atoms whose flag is not 0, in their order, with their arrays and the field data.
void ExtractAtoms(vtkPolyData *atoms, const uint8_t *flags, vtkPolyData *extract);

} // namespace apt
#endif
