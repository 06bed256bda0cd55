#include "vtkAPTReader.h"

#include "aptRanges.h"

#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>

#include <algorithm>
#include <cmath>
#include <numeric>

vtkStandardNewMacro(vtkAPTReader);

namespace {

using Pipeline = vtkStreamingDemandDrivenPipeline;
using File = std::unique_ptr<aptf_data, void (*)(aptf_data *)>;

int VtkType(aptf_type type) {
  static const int types[] = {
      VTK_SIGNED_CHAR, VTK_UNSIGNED_CHAR, VTK_SHORT,     VTK_UNSIGNED_SHORT,
      VTK_INT,         VTK_UNSIGNED_INT,  VTK_LONG_LONG, VTK_UNSIGNED_LONG_LONG,
      VTK_FLOAT,       VTK_DOUBLE};
  return types[type];
}

int64_t BytesPerIon(const aptf_data_info *info, vtkDataArraySelection *wanted, bool numbered) {
  size_t bytes = numbered ? 30 : 22;
  for (size_t i = 0; i < info->field_count; i++)
    if (wanted->ArrayIsEnabled(info->fields[i].name))
      bytes += info->fields[i].components * aptf_type_size(info->fields[i].type);
  return static_cast<int64_t>(bytes);
}

} // namespace

vtkAPTReader::vtkAPTReader() : vtkAPTAlgorithm(0, {Atoms}) {}

void vtkAPTReader::SetFieldArrayStatus(const char *name, int status) {
  this->FieldSelection->SetArraySetting(name, status);
  this->Modified();
}

int vtkAPTReader::CanReadFile(const char *name) {
  return name && aptf_data_holds_ions(name);
}

void vtkAPTReader::SetFileName(const char *name) {
  this->RemoveAllFileNames();
  this->AddFileName(name);
}

void vtkAPTReader::AddFileName(const char *name) {
  if (name && *name)
    this->FileNames.emplace_back(name);
  this->Modified();
}

void vtkAPTReader::RemoveAllFileNames() {
  this->FileNames.clear();
  this->Modified();
}

int vtkAPTReader::RequestInformation(vtkInformation *request, vtkInformationVector **inputs,
                                     vtkInformationVector *outputs) {
  for (const std::string &path : this->FileNames) {
    // Tables have no extra fields, and opening one goes through all of it. Execute meets any
    // failure again, and reports it for all ranks.
    const aptf_format format = aptf_data_format(path.c_str());
    aptf_data *opened;
    if (format == APTF_FORMAT_TEXT || format == APTF_FORMAT_NXAPM ||
        aptf_data_open(path.c_str(), nullptr, nullptr, &opened, nullptr) != APTF_OK)
      continue;
    const File file(opened, aptf_data_close);
    const aptf_data_info *info = aptf_data_describe(opened);
    for (size_t field = 0; field < info->field_count; field++)
      this->FieldSelection->AddArray(info->fields[field].name, false);
  }
  vtkInformation *output = outputs->GetInformationObject(0);
  output->Remove(Pipeline::TIME_STEPS());
  output->Remove(Pipeline::TIME_RANGE());
  if (std::vector<double> times(this->FileNames.size()); times.size() > 1) {
    std::iota(times.begin(), times.end(), 0);
    const double range[2] = {times.front(), times.back()};
    output->Set(Pipeline::TIME_STEPS(), times.data(), static_cast<int>(times.size()));
    output->Set(Pipeline::TIME_RANGE(), range, 2);
  }
  return this->Superclass::RequestInformation(request, inputs, outputs);
}

std::string vtkAPTReader::ChooseFile(const Run &run) const {
  if (this->FileNames.empty())
    throw apt::Error("No file is chosen.");
  if (this->FileNames.size() == 1)
    return this->FileNames[0];
  const double time = run.Outputs->GetInformationObject(0)->Get(Pipeline::UPDATE_TIME_STEP());
  const double step = std::fmin(std::fmax(std::floor(time), 0), this->FileNames.size() - 1);
  run.Atoms(0)->GetInformation()->Set(vtkDataObject::DATA_TIME_STEP(), step);
  return this->FileNames[static_cast<size_t>(step)];
}

