/**
 * @class vtkAPTRanging
 * @brief Applies a range file to points from any source.
 */
#ifndef vtkAPTRanging_h
#define vtkAPTRanging_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTRanging : public vtkAPTAlgorithm {
public:
  static vtkAPTRanging *New();
  vtkTypeMacro(vtkAPTRanging, vtkAPTAlgorithm);

  vtkSetStdStringFromCharMacro(RangeFile);

#ifndef __VTK_WRAP__
protected:
  vtkAPTRanging();
  void Execute(const Run &run) override;

  std::string RangeFile;
#endif
};

#endif
