// What the profile filters share: Core's voxels as an image, and the colours of the elements.
#ifndef aptProfiles_h
#define aptProfiles_h

#include "aptArrays.h"

class vtkImageData;

namespace apt {

struct Voxels {
  Voxels() = default;
  Voxels(const Voxels &) = delete;
  Voxels &operator=(const Voxels &) = delete;
  ~Voxels() { aptc_voxels_free(&this->Core); }

  /// Gives `image` the lattice, and moves the arrays there as point data with these names.
  void MoveTo(vtkImageData *image, const char *const *names);

  aptc_voxels Core = {};
};

/// Each element in the colour of its own ion, made fit for a line on white; or each ion.
std::vector<LegendEntry> ProfileLegend(vtkFieldData *fields, bool byIon);

/// For the radial profile of several populations: the elements that each is enriched in.
std::vector<LegendEntry> PopulationLegend(const aptc_table *populations);

} // namespace apt
#endif
