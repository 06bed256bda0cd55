/**
 * @class vtkAPTMatrix
 * @brief The solutes' concentration without the clusters, and the features, as an image.
 */
#ifndef vtkAPTMatrix_h
#define vtkAPTMatrix_h

#include "vtkAPTConcentration.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTMatrix : public vtkAPTConcentration {
public:
  static vtkAPTMatrix *New();
  vtkTypeMacro(vtkAPTMatrix, vtkAPTConcentration);

#ifndef __VTK_WRAP__
protected:
  vtkAPTMatrix() = default;
  aptc_status Map(aptc_context *context, aptc_specimen *specimen, aptc_voxels *voxels,
                  aptc_report **report) override;
#endif
};

#endif
