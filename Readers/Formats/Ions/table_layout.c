/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Works out a table's separator, columns and units from its first row and the lines above it. */
#include "Ions/table.h"

#include <stdlib.h>

enum { MAX_TITLE_LINES = 10000 };

static const char separators[] = {'\t', ';', '|', ',', ' '};

/* A line as one separator splits it. */
typedef struct shape {
  char separator;
  size_t cells, leading_empty, filled, numbers;
  size_t leading_integers; /* numbers written without a decimal mark or exponent */
  bool has_gap;            /* an empty cell among the first four after the leading ones */
} shape;

/* What has been seen above the first row. */
typedef struct preamble {
  const aptf_choice *names; /* what the header must have; NULL: any names for x, y and z */
  char *header;    /* owned: the last line that names x, y and z, or else the last of any kind */
  bool names_axes; /* whether it does */
  int64_t line;    /* its number */
  int64_t titles;  /* lines that are neither empty nor comments */
  double row_unit; /* from a row of units under the header */
  bool says_angstrom, has_count_line;
} preamble;

static bool is_integer(aptf_span cell) {
  for (size_t i = 0; i < cell.length; ++i)
    if (!aptf_is_digit(cell.text[i]) && cell.text[i] != '-')
      return false;
  return true;
}

static shape shape_with(aptf_span line, char separator) {
  shape shape = {.separator = separator};
  aptf_cells cells = aptf_cells_of(line, separator);
  for (aptf_span cell; aptf_cells_next(&cells, &cell); ++shape.cells) {
    double value = 0;
    if (cell.length == 0) {
      shape.leading_empty += shape.filled == 0;
      shape.has_gap |= shape.filled > 0 && shape.filled < APTF_QUANTITIES;
      continue;
    }
    const bool is_number = aptf_parse_cell(cell, &value);
    shape.leading_integers +=
        is_number && is_integer(cell) && shape.leading_integers == shape.filled;
    shape.numbers += is_number;
    ++shape.filled;
  }
  return shape;
}

/* The separator is the one that yields the most numbers. */
static shape shape_of(aptf_span line) {
  shape best = shape_with(line, separators[0]);
  for (size_t i = 1; i < APTF_LENGTH(separators); ++i) {
    const shape next = shape_with(line, separators[i]);
    /* Several tabs in a row, with four numbers in all, are there to align them. */
    const bool aligned = next.separator == ' ' && best.separator == '\t' && best.has_gap &&
                         next.numbers == APTF_QUANTITIES && next.cells == APTF_QUANTITIES;
    /* Blanks in a text cell such as "Cluster 1" do not outweigh a separator that already works. */
    const bool settled = next.separator == ' ' && best.numbers >= APTF_QUANTITIES;
    if ((next.numbers > best.numbers && !settled) || aligned)
      best = next;
  }
  return best;
}

static aptf_heading read_heading(aptf_span line, char separator, const aptf_choice *choice) {
  aptf_heading heading = {0};
  aptf_cells cells = aptf_cells_of(line, separator);
  aptf_span cell;
  for (size_t column = 0; aptf_cells_next(&cells, &cell); ++column)
    aptf_heading_add(&heading, column, cell, choice);
  return heading;
}

/* With a choice, a header is a line that has all of its columns. */
static bool is_header(const aptf_heading *heading, const aptf_choice *choice) {
  return aptf_names_axes(heading) && (!choice || heading->matches[APTF_MASS]);
}

/* Tries the rows' own separator first: a header in a comment may use another. */
static aptf_heading heading_of(aptf_span line, char preferred, const aptf_choice *choice) {
  const aptf_heading own = read_heading(line, preferred, choice);
  for (size_t i = 0; !is_header(&own, choice) && i < APTF_LENGTH(separators); ++i) {
    const aptf_heading other = read_heading(line, separators[i], choice);
    if (is_header(&other, choice))
      return other;
  }
  return own;
}

