/**
 * @class vtkAPTProxigram
 * @brief The composition by distance from an iso-concentration surface, and that surface.
 */
#ifndef vtkAPTProxigram_h
#define vtkAPTProxigram_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTProxigram : public vtkAPTAnalysis {
public:
  static vtkAPTProxigram *New();
  vtkTypeMacro(vtkAPTProxigram, vtkAPTAnalysis);

  vtkSetMacro(ByIon, bool);
  vtkSetMacro(Concentration, double);
  vtkSetMacro(BinWidth, double);
  vtkSetMacro(Range, double);
  vtkSetMacro(VoxelSize, double);
  vtkSetMacro(Smoothing, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTProxigram();
  void Execute(const Run &run) override;

  double Concentration = 0, BinWidth = 0, Range = 0, VoxelSize = 0, Smoothing = 0;
#endif
  bool ByIon = false;
};

#endif
