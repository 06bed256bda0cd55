/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Splits the lines of a table into cells. */
#include "Ions/table.h"

#include <math.h>

enum { MAX_UNIT_BYTES = 32 };

aptf_cells aptf_cells_of(aptf_span line, char separator) {
  return (aptf_cells){line, separator, false};
}

static bool separates(char c, char separator) {
  return c == separator || (separator == ' ' && c == '\t');
}

/* Between blanks, a unit in brackets belongs to the name before it: "x (nm)" is one cell. */
static size_t include_unit(aptf_span rest, size_t end) {
  size_t next = end;
  while (next < rest.length && aptf_is_blank(rest.text[next]))
    ++next;
  if (next == rest.length || (rest.text[next] != '(' && rest.text[next] != '['))
    return end;
  for (const size_t opening = next; next < rest.length && next - opening < MAX_UNIT_BYTES; ++next)
    if (rest.text[next] == ')' || rest.text[next] == ']')
      return next + 1;
  return end;
}

bool aptf_cells_next(aptf_cells *cells, aptf_span *cell) {
  const char separator = cells->separator;
  const aptf_span rest = separator == ' ' ? aptf_trim(cells->rest) : cells->rest;
  if (cells->ended || (separator == ' ' && rest.length == 0))
    return false;
  size_t end = 0;
  while (end < rest.length && rest.text[end] == ' ' && separator != ' ')
    ++end;
  /* Only a quote that starts the cell protects separators. A doubled one closes and reopens. */
  const bool starts_with_letter = end < rest.length && aptf_is_letter(rest.text[end]);
  while (end < rest.length && rest.text[end] == '"') {
    const char *closing = memchr(rest.text + end + 1, '"', rest.length - end - 1);
    end = closing ? (size_t)(closing - rest.text) + 1 : end + 1;
  }
  while (end < rest.length && !separates(rest.text[end], separator))
    ++end;
  if (separator == ' ' && starts_with_letter)
    end = include_unit(rest, end);

  *cell = aptf_trim((aptf_span){rest.text, end});
  if (cell->length >= 2 && (*cell->text == '"' || *cell->text == '\'') &&
      cell->text[cell->length - 1] == *cell->text)
    *cell = aptf_trim((aptf_span){cell->text + 1, cell->length - 2});
  cells->ended = end == rest.length;
  cells->rest = aptf_span_from(rest, end + (!cells->ended && separator != ' '));
  return true;
}

/* The length of the #N/A, #DIV/0! or #NAME? that starts `text`, in any language, or 0. */
static size_t spreadsheet_error_length(aptf_span text) {
  if (text.length == 0 || *text.text != '#')
    return 0;
  size_t end = 1;
  while (end < text.length &&
         (aptf_is_upper(text.text[end]) || text.text[end] == '/' || text.text[end] == '0'))
    ++end;
  if (end > 1 && end < text.length && (text.text[end] == '!' || text.text[end] == '?'))
    return end + 1;
  return aptf_is_one_of((aptf_span){text.text, end}, "#N/A #NV #N/D") ? end : 0;
}

bool aptf_parse_cell(aptf_span cell, double *value) {
  if (aptf_parse_number(cell, value))
    return true;
  *value = NAN;
  return aptf_is_one_of(cell, "NA N/A null -nan(ind)") ||
         (cell.length > 0 && spreadsheet_error_length(cell) == cell.length);
}

bool aptf_is_empty_row(aptf_span line) {
  for (size_t i = 0; i < line.length; ++i) {
    const char c = line.text[i];
    if (!aptf_is_blank(c) && c != ',' && c != ';' && c != '|' && c != '"')
      return false;
  }
  return true;
}

bool aptf_is_comment_row(aptf_span line) {
  line = aptf_trim(line);
  return line.length > 0 && (*line.text == '%' || *line.text == '`' || /* a Markdown fence */
                             (*line.text == '#' && spreadsheet_error_length(line) == 0));
}
