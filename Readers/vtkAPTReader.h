/**
 * @class vtkAPTReader
 * @brief Reads a reconstruction and ranges its ions. Each rank reads only its piece.
 *
 * Several files are the time steps 0, 1 and so on. A file is open only while it is being read.
 */
#ifndef vtkAPTReader_h
#define vtkAPTReader_h

#include "vtkAPTAlgorithm.h"

#include <vtkDataArraySelection.h>

class APTCLUSTERFILTERS_EXPORT vtkAPTReader : public vtkAPTAlgorithm {
public:
  static vtkAPTReader *New();
  vtkTypeMacro(vtkAPTReader, vtkAPTAlgorithm);

  /// Whether the file is one of ions, where other data share its extension.
  int CanReadFile(const char *name);

  void SetFileName(const char *name);
  void AddFileName(const char *name);
  void RemoveAllFileNames();
  vtkSetStdStringFromCharMacro(RangeFile);
  vtkSetStdStringFromCharMacro(Elements);
  vtkSetStdStringFromCharMacro(Columns);
  vtkSetMacro(Stride, int);
  vtkSetMacro(Scale, double);
  vtkSetVector6Macro(Crop, double);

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

  std::vector<std::string> FileNames;
  std::string RangeFile, Elements, Columns;
  int Stride = 1;
  double Scale = 1, Crop[6] = {};
  vtkNew<vtkDataArraySelection> FieldSelection;

private:
  /// The file for the time that is asked for, which it also gives to the output.
  std::string ChooseFile(const Run &run) const;
#endif
};

#endif
