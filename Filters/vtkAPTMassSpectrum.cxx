#include "vtkAPTMassSpectrum.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTMassSpectrum);

vtkAPTMassSpectrum::vtkAPTMassSpectrum()
    : vtkAPTAlgorithm(1, {Table, Table, Table, Table, Table}) {}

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
  run.SetTable(4, composition, "peaks");
  this->SetSeries((atoms.Core.ions.count ? apt::Ranges(atoms.Fields) : apt::Ranges()).Legend());
}
