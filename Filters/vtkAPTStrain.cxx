#include "vtkAPTStrain.h"

#include "aptAtoms.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTStrain);

vtkAPTStrain::vtkAPTStrain() : vtkAPTAlgorithm(1, {Atoms}) {}

void vtkAPTStrain::Execute(const Run &run) {
  const apt::Atoms input(run.Team, run.Input);
  const vtkIdType count = input.Core.count;
  vtkPolyData *atoms = run.Atoms(0);
  apt::PassAtoms(run.Input, atoms);
  auto positions =
      apt::NewArray(input.Core.double_precision ? VTK_DOUBLE : VTK_FLOAT, "Points", count, 3);
  auto *region = static_cast<uint8_t *>(
      apt::AddArray(atoms->GetPointData(), VTK_UNSIGNED_CHAR, "StrainRegion", count));
  this->Call(run, [&](aptc_context *context, aptc_report **) {
    return aptc_strain(context, &input.Core, this->Strain, positions->GetVoidPointer(0), region);
  });
  vtkNew<vtkPoints> points;
  points->SetData(positions);
  atoms->SetPoints(points);
  this->SetLegend("StrainRegion", {{"compressed", {0.15, 0.3, 0.75}},
                                   {"one axis stretched", {0.55, 0.7, 0.95}},
                                   {"two axes stretched", {0.95, 0.65, 0.5}},
                                   {"expanded", {0.75, 0.1, 0.15}}});
}
