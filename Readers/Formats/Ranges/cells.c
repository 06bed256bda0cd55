/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Ranges from a table that a user has edited. */
#include "Ranges/ranges.h"

#include <string.h>

static aptf_status read_row(aptf_builder *builder, const char *const *cells,
                            const aptf_ranges *known, aptf_entry *entry) {
  const aptf_file *table = builder->file;
  for (int end = 0; end < 2; ++end) {
    double bound;
    if (!aptf_parse_number(aptf_trim(aptf_span_of(cells[end])), &bound))
      return APTF_FAIL_FILE(table, APTF_ERROR_FORMAT, "'%.40s' in row %" PRId64 " is not a number",
                            cells[end], entry->line);
    *(end ? &entry->high : &entry->low) = aptf_to_float(bound);
  }
  const aptf_span name = aptf_trim(aptf_span_of(cells[2]));
  if (!aptf_copy(name, entry->label, sizeof entry->label))
    return APTF_FAIL_FILE(table, APTF_ERROR_LIMIT, "the name in row %" PRId64 " is too long",
                          entry->line);
  aptf_make_printable(entry->label);
  aptf_formula_parse(name, &entry->formula);
  for (size_t number = 1; number < known->ion_count; ++number) {
    const aptf_ion *ion = &known->ions[number];
    if (strcmp(ion->name, entry->label) != 0 || ion->element_count > APTF_MAX_ION_ELEMENTS)
      continue;
    for (entry->formula.count = 0; entry->formula.count < ion->element_count;
         ++entry->formula.count)
      entry->formula.elements[entry->formula.count] = ion->elements[entry->formula.count];
    memcpy(entry->colour, ion->colour, sizeof entry->colour);
    entry->has_colour = true;
    entry->volume = ion->volume;
  }
  return aptf_builder_add(builder, entry);
}

aptf_status aptf_ranges_from_cells(const char *const *cells, size_t rows, const aptf_ranges *known,
                                   aptf_ranges *ranges, aptf_error *error) {
  const aptf_file table = {-1, 0, "The table of ranges", error};
  aptf_builder builder;
  *ranges = (aptf_ranges){0};
  aptf_status status = aptf_builder_start(&builder, &table);
  for (size_t row = 0; status == APTF_OK && row < rows; ++row)
    if (*cells[3 * row] || *cells[3 * row + 1] || *cells[3 * row + 2])
      status = read_row(&builder, cells + 3 * row, known, &(aptf_entry){.line = (int64_t)row + 1});
  if (status == APTF_OK)
    status = aptf_builder_finish(&builder, ranges);
  if (status == APTF_OK)
    aptf_ranges_check_masses(ranges, table.path);
  aptf_builder_free(&builder);
  return status;
}
