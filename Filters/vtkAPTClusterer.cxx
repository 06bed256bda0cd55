#include "vtkAPTClusterer.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <cstring>
#include <numeric>

vtkStandardNewMacro(vtkAPTClusterer);

namespace {

enum Port { AllAtoms, Clusters, Summary, Sizes, ClusteredAtoms, Composition, IvasTable };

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

vtkSmartPointer<vtkDataArray> Pick(vtkDataArray *array, const vtkIdType *chosen, vtkIdType count) {
  const auto plain = apt::AsType(array, array->GetDataType());
  auto picked =
      apt::NewArray(array->GetDataType(), array->GetName(), count, array->GetNumberOfComponents());
  const size_t size = array->GetDataTypeSize() * array->GetNumberOfComponents();
  const auto *from = static_cast<const char *>(plain->GetVoidPointer(0));
  auto *to = static_cast<char *>(picked->GetVoidPointer(0));
#pragma omp parallel for
  for (vtkIdType i = 0; i < count; i++) {
    __builtin_prefetch(from + chosen[std::min(i + 16, count - 1)] * size);
    std::memcpy(to + i * size, from + chosen[i] * size, size);
  }
  return picked;
}

// Threshold would do, but takes many times as long as the clustering.
void ExtractClustered(vtkPolyData *atoms, const uint8_t *role, vtkPolyData *clustered) {
  constexpr int parts = 64;
  const vtkIdType count = atoms->GetNumberOfPoints();
  vtkIdType start[parts + 1] = {};
  if (!count)
    return;
#pragma omp parallel for
  for (int part = 0; part < parts; part++)
    start[part + 1] = std::count_if(role + count * part / parts, role + count * (part + 1) / parts,
                                    [](uint8_t value) { return value != APTC_ROLE_NONE; });
  std::partial_sum(start, start + parts + 1, start);
  const auto list = apt::NewArray(VTK_ID_TYPE, "Chosen", start[parts]);
  auto *chosen = static_cast<vtkIdType *>(list->GetVoidPointer(0));
#pragma omp parallel for
  for (int part = 0; part < parts; part++)
    for (vtkIdType atom = count * part / parts, next = start[part], end = start[part + 1];
         next < end; atom++) {
      chosen[next] = atom;
      next += role[atom] != APTC_ROLE_NONE;
    }
  apt::SetAtoms(clustered, Pick(atoms->GetPoints()->GetData(), chosen, start[parts]));
  vtkPointData *data = atoms->GetPointData();
  for (int number = 0; number < data->GetNumberOfArrays(); number++)
    if (data->GetArray(number) && data->GetArray(number)->GetDataType() != VTK_BIT)
      clustered->GetPointData()->AddArray(Pick(data->GetArray(number), chosen, start[parts]));
  clustered->GetPointData()->SetActiveScalars("ClusterId");
  clustered->GetFieldData()->ShallowCopy(atoms->GetFieldData());
}

} // namespace

vtkAPTClusterer::vtkAPTClusterer()
    : vtkAPTAnalysis({Atoms, Atoms, Table, Table, Atoms, Table, Table}) {}

void vtkAPTClusterer::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  const bool lengths = this->Method == APTC_DBSCAN;
  aptc_cluster_options options = this->ClusterOptions();
  options.envelope = this->Envelope;
  options.envelope_cutoff = lengths ? this->EnvelopeDistance : this->EnvelopeRank;
  options.erosion_cutoff = lengths ? this->ErosionDistance : this->ErosionRank;
  options.detection_efficiency = this->DetectionEfficiency;
  options.atomic_density = this->AtomicDensity;

  vtkPolyData *atoms = run.Atoms(AllAtoms);
  apt::PassAtoms(run.Input, atoms);
  vtkPointData *data = atoms->GetPointData();
  const vtkIdType count = atoms->GetNumberOfPoints();
  auto *id = static_cast<int32_t *>(apt::AddArray(data, VTK_INT, "ClusterId", count));
  auto *role = static_cast<uint8_t *>(apt::AddArray(data, VTK_UNSIGNED_CHAR, "Role", count));
  data->SetActiveScalars("ClusterId");
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_find_clusters(context, specimen, &options, id, role, made);
  });

  const aptc_table *clusters = aptc_report_table(report.get(), "clusters");
  if (run.Team.Rank() == 0)
    MakeClusterPoints(clusters, run.Atoms(Clusters));
  ExtractClustered(atoms, role, run.Atoms(ClusteredAtoms));
  run.SetTable(Summary, report, "summary");
  run.SetTable(Sizes, report, "sizes");
  run.SetTable(Composition, report, "composition");
  run.SetTable(IvasTable, report, "ivas");

  std::vector<apt::LegendEntry> legend = {{"matrix", {0.6, 0.6, 0.6}}};
  for (int cluster = 0; cluster < std::min<int64_t>(aptc_table_rows(clusters), 255); cluster++)
    legend.push_back(apt::DistinctEntry(cluster, std::to_string(cluster + 1)));
  this->SetLegend("ClusterId", legend);
  this->Say(report, {{"Clusters", "clusters"},
                     {"Expected by chance", "expected_by_chance"},
                     {"Cutoff z0", "equivalent_z0"},
                     {"Cutoff d_c (nm)", "equivalent_dc_nm"},
                     {"Minimum size", "min_size"},
                     {"Solutes in clusters", "clustered_solutes"},
                     {"Solutes in all", "solutes"},
                     {"c_M", "matrix_concentration"},
                     {"c_P", "precipitate_concentration"},
                     {"Zeta in the matrix", "matrix_zeta"},
                     {"Zeta in precipitates", "precipitate_zeta"},
                     {"Number density (1/m^3)", "number_density_per_m3"},
                     {"Mean Guinier radius (nm)", "mean_guinier_radius_nm"},
                     {"F1 against the truth", "F1"}});
}
