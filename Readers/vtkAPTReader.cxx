#include "vtkAPTReader.h"

#include "aptRanges.h"

#include <vtkObjectFactory.h>
#include <vtkPointData.h>

vtkStandardNewMacro(vtkAPTReader);

namespace {

int VtkType(aptf_type type) {
  static const int types[] = {
      VTK_SIGNED_CHAR, VTK_UNSIGNED_CHAR, VTK_SHORT,     VTK_UNSIGNED_SHORT,
      VTK_INT,         VTK_UNSIGNED_INT,  VTK_LONG_LONG, VTK_UNSIGNED_LONG_LONG,
      VTK_FLOAT,       VTK_DOUBLE};
  return types[type];
}

// Finds the range file where `path` is empty, and leaves it so if none will do.
apt::Ranges ChooseRanges(const std::string &dataPath, std::string &path) {
  if (!path.empty())
    return apt::Ranges::Read(path);
  char found[APTF_PATH_SIZE];
  aptf_error error;
  apt::Ranges ranges;
  try {
    apt::Check(aptf_ranges_find(dataPath.c_str(), found, &error), error);
    ranges = apt::Ranges::Read(found);
    path = found;
  } catch (const apt::Error &failure) {
    ranges.Warnings.emplace_back(failure.what());
  }
  return ranges;
}

} // namespace

vtkAPTReader::vtkAPTReader() : vtkAPTAlgorithm(0, {Atoms}) {}

void vtkAPTReader::SetFieldArrayStatus(const char *name, int status) {
  this->FieldSelection->SetArraySetting(name, status);
  this->Modified();
}

void vtkAPTReader::Open() {
  if (this->FileName.empty())
    throw apt::Error("No file is chosen.");
  aptf_data *opened;
  aptf_error error;
  apt::Check(aptf_data_open(this->FileName.c_str(), nullptr, nullptr, &opened, &error), error);
  this->File.reset(opened, aptf_data_close);
}

int vtkAPTReader::RequestInformation(vtkInformation *request, vtkInformationVector **inputs,
                                     vtkInformationVector *outputs) {
  try {
    this->Open();
    const aptf_data_info *info = aptf_data_describe(this->File.get());
    for (size_t field = 0; field < info->field_count; field++)
      this->FieldSelection->AddArray(info->fields[field].name, false);
  } catch (const std::exception &) {
    this->File.reset(); // Execute meets the same failure, and reports it for all ranks
  }
  return this->Superclass::RequestInformation(request, inputs, outputs);
}

void vtkAPTReader::Execute(const Run &run) {
  if (!this->File)
    this->Open();
  const std::shared_ptr<aptf_data> file = std::move(this->File);
  if (this->Stride < 1)
    throw apt::Error("The stride must be 1 or more, not " + std::to_string(this->Stride) + ".");
  aptf_request request = {};
  request.context = this;
  request.progress = [](double fraction, void *self) {
    return static_cast<int>(!static_cast<vtkAPTReader *>(self)->Continue(fraction));
  };
  const aptf_data_info *info = aptf_data_describe(file.get());
  std::string rangeFile = this->RangeFile;
  apt::Ranges ranges = ChooseRanges(this->FileName, rangeFile);
  const apt::Ranges::Lookup lookup = ranges.MakeLookup();

  const int64_t wanted = (info->count + this->Stride - 1) / this->Stride;
  const int64_t first = wanted * run.Piece / run.Pieces;
  request.stride = this->Stride;
  request.count = wanted * (run.Piece + 1) / run.Pieces - first;
  request.first = request.count ? first * this->Stride : 0;
  if (run.Team.Memory && 22 * request.count > run.Team.Memory)
    throw apt::Error(this->FileName + ": its ions would need " +
                     apt::Formatted(22e-9 * request.count) +
                     " GB of memory, more than is free; set a stride, or use more machines.");
  vtkPolyData *atoms = run.Atoms(0);
  vtkPointData *data = atoms->GetPointData();
  auto positions = apt::NewArray(VTK_FLOAT, "Points", request.count, 3);
  request.positions = static_cast<float *>(positions->GetVoidPointer(0));
  request.masses =
      static_cast<float *>(apt::AddArray(data, VTK_FLOAT, "MassToCharge", request.count));
  request.ions =
      static_cast<uint16_t *>(apt::AddArray(data, VTK_UNSIGNED_SHORT, "Ion", request.count));
  request.lookup = lookup.get();
  std::vector<void *> fields;
  for (const aptf_field *field = info->fields; field < info->fields + info->field_count; field++)
    fields.push_back(this->FieldSelection->ArrayIsEnabled(field->name)
                         ? apt::AddArray(data, VtkType(field->type), field->name, request.count,
                                         field->components)
                         : nullptr);
  request.fields = fields.data();
  int64_t kept = 0;
  aptf_error error;
  apt::Check(aptf_data_read(file.get(), &request, &kept, &error), error);

  if (kept < request.count) {
    positions->SetNumberOfTuples(kept);
    data->SetNumberOfTuples(kept);
  }
  apt::SetAtoms(atoms, positions);
  apt::NumberAtoms(run.Team, atoms);
  data->SetActiveScalars("Ion");
  ranges.Store(atoms->GetFieldData());
  vtkNew<vtkStringArray> used;
  used->SetName("RangeFile");
  used->InsertNextValue(rangeFile);
  atoms->GetFieldData()->AddArray(used);
  *static_cast<int *>(apt::AddArray(atoms->GetFieldData(), VTK_INT, "Stride", 1)) = this->Stride;

  this->SetLegend("Ion", ranges.Legend());
  this->Say(std::string(info->format_name) + " file of " + std::to_string(info->count) + " ions");
  if (!rangeFile.empty())
    this->Say("Ranges from " + rangeFile);
  for (size_t i = 0; i < info->warnings.count; i++)
    this->Warn(info->warnings.sentences[i]);
  for (const std::string &warning : ranges.Warnings)
    this->Warn(warning);
  if (const int64_t lost = run.Team.Sum(request.count - kept))
    this->Warn(this->FileName + ": " + std::to_string(lost) +
               " ions have a coordinate that is not a finite number, and are left out.");
}
