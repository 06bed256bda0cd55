/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the rows of delimited text. The file is streamed twice, to check and count and then to fill
 * the caller's buffers, so no copy of it is ever held. */
#include "Ions/table.h"

#include <math.h>
#include <stdlib.h>

enum { LINES_PER_REPORT = 1 << 14 };

typedef struct row {
  aptf_span cells[APTF_QUANTITIES];
  double values[APTF_QUANTITIES];
} row;

static aptf_status split_row(const aptf_lines *lines, const aptf_table *table, row *row) {
  aptf_cells cells = aptf_cells_of(lines->line, table->separator);
  size_t count = 0, filled_up_to = 0, found = 0;
  for (aptf_span cell; aptf_cells_next(&cells, &cell); ++count) {
    if (aptf_starts_with(cell, "#") && count >= table->column_count) /* a closing comment */
      break;
    if (cell.length > 0)
      filled_up_to = count + 1;
    for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity)
      if (table->columns[quantity] == count) {
        row->cells[quantity] = cell;
        ++found;
      }
  }
  /* Between blanks an empty cell is invisible, and would shift those after it. */
  if (found < APTF_QUANTITIES || (table->separator == ' ' && count < table->column_count))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the row has only %zu of the table's %zu columns, as if it were cut off",
                          count, table->column_count);
  if (filled_up_to > table->column_count)
    return APTF_FAIL_LINE(
        lines, APTF_ERROR_FORMAT, "the row has %zu columns but the table has %zu%s", filled_up_to,
        table->column_count,
        table->separator == ',' ? "; with decimal commas, separate the columns with semicolons"
                                : "");
  return APTF_OK;
}

static aptf_status parse_row(const aptf_lines *lines, const aptf_table *table, row *row) {
  static const char *const names[] = {"x", "y", "z", "mass"};
  APTF_TRY(split_row(lines, table, row));
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    const aptf_span cell = row->cells[quantity];
    /* pandas writes NaN as an empty cell, but an empty mass is likelier a row that was cut off. */
    if (cell.length == 0 && quantity != APTF_MASS)
      row->values[quantity] = NAN;
    else if (!aptf_parse_cell(cell, &row->values[quantity]))
      return APTF_FAIL_LINE(
          lines, APTF_ERROR_FORMAT, "the %s value '%.*s' is not a number%s", names[quantity],
          APTF_SHOW(cell),
          table->is_unnamed && lines->number == table->first_line ? "; " APTF_ASK_FOR_COLUMNS : "");
  }
  return APTF_OK;
}

static bool is_row(const aptf_lines *lines, const aptf_table *table) {
  return lines->number >= table->first_line && !aptf_is_empty_row(lines->line) &&
         !aptf_is_comment_row(lines->line);
}

/* Where both occur, one of them groups thousands, and 1,234 could be either of two numbers. */
static aptf_status check_decimal_mark(const aptf_lines *lines, const row *row, char *known) {
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    const aptf_span cell = row->cells[quantity];
    for (size_t i = 0; i < cell.length; ++i) {
      if (cell.text[i] != '.' && cell.text[i] != ',')
        continue;
      if (*known && *known != cell.text[i])
        return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                              "'%.*s' is ambiguous, as the table has both points and commas in its "
                              "numbers; use one decimal mark and no thousands separator",
                              APTF_SHOW(cell));
      *known = cell.text[i];
      break;
    }
  }
  return APTF_OK;
}

/* `lines` is at the first row. Stops after `most` rows. */
static aptf_status check_rows(aptf_lines *lines, const aptf_table *table, aptf_watcher watcher,
                              int64_t most, aptf_tally *tally) {
  char decimal_mark = '\0';
  do {
    if (lines->number % LINES_PER_REPORT == 0 &&
        aptf_is_cancelled(watcher, lines->offset, lines->file->size))
      return APTF_FAIL_CANCELLED(lines->file);
    if (!is_row(lines, table))
      continue;
    row row;
    APTF_TRY(parse_row(lines, table, &row));
    APTF_TRY(check_decimal_mark(lines, &row, &decimal_mark));
    aptf_tally_row(tally, row.values);
  } while (tally->rows < most && aptf_lines_next(lines));
  return lines->status;
}

