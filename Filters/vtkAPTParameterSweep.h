/**
 * @class vtkAPTParameterSweep
 * @brief Clusters at a range of cutoffs, from one link graph.
 */
#ifndef vtkAPTParameterSweep_h
#define vtkAPTParameterSweep_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTParameterSweep : public vtkAPTAnalysis {
public:
  static vtkAPTParameterSweep *New();
  vtkTypeMacro(vtkAPTParameterSweep, vtkAPTAnalysis);

  vtkSetVector2Macro(CoordinationRange, double);
  vtkSetVector2Macro(DistanceRange, double);
  vtkSetMacro(NumberOfCutoffs, int);

#ifndef __VTK_WRAP__
protected:
  vtkAPTParameterSweep();
  void Execute(const Run &run) override;

  double CoordinationRange[2] = {0, 0}, DistanceRange[2] = {0, 0};
  int NumberOfCutoffs = 0;
#endif
};

#endif
