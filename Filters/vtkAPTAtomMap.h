/**
 * @class vtkAPTAtomMap
 * @brief Thins atoms for display. The analyses refuse its output.
 */
#ifndef vtkAPTAtomMap_h
#define vtkAPTAtomMap_h

#include "vtkAPTAlgorithm.h"

#include <map>

class APTCLUSTERFILTERS_EXPORT vtkAPTAtomMap : public vtkAPTAlgorithm {
public:
  static vtkAPTAtomMap *New();
  vtkTypeMacro(vtkAPTAtomMap, vtkAPTAlgorithm);

  ///@{
  /// The ions, in the manner of an array selection. With no choice made, all ranged ones are shown.
  void ClearIons();
  void SetIonArrayStatus(const char *name, int status);
  int GetIonArrayStatus(const char *name);
  int GetNumberOfIonArrays();
  const char *GetIonArrayName(int number);
  ///@}

  vtkSetMacro(MostAtoms, int);
  vtkSetMacro(Cluster, int);
  vtkSetMacro(Margin, double);

#ifndef __VTK_WRAP__
protected:
  vtkAPTAtomMap();
  void Execute(const Run &run) override;

  std::map<std::string, bool> Chosen;
  std::vector<std::string> Names;
  int MostAtoms = 0, Cluster = 0;
  double Margin = 0;
#endif
};

#endif
