#include "vtkAPTProfile.h"

#include "aptProfiles.h"

#include <vtkFieldData.h>
#include <vtkLineSource.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkTubeFilter.h>

#include <algorithm>

vtkStandardNewMacro(vtkAPTProfile);

namespace {

// A row of the clusterer's BoundaryProbes is a feature's id, the two ends, and the radius.
void TakeProbe(vtkFieldData *fields, int feature, aptc_profile_options &options) {
  vtkDataArray *probes = fields->GetArray("BoundaryProbes");
  std::string known;
  const bool shaped = probes && probes->GetNumberOfComponents() == 8;
  for (vtkIdType row = 0; shaped && row < probes->GetNumberOfTuples(); row++) {
    double probe[8];
    probes->GetTuple(row, probe);
    if (probe[0] == feature) {
      std::copy_n(probe + 1, 3, options.point1);
      std::copy_n(probe + 4, 3, options.point2);
      options.radius = probe[7];
      options.excess = true;
      return;
    }
    known += (row ? ", " : "") + apt::Formatted(probe[0]);
  }
  throw apt::Error("Feature " + std::to_string(feature) + " is no boundary; " +
                   (known.empty() ? "the input has none. It must be the atoms of a clusterer that "
                                    "has found one."
                                  : "the boundaries are " + known + "."));
}

void DrawCylinder(const aptc_profile_options &options, vtkPolyData *cylinder) {
  vtkNew<vtkLineSource> axis;
  axis->SetPoint1(options.point1);
  axis->SetPoint2(options.point2);
  axis->SetOutputPointsPrecision(vtkAlgorithm::DOUBLE_PRECISION);
  vtkNew<vtkTubeFilter> tube;
  tube->SetInputConnection(axis->GetOutputPort());
  tube->SetRadius(options.radius);
  tube->SetNumberOfSides(32);
  tube->Update();
  cylinder->CopyStructure(tube->GetOutput());
}

std::string Place(const double point[3]) {
  return "(" + apt::Formatted(point[0]) + ", " + apt::Formatted(point[1]) + ", " +
         apt::Formatted(point[2]) + ")";
}

} // namespace

vtkAPTProfile::vtkAPTProfile() : vtkAPTAnalysis({Table, Table, Atoms}) {}

void vtkAPTProfile::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  this->SetSeries(apt::ProfileLegend(this->Fields(), this->ByIon));
  aptc_profile_options options = aptc_profile_defaults();
  std::copy_n(this->Point1, 3, options.point1);
  std::copy_n(this->Point2, 3, options.point2);
  options.radius = this->Radius;
  options.bin_width = this->BinWidth;
  options.excess = this->Excess;
  options.detection_efficiency = this->DetectionEfficiency;
  vtkSmartPointer<vtkDataArray> clusters;
  if (this->Feature) {
    TakeProbe(this->Fields(), this->Feature, options);
    this->Say("From " + Place(options.point1) + " to " + Place(options.point2));
    vtkDataArray *labels = run.Input->GetPointData()->GetArray("ClusterId");
    if (labels && labels->GetNumberOfValues() == run.Input->GetNumberOfPoints()) {
      clusters = apt::AsType(labels, VTK_INT);
      options.cluster_id = static_cast<const int32_t *>(clusters->GetVoidPointer(0));
    }
  }
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_profile(context, specimen, &options, made);
  });
  run.SetTable(0, report, this->ByIon ? "by_ion" : "profile");
  run.SetTable(1, report, "excess");
  if (run.Team.Rank() != 0)
    return;
  const aptc_table *axis = aptc_report_table(report.get(), "axis");
  std::copy_n(aptc_table_values(axis, "point1"), 3, options.point1);
  std::copy_n(aptc_table_values(axis, "point2"), 3, options.point2);
  options.radius = *aptc_table_values(aptc_report_table(report.get(), "summary"), "radius_nm");
  DrawCylinder(options, run.Atoms(2));
}
