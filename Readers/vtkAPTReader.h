/**
 * @class vtkAPTReader
 * @brief Reads a reconstruction and ranges its ions. Each rank reads only its piece.
 */
#ifndef vtkAPTReader_h
#define vtkAPTReader_h

#include "vtkAPTAlgorithm.h"

#include <vtkDataArraySelection.h>

class APTCLUSTERFILTERS_EXPORT vtkAPTReader : public vtkAPTAlgorithm {
public:
  static vtkAPTReader *New();
  vtkTypeMacro(vtkAPTReader, vtkAPTAlgorithm);

  vtkSetStdStringFromCharMacro(FileName);
  vtkSetStdStringFromCharMacro(RangeFile);
  vtkSetMacro(Stride, int);

  ///@{
  /// What the file holds beside position and mass. All of it is off at first.
  int GetNumberOfFieldArrays() { return this->FieldSelection->GetNumberOfArrays(); }
  const char *GetFieldArrayName(int number) { return this->FieldSelection->GetArrayName(number); }
  int GetFieldArrayStatus(const char *name) { return this->FieldSelection->ArrayIsEnabled(name); }
  void SetFieldArrayStatus(const char *name, int status);
  ///@}

#ifndef __VTK_WRAP__
protected:
  vtkAPTReader();
  void Execute(const Run &run) override;
  int RequestInformation(vtkInformation *, vtkInformationVector **,
                         vtkInformationVector *) override;

  std::string FileName, RangeFile;
  int Stride = 1;
  vtkNew<vtkDataArraySelection> FieldSelection;

private:
  /// Open from one request to the next, as opening a text table reads all of it.
  std::shared_ptr<struct aptf_data> File;
  void Open();
#endif
};

#endif
