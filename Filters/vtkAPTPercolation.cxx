#include "vtkAPTPercolation.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTPercolation);

vtkAPTPercolation::vtkAPTPercolation() : vtkAPTAnalysis({Table, Table, Table}) {}

void vtkAPTPercolation::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run, true);
  aptc_percolation_options options = aptc_percolation_defaults();
  options.metric = this->Metric();
  options.order = this->Order;
  options.cutoff = this->Cutoff();
  options.repeats = this->Repeats;
  options.seed = this->Seed;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_percolation(context, specimen, &options, made);
  });
  run.SetTable(0, report, "curve");
  run.SetTable(1, report, "summary");
  run.SetTable(2, report, "scaling");
}
