/**
 * @class vtkAPTResultTable
 * @brief A table of the clusterer upstream that has no port of its own.
 *
 * Such a table travels in the atoms' field data, as an array with a component for each column. A
 * column of text is 0 there, and has an array of its own, named as in "rejected.reason".
 */
#ifndef vtkAPTResultTable_h
#define vtkAPTResultTable_h

#include "vtkAPTAlgorithm.h"

class APTCLUSTERFILTERS_EXPORT vtkAPTResultTable : public vtkAPTAlgorithm {
public:
  static vtkAPTResultTable *New();
  vtkTypeMacro(vtkAPTResultTable, vtkAPTAlgorithm);

  vtkSetStdStringFromCharMacro(TableName);

#ifndef __VTK_WRAP__
  /// Replaces the table of that name in the field data. One with no rows counts as not
  /// measured, unless it may be empty.
  static void Attach(const apt::Report &report, const char *name, vtkFieldData *fields,
                     bool mayBeEmpty = false);

protected:
  vtkAPTResultTable();
  void Execute(const Run &run) override;

  std::string TableName;
#endif
};

#endif
