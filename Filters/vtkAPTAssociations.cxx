#include "vtkAPTAssociations.h"

#include <vtkObjectFactory.h>

vtkStandardNewMacro(vtkAPTAssociations);

vtkAPTAssociations::vtkAPTAssociations() : vtkAPTAnalysis({Table}) {}

void vtkAPTAssociations::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_associations(context, specimen, made);
  });
  run.SetTable(0, report, "associations");
}
