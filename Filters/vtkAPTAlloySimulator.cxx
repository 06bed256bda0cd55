#include "vtkAPTAlloySimulator.h"

#include "aptRanges.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTAlloySimulator);

namespace {

vtkSmartPointer<vtkDataArray> Adopt(void *values, int type, const char *name, vtkIdType count,
                                    int components = 1) {
  auto array = apt::NewArray(type, name, 0, components);
  array->SetVoidArray(values, count * components, 0);
  return array;
}

// Singly charged 27Al and 63Cu, as a reader would give them.
void AddIons(vtkPolyData *atoms, const uint16_t *ion, std::vector<apt::LegendEntry> &legend) {
  const float masses[3] = {0, 26.9815F, 62.9296F};
  aptf_element elements[2] = {{"Al", 1}, {"Cu", 1}};
  aptf_ion ions[3] = {{"Unranged", {160, 160, 160}, 0, nullptr, 0},
                      {"Al", {130, 190, 230}, 0.0166, &elements[0], 1},
                      {"Cu", {255, 102, 0}, 0.0118, &elements[1], 1}};
  aptf_range ranges[2] = {{26.5F, 27.5F, 1}, {62.5F, 63.5F, 2}};
  const apt::Ranges known(aptf_ranges{ions, 3, ranges, 2, {}});
  known.Store(atoms->GetFieldData());
  legend = known.Legend();
  const vtkIdType count = atoms->GetNumberOfPoints();
  auto *mass =
      static_cast<float *>(apt::AddArray(atoms->GetPointData(), VTK_FLOAT, "MassToCharge", count));
#pragma omp parallel for
  for (vtkIdType atom = 0; atom < count; atom++)
    mass[atom] = masses[ion[atom]];
}

} // namespace

vtkAPTAlloySimulator::vtkAPTAlloySimulator() : vtkAPTAlgorithm(0, {Atoms}) {}

void vtkAPTAlloySimulator::ClearPrecipitates() {
  this->Precipitates.clear();
  this->Modified();
}

void vtkAPTAlloySimulator::AddPrecipitates(double size, double concentration, double aspectRatio,
                                           double share) {
  this->Precipitates.push_back({size, concentration, aspectRatio, share});
  this->Modified();
}

void vtkAPTAlloySimulator::Execute(const Run &run) {
  aptc_alloy_options options = aptc_alloy_defaults();
  std::copy_n(this->Cells, 3, options.cells);
  options.lattice_constant = this->LatticeConstant;
  options.matrix_concentration = this->MatrixConcentration;
  options.population_count = static_cast<int>(this->Precipitates.size());
  options.populations = this->Precipitates.data();
  options.detection_efficiency = this->DetectionEfficiency;
  options.resolution = this->Resolution;
  options.correlated_loss = this->CorrelatedLoss;
  options.seed = this->Seed;
  options.piece = run.Piece;
  options.pieces = run.Pieces;
  aptc_alloy alloy;
  this->Call(run, [&](aptc_context *context, aptc_report **) {
    return aptc_simulate(context, &options, &alloy);
  });

  vtkPolyData *atoms = run.Atoms(0);
  atoms->GetPointData()->SetScalars(Adopt(alloy.ion, VTK_UNSIGNED_SHORT, "Ion", alloy.count));
  atoms->GetPointData()->AddArray(Adopt(alloy.precipitate, VTK_INT, "PrecipitateId", alloy.count));
  apt::SetAtoms(atoms, Adopt(alloy.positions, VTK_FLOAT, "Points", alloy.count, 3));
  std::vector<apt::LegendEntry> legend;
  AddIons(atoms, alloy.ion, legend);
  apt::NumberAtoms(run.Team, atoms);
  vtkFieldData *fields = atoms->GetFieldData();
  std::copy_n(alloy.periodic_box, 6,
              static_cast<double *>(apt::AddArray(fields, VTK_DOUBLE, "PeriodicBox", 6)));
  *static_cast<double *>(apt::AddArray(fields, VTK_DOUBLE, "MatrixConcentration", 1)) =
      this->MatrixConcentration;
  this->SetLegend("Ion", legend);
  this->Say("Precipitates: " + std::to_string(alloy.precipitate_count));
}
