/**
 * @class vtkAPTTipSimulator
 * @brief A measured tip with known precipitates and features.
 */
#ifndef vtkAPTTipSimulator_h
#define vtkAPTTipSimulator_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTTipSimulator : public vtkAPTAlgorithm {
public:
  static vtkAPTTipSimulator *New();
  vtkTypeMacro(vtkAPTTipSimulator, vtkAPTAlgorithm);

  vtkSetMacro(RealisticMasses, bool);
  vtkSetMacro(Material, int);
  vtkSetMacro(MatrixConcentration, double);
  vtkSetMacro(MaterialPrecipitates, bool);
  vtkSetMacro(Gap, double);
  vtkSetMacro(SecondGrainConcentration, double);
  vtkSetMacro(BoundaryExcess, double);
  vtkSetMacro(BoundaryTilt, double);
  vtkSetMacro(Dislocations, int);
  vtkSetMacro(DislocationExcess, double);
  vtkSetMacro(Bow, double);
  vtkSetMacro(BurstShare, double);
  vtkSetMacro(SpinodalWavelength, double);
  vtkSetMacro(SpinodalConcentration, double);
  vtkSetMacro(Loops, int);
  vtkSetMacro(LoopDiameter, double);
  vtkSetMacro(Poles, int);
  vtkSetMacro(ZoneLines, int);
  vtkSetMacro(SkinConcentration, double);
  vtkSetMacro(Wander, double);
  vtkSetMacro(Gradient, double);
  vtkSetMacro(BoundaryWidth, double);
  vtkSetMacro(LayerSpacing, double);
  vtkSetMacro(LayerThickness, double);
  vtkSetMacro(LayerConcentration, double);
  vtkSetMacro(Radius, double);
  vtkSetMacro(Length, double);
  vtkSetMacro(DetectionEfficiency, double);
  vtkSetMacro(LateralBlur, double);
  vtkSetMacro(DepthBlur, double);
  vtkSetMacro(Magnification, double);
  vtkSetMacro(Seed, int);
  void ClearPrecipitates();
  void AddPrecipitates(const double row[6]);

#ifndef __VTK_WRAP__
protected:
  vtkAPTTipSimulator();
  void Execute(const Run &run) override;

  int Material = 0, Dislocations = 0, Loops = 0, Poles = 0, ZoneLines = 0, Seed = 0;
  bool MaterialPrecipitates = false;
  double MatrixConcentration = 0, Gap = 0, SecondGrainConcentration = 0, BoundaryExcess = 0,
         BoundaryTilt = 0, DislocationExcess = 0, Bow = 0, Radius = 0, Length = 0,
         DetectionEfficiency = 0, LateralBlur = 0, DepthBlur = 0, Magnification = 0;
  double BurstShare = 0, SpinodalWavelength = 0, SpinodalConcentration = 0, LoopDiameter = 0,
         SkinConcentration = 0, Wander = 0, Gradient = 0, BoundaryWidth = 0, LayerSpacing = 0,
         LayerThickness = 0, LayerConcentration = 0;
  std::vector<aptc_tip_population> Precipitates;
#endif
  bool RealisticMasses = false;
};

#endif
