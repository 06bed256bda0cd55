#include "vtkAPTAlloySimulator.h"

#include "aptSimulated.h"

#include <vtkFieldData.h>
#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTAlloySimulator);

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

  // Singly charged 27Al and 63Cu.
  const float masses[3] = {0, 26.9815F, 62.9296F};
  aptf_element elements[2] = {{"Al", 1}, {"Cu", 1}};
  aptf_ion ions[3] = {{"Unranged", {160, 160, 160}, 0, nullptr, 0},
                      {"Al", {130, 190, 230}, 0.0166, &elements[0], 1},
                      {"Cu", {255, 102, 0}, 0.0118, &elements[1], 1}};
  aptf_range ranges[2] = {{26.5F, 27.5F, 1}, {62.5F, 63.5F, 2}};
  const apt::Ranges known(aptf_ranges{ions, 3, ranges, 2, {}});
  vtkPolyData *atoms = run.Atoms(0);
  apt::SetSimulatedAtoms(run.Team, atoms, alloy.count, alloy.positions, alloy.ion,
                         alloy.precipitate, known, masses, this->MatrixConcentration);
  std::copy_n(
      alloy.periodic_box, 6,
      static_cast<double *>(apt::AddArray(atoms->GetFieldData(), VTK_DOUBLE, "PeriodicBox", 6)));
  this->SetLegend("Ion", known.Legend());
  this->Say("Precipitates: " + std::to_string(alloy.precipitate_count));
}
