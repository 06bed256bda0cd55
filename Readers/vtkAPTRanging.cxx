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
  if (this->RangeFile.empty() && this->Cells.empty())
    throw apt::Error("No range file is chosen, and the table of ranges is empty.");
  std::string path = this->RangeFile;
  apt::Ranges ranges = path.empty()
                           ? apt::Ranges(apt::CommonFields(run.Team, run.Input)).Edited(this->Cells)
                           : apt::Ranges::Choose("", path);
  const auto given = apt::Masses(run.Input, this->GetInputArrayToProcess(0, run.Input));
  const auto masses = vtk::TakeSmartPointer(given->NewInstance());
  masses->ShallowCopy(given);
  masses->SetName("MassToCharge");

  vtkPolyData *atoms = run.Atoms(0);
  const vtkIdType count = run.Input->GetNumberOfPoints();
  apt::PassAtoms(run.Input, atoms);
  vtkPointData *data = atoms->GetPointData();
  data->AddArray(masses);
  aptf_lookup_apply(ranges.MakeLookup().get(), static_cast<float *>(masses->GetVoidPointer(0)),
                    count,
                    static_cast<uint16_t *>(apt::AddArray(data, VTK_UNSIGNED_SHORT, "Ion", count)));
  data->SetActiveScalars("Ion");
  ranges.Tag(data);
  ranges.Store(atoms->GetFieldData());
  atoms->GetFieldData()->RemoveArray("RangeFile");
  this->SetLegend("Ion", ranges.Legend());
  for (const std::string &warning : ranges.Warnings)
    this->Warn(warning);
}
