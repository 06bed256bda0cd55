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

  int Cells[3] = {};
  double LatticeConstant = 0, MatrixConcentration = 0;
  double DetectionEfficiency = 0, Resolution = 0;
  int CorrelatedLoss = 0, Seed = 0;
  std::vector<aptc_population> Precipitates;
#endif
};

#endif
