/**
 * @class vtkAPTConcentration
 * @brief The composition of each voxel, as an image that is blank outside the specimen.
 */
#ifndef vtkAPTConcentration_h
#define vtkAPTConcentration_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTConcentration : public vtkAPTAnalysis {
public:
  static vtkAPTConcentration *New();
  vtkTypeMacro(vtkAPTConcentration, vtkAPTAnalysis);

  vtkSetMacro(VoxelSize, double);
  vtkSetMacro(Smoothing, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTConcentration();
  void Execute(const Run &run) override;
  /// The call of Core, whose summary names the `main_array`.
  virtual aptc_status Map(aptc_context *context, aptc_specimen *specimen, aptc_voxels *voxels,
                          aptc_report **report);
  int FillOutputPortInformation(int port, vtkInformation *info) override;
  int RequestInformation(vtkInformation *, vtkInformationVector **,
                         vtkInformationVector *) override;
  int RequestData(vtkInformation *, vtkInformationVector **, vtkInformationVector *) override;

  double VoxelSize = 0, Smoothing = 0;
  bool LayoutOnly = false;
#endif
};

#endif
