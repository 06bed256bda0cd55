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

void vtkAPTProfile::SayExcess(const apt::Report &report) {
  const aptc_table *table = aptc_report_table(report.get(), "excess");
  const bool known = this->DetectionEfficiency > 0;
  const double *excess = aptc_table_values(table, known ? "Excess" : "DetectedExcess");
  const double *error = aptc_table_values(table, known ? "ExcessError" : "DetectedExcessError");
  if (table)
    this->Say(known ? "Gibbsian excess (atoms/nm^2):"
                    : "Gibbsian excess of detected atoms (1/nm^2); give the detection efficiency "
                      "for that of all:");
  for (int64_t row = 0; row < aptc_table_rows(table); row++)
    this->Say(std::string(aptc_table_column(table, 0)->text[row]) + ": " +
              apt::Formatted(excess[row]) + " +- " + apt::Formatted(error[row]));
}

void vtkAPTProfile::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  this->SetLegend("Element", apt::ElementLegend(this->Fields()));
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
    vtkDataArray *labels = run.Input->GetPointData()->GetArray("ClusterId");
    if (labels && labels->GetNumberOfValues() == run.Input->GetNumberOfPoints()) {
      clusters = apt::AsType(labels, VTK_INT);
      options.cluster_id = static_cast<const int32_t *>(clusters->GetVoidPointer(0));
    }
  }
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_profile(context, specimen, &options, made);
  });
  run.SetTable(0, report, "profile");
  run.SetTable(1, report, "excess");
  if (run.Team.Rank() == 0)
    DrawCylinder(options, run.Atoms(2));
  if (this->Feature)
    this->Say("From " + Place(options.point1) + " to " + Place(options.point2));
  this->Say(report, {{"Atoms", "atoms"},
                     {"Length (nm)", "length_nm"},
                     {"Radius (nm)", "radius_nm"},
                     {"Dividing surface at (nm)", "dividing_surface_nm"},
                     {"Excess counted from (nm)", "window_start_nm"},
                     {"Excess counted to (nm)", "window_end_nm"}});
  if (clusters)
    this->Say(report,
              {{"Clusters are left out; their share of the boundary", "covered_by_clusters"}});
  this->SayExcess(report);
}
