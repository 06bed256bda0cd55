/**
 * @class vtkAPTCompositionSpectrum
 * @brief The rank of each solute's k-th solute neighbour, and the phases that it shows.
 */
#ifndef vtkAPTCompositionSpectrum_h
#define vtkAPTCompositionSpectrum_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTCompositionSpectrum : public vtkAPTAnalysis {
public:
  static vtkAPTCompositionSpectrum *New();
  vtkTypeMacro(vtkAPTCompositionSpectrum, vtkAPTAnalysis);

  vtkSetMacro(Euclidean, bool);
  vtkSetMacro(Phases, int);

#ifndef __VTK_WRAP__
protected:
  vtkAPTCompositionSpectrum();
  void Execute(const Run &run) override;

  bool Euclidean = false;
  int Phases = 0;
#endif
};

#endif
