#include "vtkAPTMatrix.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTMatrix);

aptc_status vtkAPTMatrix::Map(aptc_context *context, aptc_specimen *specimen, aptc_voxels *voxels,
                              aptc_report **report) {
  aptc_matrix_options options = aptc_matrix_defaults();
  options.solutes = this->Solutes();
  options.voxel_size = this->VoxelSize;
  options.layout_only = this->LayoutOnly;
  return aptc_matrix_map(context, specimen, &options, voxels, report);
}
