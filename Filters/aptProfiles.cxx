#include "aptProfiles.h"

#include "aptRanges.h"

#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkPointData.h>

#include <sstream>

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

std::vector<LegendEntry> PopulationLegend(const aptc_table *populations) {
  std::vector<LegendEntry> legend;
  if (!populations || aptc_table_rows(populations) < 2)
    return legend;
  for (int number = 0; const aptc_column *column = aptc_table_column(populations, number); number++)
    for (int64_t row = 0;
         column->name == std::string("solutes") && row < aptc_table_rows(populations); row++) {
      std::istringstream names(column->text[row]);
      for (std::string name; std::getline(names >> std::ws, name, ',');)
        legend.push_back(DistinctEntry(static_cast<int>(legend.size()),
                                       "population" + std::to_string(row + 1) + "_" + name));
    }
  return legend;
}

} // namespace apt
