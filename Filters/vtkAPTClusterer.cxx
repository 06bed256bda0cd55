#include "vtkAPTClusterer.h"

#include "aptExtract.h"
#include "aptProfiles.h"
#include "vtkAPTResultTable.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <algorithm>

vtkStandardNewMacro(vtkAPTClusterer);

namespace {

// ParaView aborts on a filter with more than ten ports, so further tables go into field data.
enum Port {
  AllAtoms,
  Clusters,
  Summary,
  Sizes,
  ClusteredAtoms,
  Composition,
  IvasTable,
  Features,
  RadialProfile,
  FeatureSample
};

void MakeClusterPoints(const aptc_table *table, vtkPolyData *points) {
  const vtkIdType count = aptc_table_rows(table);
  auto centres = apt::NewArray(VTK_DOUBLE, "Points", count, 3);
  const char *const axes[3] = {"x_nm", "y_nm", "z_nm"};
  for (int axis = 0; axis < 3; axis++) {
    const double *values = aptc_table_values(table, axes[axis]);
    for (vtkIdType row = 0; row < count; row++)
      centres->SetComponent(row, axis, values[row]);
  }
  apt::SetAtoms(points, centres);
  apt::AddColumns(table, points->GetPointData());
  auto *id = static_cast<int *>(apt::AddArray(points->GetPointData(), VTK_INT, "ClusterId", count));
  for (vtkIdType row = 0; row < count; row++)
    id[row] = static_cast<int>(row) + 1;
  points->GetPointData()->SetActiveScalars("guinier_radius_nm");
}

// As two arrays of several components, which the representation 3D Glyphs takes.
void AddEllipsoids(const aptc_table *table, vtkPointData *data) {
  const vtkIdType count = aptc_table_rows(table);
  int column = 0;
  for (const auto &[name, parts] : {std::pair("HalfAxes", 3), std::pair("Orientation", 4)}) {
    auto *values = static_cast<double *>(apt::AddArray(data, VTK_DOUBLE, name, count, parts));
    for (int part = 0; part < parts; part++, column++)
      for (vtkIdType row = 0; row < count; row++)
        values[row * parts + part] = aptc_table_column(table, column)->values[row];
  }
}

// APTProfile lays its cylinder across a boundary with these.
void AttachProbes(const aptc_table *probes, vtkFieldData *fields) {
  const char *name = "BoundaryProbes";
  fields->RemoveArray(name);
  if (!aptc_table_rows(probes))
    return;
  auto array = apt::NewArray(VTK_DOUBLE, name, aptc_table_rows(probes) / 8, 8);
  std::copy_n(aptc_table_values(probes, name), aptc_table_rows(probes),
              static_cast<double *>(array->GetVoidPointer(0)));
  fields->AddArray(array);
}

// All the atoms of a region would hide the clusters in it.
void SampleFeatures(const aptc_table *features, vtkPolyData *atoms, const uint16_t *id,
                    vtkPolyData *sample) {
  constexpr int64_t mostShown = 20000;
  const int64_t rows = aptc_table_rows(features);
  if (!rows)
    return;
  std::vector<int64_t> stride(rows + 1), seen(rows + 1);
  for (int64_t row = 0; row < rows; row++)
    stride[row + 1] =
        static_cast<int64_t>(aptc_table_values(features, "atoms")[row]) / mostShown | 1;
  std::vector<uint8_t> shown(atoms->GetNumberOfPoints());
  for (size_t atom = 0; atom < shown.size(); atom++)
    shown[atom] = id[atom] && seen[id[atom]]++ % stride[id[atom]] == 0;
  apt::ExtractAtoms(atoms, shown.data(), sample);
}

} // namespace

vtkAPTClusterer::vtkAPTClusterer()
    : vtkAPTAnalysis({Atoms, Atoms, Table, Table, Atoms, Table, Table, Table, Table, Atoms}) {}

