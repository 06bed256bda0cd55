/**
 * @class vtkAPTPairCorrelation
 * @brief Partners around solutes, against a random labelling of the same positions.
 */
#ifndef vtkAPTPairCorrelation_h
#define vtkAPTPairCorrelation_h

#include "vtkAPTAnalysis.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTPairCorrelation : public vtkAPTAnalysis {
public:
  static vtkAPTPairCorrelation *New();
  vtkTypeMacro(vtkAPTPairCorrelation, vtkAPTAnalysis);

  ///@{
  /// The partners, which are chosen as the solutes are.
  void ClearPartners();
  void SetPartnerArrayStatus(const char *name, int status);
  int GetPartnerArrayStatus(const char *name);
  int GetNumberOfPartnerArrays() { return this->GetNumberOfSoluteArrays(); }
  const char *GetPartnerArrayName(int number) { return this->GetSoluteArrayName(number); }
  ///@}

  vtkSetMacro(BinWidth, double);
  vtkSetMacro(MaximumDistance, double);
  vtkSetMacro(Centres, int);

#ifndef __VTK_WRAP__
protected:
  vtkAPTPairCorrelation();
  void Execute(const Run &run) override;

  std::vector<std::string> Partners;
  double BinWidth = 0, MaximumDistance = 0;
  int Centres = 0;
#endif
};

#endif