/* The unit of a row such as "nm,nm,nm,Da" that states one unit of length three times, or 0. */
static double unit_of_row(aptf_span line) {
  static const char *const known[] = {"nm", "a", "pm", "um", "m"};
  for (size_t i = 0; i < APTF_LENGTH(separators); ++i)
    for (size_t j = 0; j < APTF_LENGTH(known); ++j) {
      const double unit = aptf_length_unit(known[j]);
      int count = 0;
      aptf_cells cells = aptf_cells_of(line, separators[i]);
      for (aptf_span cell; count < 3 && aptf_cells_next(&cells, &cell);)
        count += aptf_read_unit(cell) == unit;
      if (count == 3)
        return unit;
    }
  return 0;
}

static bool is_rule(aptf_span line) {
  for (size_t i = 0; i < line.length; ++i)
    if (!strchr("-=_+:|,; \t", line.text[i]))
      return false;
  return true;
}

static aptf_status note_title(const aptf_lines *lines, aptf_span line, bool comment,
                              preamble *above) {
  if (aptf_starts_with(line, "Cluster Count") && aptf_contains(line, ","))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "this is a table of clusters from IVAS, not a table of ions");
  above->says_angstrom |= aptf_contains(line, "ngstr") || aptf_contains(line, "\xC3\x85");
  above->has_count_line |= !comment && above->titles == 0 && is_integer(aptf_trim(line));
  const aptf_heading heading = heading_of(line, ' ', above->names);
  const bool names_axes = is_header(&heading, above->names);
  const double unit = names_axes ? 0 : unit_of_row(line);
  if (unit > 0) {
    above->row_unit = unit;
    return APTF_OK;
  }
  above->titles += !comment;
  if (!names_axes && (comment || above->names_axes))
    return APTF_OK;
  /* A remark that mentions the axes does not displace a header that names the mass too. */
  if (comment && above->names_axes && !heading.matches[APTF_MASS])
    return APTF_OK;
  free(above->header);
  above->header = calloc(line.length + 1, 1);
  if (above->header)
    memcpy(above->header, line.text, line.length);
  above->names_axes = names_axes;
  above->line = lines->number;
  return above->header ? APTF_OK : APTF_FAIL_MEMORY(lines->file);
}

static aptf_status find_first_row(aptf_lines *lines, bool is_chosen, preamble *above, shape *row) {
  while (lines->number < MAX_TITLE_LINES && aptf_lines_next(lines)) {
    aptf_span line = lines->line;
    if (aptf_is_empty_row(line) || is_rule(line))
      continue;
    const bool comment = aptf_is_comment_row(line);
    if (comment) {
      line = aptf_span_from(aptf_trim(line), 1);
    } else {
      /* Under a header any line with numbers is a row, so that a bad one cannot pass as a title. */
      *row = shape_of(line);
      const bool mostly_numbers = 2 * row->numbers >= row->filled && row->numbers >= 2;
      if (above->names_axes ? mostly_numbers || row->numbers >= 3
                            : row->numbers >= 3 && row->numbers + 1 >= row->filled)
        return APTF_OK;
      if (!above->names_axes && row->numbers >= APTF_QUANTITIES && (mostly_numbers || is_chosen))
        return APTF_OK;
      if (above->names_axes && row->numbers > 0 && row->separator != ' ')
        return APTF_OK;
    }
    APTF_TRY(note_title(lines, line, comment, above));
  }
  APTF_TRY(lines->status);
  return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                        "there is no row of numbers for x, y, z and the mass up to here");
}

#define FAIL_HEADER(lines, above, ...) APTF_FAIL_HEADING((lines)->file, (above)->line, __VA_ARGS__)

/* Northwestern's atomlist: index, pulse, element, m/z, voltage, then x, y, z in angstrom. */
static bool is_atomlist(const shape *row) {
  return row->separator == ' ' && row->cells == 8 && row->numbers == 8 &&
         row->leading_integers == 3;
}