void vtkAPTClusterer::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  const bool lengths = this->Method == APTC_DBSCAN;
  aptc_cluster_options options = this->ClusterOptions();
  options.envelope = this->Envelope;
  options.envelope_cutoff = lengths ? this->EnvelopeDistance : this->EnvelopeRank;
  options.erosion_cutoff = lengths ? this->ErosionDistance : this->ErosionRank;
  options.detection_efficiency = this->DetectionEfficiency;
  options.atomic_density = this->AtomicDensity;
  aptc_cluster_plan plan{};
  plan.size = sizeof plan;
  plan.adaptive = static_cast<aptc_adaptive>(this->Adaptive);
  plan.labels_only = this->LabelsOnly;
  std::copy_n(this->Resolution, 2, plan.resolution);

  vtkPolyData *atoms = run.Atoms(AllAtoms);
  apt::PassAtoms(run.Input, atoms);
  vtkPointData *data = atoms->GetPointData();
  const vtkIdType count = atoms->GetNumberOfPoints();
  this->Labels.Renew(count * (sizeof(int32_t) + sizeof(uint8_t) + sizeof(uint16_t)), 3);
  const auto add = [&](int type, const char *name) {
    const auto array = this->Labels.NewArray(type, name, count);
    data->AddArray(array);
    return array->GetVoidPointer(0);
  };
  auto *id = static_cast<int32_t *>(add(VTK_INT, "ClusterId"));
  auto *role = static_cast<uint8_t *>(add(VTK_UNSIGNED_CHAR, "Role"));
  auto *feature = static_cast<uint16_t *>(add(VTK_UNSIGNED_SHORT, "FeatureId"));
  data->SetActiveScalars("ClusterId");
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_find_clusters_by_plan(context, specimen, &options, &plan, id, role, feature, made);
  });

  const aptc_table *clusters = aptc_report_table(report.get(), "clusters");
  if (run.Team.Rank() == 0 && !this->LabelsOnly) {
    MakeClusterPoints(clusters, run.Atoms(Clusters));
    AddEllipsoids(aptc_report_table(report.get(), "ellipsoids"),
                  run.Atoms(Clusters)->GetPointData());
    for (const auto &[port, name] : {std::pair(Summary, "populations"), std::pair(Sizes, "radii")})
      apt::AddColumns(aptc_report_table(report.get(), name),
                      vtkDataObject::GetData(run.Outputs, port)->GetFieldData());
  }
  const aptc_table *features = aptc_report_table(report.get(), "features");
  AttachProbes(aptc_report_table(report.get(), "probes"), atoms->GetFieldData());
  for (const char *name : {"completeness", "lines"})
    vtkAPTResultTable::Attach(report, name, atoms->GetFieldData());
  vtkAPTResultTable::Attach(report, "rejected", atoms->GetFieldData(), true);
  SampleFeatures(features, atoms, feature, run.Atoms(FeatureSample));
  apt::ExtractAtoms(atoms, role, run.Atoms(ClusteredAtoms));
  run.Atoms(ClusteredAtoms)->GetPointData()->SetActiveScalars("ClusterId");
  run.SetTable(Summary, report, "summary");
  run.SetTable(Sizes, report, "sizes");
  run.SetTable(Composition, report, "composition");
  run.SetTable(IvasTable, report, "ivas");
  run.SetTable(Features, report, "features");
  run.SetTable(RadialProfile, report, "radial");

  std::vector<apt::LegendEntry> legend = {{"matrix", {0.6, 0.6, 0.6}}};
  for (int cluster = 0; cluster < std::min<int64_t>(aptc_table_rows(clusters), 255); cluster++)
    legend.push_back(apt::DistinctEntry(cluster, std::to_string(cluster + 1)));
  this->SetLegend("ClusterId", legend);
  const auto families = apt::PopulationLegend(aptc_report_table(report.get(), "populations"));
  this->SetSeries(families.empty() ? apt::ProfileLegend(this->Fields(), false) : families);
}
