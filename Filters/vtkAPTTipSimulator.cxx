#include "vtkAPTTipSimulator.h"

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

// A narrow range around each ion of Core's table. The solvent is pale and the solutes are bright.
apt::Ranges RangesOf(const aptc_table *table, std::vector<float> &masses) {
  const size_t count = aptc_table_rows(table);
  std::vector<aptf_element> elements(count);
  std::vector<aptf_ion> ions = {{"Unranged", {160, 160, 160}, 0, nullptr, 0}};
  std::vector<aptf_range> ranges;
  for (size_t row = 0; row < count; row++) {
    const std::string name = aptc_table_column(table, 0)->text[row];
    const bool solute = aptc_table_values(table, "solute")[row] != 0;
    const auto mass = static_cast<float>(aptc_table_values(table, "mass")[row]);
    elements[row] = {"", 1};
    aptf_ion ion = {"", {}, 0, &elements[row], 1};
    name.copy(elements[row].symbol, APTF_SYMBOL_SIZE - 1);
    name.copy(ion.name, APTF_NAME_SIZE - 1);
    for (int part = 0; part < 3; part++) {
      const double bright = 255 * apt::DistinctEntry(static_cast<int>(row), name).Colour[part];
      ion.colour[part] = static_cast<uint8_t>(solute ? bright : 130 + bright / 2.5);
    }
    ions.push_back(ion);
    ranges.push_back({mass - 0.2F, mass + 0.2F, static_cast<uint16_t>(row + 1)});
    masses.push_back(mass);
  }
  return apt::Ranges(aptf_ranges{ions.data(), count + 1, ranges.data(), count, {}});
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
  aptc_tip tip;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_simulate_tip(context, &options, &tip, made);
  });

  std::vector<float> masses = {0};
  const apt::Ranges ranges = RangesOf(aptc_report_table(report.get(), "ions"), masses);
  vtkPolyData *atoms = run.Atoms(0);
  apt::SetSimulatedAtoms(
      run.Team, atoms, tip.count, tip.positions, tip.ion, tip.precipitate, ranges, masses.data(),
      *aptc_table_values(aptc_report_table(report.get(), "summary"), "matrix_concentration"));
  atoms->GetPointData()->AddArray(
      apt::Adopt(tip.feature, VTK_UNSIGNED_CHAR, "TrueFeature", tip.count));
  run.SetTable(1, report, "precipitates");
  run.SetTable(2, report, "summary");
  this->SetLegend("Ion", ranges.Legend());
}
