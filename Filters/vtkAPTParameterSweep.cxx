#include "vtkAPTParameterSweep.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTParameterSweep);

vtkAPTParameterSweep::vtkAPTParameterSweep() : vtkAPTAnalysis({Table, Table}) {}

void vtkAPTParameterSweep::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  const aptc_cluster_options options = this->ClusterOptions();
  const double *range = this->Method == APTC_DBSCAN ? this->DistanceRange : this->CoordinationRange;
  const aptc_sweep_options cutoffs = {range[0], range[1], this->NumberOfCutoffs};
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_sweep(context, specimen, &options, &cutoffs, made);
  });
  run.SetTable(0, report, "sweep");
  run.SetTable(1, report, "summary");
}
