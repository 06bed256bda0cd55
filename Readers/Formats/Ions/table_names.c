/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Recognises the names and units of a table's columns. */
#include "Ions/table.h"

enum { WORD_SIZE = 64 };

static aptf_span skip_word(aptf_span name, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; ++i)
    if (aptf_starts_with(name, words[i]))
      return aptf_span_from(name, strlen(words[i]));
  return name;
}

static double unit_named(const char *word) {
  if (!*word)
    return 0;
  const double unit = aptf_length_unit(word);
  return unit > 0 ? unit : -1;
}

double aptf_read_unit(aptf_span cell) {
  char word[WORD_SIZE];
  aptf_simplify(cell, word, sizeof word);
  return unit_named(word);
}

/* Takes "x", "X (nm)", "x_nm", "x/Å", "pos x" and "X position in nm", but not "x_det". Returns the
 * axis, or -1. */
static int match_axis(aptf_span cell, const char *word, double *unit) {
  static const char *const fillers[] = {"positions",  "position", "pos",   "coordinates",
                                        "coordinate", "coords",   "coord", "in"};
  aptf_span name = skip_word(aptf_span_of(word), fillers, APTF_LENGTH(fillers) - 1);
  if (name.length == 0 || *name.text < 'x' || *name.text > 'z')
    return -1;
  const int axis = *name.text - 'x';
  name = aptf_span_from(name, 1);
  for (int pass = 0; pass < 2; ++pass)
    name = skip_word(name, fillers, APTF_LENGTH(fillers));
  *unit = unit_named(name.text);
  if (*unit >= 0)
    return axis;

  /* What is in brackets after the bare axis is a unit, even if it is not known. */
  size_t bracket = 0;
  while (bracket < cell.length && cell.text[bracket] != '(' && cell.text[bracket] != '[')
    ++bracket;
  return aptf_trim((aptf_span){cell.text, bracket}).length == 1 ? axis : -1;
}

/* 2 for a name of the mass-to-charge ratio, 1 for a name that often stands for it, else 0. */
static int match_mass(const char *word) {
  static const char *const units[] = {"",      "da",      "amu",    "u",       "th",  "dalton",
                                      "dae",   "daltons", "amue",   "inda",    "inu", "inamu",
                                      "ratio", "ratioda", "ratiou", "ratioamu"};
  const aptf_span whole = aptf_span_of(word);
  for (size_t i = 0; i < APTF_LENGTH(units); ++i) {
    const size_t length = strlen(units[i]);
    if (whole.length < length ||
        !aptf_equals(aptf_span_from(whole, whole.length - length), units[i]))
      continue;
    const aptf_span name = {word, whole.length - length};
    if (aptf_is_one_of(name, "mz mq mc moverz moverq m2c masstocharge masstochargestate masscharge "
                             "massovercharge"))
      return 2;
    if (aptf_is_one_of(name, "m mn mass masses da amu"))
      return 1;
  }
  return 0;
}

aptf_heading aptf_read_heading(aptf_span line, char separator) {
  aptf_heading heading = {0};
  aptf_cells cells = aptf_cells_of(line, separator);
  int best_mass = 1;
  aptf_span cell;
  for (size_t column = 0; aptf_cells_next(&cells, &cell); ++column) {
    if (cell.length > 0)
      heading.cell_count = column + 1;
    char word[WORD_SIZE];
    aptf_simplify(cell, word, sizeof word);
    double unit = 0;
    int quantity = match_axis(cell, word, &unit);
    if (quantity < 0) {
      const int quality = match_mass(word);
      if (quality < best_mass)
        continue;
      if (quality > best_mass)
        heading.matches[APTF_MASS] = 0;
      best_mass = quality;
      quantity = APTF_MASS;
    }
    ++heading.matches[quantity];
    heading.columns[quantity] = column;
    heading.units[quantity] = unit;
  }
  return heading;
}
