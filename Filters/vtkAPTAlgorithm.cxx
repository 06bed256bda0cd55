#include "vtkAPTAlgorithm.h"

#include <vtkDataSetAttributes.h>
#include <vtkInformation.h>
#include <vtkInformationExecutivePortVectorKey.h>
#include <vtkInformationVector.h>
#include <vtkMultiProcessController.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkTable.h>

#include <omp.h>

#include <cmath>
#include <map>
#include <utility>

using Pipeline = vtkStreamingDemandDrivenPipeline;

namespace {

aptc_kernel KernelFromEnvironment() {
  static const std::map<std::string, aptc_kernel> kernels = {{"", APTC_KERNEL_BEST},
                                                             {"plain", APTC_KERNEL_PLAIN},
                                                             {"avx2", APTC_KERNEL_AVX2},
                                                             {"avx512", APTC_KERNEL_AVX512}};
  const char *name = getenv("APTCLUSTER_KERNEL");
  const auto found = kernels.find(name ? name : "");
  if (found == kernels.end())
    throw apt::Error("APTCLUSTER_KERNEL must be plain, avx2 or avx512.");
  return found->second;
}

// ParaView puts a filter of its own behind each port. That would keep the outdated arrays alive
// until the new ones are done, and it runs again afterwards in any case. A copy made since the last
// change is not outdated: this run is for another time step, and the copy may be about to be used.
void ReleaseOutdated(vtkInformation *port, vtkMTimeType lastChange) {
  for (int i = 0; i < vtkExecutive::CONSUMERS()->Length(port); i++) {
    vtkExecutive *consumer = vtkExecutive::CONSUMERS()->GetExecutives(port)[i];
    if (consumer->GetAlgorithm() && consumer->GetAlgorithm()->IsA("vtkPVPostFilter"))
      if (vtkDataObject *copy = vtkDataObject::GetData(consumer->GetOutputInformation(0));
          copy && copy->GetUpdateTime() < lastChange)
        copy->ReleaseData();
  }
}

void Describe(const char *name, const std::vector<apt::LegendEntry> &entries,
              vtkStringArray *legend) {
  legend->Reset();
  legend->InsertNextValue(name);
  for (const apt::LegendEntry &entry : entries) {
    legend->InsertNextValue(entry.Label);
    for (const double part : entry.Colour)
      legend->InsertNextValue(std::to_string(std::lround(255 * part)));
  }
}

} // namespace

vtkAPTAlgorithm::vtkAPTAlgorithm(int inputs, std::vector<Output> outputs)
    : OutputKinds(std::move(outputs)) {
  this->vtkAlgorithm::SetNumberOfInputPorts(inputs);
  this->vtkAlgorithm::SetNumberOfOutputPorts(static_cast<int>(this->OutputKinds.size()));
}

int vtkAPTAlgorithm::FillInputPortInformation(int, vtkInformation *info) {
  info->Set(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), "vtkPointSet");
  // Or the pipeline would run the filter on each block, as a whole specimen on every rank.
  info->Append(vtkAlgorithm::INPUT_REQUIRED_DATA_TYPE(), "vtkCompositeDataSet");
  return 1;
}

int vtkAPTAlgorithm::FillOutputPortInformation(int port, vtkInformation *info) {
  static const char *const types[] = {"vtkPolyData", "vtkTable", "vtkUnstructuredGrid"};
  info->Set(vtkDataObject::DATA_TYPE_NAME(), types[this->OutputKinds[port]]);
  return 1;
}

int vtkAPTAlgorithm::RequestInformation(vtkInformation *, vtkInformationVector **,
                                        vtkInformationVector *outputs) {
  for (int port = 0; port < this->GetNumberOfOutputPorts(); port++)
    outputs->GetInformationObject(port)->Set(CAN_HANDLE_PIECE_REQUEST(), 1);
  return 1;
}

int vtkAPTAlgorithm::RequestUpdateExtent(vtkInformation *, vtkInformationVector **inputs,
                                         vtkInformationVector *) {
  if (!this->GetNumberOfInputPorts())
    return 1;
  vtkInformation *input = inputs[0]->GetInformationObject(0);
  input->Set(Pipeline::UPDATE_NUMBER_OF_GHOST_LEVELS(), 0);
  auto *controller = vtkMultiProcessController::GetGlobalController();
  if (this->OutputKinds.empty() && controller) { // a writer, which nobody asks for a piece
    input->Set(Pipeline::UPDATE_PIECE_NUMBER(), controller->GetLocalProcessId());
    input->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), controller->GetNumberOfProcesses());
  }
  return 1;
}

void vtkAPTAlgorithm::HoldAbort(int change) {
  if (this->Aborted && !this->AbortHolds) {
    this->Aborted = false;
    this->Modified();
  }
  this->AbortHolds += change;
}

// Every update starts here. A change during the run itself would count as older than its result.
int vtkAPTAlgorithm::ComputePipelineMTime(vtkInformation *request, vtkInformationVector **inputs,
                                          vtkInformationVector *outputs, int port,
                                          vtkMTimeType *time) {
  this->HoldAbort(0);
  return this->Superclass::ComputePipelineMTime(request, inputs, outputs, port, time);
}

