/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Judges by their values whether a table's columns are what they were taken for. */
#include "Ions/table.h"

#include <math.h>

void aptf_tally_row(aptf_tally *tally, const double values[APTF_QUANTITIES]) {
  tally->counting += tally->rows++ > 0 && values[APTF_X] == tally->previous_x + 1;
  tally->previous_x = values[APTF_X];
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    const double value = values[quantity];
    tally->whole[quantity] += value == floor(value);
    tally->negative[quantity] += value < 0;
    tally->zero[quantity] += value == 0;
    tally->on_peaks[quantity] +=
        value > 0.8 && value < 1000 && fabs(2 * value - floor(2 * value + 0.5)) <= 0.2;
  }
}

/* Of evenly spread values 40 % are on peaks; masses must beat that by three standard errors. */
bool aptf_looks_like_masses(const aptf_tally *tally, int quantity) {
  const double rows = (double)tally->rows;
  return 100 * tally->negative[quantity] <= tally->rows &&
         (double)tally->on_peaks[quantity] >= fmin(rows, 0.42 * rows + 1.5 * sqrt(rows));
}

/* Why the first four columns may not be x, y, z and the mass, or NULL. */
static const char *doubt_about_order(const aptf_table *table, const aptf_tally *tally) {
  const int64_t rows = tally->rows, *whole = tally->whole;
  const bool ends_in_masses = aptf_looks_like_masses(tally, APTF_MASS);
  const bool starts_with_labels = whole[APTF_X] == rows && tally->negative[APTF_X] == 0;
  if (table->is_guessed && rows > 1 && tally->counting == rows - 1)
    return "the first column counts the rows";
  if (starts_with_labels && table->has_count_line)
    return "a count and then rows that start with a whole number make an XYZ file, which has a "
           "species and then x, y and z, but no mass";
  if (starts_with_labels && (whole[APTF_Y] < rows || whole[APTF_Z] < rows) &&
      tally->zero[APTF_X] < rows && rows >= (ends_in_masses ? 10 : 2))
    return "the first column has only whole numbers, as a species or an index would";
  if (10 * tally->negative[APTF_MASS] > 6 * rows ||
      (tally->negative[APTF_MASS] > 0 && tally->negative[APTF_X] == 0 && !ends_in_masses))
    return "the fourth column has negative numbers, which no mass is";
  if (rows >= 20 && !ends_in_masses && aptf_looks_like_masses(tally, APTF_X) &&
      !aptf_looks_like_masses(tally, APTF_Y))
    return "the first column has the peaks of a mass spectrum and the fourth has none";
  return NULL;
}

aptf_status aptf_check_values(const aptf_file *file, const aptf_table *table,
                              const aptf_tally *tally) {
  const char *doubt = table->is_unnamed ? doubt_about_order(table, tally) : NULL;
  if (doubt)
    return APTF_FAIL_HEADING(file, table->first_line,
                             "%s, so it is unclear which column is which; name them in a header, "
                             "or " APTF_ASK_FOR_COLUMNS,
                             doubt);
  if (table->mass_name == APTF_CALIBRATED && tally->zero[APTF_MASS] == tally->rows)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, APTF_NEVER_CALIBRATED);
  return APTF_OK;
}
