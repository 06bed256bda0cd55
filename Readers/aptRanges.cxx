#include "aptRanges.h"

#include "aptAtoms.h"

#include <vtkFieldData.h>
#include <vtkNew.h>
#include <vtkPointSet.h>
#include <vtkStringArray.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace apt {
namespace {

aptf_ion IonOf(const LegendEntry &entry) {
  aptf_ion ion = {};
  entry.Label.copy(ion.name, sizeof ion.name - 1);
  for (int part = 0; part < 3; part++)
    ion.colour[part] = static_cast<uint8_t>(std::lround(255 * entry.Colour[part]));
  return ion;
}

std::vector<aptf_element> ElementsOf(const std::string &formula) {
  std::vector<aptf_element> elements;
  const char *rest = formula.c_str();
  for (aptc_formula_term term; aptc_read_formula(&rest, &term);) {
    elements.push_back({{}, term.count});
    std::copy_n(term.symbol, std::min<int>(term.symbol_length, APTF_SYMBOL_SIZE - 1),
                elements.back().symbol);
  }
  return elements;
}

vtkDataArray *Shaped(vtkFieldData *fields, const char *name, int components) {
  vtkDataArray *array = fields->GetArray(name);
  return array && array->GetNumberOfComponents() == components ? array : nullptr;
}

} // namespace

void Check(aptf_status status, const aptf_error &error) {
  if (status != APTF_OK)
    throw Error(error.message);
}

vtkSmartPointer<vtkDataArray> Masses(vtkPointSet *points, vtkDataArray *masses) {
  if (!points->GetNumberOfPoints())
    return NewArray(VTK_FLOAT, "MassToCharge", 0);
  if (!masses || masses->GetNumberOfValues() != points->GetNumberOfPoints())
    throw Error("The input has no point array with one mass-to-charge ratio for each ion.");
  return AsType(masses, VTK_FLOAT);
}

Ranges::Ranges() : Ions{IonOf({"Unranged", {0.627, 0.627, 0.627}})}, Elements(1) {}

Ranges::Ranges(const std::function<aptf_status(aptf_ranges *, aptf_error *)> &make) {
  aptf_ranges ranges = {};
  aptf_error error;
  Check(make(&ranges, &error), error);
  const std::unique_ptr<aptf_ranges, void (*)(aptf_ranges *)> owner(&ranges, aptf_ranges_free);
  this->Warnings.assign(ranges.warnings.sentences,
                        ranges.warnings.sentences + ranges.warnings.count);
  this->Ions.assign(ranges.ions, ranges.ions + ranges.ion_count);
  this->Intervals.assign(ranges.ranges, ranges.ranges + ranges.range_count);
  for (const aptf_ion &ion : this->Ions)
    this->Elements.emplace_back(ion.elements, ion.elements + ion.element_count);
}

Ranges::Ranges(vtkFieldData *fields) {
  const std::vector<std::string> names = Texts(fields, "IonNames");
  std::vector<std::string> formulas = Texts(fields, "IonFormulas");
  formulas.resize(names.size());
  vtkDataArray *colours = Shaped(fields, "IonColors", 3),
               *volumes = Shaped(fields, "IonVolumes", 1);
  for (int number = 0; number < static_cast<int>(names.size()); number++) {
    LegendEntry entry = DistinctEntry(number, names[number]);
    if (colours && number < colours->GetNumberOfTuples())
      colours->GetTuple(number, entry.Colour);
    this->Ions.push_back(IonOf(entry));
    if (volumes && number < volumes->GetNumberOfTuples())
      this->Ions.back().volume = volumes->GetTuple1(number);
    this->Elements.push_back(ElementsOf(formulas[number]));
  }
  vtkDataArray *intervals = Shaped(fields, "IonRanges", 3);
  for (vtkIdType i = 0; intervals && i < intervals->GetNumberOfTuples(); i++) {
    const double *row = intervals->GetTuple3(i);
    if (row[2] >= 1 && row[2] < static_cast<double>(names.size()))
      this->Intervals.push_back(
          {static_cast<float>(row[0]), static_cast<float>(row[1]), static_cast<uint16_t>(row[2])});
  }
}

Ranges Ranges::Choose(const std::string &dataPath, std::string &path) {
  char used[APTF_PATH_SIZE];
  Ranges chosen([&](aptf_ranges *ranges, aptf_error *error) {
    return aptf_ranges_choose(dataPath.c_str(), path.c_str(), ranges, used, error);
  });
  path = used;
  return chosen;
}

