#include "aptProfiles.h"

#include "aptAtoms.h"

#include <vtkFloatArray.h>
#include <vtkImageData.h>
#include <vtkPointData.h>

#include <algorithm>
#include <cmath>

namespace apt {
namespace {

std::vector<std::string> Symbols(const std::string &formula, const std::string &name) {
  std::vector<std::string> symbols;
  const char *rest = formula.c_str();
  for (aptc_formula_term term; aptc_read_formula(&rest, &term);)
    symbols.emplace_back(term.symbol, term.symbol_length);
  return symbols.empty() ? std::vector<std::string>{name} : symbols;
}

void Darken(double colour[3]) {
  const double lightest = 0.68, lightness = 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2];
  for (int part = 0; lightness > lightest && part < 3; part++)
    colour[part] *= lightest / lightness;
}

bool IsTaken(const std::vector<LegendEntry> &legend, const double colour[3]) {
  return std::any_of(legend.begin(), legend.end(), [&](const LegendEntry &entry) {
    const double *other = entry.Colour;
    return std::hypot(other[0] - colour[0], other[1] - colour[1], other[2] - colour[2]) < 0.05;
  });
}

} // namespace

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

std::vector<LegendEntry> ElementLegend(vtkFieldData *fields) {
  const std::vector<std::string> names = Texts(fields, "IonNames");
  std::vector<std::string> formulas = Texts(fields, "IonFormulas");
  formulas.resize(names.size());
  vtkDataArray *colours = fields->GetArray("IonColors");
  const int coloured = colours && colours->GetNumberOfComponents() == 3
                           ? static_cast<int>(colours->GetNumberOfTuples())
                           : 0;
  std::vector<LegendEntry> legend;
  int spare = 0;
  // An element that has no ion of its own, or whose colour is taken, gets a spare one.
  for (const bool molecules : {false, true})
    for (int ion = 1; ion < static_cast<int>(names.size()); ion++) {
      const std::vector<std::string> symbols = Symbols(formulas[ion], names[ion]);
      for (const std::string &symbol : symbols) {
        if ((symbols.size() > 1) != molecules ||
            std::any_of(legend.begin(), legend.end(),
                        [&](const LegendEntry &entry) { return entry.Label == symbol; }))
          continue;
        LegendEntry entry = DistinctEntry(ion, symbol);
        if (ion < coloured)
          colours->GetTuple(ion, entry.Colour);
        Darken(entry.Colour);
        for (int tries = 0; tries < 12 && IsTaken(legend, entry.Colour); tries++) {
          entry = DistinctEntry(spare++, symbol);
          Darken(entry.Colour);
        }
        legend.push_back(entry);
      }
    }
  return legend;
}

} // namespace apt
