#include "vtkAPTVoronoiShells.h"

#include <vtkCellData.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>

#include <array>
#include <map>

vtkStandardNewMacro(vtkAPTVoronoiShells);

namespace {

// One polyhedron for each row of "atoms", from the rows of "corners".
void MakeCells(const aptc_table *corners, vtkUnstructuredGrid *cells) {
  const double *rank = aptc_table_values(corners, "CoordinationNumber");
  const double *face = aptc_table_values(corners, "Face"), *x = aptc_table_values(corners, "x_nm");
  const double *y = aptc_table_values(corners, "y_nm"), *z = aptc_table_values(corners, "z_nm");
  const int64_t rows = aptc_table_rows(corners);
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  cells->SetPoints(points);
  cells->Allocate();
  for (int64_t row = 0; row < rows;) {
    std::map<std::array<double, 3>, vtkIdType> known;
    std::vector<vtkIdType> vertices, faces;
    vtkIdType faceCount = 0;
    for (const double own = rank[row]; row < rows && rank[row] == own; faceCount++) {
      const size_t start = faces.size();
      faces.push_back(0);
      for (const double number = face[row]; row < rows && rank[row] == own && face[row] == number;
           row++) {
        const auto [entry, added] =
            known.insert({{x[row], y[row], z[row]}, points->GetNumberOfPoints()});
        if (added)
          vertices.push_back(points->InsertNextPoint(entry->first.data()));
        faces.push_back(entry->second);
        faces[start]++;
      }
      // Voro++ goes round a face clockwise as seen from outside, and VTK the other way.
      std::reverse(faces.begin() + static_cast<ptrdiff_t>(start) + 1, faces.end());
    }
    cells->InsertNextCell(VTK_POLYHEDRON, static_cast<vtkIdType>(vertices.size()), vertices.data(),
                          faceCount, faces.data());
  }
}

} // namespace

vtkAPTVoronoiShells::vtkAPTVoronoiShells() : vtkAPTAnalysis({Atoms, Polyhedra}) {}

void vtkAPTVoronoiShells::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run, true);
  vtkPolyData *atoms = run.Atoms(0);
  apt::PassAtoms(run.Input, atoms);
  const auto add = [&](int type, const char *name) {
    return apt::AddArray(atoms->GetPointData(), type, name, atoms->GetNumberOfPoints());
  };
  aptc_shell_labels labels = {};
  labels.shell = static_cast<int32_t *>(add(VTK_INT, "Shell"));
  labels.rank = static_cast<int32_t *>(add(VTK_INT, "CoordinationNumber"));
  if (this->CellMeasures) {
    labels.volume = static_cast<float *>(add(VTK_FLOAT, "CellVolume"));
    labels.faces = static_cast<int32_t *>(add(VTK_INT, "Faces"));
    labels.surface = static_cast<uint8_t *>(add(VTK_UNSIGNED_CHAR, "Surface"));
  }
  atoms->GetPointData()->SetActiveScalars(this->CellMeasures ? "CellVolume" : "Shell");
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_shells(context, specimen, this->Atom, this->Shells, &labels, made);
  });

  auto *cells = vtkUnstructuredGrid::GetData(run.Outputs, 1);
  const aptc_table *members = aptc_report_table(report.get(), "atoms");
  MakeCells(aptc_report_table(report.get(), "corners"), cells);
  if (cells->GetNumberOfCells())
    apt::AddColumns(members, cells->GetCellData());
  cells->GetCellData()->SetActiveScalars("Shell");

  std::vector<apt::LegendEntry> legend;
  for (int number = 0; number <= this->Shells; number++)
    legend.push_back(apt::DistinctEntry(number, std::to_string(number)));
  this->SetLegend("Shell", legend);
}
