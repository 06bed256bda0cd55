// The ranges that follow from the elements, for the reader, the ranging and the simulator.
#include "vtkAPTAlgorithm.h"

#include <vtkDataArray.h>

#include <algorithm>
#include <charconv>
#include <iterator>
#include <sstream>

std::vector<std::string> vtkAPTAlgorithm::FindRanges(const Run &run, vtkDataArray *masses,
                                                     const std::string &elements) {
  std::string spaced = elements;
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  std::istringstream words(spaced);
  const std::vector<std::string> symbols(std::istream_iterator<std::string>(words), {});
  const std::vector<const char *> names = apt::Pointers(symbols);
  aptc_atoms atoms = aptc_atoms_defaults();
  atoms.count = masses->GetNumberOfValues();
  atoms.mass = static_cast<const float *>(masses->GetVoidPointer(0));
  const apt::Report report = this->Call(run, [&](aptc_context *context, aptc_report **made) {
    return aptc_find_ranges(context, &atoms, {static_cast<int>(names.size()), names.data()}, made);
  });
  const aptc_table *table = aptc_report_table(report.get(), "ranges");
  std::vector<std::string> cells;
  for (int64_t row = 0; row < aptc_table_rows(table); row++) {
    for (const char *end : {"Low", "High"}) {
      char text[32];
      cells.emplace_back(
          text, std::to_chars(text, std::end(text), aptc_table_values(table, end)[row]).ptr);
    }
    cells.emplace_back(aptc_table_column(table, 2)->text[row]);
  }
  return cells;
}
