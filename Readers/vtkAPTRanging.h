/**
 * @class vtkAPTRanging
 * @brief Applies a range file, or a table of ranges, to points from any source.
 */
#ifndef vtkAPTRanging_h
#define vtkAPTRanging_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTRanging : public vtkAPTAlgorithm {
public:
  static vtkAPTRanging *New();
  vtkTypeMacro(vtkAPTRanging, vtkAPTAlgorithm);

  vtkSetStdStringFromCharMacro(RangeFile);
  vtkSetStdStringFromCharMacro(Elements);
  void ClearRanges();
  void AddRange(const char *low, const char *high, const char *ion);

#ifndef __VTK_WRAP__
protected:
  vtkAPTRanging();
  void Execute(const Run &run) override;

  std::string RangeFile, Elements;
  std::vector<std::string> Cells;
#endif
};

#endif