void vtkAPTAlgorithm::ExecuteTogether(Run &run, vtkDataObject *input) {
  try {
    if (this->GetNumberOfInputPorts())
      run.Input = this->CheckedInput.Prepare(run.Team, input, this->ReadsIons);
    if (!this->CheckedInput.Warning.empty())
      this->Warn(this->CheckedInput.Warning);
    this->Execute(run);
    run.Team.Agree();
  } catch (const apt::Error &error) {
    if (error.KnownToAll)
      throw;
    run.Team.Agree(&error);
  } catch (const std::exception &) {
    const apt::Error error("There is not enough memory for this many atoms.");
    run.Team.Agree(&error);
  }
}

int vtkAPTAlgorithm::RequestData(vtkInformation *request, vtkInformationVector **inputs,
                                 vtkInformationVector *outputs) {
  const int asked = std::max(0, request->Get(Pipeline::FROM_OUTPUT_PORT()));
  vtkInformation *wanted = this->OutputKinds.empty() ? inputs[0]->GetInformationObject(0)
                                                     : outputs->GetInformationObject(asked);
  const int pieces = std::max(1, Pipeline::GetUpdateNumberOfPieces(wanted));
  const apt::Team team(pieces);
  Run run = {nullptr, outputs, Pipeline::GetUpdatePiece(wanted), pieces, team};
  // The pipeline hands the input's field data to every output; only atoms have a use for it.
  for (int port = 0; port < this->GetNumberOfOutputPorts(); port++) {
    vtkDataObject::GetData(outputs, port)->Initialize();
    if (auto *pipeline = Pipeline::SafeDownCast(this->GetExecutive()))
      ReleaseOutdated(outputs->GetInformationObject(port), pipeline->GetPipelineMTime());
  }
  this->ReportText.clear();
  this->Warnings.clear();
  this->Aborted = false;
  const int threads = omp_get_max_threads();
  omp_set_num_threads(team.Threads);
  try {
    this->ExecuteTogether(run, this->GetNumberOfInputPorts() ? vtkDataObject::GetData(inputs[0])
                                                             : nullptr);
    std::string results = std::exchange(this->ReportText, {});
    if (results.rfind("Pattern: ", 0) == 0) { // which the warnings are about
      this->Say(results.substr(0, results.find('\n')));
      results.erase(0, this->ReportText.size() + 1);
    }
    for (const std::string &warning : this->Warnings) {
      this->Say("Warning: " + warning);
      if (team.Rank() == 0)
        vtkWarningMacro(<< warning);
    }
    if (!results.empty())
      this->Say(results);
  } catch (const apt::Error &error) {
    for (int port = 0; port < this->GetNumberOfOutputPorts(); port++)
      vtkDataObject::GetData(outputs, port)->Initialize();
    this->ReportText = error.what();
    this->Aborted = team.Any(this->AbortExecute);
    if (team.Rank() == 0)
      vtkErrorMacro(<< error.what());
  }
  omp_set_num_threads(threads);
  this->AbortExecute = 0;
  // With 0 the pipeline would add an error of its own, and run again for each port and view.
  return 1;
}

vtkPolyData *vtkAPTAlgorithm::Run::Atoms(int port) const {
  return vtkPolyData::GetData(this->Outputs, port);
}

void vtkAPTAlgorithm::Run::SetTable(int port, const apt::Report &report, const char *name) const {
  if (this->Team.Rank() == 0)
    apt::AddColumns(aptc_report_table(report.get(), name),
                    vtkTable::GetData(this->Outputs, port)->GetRowData());
}

bool vtkAPTAlgorithm::Continue(const char *stage, double fraction) {
  this->SetProgressText(stage);
  this->UpdateProgress(fraction);
  return !this->GetAbortExecute();
}

apt::Report
vtkAPTAlgorithm::Call(const Run &run,
                      const std::function<aptc_status(aptc_context *, aptc_report **)> &work) {
  aptc_context context = aptc_context_defaults();
  context.kernel = KernelFromEnvironment();
  context.team = &run.Team.Core;
  context.memory_limit = run.Team.Memory();
  std::function<bool(double)> progress = [&](double fraction) {
    return this->Continue(context.message, fraction);
  };
  context.progress_data = &progress;
  context.progress = [](void *own, double fraction) {
    return (*static_cast<std::function<bool(double)> *>(own))(fraction);
  };
  aptc_report *made = nullptr;
  run.Team.Agree();
  const aptc_status status = work(&context, &made);
  apt::Report report(made);
  if (status != APTC_OK)
    throw apt::Error(context.message, true);
  for (int i = 0; aptc_report_warning(made, i); i++)
    this->Warn(aptc_report_warning(made, i));
  for (int i = 0; aptc_report_line(made, i); i++)
    this->Say(aptc_report_line(made, i));
  return report;
}

void vtkAPTAlgorithm::Say(const std::string &line) {
  this->ReportText += (this->ReportText.empty() ? "" : "\n") + line;
}

void vtkAPTAlgorithm::Warn(const std::string &sentence) {
  this->Warnings.push_back(sentence);
}

void vtkAPTAlgorithm::SetLegend(const char *array, const std::vector<apt::LegendEntry> &entries) {
  Describe(array, entries, this->Legend);
}

void vtkAPTAlgorithm::SetSeries(const std::vector<apt::LegendEntry> &entries) {
  Describe("", entries, this->SeriesLegend);
}
