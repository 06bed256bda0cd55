#include "vtkAPTTipSimulator.h"

#include "aptAtoms.h"
#include "aptSimulated.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <cstring>

vtkStandardNewMacro(vtkAPTTipSimulator);

namespace {

// What is out of range stays so, for Core to refuse.
int Whole(double value, int beyond) {
  return value >= 0 && value < beyond ? static_cast<int>(value) : beyond;
}

} // namespace

vtkAPTTipSimulator::vtkAPTTipSimulator() : vtkAPTAlgorithm(0, {Atoms, Table, Table}) {}

void vtkAPTTipSimulator::ClearPrecipitates() {
  this->Precipitates.clear();
  this->Modified();
}

void vtkAPTTipSimulator::AddPrecipitates(const double row[6]) {
  const int site = Whole(row[5], APTC_IN_PAIRS + 1);
  aptc_tip_population population = {Whole(row[0], VTK_INT_MAX), row[1], row[2], row[3], row[4], {}};
  std::memcpy(&population.site, &site, sizeof site);
  this->Precipitates.push_back(population);
  this->Modified();
}

void vtkAPTTipSimulator::Execute(const Run &run) {
  aptc_tip_options options = aptc_tip_defaults();
  options.material = static_cast<aptc_material>(this->Material);
  options.population_count = static_cast<int>(this->Precipitates.size());
  options.populations = this->Precipitates.data();
  options.matrix_concentration = this->MatrixConcentration;
  options.material_precipitates = this->MaterialPrecipitates;
  options.gap = this->Gap;
  options.second_grain_concentration = this->SecondGrainConcentration;
  options.boundary_excess = this->BoundaryExcess;
  options.boundary_tilt = this->BoundaryTilt;
  options.dislocations = this->Dislocations;
  options.dislocation_excess = this->DislocationExcess;
  options.bow = this->Bow;
  options.radius = this->Radius;
  options.length = this->Length;
  options.detection_efficiency = this->DetectionEfficiency;
  options.lateral_blur = this->LateralBlur;
  options.depth_blur = this->DepthBlur;
  options.magnification = this->Magnification;
  options.seed = this->Seed;
  options.piece = run.Piece;
  options.pieces = run.Pieces;
  aptc_tip_plan plan{};
  plan.size = sizeof plan;
  plan.burst_share = this->BurstShare;
  plan.spinodal_wavelength = this->SpinodalWavelength;
  plan.spinodal_concentration = this->SpinodalConcentration;
  plan.loops = this->Loops;
  plan.loop_diameter = this->LoopDiameter;
  plan.poles = this->Poles;
  plan.zone_lines = this->ZoneLines;
  plan.skin_concentration = this->SkinConcentration;
  plan.wander = this->Wander;
  plan.gradient = this->Gradient;
  plan.boundary_width = this->BoundaryWidth;
  plan.layer_spacing = this->LayerSpacing;
  plan.layer_thickness = this->LayerThickness;
  plan.layer_concentration = this->LayerConcentration;
  aptc_tip tip;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_simulate_tip_by_plan(context, &options, &plan, &tip, made);
  });

  const aptc_table *ions = aptc_report_table(report.get(), "ions");
  const double *mass = aptc_table_values(ions, "mass");
  const std::vector<float> masses(mass, mass + aptc_table_rows(ions));
  apt::Ranges ranges([&](aptf_ranges *made, aptf_error *error) {
    return aptf_ranges_of_tip(masses.size(), aptc_table_column(ions, 0)->text, mass,
                              aptc_table_values(ions, "solute"), made, error);
  });
  vtkPolyData *atoms = run.Atoms(0);
  apt::SetSimulatedAtoms(
      run.Team, atoms, tip.count, tip.positions, tip.ion, tip.precipitate, ranges, masses.data(),
      *aptc_table_values(aptc_report_table(report.get(), "summary"), "matrix_concentration"));
  atoms->GetPointData()->AddArray(
      apt::Adopt(tip.feature, VTK_UNSIGNED_CHAR, "TrueFeature", tip.count));
  if (this->RealisticMasses) {
    std::string elements;
    for (size_t row = 0; row < masses.size(); row++)
      elements.append(aptc_table_column(ions, 0)->text[row]).append(" ");
    vtkDataArray *recorded = atoms->GetPointData()->GetArray("MassToCharge");
    this->Call(run, [&](aptc_context *context, aptc_report **) {
      const apt::Atoms ideal(run.Team, atoms);
      return aptc_simulate_masses(context, &ideal.Core, options.seed,
                                  static_cast<float *>(recorded->GetVoidPointer(0)));
    });
    ranges = ranges.Edited(this->FindRanges(run, recorded, elements));
    ranges.Apply(atoms->GetPointData());
    atoms->GetPointData()->SetActiveScalars("Ion");
    ranges.Store(atoms->GetFieldData());
  }
  run.SetTable(1, report, "precipitates");
  run.SetTable(2, report, "summary");
  if (run.Team.Rank() == 0)
    apt::AddColumns(aptc_report_table(report.get(), "loops"),
                    vtkDataObject::GetData(run.Outputs, 2)->GetFieldData());
  this->SetLegend("Ion", ranges.Legend());
}
