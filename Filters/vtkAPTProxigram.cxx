#include "vtkAPTProxigram.h"

#include "aptProfiles.h"

#include <vtkCellArray.h>
#include <vtkFlyingEdges3D.h>
#include <vtkImageData.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <algorithm>
#include <cmath>

vtkStandardNewMacro(vtkAPTProxigram);

namespace {

// Where the contour meets a blank voxel, its points are NaN.
void KeepFinite(vtkPolyData *contour, vtkPolyData *surface) {
  vtkNew<vtkPoints> points;
  vtkNew<vtkCellArray> triangles;
  std::vector<vtkIdType> kept(contour->GetNumberOfPoints(), -1);
  const auto blank = [&](vtkIdType point) {
    const double *at = contour->GetPoint(point);
    return std::isnan(at[0] + at[1] + at[2]);
  };
  vtkIdType count;
  const vtkIdType *corners;
  vtkCellArray *all = contour->GetPolys();
  for (all->InitTraversal(); all->GetNextCell(count, corners);) {
    if (std::any_of(corners, corners + count, blank))
      continue;
    triangles->InsertNextCell(static_cast<int>(count));
    for (const vtkIdType *corner = corners; corner < corners + count; corner++) {
      if (kept[*corner] < 0)
        kept[*corner] = points->InsertNextPoint(contour->GetPoint(*corner));
      triangles->InsertCellPoint(kept[*corner]);
    }
  }
  surface->SetPoints(points);
  surface->SetPolys(triangles);
}

void DrawSurface(apt::Voxels &voxels, double level, vtkPolyData *surface) {
  if (*std::min_element(voxels.Core.size, voxels.Core.size + 3) < 2)
    return;
  const char *const name = "Concentration";
  vtkNew<vtkImageData> image;
  voxels.MoveTo(image, &name);
  image->GetPointData()->SetActiveScalars(name);
  vtkNew<vtkFlyingEdges3D> contour;
  contour->SetInputData(image);
  contour->SetValue(0, level);
  contour->ComputeNormalsOff();
  contour->ComputeScalarsOff();
  contour->Update();
  KeepFinite(contour->GetOutput(), surface);
}

} // namespace

vtkAPTProxigram::vtkAPTProxigram() : vtkAPTAnalysis({Table, Atoms}) {}

void vtkAPTProxigram::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  this->SetSeries(apt::ProfileLegend(this->Fields(), this->ByIon));
  aptc_proxigram_options options = aptc_proxigram_defaults();
  options.solutes = this->Solutes();
  options.concentration = this->Concentration;
  options.bin_width = this->BinWidth;
  options.range = this->Range;
  options.voxel_size = this->VoxelSize;
  options.smoothing = this->Smoothing;
  apt::Voxels voxels;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_proxigram(context, specimen, &options, &voxels.Core, made);
  });
  run.SetTable(0, report, this->ByIon ? "by_ion" : "profile");
  if (voxels.Core.array_count)
    DrawSurface(voxels,
                *aptc_table_values(aptc_report_table(report.get(), "summary"), "concentration"),
                run.Atoms(1));
}
