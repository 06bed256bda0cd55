#include "vtkAPTCompositionSpectrum.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTCompositionSpectrum);

vtkAPTCompositionSpectrum::vtkAPTCompositionSpectrum() : vtkAPTAnalysis({Table, Table, Table}) {}

void vtkAPTCompositionSpectrum::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  aptc_spectrum_options options = aptc_spectrum_defaults();
  options.solutes = this->Solutes();
  options.order = this->Order;
  options.euclidean = this->Euclidean;
  options.phases = this->Phases;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_composition_spectrum(context, specimen, &options, made);
  });
  run.SetTable(0, report, "spectrum");
  run.SetTable(1, report, "correlation");
  run.SetTable(2, report, "phases");
  this->Say(report, {{"Solutes", "solutes"},
                     {"Mean concentration", "concentration"},
                     {"Smoothing", "smoothing"}});
  const aptc_table *phases = aptc_report_table(report.get(), "phases");
  for (int64_t row = 0; row < aptc_table_rows(phases); row++)
    this->Say("Phase at c = " + apt::Formatted(aptc_table_values(phases, "Concentration")[row]) +
              ": share " + apt::Formatted(aptc_table_values(phases, "Share")[row]));
}
