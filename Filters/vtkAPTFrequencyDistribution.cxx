#include "vtkAPTFrequencyDistribution.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTFrequencyDistribution);

vtkAPTFrequencyDistribution::vtkAPTFrequencyDistribution() : vtkAPTAnalysis({Table, Table}) {}

void vtkAPTFrequencyDistribution::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  aptc_frequency_options options = aptc_frequency_defaults();
  options.solutes = this->Solutes();
  options.block_size = this->BlockSize;
  options.seed = this->Seed;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_frequency_distribution(context, specimen, &options, made);
  });
  run.SetTable(0, report, "frequencies");
  run.SetTable(1, report, "summary");
}