static void adopt_atomlist(const aptf_lines *lines, aptf_table *table, aptf_warnings *warnings) {
  *table = (aptf_table){
      lines->number, ' ', 8, {5, 6, 7, 3}, {0.1, 0.1, 0.1, 1}, .mass_name = APTF_LOOSE_MASS};
  aptf_warn(warnings, lines->file->path, 0,
            "the columns look like an atomlist, so the fourth was read as the mass and the last "
            "three as x, y and z in angstrom");
}

static aptf_status choose_units(const aptf_lines *lines, const preamble *above,
                                const aptf_heading *heading, aptf_table *table) {
  return aptf_choose_units(lines->file, above->line, heading, above->row_unit, table->units);
}

/* The mass reads the cell of x, and is then set to 1. */
static aptf_status use_positions(const aptf_lines *lines, const preamble *above,
                                 const aptf_heading *heading, aptf_table *table,
                                 aptf_warnings *warnings) {
  for (int axis = 0; axis < 3; ++axis)
    table->columns[axis] = aptf_names_axes(heading) ? heading->columns[axis] : (size_t)axis;
  table->columns[APTF_MASS] = table->columns[APTF_X];
  table->column_count = 3;
  table->is_massless = true;
  aptf_warn(warnings, lines->file->path, 0,
            "its three columns were read as x, y and z, of one species with the mass 1");
  return choose_units(lines, above, heading, table);
}

/* Three cells that are called x, y and z, or nothing. */
static bool has_only_positions(const preamble *above, const shape *row,
                               const aptf_heading *heading) {
  return aptf_names_axes(heading) ? heading->cell_count == 3 && row->filled <= 3
                                  : row->cells == 3 && row->numbers == 3 && !above->titles;
}

static aptf_status use_choice(const aptf_lines *lines, const preamble *above, const shape *row,
                              const aptf_choice *choice, aptf_heading *heading, aptf_table *table,
                              aptf_warnings *warnings) {
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    const size_t number = choice->numbers[quantity];
    if (number) { /* which needs no header */
      heading->matches[quantity] = number <= row->cells;
      heading->columns[quantity] = number - 1;
    }
  }
  APTF_TRY(aptf_settle_heading(lines->file, above->header ? above->line : lines->number, choice,
                               heading, warnings));
  memcpy(table->columns, heading->columns, sizeof table->columns);
  table->column_count = choice->has_names ? heading->cell_count : row->cells;
  return choose_units(lines, above, heading, table);
}

static aptf_status use_names(const aptf_lines *lines, const preamble *above, const shape *row,
                             aptf_heading *heading, aptf_table *table, aptf_warnings *warnings) {
  table->mass_name = heading->mass_name;
  APTF_TRY(aptf_settle_heading(lines->file, above->line, &(aptf_choice){0}, heading, warnings));
  if (!heading->matches[APTF_MASS]) {
    const size_t *axes = heading->columns;
    const size_t fourth = 0 + 1 + 2 + 3 - axes[APTF_X] - axes[APTF_Y] - axes[APTF_Z];
    if (heading->cell_count != APTF_QUANTITIES || fourth != 3)
      return FAIL_HEADER(
          lines, above,
          "no column is named as the mass-to-charge ratio; call it m/z, or " APTF_ASK_FOR_COLUMNS);
    heading->columns[APTF_MASS] = fourth;
    aptf_warn(warnings, lines->file->path, above->line,
              "no column is named as the mass-to-charge ratio, so the fourth was taken");
  }
  memcpy(table->columns, heading->columns, sizeof table->columns);
  table->column_count = heading->cell_count;
  if (is_atomlist(row) && table->columns[APTF_X] == 5 && table->columns[APTF_Y] == 6 &&
      table->columns[APTF_Z] == 7 && table->columns[APTF_MASS] == 3 && above->row_unit == 0 &&
      heading->units[APTF_X] == 0 && heading->units[APTF_Y] == 0 && heading->units[APTF_Z] == 0) {
    adopt_atomlist(lines, table, warnings);
    return APTF_OK;
  }
  return choose_units(lines, above, heading, table);
}

