#include "vtkAPTWriter.h"

#include "aptAtoms.h"
#include "aptRanges.h"

#include <vtkMultiProcessController.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>

#include <filesystem>

vtkStandardNewMacro(vtkAPTWriter);

namespace {

enum ContentKind { AllIons, ClusteredIons, ClusterIndex };
constexpr int RecordsTag = 0x504f53;
constexpr vtkIdType BatchSize = 1 << 20;

using OutputFile = std::unique_ptr<aptf_output, void (*)(aptf_output *)>;

OutputFile Open(const std::string &path) {
  aptf_output *output;
  aptf_error error;
  apt::Check(aptf_output_open(path.c_str(), &output, &error), error);
  return {output, aptf_output_discard};
}

struct Records {
  std::vector<float> Positions, Masses;
};

// The records among the next points. With `clusters`, only those that are in one.
Records Batch(vtkPointSet *input, vtkDataArray *masses, vtkDataArray *clusters, vtkIdType first) {
  Records records;
  for (vtkIdType atom = first; atom < std::min(first + BatchSize, input->GetNumberOfPoints());
       atom++)
    if (!clusters || clusters->GetComponent(atom, 0) > 0) {
      const double *position = input->GetPoint(atom);
      records.Positions.insert(records.Positions.end(), position, position + 3);
      records.Masses.push_back(static_cast<float>(masses->GetComponent(atom, 0)));
    }
  return records;
}

// One batch at a time goes to rank 0, which needs no file system in common with the others.
void Hand(const apt::Team &team, int sender, Records &records) {
  auto count = static_cast<vtkIdType>(records.Masses.size());
  team.Controller->Broadcast(&count, 1, sender);
  if (team.Rank() == 0) {
    records = {std::vector<float>(3 * count), std::vector<float>(count)};
    team.Controller->Receive(records.Positions.data(), 3 * count, sender, RecordsTag);
    team.Controller->Receive(records.Masses.data(), count, sender, RecordsTag);
  } else if (team.Rank() == sender) {
    team.Controller->Send(records.Positions.data(), 3 * count, 0, RecordsTag);
    team.Controller->Send(records.Masses.data(), count, 0, RecordsTag);
  }
}

apt::Ranges IndexRanges(int64_t clusters) {
  apt::Ranges ranges;
  for (int id = 1; id <= std::min<int64_t>(clusters, APTF_MAX_IONS - 1); id++)
    ranges.Add(apt::DistinctEntry(id - 1, "Cluster" + std::to_string(id)),
               static_cast<float>(id - 0.1), static_cast<float>(id + 0.1));
  return ranges;
}

bool Holds(std::string path, const apt::Ranges &ranges) {
  try {
    return apt::Ranges::Choose({}, path).SelectsLike(ranges);
  } catch (const apt::Error &) {
    return false;
  }
}

// ParaView asks before it replaces the POS file, but knows nothing of the range file. Returns the
// copy's name, or nothing if there was no such file.
std::string KeepCopy(const std::string &path) {
  std::error_code failure;
  if (!std::filesystem::exists(path, failure))
    return {};
  std::string copy = path + ".bak";
  for (int number = 2; std::filesystem::exists(copy, failure); number++)
    copy = path + ".bak" + std::to_string(number);
  if (!std::filesystem::copy_file(path, copy, failure))
    throw apt::Error(path + ": it holds other ranges, and cannot be kept: " + failure.message() +
                     ".");
  return copy;
}

OutputFile WriteRanges(const std::string &path, const aptf_ranges &ranges) {
  OutputFile rrng = Open(path);
  aptf_error error;
  apt::Check(aptf_output_write_rrng(rrng.get(), &ranges, &error), error);
  apt::Check(aptf_output_finish(rrng.get(), &error), error);
  return rrng;
}

void WriteRangesAlone(const std::string &path, apt::Ranges ranges) {
  if (!ranges.View().range_count)
    throw apt::Error(path + ": the input has no ranges.");
  aptf_error error;
  apt::Check(aptf_output_commit(WriteRanges(path, ranges.View()).release(), &error), error);
}

} // namespace

vtkAPTWriter::vtkAPTWriter() : vtkAPTAlgorithm(1, {}) {}

void vtkAPTWriter::Write() {
  this->Modified();
  this->Update();
}

void vtkAPTWriter::Execute(const Run &run) {
  const apt::Team &team = run.Team;
  const apt::Atoms atoms(team, run.Input);
  if (!this->RangeFileName.empty()) {
    if (team.Rank() == 0)
      WriteRangesAlone(this->RangeFileName, apt::Ranges(atoms.Fields));
    return;
  }
  if (!team.Any(atoms.Core.count > 0))
    throw apt::Error(this->FileName + ": there are no ions to write.");
  vtkPointData *data = run.Input->GetPointData();
  vtkDataArray *clusters = this->Content == AllIons ? nullptr : data->GetArray("ClusterId");
  if (this->Content != AllIons && atoms.Core.count && !clusters)
    throw apt::Error(this->FileName + ": the input has no ClusterId; save the clusterer's atoms.");
  const auto masses = apt::Masses(
      run.Input, this->Content == ClusterIndex ? clusters : data->GetArray("MassToCharge"));
  OutputFile pos =
      team.Rank() == 0 ? Open(this->FileName) : OutputFile(nullptr, aptf_output_discard);

  aptf_error error;
  float highest = 0;
  for (int sender = 0; sender < team.Size(); sender++)
    for (vtkIdType first = 0; team.Any(team.Rank() == sender && first < atoms.Core.count);
         first += BatchSize) {
      Records records =
          team.Rank() == sender ? Batch(run.Input, masses, clusters, first) : Records();
      if (sender > 0)
        Hand(team, sender, records);
      if (!pos)
        continue;
      for (const float mass : records.Masses)
        highest = std::max(highest, mass);
      apt::Check(aptf_output_append_pos(pos.get(), records.Positions.data(), records.Masses.data(),
                                        static_cast<int64_t>(records.Masses.size()), &error),
                 error);
      if (!this->Continue("Writing", static_cast<double>(sender) / team.Size()))
        throw apt::Error(this->FileName + ": writing was cancelled.");
    }
  if (!pos)
    return;

  apt::Ranges ranges = this->Content == ClusterIndex ? IndexRanges(static_cast<int64_t>(highest))
                                                     : apt::Ranges(atoms.Fields);
  const aptf_ranges view = ranges.View();
  apt::Check(aptf_output_finish(pos.get(), &error), error);
  if (this->Content == ClusterIndex && highest >= APTF_MAX_IONS)
    this->Warn("The range file names only the first 65534 clusters.");
  const std::string rangePath = std::filesystem::path(this->FileName).replace_extension(".rrng");
  if (view.range_count && !Holds(rangePath, ranges)) {
    OutputFile rrng = WriteRanges(rangePath, view);
    if (const std::string kept = KeepCopy(rangePath); !kept.empty())
      this->Warn(rangePath + " held other ranges, which are now in " + kept + ".");
    apt::Check(aptf_output_commit(rrng.release(), &error), error);
  }
  apt::Check(aptf_output_commit(pos.release(), &error), error);
}
