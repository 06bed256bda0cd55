#include "vtkAPTResultTable.h"

#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>
#include <vtkTable.h>

vtkStandardNewMacro(vtkAPTResultTable);

vtkAPTResultTable::vtkAPTResultTable() : vtkAPTAlgorithm(1, {Table}) {
  this->ReadsIons = false;
}

void vtkAPTResultTable::Attach(const apt::Report &report, const char *name, vtkFieldData *fields) {
  const aptc_table *table = aptc_report_table(report.get(), name);
  const int64_t rows = aptc_table_rows(table);
  fields->RemoveArray(name);
  if (!rows)
    return;
  int count = 0;
  while (aptc_table_column(table, count))
    count++;
  const auto array = apt::NewArray(VTK_DOUBLE, name, rows, count);
  for (int number = 0; number < count; number++) {
    const aptc_column *column = aptc_table_column(table, number);
    array->SetComponentName(number, column->name);
    for (int64_t row = 0; row < rows; row++)
      array->SetComponent(row, number, column->values[row]);
  }
  fields->AddArray(array);
}

void vtkAPTResultTable::Execute(const Run &run) {
  if (run.Team.Rank() > 0)
    return;
  vtkDataArray *packed = run.Input->GetFieldData()->GetArray(this->TableName.c_str());
  if (!packed || !packed->HasAComponentName())
    throw apt::Error("The input has no table \"" + this->TableName +
                     "\"; take the atoms of an APT Clusterer that has measured it.");
  for (int number = 0; number < packed->GetNumberOfComponents(); number++) {
    const auto column =
        apt::NewArray(VTK_DOUBLE, packed->GetComponentName(number), packed->GetNumberOfTuples());
    column->CopyComponent(0, packed, number);
    vtkTable::GetData(run.Outputs)->GetRowData()->AddArray(column);
  }
}
