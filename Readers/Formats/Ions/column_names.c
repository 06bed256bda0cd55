/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Recognises the names and units of a table's columns. */
#include "Ions/columns.h"

#include <string.h>

#define CALIBRATED "cal calib calibrated cor corr corrected"

const char *aptf_quantity_name(int quantity) {
  static const char *const names[] = {"x", "y", "z", "the mass"};
  return names[quantity];
}

static aptf_span skip_word(aptf_span name, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; ++i)
    if (aptf_starts_with(name, words[i]))
      return aptf_span_from(name, strlen(words[i]));
  return name;
}

static double unit_named(const char *word) {
  if (!*word)
    return 0;
  const double unit = strcmp(word, "cm") == 0 ? APTF_CENTIMETRE : aptf_length_unit(word);
  return unit > 0 ? unit : -1;
}

double aptf_read_unit(aptf_span cell) {
  char word[APTF_WORD_SIZE];
  aptf_simplify(cell, word, sizeof word);
  return unit_named(word);
}

/* Takes "x", "X (nm)", "x_nm", "x/Å", "pos x" and "X position in nm", but not "x_det". Returns the
 * axis, or -1. */
static int match_axis(aptf_span cell, const char *word, double *unit) {
  static const char *const fillers[] = {"positions",  "position",   "pos",   "coordinates",
                                        "coordinate", "coords",     "coord", "corrected",
                                        "corr",       "calibrated", "cal",   "in"};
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

static aptf_mass_name match_bare_mass(aptf_span name) {
  if (aptf_is_one_of(name, "mz mq mc moverz moverq m2c masstocharge masstochargestate masscharge "
                           "massovercharge masstochargeratio masstochargestateratio mzratio "
                           "mqratio mcratio masschargeratio masschargestate"))
    return APTF_RATIO;
  return aptf_is_one_of(name, "m mn mass masses da amu massratio") ? APTF_LOOSE_MASS : APTF_NO_MASS;
}

/* Takes a word before or after the name, as in "mc_c" and "raw mass". */
static aptf_mass_name match_qualified_mass(aptf_span name) {
  aptf_mass_name best = match_bare_mass(name);
  for (size_t cut = 1; !best && cut < name.length; ++cut) {
    const aptf_span head = {name.text, cut}, tail = aptf_span_from(name, cut);
    const aptf_span qualifier = match_bare_mass(head) ? tail : head;
    if (!match_bare_mass(head) && !match_bare_mass(tail))
      continue;
    if (aptf_is_one_of(qualifier, CALIBRATED) || (cut > 1 && aptf_equals(tail, "c")))
      best = APTF_CALIBRATED;
    else if (aptf_is_one_of(qualifier, "uc raw uncal uncalib uncalibrated uncorr uncorrected"))
      best = APTF_RAW_MASS;
  }
  return best;
}

static aptf_mass_name match_mass(aptf_span word) {
  static const char *const units[] = {"",    "da",      "amu",  "u",    "th",  "dalton",
                                      "dae", "daltons", "amue", "inda", "inu", "inamu"};
  aptf_mass_name found = APTF_NO_MASS;
  for (size_t i = 0; !found && i < APTF_LENGTH(units); ++i) {
    const size_t length = strlen(units[i]);
    if (word.length >= length && aptf_equals(aptf_span_from(word, word.length - length), units[i]))
      found = match_qualified_mass((aptf_span){word.text, word.length - length});
  }
  return found;
}

/* "mc_new" or "mass 2", but not "mass error", which is about the mass and is none itself. */
static bool is_odd_mass(aptf_span name) {
  static const char *const aspects[] = {"err", "sig", "std", "dev",   "low", "high", "up",  "min",
                                        "max", "res", "id",  "range", "bin", "num",  "frac"};
  size_t end = 0;
  while (end < name.length && (aptf_is_letter(name.text[end]) || name.text[end] == '/'))
    ++end;
  char word[APTF_WORD_SIZE];
  aptf_simplify((aptf_span){name.text, end}, word, sizeof word);
  for (size_t i = 0; i < APTF_LENGTH(aspects); ++i)
    if (aptf_contains(aptf_span_from(name, end), aspects[i]))
      return false;
  return aptf_is_one_of(aptf_span_of(word), "mz mq mc mass");
}

/* The unit in brackets, or after the last underscore if that is one. */
static double stated_unit(aptf_span name) {
  for (size_t i = name.length; i-- > 0;) {
    const double unit = strchr("([_/", name.text[i]) ? aptf_read_unit(aptf_span_from(name, i)) : 0;
    if (unit > 0 || (unit < 0 && strchr("([", name.text[i])))
      return unit;
  }
  return 0;
}

static void match(aptf_heading *heading, int quantity, size_t column, double unit) {
  ++heading->matches[quantity];
  heading->columns[quantity] = column;
  heading->units[quantity] = unit;
}

static void add_chosen(aptf_heading *heading, size_t column, aptf_span name, const char *word,
                       const aptf_choice *choice) {
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    char wanted[APTF_WORD_SIZE], bare[APTF_WORD_SIZE];
    size_t end = 0;
    while (end < name.length && name.text[end] != '(' && name.text[end] != '[')
      ++end;
    aptf_simplify((aptf_span){name.text, end}, bare, sizeof bare);
    aptf_simplify(aptf_span_of(choice->names[quantity]), wanted, sizeof wanted);
    const bool is_named = aptf_equals(name, choice->names[quantity]) ||
                          (*wanted && (strcmp(wanted, word) == 0 || strcmp(wanted, bare) == 0));
    if (choice->numbers[quantity] ? choice->numbers[quantity] == column + 1 : is_named)
      match(heading, quantity, column, quantity == APTF_MASS ? 0 : stated_unit(name));
  }
}

