#include "vtkAPTMassSpectrum.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <cmath>

vtkStandardNewMacro(vtkAPTMassSpectrum);

vtkAPTMassSpectrum::vtkAPTMassSpectrum() : vtkAPTAlgorithm(1, {Table, Table, Table, Table}) {}

void vtkAPTMassSpectrum::Execute(const Run &run) {
  const apt::Atoms atoms(run.Team, run.Input);
  const auto mass = apt::Masses(run.Input, run.Input->GetPointData()->GetArray("MassToCharge"));
  const apt::Report spectrum = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_mass_spectrum(context, &atoms.Core, static_cast<float *>(mass->GetVoidPointer(0)),
                              this->BinWidth, made);
  });
  const apt::Report composition = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_composition(context, &atoms.Core, made);
  });
  run.SetTable(0, spectrum, "spectrum");
  run.SetTable(1, composition, "ions");
  run.SetTable(2, composition, "elements");
  run.SetTable(3, composition, "ranges");

  const aptc_table *elements = aptc_report_table(composition.get(), "elements");
  for (int64_t row = 0; row < aptc_table_rows(elements); row++) {
    const auto percent = [&](const std::string &column) {
      return apt::Formatted(aptc_table_values(elements, column.c_str())[row]) + " +- " +
             apt::Formatted(aptc_table_values(elements, (column + "Error").c_str())[row]);
    };
    const bool corrected = !std::isnan(aptc_table_values(elements, "CorrectedPercent")[row]);
    this->Say(std::string(aptc_table_column(elements, 0)->text[row]) + ": " + percent("Percent") +
              " at. %" + (corrected ? "; less background " + percent("CorrectedPercent") : ""));
  }
  this->SetLegend("Ion",
                  (atoms.Core.ions.count ? apt::Ranges(atoms.Fields) : apt::Ranges()).Legend());
}
