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
}
