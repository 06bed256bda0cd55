/**
 * @class vtkAPTFrequencyDistribution
 * @brief The solutes in blocks of atoms, against the binomial distribution.
 */
#ifndef vtkAPTFrequencyDistribution_h
#define vtkAPTFrequencyDistribution_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTFrequencyDistribution : public vtkAPTAnalysis {
public:
  static vtkAPTFrequencyDistribution *New();
  vtkTypeMacro(vtkAPTFrequencyDistribution, vtkAPTAnalysis);

  vtkSetMacro(BlockSize, int);

#ifndef __VTK_WRAP__
protected:
  vtkAPTFrequencyDistribution();
  void Execute(const Run &run) override;

  int BlockSize = 0;
#endif
};

#endif