void aptf_heading_add(aptf_heading *heading, size_t column, aptf_span name,
                      const aptf_choice *choice) {
  if (name.length > 0)
    heading->cell_count = column + 1;
  char word[APTF_WORD_SIZE];
  aptf_simplify(name, word, sizeof word);
  if (choice && choice->is_given) {
    add_chosen(heading, column, name, word, choice);
    return;
  }
  heading->surely_positions |= aptf_starts_with(aptf_span_of(word), "xdet");
  double unit = 0;
  const int axis = match_axis(name, word, &unit);
  if (axis >= 0) {
    match(heading, axis, column, unit);
    return;
  }
  const aptf_mass_name quality = match_mass(aptf_span_of(word));
  heading->odd_masses += !quality && is_odd_mass(name);
  if (!quality || quality < heading->mass_name)
    return;
  if (quality > heading->mass_name)
    heading->matches[APTF_MASS] = 0;
  heading->mass_name = quality;
  match(heading, APTF_MASS, column, 0);
}

bool aptf_names_axes(const aptf_heading *heading) {
  return heading->matches[APTF_X] && heading->matches[APTF_Y] && heading->matches[APTF_Z];
}

static aptf_status settle_choice(const aptf_file *file, int64_t line, const aptf_choice *choice,
                                 aptf_heading *heading, aptf_warnings *warnings) {
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    if (heading->matches[quantity] != 1)
      return APTF_FAIL_HEADING(file, line, "there is %s column '%s', which was given for %s",
                               heading->matches[quantity] ? "more than one" : "no",
                               choice->names[quantity], aptf_quantity_name(quantity));
    for (int other = 0; other < quantity; ++other)
      if (heading->columns[other] == heading->columns[quantity])
        return APTF_FAIL_HEADING(file, line, "one column was given for both %s and %s",
                                 aptf_quantity_name(other), aptf_quantity_name(quantity));
    if (heading->units[quantity] < 0) {
      heading->units[quantity] = 1;
      aptf_warn(warnings, file->path, line,
                "a chosen column has no unit for atom positions, and was read as nm");
    }
  }
  return APTF_OK;
}

aptf_status aptf_settle_heading(const aptf_file *file, int64_t line, const aptf_choice *choice,
                                aptf_heading *heading, aptf_warnings *warnings) {
  heading->surely_positions |= choice->is_given;
  if (choice->is_given)
    return settle_choice(file, line, choice, heading, warnings);
  if (heading->matches[APTF_MASS] && heading->mass_name != APTF_CALIBRATED)
    heading->matches[APTF_MASS] += heading->odd_masses;
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity)
    if (heading->matches[quantity] > 1)
      return APTF_FAIL_HEADING(file, line, "%d columns could be %s; " APTF_ASK_FOR_COLUMNS,
                               heading->matches[quantity], aptf_quantity_name(quantity));
  if (heading->mass_name == APTF_RAW_MASS)
    aptf_warn(warnings, file->path, line,
              "the only mass-to-charge ratio is an uncalibrated one, which ranges may not fit");
  return APTF_OK;
}

aptf_status aptf_choose_units(const aptf_file *file, int64_t line, const aptf_heading *heading,
                              double common, double units[3]) {
  /* Beside a depth in another unit, cm may be meant. Else they are usually the detector's. */
  const bool has_depth = heading->units[APTF_Z] > 0 && heading->units[APTF_Z] != APTF_CENTIMETRE;
  bool agree = true, complete = true;
  for (int axis = 0; axis < 3; ++axis) {
    const double unit = heading->units[axis];
    if (unit < 0 || (unit == APTF_CENTIMETRE && !heading->surely_positions && !has_depth))
      return APTF_FAIL_HEADING(
          file, line,
          "the unit of %s is not one for atom positions; use nm or Å, or " APTF_ASK_FOR_COLUMNS,
          aptf_quantity_name(axis));
    agree = agree && (unit == 0 || common == 0 || unit == common);
    complete = complete && unit > 0;
    common = unit > 0 ? unit : common;
  }
  if (!agree && !complete)
    return APTF_FAIL_HEADING(file, line,
                             "x, y and z have different units, and one of them has none");
  for (int axis = 0; axis < 3; ++axis)
    units[axis] = complete ? heading->units[axis] : common > 0 ? common : 1;
  return APTF_OK;
}
