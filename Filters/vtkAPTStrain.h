/**
 * @class vtkAPTStrain
 * @brief Stretches and compresses atoms, to mimic local magnification.
 */
#ifndef vtkAPTStrain_h
#define vtkAPTStrain_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTStrain : public vtkAPTAlgorithm {
public:
  static vtkAPTStrain *New();
  vtkTypeMacro(vtkAPTStrain, vtkAPTAlgorithm);

  vtkSetMacro(Strain, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTStrain();
  void Execute(const Run &run) override;

  double Strain = 0;
#endif
};

#endif
