/**
 * @class vtkAPTPercolation
 * @brief The largest cluster against the concentration, and the percolation threshold.
 */
#ifndef vtkAPTPercolation_h
#define vtkAPTPercolation_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTPercolation : public vtkAPTAnalysis {
public:
  static vtkAPTPercolation *New();
  vtkTypeMacro(vtkAPTPercolation, vtkAPTAnalysis);

  vtkSetMacro(Repeats, int);

#ifndef __VTK_WRAP__
protected:
  vtkAPTPercolation();
  void Execute(const Run &run) override;

  int Repeats = 0;
#endif
};

#endif
