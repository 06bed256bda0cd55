#include "aptProfiles.h"

#include "aptRanges.h"

#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkPointData.h>

namespace apt {

void Voxels::MoveTo(vtkImageData *image, const char *const *names) {
  image->SetDimensions(this->Core.size);
  image->SetOrigin(this->Core.origin);
  image->SetSpacing(this->Core.spacing);
  for (int number = 0; number < this->Core.array_count; number++) {
    vtkNew<vtkFloatArray> array;
    array->SetName(names[number]);
    array->SetArray(this->Core.arrays[number], image->GetNumberOfPoints(), 0);
    this->Core.arrays[number] = nullptr;
    image->GetPointData()->AddArray(array);
  }
}

std::vector<LegendEntry> ProfileLegend(vtkFieldData *fields, bool byIon) {
  Ranges ranges(fields);
  if (byIon)
    return ranges.Legend();
  const aptf_ranges view = ranges.View();
  std::vector<aptf_swatch> swatches(aptf_colour_elements(&view, nullptr));
  swatches.resize(aptf_colour_elements(&view, swatches.data()));
  std::vector<LegendEntry> legend;
  legend.reserve(swatches.size());
  for (const aptf_swatch &each : swatches)
    legend.push_back({each.name, {each.colour[0], each.colour[1], each.colour[2]}});
  return legend;
}

} // namespace apt
