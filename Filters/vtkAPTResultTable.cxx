#include "vtkAPTResultTable.h"

#include <vtkDataSetAttributes.h>
#include <vtkObjectFactory.h>
#include <vtkStringArray.h>
#include <vtkTable.h>

vtkStandardNewMacro(vtkAPTResultTable);

vtkAPTResultTable::vtkAPTResultTable() : vtkAPTAlgorithm(1, {Table}) {
  this->ReadsIons = false;
}

void vtkAPTResultTable::Attach(const apt::Report &report, const char *name, vtkFieldData *fields,
                               bool mayBeEmpty) {
  const aptc_table *table = aptc_report_table(report.get(), name);
  const int64_t rows = aptc_table_rows(table);
  const std::string prefix = std::string(name) + ".";
  fields->RemoveArray(name);
  for (int number = fields->GetNumberOfArrays(); number--;)
    if (const char *own = fields->GetArrayName(number);
        own && std::string(own).rfind(prefix, 0) == 0)
      fields->RemoveArray(number);
  if (!table || (!rows && !mayBeEmpty))
    return;
  int count = 0;
  while (aptc_table_column(table, count))
    count++;
  const auto array = apt::NewArray(VTK_DOUBLE, name, rows, count);
  for (int number = 0; number < count; number++) {
    const aptc_column *column = aptc_table_column(table, number);
    array->SetComponentName(number, column->name);
    const bool text = column->type == APTC_TEXT;
    for (int64_t row = 0; row < rows; row++)
      array->SetComponent(row, number, text ? 0 : column->values[row]);
    if (!text)
      continue;
    vtkNew<vtkStringArray> texts;
    texts->SetName((prefix + column->name).c_str());
    for (int64_t row = 0; row < rows; row++)
      texts->InsertNextValue(column->text[row]);
    fields->AddArray(texts);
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
  vtkDataSetAttributes *columns = vtkTable::GetData(run.Outputs)->GetRowData();
  for (int number = 0; number < packed->GetNumberOfComponents(); number++) {
    const char *name = packed->GetComponentName(number);
    if (auto *texts = vtkStringArray::SafeDownCast(
            run.Input->GetFieldData()->GetAbstractArray((this->TableName + "." + name).c_str()))) {
      vtkNew<vtkStringArray> column;
      column->DeepCopy(texts);
      column->SetName(name);
      columns->AddArray(column);
      continue;
    }
    const auto column = apt::NewArray(VTK_DOUBLE, name, packed->GetNumberOfTuples());
    column->CopyComponent(0, packed, number);
    columns->AddArray(column);
  }
}