static aptf_status use_order(const aptf_lines *lines, const preamble *above, const shape *row,
                             const aptf_heading *heading, aptf_table *table,
                             aptf_warnings *warnings) {
  if (is_atomlist(row)) {
    adopt_atomlist(lines, table, warnings);
    return APTF_OK;
  }
  /* An empty first cell is a missing x if the row has four cells, and a margin if it has more. */
  const size_t first = row->filled >= APTF_QUANTITIES ? row->leading_empty : 0;
  if (row->cells - first < APTF_QUANTITIES)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the row has %zu columns, but x, y, z and the mass need four",
                          row->cells - first);
  table->is_unnamed = true;
  table->has_count_line = above->has_count_line;
  table->is_guessed = row->filled > APTF_QUANTITIES;
  if (table->is_guessed && row->separator == ',' && row->leading_integers == row->filled)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "commas may mark both columns and decimals here; separate the columns "
                          "with semicolons, or name them in a header");
  table->column_count = row->cells;
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    table->columns[quantity] = first + (size_t)quantity;
    if (heading->cell_count >= APTF_QUANTITIES && heading->matches[quantity] == 1 &&
        heading->columns[quantity] != table->columns[quantity] && heading->cell_count <= row->cells)
      return FAIL_HEADER(lines, above,
                         "the header names %s but not all of x, y and z; name all four columns",
                         aptf_quantity_name(quantity));
  }
  if (table->is_guessed || above->titles > 0)
    aptf_warn(warnings, lines->file->path, lines->number,
              "no header names x, y and z, so the table was taken to start here, with x, y, z and "
              "the mass as its first four columns");
  return choose_units(lines, above, heading, table);
}

static aptf_status choose_layout(const aptf_lines *lines, const preamble *above, const shape *row,
                                 const aptf_choice *choice, aptf_table *table,
                                 aptf_warnings *warnings) {
  *table = (aptf_table){.first_line = lines->number, .separator = row->separator};
  table->units[APTF_MASS] = 1;
  aptf_heading heading = heading_of(aptf_span_of(above->header ? above->header : ""),
                                    row->separator, choice->is_given ? choice : NULL);
  /* A comment with more words than there are columns is a remark, not a header. */
  const bool is_remark = above->titles == 0 && heading.cell_count > row->cells;
  if (is_remark)
    heading = (aptf_heading){0};
  table->has_other_names = heading.cell_count >= APTF_QUANTITIES && !heading.matches[APTF_MASS];
  if (choice->is_given)
    APTF_TRY(use_choice(lines, above, row, choice, &heading, table, warnings));
  else if (has_only_positions(above, row, &heading))
    APTF_TRY(use_positions(lines, above, &heading, table, warnings));
  else if (aptf_names_axes(&heading))
    APTF_TRY(use_names(lines, above, row, &heading, table, warnings));
  else
    APTF_TRY(use_order(lines, above, row, &heading, table, warnings));
  if (above->says_angstrom && table->units[APTF_X] == 1 && heading.units[APTF_X] == 0)
    aptf_warn(warnings, lines->file->path, 0,
              "the text above the table mentions angstrom, but the columns have no unit and were "
              "read as nm; name them as in 'x (Å)' if that is wrong");
  return APTF_OK;
}

aptf_status aptf_find_layout(aptf_lines *lines, const aptf_choice *choice, aptf_table *table,
                             aptf_warnings *warnings) {
  preamble above = {.names = choice->has_names ? choice : NULL};
  shape row = {0};
  aptf_status status = find_first_row(lines, choice->is_given, &above, &row);
  if (status == APTF_OK)
    status = choose_layout(lines, &above, &row, choice, table, warnings);
  free(above.header);
  return status;
}
