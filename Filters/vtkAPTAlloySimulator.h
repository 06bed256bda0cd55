/**
 * @class vtkAPTAlloySimulator
 * @brief A periodic Al-Cu alloy with known precipitates.
 */
#ifndef vtkAPTAlloySimulator_h
#define vtkAPTAlloySimulator_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTAlloySimulator : public vtkAPTAlgorithm {
public:
  static vtkAPTAlloySimulator *New();
  vtkTypeMacro(vtkAPTAlloySimulator, vtkAPTAlgorithm);

  vtkSetVector3Macro(Cells, int);
  vtkSetMacro(LatticeConstant, double);
  vtkSetMacro(MatrixConcentration, double);
  vtkSetMacro(DetectionEfficiency, double);
  vtkSetMacro(Resolution, double);
  vtkSetMacro(CorrelatedLoss, int);
  vtkSetMacro(Seed, int);
  void ClearPrecipitates();
  void AddPrecipitates(double size, double concentration, double aspectRatio, double share);

#ifndef __VTK_WRAP__
protected:
  vtkAPTAlloySimulator();
  void Execute(const Run &run) override;

  int Cells[3] = {50, 50, 50};
  double LatticeConstant = 0.405, MatrixConcentration = 0.05;
  double DetectionEfficiency = 0.5, Resolution = 1;
  int CorrelatedLoss = 1, Seed = 1;
  std::vector<aptc_population> Precipitates;
#endif
};

#endif