void vtkAPTReader::Execute(const Run &run) {
  const std::string path = this->ChooseFile(run);
  if (this->Stride < 1)
    throw apt::Error("The stride must be 1 or more, not " + std::to_string(this->Stride) + ".");
  if (!(this->Scale > 0) || !std::isfinite(this->Scale))
    throw apt::Error("The scale must be above 0, not " + apt::Formatted(this->Scale) + ".");
  if (!this->RangeFile.empty() && !this->Elements.empty())
    throw apt::Error("Give either ranges or the elements, not both.");
  aptf_request request = {};
  request.scale = this->Scale;
  request.context = this;
  request.progress = [](double fraction, void *self) {
    return static_cast<int>(!static_cast<vtkAPTReader *>(self)->Continue("Reading", fraction));
  };
  aptf_data *opened;
  aptf_error error;
  apt::Check(aptf_data_open_columns(path.c_str(), this->Columns.c_str(), request.progress, this,
                                    &opened, &error),
             error);
  const File file(opened, aptf_data_close);
  const aptf_data_info *info = aptf_data_describe(file.get());
  if (run.Team.Sum(info->count) != info->count * run.Team.Size())
    throw apt::Error(path + ": the ranks see files of different lengths; it may still be growing.");
  std::string rangeFile = this->RangeFile;
  apt::Ranges ranges = info->massless && rangeFile.empty() ? apt::Ranges(aptf_ranges_of_one_species)
                       : this->Elements.empty()            ? apt::Ranges::Choose(path, rangeFile)
                                                           : apt::Ranges();
  const apt::Ranges::Lookup lookup = ranges.MakeLookup();

  const int64_t wanted = (info->count + this->Stride - 1) / this->Stride;
  const int64_t first = wanted * run.Piece / run.Pieces;
  request.stride = this->Stride;
  request.count = wanted * (run.Piece + 1) / run.Pieces - first;
  request.first = request.count ? first * this->Stride : 0;
  const int64_t bytes = request.count * BytesPerIon(info, this->FieldSelection, run.Pieces > 1);
  if (bytes > run.Team.Memory())
    throw apt::Error(path + ": its ions would need " + apt::Formatted(1e-9 * bytes) +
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
  apt::Check(aptf_data_read(file.get(), &request, &kept, &error), error);
  const int64_t lost = run.Team.Sum(request.count - kept);
  const bool crops = std::any_of(this->Crop, this->Crop + 6, [](double end) { return end != 0; });
  if (crops && !run.Team.Sum(kept = aptf_data_crop(file.get(), &request, kept, this->Crop)))
    throw apt::Error(path + ": no ion lies within the crop.");

  if (kept < request.count) {
    positions->SetNumberOfTuples(kept);
    data->SetNumberOfTuples(kept);
  }
  apt::SetAtoms(atoms, positions);
  apt::NumberAtoms(run.Team, atoms);
  vtkNew<vtkStringArray> used;
  used->SetName("RangeFile");
  used->InsertNextValue(rangeFile);
  atoms->GetFieldData()->AddArray(used);
  *static_cast<int *>(apt::AddArray(atoms->GetFieldData(), VTK_INT, "Stride", 1)) = this->Stride;

  this->Say(std::string(info->format_name) + " file of " + std::to_string(info->count) + " ions");
  if (this->FileNames.size() > 1)
    this->Say("This time step is " + path);
  if (this->Scale != 1)
    this->Say("Positions multiplied by " + apt::Formatted(this->Scale));
  if (crops)
    this->Say("Cropped to " + std::to_string(run.Team.Sum(kept)) + " ions");
  if (!rangeFile.empty())
    this->Say("Ranges from " + rangeFile);
  for (size_t i = 0; i < info->warnings.count; i++)
    this->Warn(info->warnings.sentences[i]);
  if (!this->Elements.empty()) {
    ranges = ranges.Edited(this->FindRanges(run, data->GetArray("MassToCharge"), this->Elements));
    ranges.Apply(data);
  }
  data->SetActiveScalars("Ion");
  ranges.Tag(data);
  ranges.Store(atoms->GetFieldData());
  this->SetLegend("Ion", ranges.Legend());
  for (const std::string &warning : ranges.Warnings)
    this->Warn(warning);
  if (lost)
    this->Warn(path + ": " + std::to_string(lost) +
               " ions have a coordinate that is not a finite number, and are left out.");
}
