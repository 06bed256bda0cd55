#include "vtkAPTLinks.h"

#include <vtkAppendPolyData.h>
#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkMultiProcessController.h>
#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTLinks);

namespace {

// The lines are on rank 0, and so must be the atoms that they join.
void GatherAtoms(const apt::Team &team, vtkPolyData *atoms) {
  std::vector<vtkSmartPointer<vtkDataObject>> pieces;
  const int64_t count = team.Sum(atoms->GetNumberOfPoints());
  const bool sent = team.Controller->Gather(atoms, pieces, 0);
  vtkNew<vtkAppendPolyData> append;
  for (const auto &piece : pieces)
    if (piece)
      append->AddInputDataObject(piece);
  if (sent && team.Rank() == 0)
    append->Update();
  if (!sent || (team.Rank() == 0 && append->GetOutput()->GetNumberOfPoints() != count))
    throw apt::Error("The " + std::to_string(count) +
                     " atoms could not be gathered on one rank to draw their links; clip them, or "
                     "run without MPI.");
  atoms->ShallowCopy(append->GetOutput());
}

} // namespace

vtkAPTLinks::vtkAPTLinks() : vtkAPTAnalysis({Atoms, Table, Table}) {}

void vtkAPTLinks::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run, true);
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_links(context, specimen, this->Metric(), this->Cutoff(), made);
  });
  vtkPolyData *map = run.Atoms(0);
  apt::PassAtoms(run.Input, map);
  if (run.Team.Controller)
    GatherAtoms(run.Team, map);
  map->SetVerts(nullptr);
  vtkCellData *data = map->GetCellData();
  data->Initialize();

  const aptc_table *links = aptc_report_table(report.get(), "links");
  const vtkIdType count = aptc_table_rows(links);
  const double *first = aptc_table_values(links, "First"),
               *second = aptc_table_values(links, "Second");
  const double *wraps = aptc_table_values(links, "Wraps");
  std::copy_n(aptc_table_values(links, "Distance"), count,
              static_cast<double *>(apt::AddArray(data, VTK_DOUBLE, "Distance", count)));
  // A link through the periodic boundary would be drawn right across the box.
  auto *hidden = static_cast<uint8_t *>(
      apt::AddArray(data, VTK_UNSIGNED_CHAR, vtkDataSetAttributes::GhostArrayName(), count));
  vtkNew<vtkCellArray> lines;
  lines->AllocateExact(count, 2 * count);
  for (vtkIdType link = 0; link < count; link++) {
    lines->InsertNextCell(
        {static_cast<vtkIdType>(first[link]), static_cast<vtkIdType>(second[link])});
    hidden[link] = wraps[link] != 0 ? vtkDataSetAttributes::HIDDENCELL : 0;
  }
  map->SetLines(lines);
  run.SetTable(1, report, "neighbours");
  run.SetTable(2, report, "summary");
}