static aptf_status fill(aptf_lines *lines, const aptf_table *table, const aptf_request *request) {
  const aptf_watcher watcher = {request->progress, request->context};
  const int64_t last = request->first + (request->count - 1) * request->stride;
  for (int64_t index = 0, filled = 0; filled < request->count;) {
    if (lines->number % LINES_PER_REPORT == 0 && aptf_is_cancelled(watcher, index, last + 1))
      return APTF_FAIL_CANCELLED(lines->file);
    if (!aptf_lines_next(lines)) {
      APTF_TRY(lines->status);
      return APTF_FAIL_LINE(lines, APTF_ERROR_IO, "the file changed while it was being read");
    }
    if (!is_row(lines, table) || index++ != request->first + filled * request->stride)
      continue;
    row row;
    APTF_TRY(parse_row(lines, table, &row));
    for (int axis = 0; axis < 3; ++axis)
      request->positions[3 * filled + axis] = aptf_to_float(row.values[axis] * table->units[axis]);
    request->masses[filled++] = table->is_massless ? 1 : aptf_to_float(row.values[APTF_MASS]);
  }
  return APTF_OK;
}

static aptf_status read_table(const aptf_data *data, const aptf_file *file,
                              const aptf_request *request, bool *all_finite) {
  *all_finite = false;
  aptf_lines lines;
  aptf_status status = aptf_lines_open(&lines, file);
  if (status == APTF_OK)
    status = fill(&lines, data->table, request);
  aptf_lines_close(&lines);
  if (status == APTF_OK && request->lookup)
    aptf_lookup_apply(request->lookup, request->masses, request->count, request->ions);
  return status;
}

static aptf_status survey(const aptf_file *file, const aptf_choice *choice, aptf_watcher watcher,
                          int64_t most, aptf_table *table, aptf_tally *tally,
                          aptf_warnings *warnings) {
  aptf_lines lines;
  aptf_status status = aptf_lines_open(&lines, file);
  if (status == APTF_OK)
    status = aptf_find_layout(&lines, choice, table, warnings);
  if (status == APTF_OK)
    status = check_rows(&lines, table, watcher, most, tally);
  aptf_lines_close(&lines);
  return status == APTF_OK ? aptf_check_values(file, table, tally) : status;
}

aptf_status aptf_open_table(aptf_data *data, aptf_watcher watcher) {
  data->read = read_table;
  data->table = calloc(1, sizeof *data->table);
  if (!data->table)
    return APTF_FAIL_MEMORY(&data->file);
  aptf_tally tally = {0};
  for (int axis = 0; axis < 3; ++axis)
    data->axis_units[axis] = &data->table->units[axis];
  APTF_TRY(survey(&data->file, &data->choice, watcher, INT64_MAX, data->table, &tally,
                  &data->info.warnings));
  data->info.count = tally.rows;
  data->info.massless = data->table->is_massless;
  return APTF_OK;
}

/* A name such as m/z settles it. Other tables have a "mass" or four columns too, so there the
 * values must be those of a mass spectrum. */
bool aptf_table_holds_ions(const aptf_file *file) {
  enum { ROWS = 2000 };
  aptf_table table = {0};
  aptf_tally tally = {0};
  aptf_warnings warnings = {0};
  const aptf_status status =
      survey(file, &(aptf_choice){0}, (aptf_watcher){0}, ROWS, &table, &tally, &warnings);
  aptf_warnings_free(&warnings);
  if (table.mass_name != APTF_NO_MASS && table.mass_name != APTF_LOOSE_MASS)
    return true;
  if (status != APTF_OK || table.is_massless || !aptf_looks_like_masses(&tally, APTF_MASS))
    return false;
  return table.mass_name == APTF_LOOSE_MASS ||
         (!table.has_other_names && !table.is_guessed && tally.whole[APTF_X] < tally.rows &&
          tally.whole[APTF_Y] < tally.rows);
}
