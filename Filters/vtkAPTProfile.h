/**
 * @class vtkAPTProfile
 * @brief The composition along a cylinder, and the Gibbsian excess of a boundary in it.
 */
#ifndef vtkAPTProfile_h
#define vtkAPTProfile_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTProfile : public vtkAPTAnalysis {
public:
  static vtkAPTProfile *New();
  vtkTypeMacro(vtkAPTProfile, vtkAPTAnalysis);

  vtkSetVector3Macro(Point1, double);
  vtkSetVector3Macro(Point2, double);
  vtkSetMacro(ByIon, bool);
  vtkSetMacro(Radius, double);
  vtkSetMacro(BinWidth, double);
  vtkSetMacro(Feature, int);
  vtkSetMacro(Excess, bool);
  vtkSetMacro(DetectionEfficiency, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTProfile();
  void Execute(const Run &run) override;

  double Point1[3] = {}, Point2[3] = {}, Radius = 0, BinWidth = 0, DetectionEfficiency = 0;
  int Feature = 0;
  bool Excess = false;
#endif
  bool ByIon = false;
};

#endif