Ranges Ranges::Edited(const std::vector<std::string> &cells) {
  const aptf_ranges known = this->View();
  return Ranges([&](aptf_ranges *ranges, aptf_error *error) {
    return aptf_ranges_from_cells(Pointers(cells).data(), cells.size() / 3, &known, ranges, error);
  });
}

std::vector<std::string> Ranges::Cells() const {
  const auto shortest = [](float value) {
    char text[32];
    return std::string(text, std::to_chars(text, std::end(text), value).ptr);
  };
  std::vector<std::string> cells;
  for (const aptf_range &range : this->Intervals)
    cells.insert(cells.end(),
                 {shortest(range.low), shortest(range.high), this->Ions[range.ion].name});
  return cells;
}

void Ranges::Store(vtkFieldData *fields) const {
  const auto count = static_cast<vtkIdType>(this->Ions.size());
  vtkNew<vtkStringArray> names, formulas;
  names->SetName("IonNames");
  formulas->SetName("IonFormulas");
  fields->AddArray(names);
  fields->AddArray(formulas);
  auto *colours = static_cast<double *>(AddArray(fields, VTK_DOUBLE, "IonColors", count, 3));
  auto *volumes = static_cast<double *>(AddArray(fields, VTK_DOUBLE, "IonVolumes", count));
  for (vtkIdType number = 0; number < count; number++) {
    std::string formula;
    for (const aptf_element &element : this->Elements[number])
      formula.append(formula.empty() ? "" : " ")
          .append(element.symbol)
          .append(":" + std::to_string(element.count));
    names->InsertNextValue(this->Ions[number].name);
    formulas->InsertNextValue(formula);
    volumes[number] = this->Ions[number].volume;
    for (int part = 0; part < 3; part++)
      colours[3 * number + part] = this->Ions[number].colour[part] / 255.0;
  }
  auto *rows = static_cast<float *>(
      AddArray(fields, VTK_FLOAT, "IonRanges", static_cast<vtkIdType>(this->Intervals.size()), 3));
  for (const aptf_range &range : this->Intervals)
    for (const float value : {range.low, range.high, static_cast<float>(range.ion)})
      *rows++ = value;
}

void Ranges::Apply(vtkFieldData *points) {
  vtkDataArray *masses = points->GetArray("MassToCharge");
  const vtkIdType count = masses->GetNumberOfValues();
  aptf_lookup_apply(this->MakeLookup().get(), static_cast<float *>(masses->GetVoidPointer(0)),
                    count,
                    static_cast<uint16_t *>(AddArray(points, VTK_UNSIGNED_SHORT, "Ion", count)));
}

void Ranges::Tag(vtkFieldData *points) {
  vtkDataArray *ions = points->GetArray("Ion");
  const vtkIdType count = ions->GetNumberOfValues();
  const aptf_ranges view = this->View();
  aptf_tag_ions(&view, static_cast<const uint16_t *>(ions->GetVoidPointer(0)), count,
                static_cast<uint8_t *>(AddArray(points, VTK_UNSIGNED_CHAR, "IonTag", count)));
}

std::vector<LegendEntry> Ranges::Legend() const {
  std::vector<LegendEntry> legend;
  legend.reserve(this->Ions.size());
  for (const aptf_ion &ion : this->Ions)
    legend.push_back(
        {ion.name, {ion.colour[0] / 255.0, ion.colour[1] / 255.0, ion.colour[2] / 255.0}});
  return legend;
}

bool Ranges::SelectsLike(const Ranges &other) const {
  return std::equal(this->Intervals.begin(), this->Intervals.end(), other.Intervals.begin(),
                    other.Intervals.end(), [&](const aptf_range &a, const aptf_range &b) {
                      return a.low == b.low && a.high == b.high &&
                             std::string(this->Ions[a.ion].name) == other.Ions[b.ion].name;
                    });
}

aptf_ranges Ranges::View() {
  for (size_t number = 0; number < this->Ions.size(); number++) {
    this->Ions[number].elements = this->Elements[number].data();
    this->Ions[number].element_count = this->Elements[number].size();
  }
  return {this->Ions.data(), this->Ions.size(), this->Intervals.data(), this->Intervals.size(), {}};
}

Ranges::Lookup Ranges::MakeLookup() {
  const aptf_ranges view = this->View();
  aptf_lookup *lookup;
  aptf_error error;
  Check(aptf_lookup_create(&view, &lookup, &error), error);
  return {lookup, aptf_lookup_free};
}

void Ranges::Add(const LegendEntry &ion, float low, float high) {
  this->Intervals.push_back({low, high, static_cast<uint16_t>(this->Ions.size())});
  this->Ions.push_back(IonOf(ion));
  this->Elements.emplace_back();
}

} // namespace apt
