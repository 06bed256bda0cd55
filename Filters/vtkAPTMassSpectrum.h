/**
 * @class vtkAPTMassSpectrum
 * @brief The mass spectrum with its ranges, and the composition.
 */
#ifndef vtkAPTMassSpectrum_h
#define vtkAPTMassSpectrum_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTMassSpectrum : public vtkAPTAlgorithm {
public:
  static vtkAPTMassSpectrum *New();
  vtkTypeMacro(vtkAPTMassSpectrum, vtkAPTAlgorithm);

  vtkSetMacro(BinWidth, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTMassSpectrum();
  void Execute(const Run &run) override;

  double BinWidth = 0;
#endif
};

#endif
