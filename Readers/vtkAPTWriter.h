/**
 * @class vtkAPTWriter
 * @brief Writes atoms as a POS file, with a matching RRNG file beside it.
 */
#ifndef vtkAPTWriter_h
#define vtkAPTWriter_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTWriter : public vtkAPTAlgorithm {
public:
  static vtkAPTWriter *New();
  vtkTypeMacro(vtkAPTWriter, vtkAPTAlgorithm);

  vtkSetStdStringFromCharMacro(FileName);
  /// Writes the ranges alone, to this file.
  vtkSetStdStringFromCharMacro(RangeFileName);
  /// 0: all ions. 1: those in clusters. 2: the same, with the cluster's number as the mass.
  vtkSetMacro(Content, int);
  void Write();

#ifndef __VTK_WRAP__
protected:
  vtkAPTWriter();
  void Execute(const Run &run) override;

  std::string FileName, RangeFileName;
  int Content = 0;
#endif
};

#endif
