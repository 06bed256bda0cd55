/**
 * @class vtkAPTClusterer
 * @brief Finds solute clusters, with their envelopes and statistics.
 */
#ifndef vtkAPTClusterer_h
#define vtkAPTClusterer_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTClusterer : public vtkAPTAnalysis {
public:
  static vtkAPTClusterer *New();
  vtkTypeMacro(vtkAPTClusterer, vtkAPTAnalysis);

  vtkSetMacro(Adaptive, int);
  vtkSetMacro(LabelsOnly, bool);
  vtkSetMacro(Envelope, bool);
  vtkSetMacro(EnvelopeRank, double);
  vtkSetMacro(ErosionRank, double);
  vtkSetMacro(EnvelopeDistance, double);
  vtkSetMacro(ErosionDistance, double);
  vtkSetMacro(DetectionEfficiency, double);
  vtkSetMacro(AtomicDensity, double);
  vtkSetVector2Macro(Resolution, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTClusterer();
  void Execute(const Run &run) override;

  int Adaptive = APTC_ADAPTIVE_AUTO;
  bool LabelsOnly = false, Envelope = false;
  double EnvelopeRank = 0, ErosionRank = 0, EnvelopeDistance = 0, ErosionDistance = 0;
  double DetectionEfficiency = 0, AtomicDensity = 0, Resolution[2] = {0, 0};

private:
  apt::Slab Labels; // kept, as fresh pages for them can cost more than a change of parameters
#endif
};

#endif
