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

  float masses[2];
  const apt::Ranges known([&](aptf_ranges *made, aptf_error *error) {
    return aptf_ranges_of_alloy(masses, made, error);
  });
  vtkPolyData *atoms = run.Atoms(0);
  apt::SetSimulatedAtoms(run.Team, atoms, alloy.count, alloy.positions, alloy.ion,
                         alloy.precipitate, known, masses, this->MatrixConcentration);
  std::copy_n(
      alloy.periodic_box, 6,
      static_cast<double *>(apt::AddArray(atoms->GetFieldData(), VTK_DOUBLE, "PeriodicBox", 6)));
  this->SetLegend("Ion", known.Legend());
  this->Say("Precipitates: " + std::to_string(alloy.precipitate_count));
}
