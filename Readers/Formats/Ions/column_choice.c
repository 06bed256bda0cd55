/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the user's own list of the columns for x, y, z and the mass. */
#include "Ions/table.h"

static bool take_column(aptf_span cell, int quantity, aptf_choice *choice) {
  int64_t number = 0;
  const bool is_number = aptf_parse_count(cell, &number);
  choice->numbers[quantity] = is_number ? (size_t)number : 0;
  choice->has_names |= !is_number;
  for (int other = 0; other < quantity; ++other)
    if (aptf_equals(cell, choice->names[other]))
      return false;
  return cell.length > 0 && (!is_number || number > 0) &&
         aptf_copy(cell, choice->names[quantity], APTF_NAME_SIZE);
}

aptf_status aptf_parse_choice(const aptf_file *file, const char *text, aptf_choice *choice) {
  const aptf_span list = aptf_trim(aptf_span_of(text));
  *choice = (aptf_choice){.is_given = list.length > 0};
  if (!choice->is_given)
    return APTF_OK;
  aptf_cells cells = aptf_cells_of(list, strchr(text, ';') ? ';' : strchr(text, ',') ? ',' : ' ');
  int count = 0;
  bool is_valid = true;
  for (aptf_span cell; is_valid && aptf_cells_next(&cells, &cell); ++count)
    is_valid = count < APTF_QUANTITIES && take_column(cell, count, choice);
  if (!is_valid || count != APTF_QUANTITIES)
    return APTF_FAIL_FILE(file, APTF_ERROR_ARGUMENT,
                          "'%.*s' is not four different columns for x, y, z and the mass, each a "
                          "name or a number from 1, as in '2,3,4,mc'",
                          APTF_SHOW(list));
  return APTF_OK;
}
