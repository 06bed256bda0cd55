#include "vtkAPTRanging.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTRanging);

vtkAPTRanging::vtkAPTRanging() : vtkAPTAlgorithm(1, {Atoms}) {
  this->ReadsIons = false;
  this->vtkAlgorithm::SetInputArrayToProcess(0, 0, 0, vtkDataObject::FIELD_ASSOCIATION_POINTS,
                                             "MassToCharge");
}

void vtkAPTRanging::ClearRanges() {
  this->Cells.clear();
  this->Modified();
}

void vtkAPTRanging::AddRange(const char *low, const char *high, const char *ion) {
  for (const char *cell : {low, high, ion})
    this->Cells.emplace_back(cell ? cell : "");
  this->Modified();
}

void vtkAPTRanging::Execute(const Run &run) {
  if (this->RangeFile.empty() && this->Elements.empty() && this->Cells.empty())
    throw apt::Error("No range file is chosen, and the table of ranges is empty.");
  if (!this->RangeFile.empty() && !this->Elements.empty())
    throw apt::Error("Give either ranges or the elements, not both.");
  const auto given = apt::Masses(run.Input, this->GetInputArrayToProcess(0, run.Input));
  const auto masses = vtk::TakeSmartPointer(given->NewInstance());
  masses->ShallowCopy(given);
  masses->SetName("MassToCharge");
  std::string path = this->RangeFile;
  apt::Ranges ranges = path.empty() ? apt::Ranges(apt::CommonFields(run.Team, run.Input))
                                    : apt::Ranges::Choose("", path);
  if (path.empty())
    ranges = ranges.Edited(this->Elements.empty() ? this->Cells
                                                  : this->FindRanges(run, masses, this->Elements));

  vtkPolyData *atoms = run.Atoms(0);
  apt::PassAtoms(run.Input, atoms);
  vtkPointData *data = atoms->GetPointData();
  data->AddArray(masses);
  ranges.Apply(data);
  data->SetActiveScalars("Ion");
  ranges.Tag(data);
  ranges.Store(atoms->GetFieldData());
  atoms->GetFieldData()->RemoveArray("RangeFile");
  this->SetLegend("Ion", ranges.Legend());
  for (const std::string &warning : ranges.Warnings)
    this->Warn(warning);
}
