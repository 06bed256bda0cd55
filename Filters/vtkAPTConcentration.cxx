#include "vtkAPTConcentration.h"

#include "aptProfiles.h"

#include <vtkCellData.h>
#include <vtkInformation.h>
#include <vtkInformationVector.h>
#include <vtkMultiProcessController.h>
#include <vtkObjectFactory.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkUniformGrid.h>

#include <algorithm>
#include <cmath>

vtkStandardNewMacro(vtkAPTConcentration);

using Pipeline = vtkStreamingDemandDrivenPipeline;

namespace {

// NaN alone would give Contour triangles that reach to nowhere.
void HideBlanks(vtkImageData *image, const float *values) {
  const char *name = vtkDataSetAttributes::GhostArrayName();
  const vtkIdType count = image->GetNumberOfPoints();
  auto *points =
      static_cast<uint8_t *>(apt::AddArray(image->GetPointData(), VTK_UNSIGNED_CHAR, name, count));
  auto *cells = static_cast<uint8_t *>(
      apt::AddArray(image->GetCellData(), VTK_UNSIGNED_CHAR, name, image->GetNumberOfCells()));
  for (vtkIdType point = 0; point < count; point++)
    points[point] = std::isnan(values[point]) ? vtkDataSetAttributes::HIDDENPOINT : 0;
  vtkIdType size[3], step[3], stride = 1;
  for (int axis = 0; axis < 3; stride *= image->GetDimensions()[axis++]) {
    size[axis] = std::max(image->GetDimensions()[axis] - 1, 1);
    step[axis] = image->GetDimensions()[axis] > 1 ? stride : 0;
  }
  for (vtkIdType z = 0; z < size[2]; z++)
    for (vtkIdType y = 0; y < size[1]; y++)
      for (vtkIdType x = 0; x < size[0]; x++) {
        const uint8_t *first = points + x * step[0] + y * step[1] + z * step[2];
        bool hidden = false;
        for (int corner = 0; corner < 8; corner++)
          hidden |= first[corner % 2 * step[0] + corner / 2 % 2 * step[1] + corner / 4 * step[2]];
        *cells++ = hidden ? vtkDataSetAttributes::HIDDENCELL : 0;
      }
}

} // namespace

vtkAPTConcentration::vtkAPTConcentration() : vtkAPTAnalysis({Atoms}) {}

// The kind of image whose hidden cells VTK's filters heed.
int vtkAPTConcentration::FillOutputPortInformation(int, vtkInformation *info) {
  info->Set(vtkDataObject::DATA_TYPE_NAME(), "vtkUniformGrid");
  return 1;
}

// An image must tell its extent before it is asked for, and only the atoms know that.
int vtkAPTConcentration::RequestInformation(vtkInformation *request, vtkInformationVector **inputs,
                                            vtkInformationVector *outputs) {
  auto *controller = vtkMultiProcessController::GetGlobalController();
  const int piece = controller ? controller->GetLocalProcessId() : 0;
  const int pieces = controller ? controller->GetNumberOfProcesses() : 1;
  int port = 0;
  vtkAlgorithm *source = this->GetInputAlgorithm(0, 0, port);
  vtkNew<vtkInformationVector> requests;
  requests->SetNumberOfInformationObjects(source->GetNumberOfOutputPorts());
  requests->GetInformationObject(port)->Set(Pipeline::UPDATE_PIECE_NUMBER(), piece);
  requests->GetInformationObject(port)->Set(Pipeline::UPDATE_NUMBER_OF_PIECES(), pieces);
  source->Update(port, requests);

  const apt::Team team(pieces);
  Run run = {nullptr, outputs, piece, pieces, team};
  const int nothing[6] = {0, -1, 0, -1, 0, -1};
  this->LayoutOnly = true;
  try {
    this->ExecuteTogether(run, vtkDataObject::GetData(inputs[0]));
  } catch (const apt::Error &) { // RequestData meets it again, and reports it
    outputs->GetInformationObject(0)->Set(Pipeline::WHOLE_EXTENT(), nothing, 6);
  }
  this->LayoutOnly = false;
  return this->Superclass::RequestInformation(request, inputs, outputs);
}

// An empty image would otherwise seem to fall short of the request, and run again on its own.
int vtkAPTConcentration::RequestData(vtkInformation *request, vtkInformationVector **inputs,
                                     vtkInformationVector *outputs) {
  vtkInformation *output = outputs->GetInformationObject(0);
  int announced[6];
  output->Get(Pipeline::WHOLE_EXTENT(), announced);
  const int done = this->Superclass::RequestData(request, inputs, outputs);
  vtkDataObject::GetData(output)->GetInformation()->Set(vtkDataObject::ALL_PIECES_EXTENT(),
                                                        announced, 6);
  return done;
}

aptc_status vtkAPTConcentration::Map(aptc_context *context, aptc_specimen *specimen,
                                     aptc_voxels *voxels, aptc_report **report) {
  aptc_concentration_options options = aptc_concentration_defaults();
  options.voxel_size = this->VoxelSize;
  options.smoothing = this->Smoothing;
  options.layout_only = this->LayoutOnly;
  return aptc_concentration_map(context, specimen, &options, voxels, report);
}

void vtkAPTConcentration::Execute(const Run &run) {
  aptc_specimen *specimen = this->Specimen(run);
  apt::Voxels voxels;
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    context->threads = run.Team.Threads;
    return this->Map(context, specimen, &voxels.Core, made);
  });
  vtkInformation *output = run.Outputs->GetInformationObject(0);
  const int *size = voxels.Core.size;
  const int extent[6] = {0, size[0] - 1, 0, size[1] - 1, 0, size[2] - 1};
  output->Set(Pipeline::WHOLE_EXTENT(), extent, 6);
  output->Set(vtkDataObject::ORIGIN(), voxels.Core.origin, 3);
  output->Set(vtkDataObject::SPACING(), voxels.Core.spacing, 3);
  if (!voxels.Core.array_count)
    return;
  vtkImageData *image = vtkImageData::GetData(output);
  const aptc_table *summary = aptc_report_table(report.get(), "summary");
  const auto shown = static_cast<int>(*aptc_table_values(summary, "main_array"));
  const char *const *names = aptc_table_column(aptc_report_table(report.get(), "arrays"), 0)->text;
  const float *values = voxels.Core.arrays[shown];
  voxels.MoveTo(image, names);
  image->GetPointData()->SetActiveScalars(names[shown]);
  HideBlanks(image, values);
}
