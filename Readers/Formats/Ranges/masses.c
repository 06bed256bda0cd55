/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Whether a range lies where its ion can. */
#include "Ranges/ranges.h"

#include <string.h>

/* The mass numbers of the lightest and the heaviest natural isotope, from hydrogen on. Hydrogen
 * has tritium, with which specimens are charged; 0 is for an element with no such isotope. */
static const uint8_t isotopes[][2] = {
    {1, 3},     {3, 4},     {6, 7},     {9, 9},     {10, 11},   {12, 13},   {14, 15},   {16, 18},
    {19, 19},   {20, 22},   {23, 23},   {24, 26},   {27, 27},   {28, 30},   {31, 31},   {32, 36},
    {35, 37},   {36, 40},   {39, 41},   {40, 48},   {45, 45},   {46, 50},   {50, 51},   {50, 54},
    {55, 55},   {54, 58},   {59, 59},   {58, 64},   {63, 65},   {64, 70},   {69, 71},   {70, 76},
    {75, 75},   {74, 82},   {79, 81},   {78, 86},   {85, 87},   {84, 88},   {89, 89},   {90, 96},
    {93, 93},   {92, 100},  {0, 0},     {96, 104},  {103, 103}, {102, 110}, {107, 109}, {106, 116},
    {113, 115}, {112, 124}, {121, 123}, {120, 130}, {127, 127}, {124, 136}, {133, 133}, {130, 138},
    {138, 139}, {136, 142}, {141, 141}, {142, 150}, {0, 0},     {144, 154}, {151, 153}, {152, 160},
    {159, 159}, {156, 164}, {165, 165}, {162, 170}, {169, 169}, {168, 176}, {175, 176}, {174, 180},
    {180, 181}, {180, 186}, {185, 187}, {184, 192}, {191, 193}, {190, 198}, {197, 197}, {196, 204},
    {203, 205}, {204, 208}, {209, 209}, {0, 0},     {0, 0},     {0, 0},     {0, 0},     {0, 0},
    {0, 0},     {230, 232}, {231, 231}, {234, 238}};

static const uint8_t *isotopes_of(const char *symbol) {
  for (unsigned i = 0; i < APTF_LENGTH(isotopes); ++i)
    if (strcmp(aptf_element_symbol(i + 1), symbol) == 0)
      return isotopes[i][0] ? isotopes[i] : NULL;
  return NULL;
}

bool aptf_range_can_hold(float low, float high, const aptf_element *elements, size_t count,
                         int charge) {
  double lightest = 0, heaviest = 0;
  for (size_t i = 0; i < count; ++i) {
    const uint8_t *span = isotopes_of(elements[i].symbol);
    if (!span)
      return true;
    lightest += (double)elements[i].count * span[0];
    heaviest += (double)elements[i].count * span[1];
  }
  /* For the mass defect and the calibration; and above, for tails and hydrides that are ranged
   * with their peak. */
  return high >= (0.997 * lightest) / charge - 0.1 && low <= (heaviest + 3.2) / charge;
}

static bool has_likely_charge(const aptf_range *range, const aptf_ion *ion) {
  const bool is_atom = ion->element_count == 1 && ion->elements[0].count == 1;
  for (int charge = 1; charge <= (is_atom ? 5 : 3); ++charge)
    if (aptf_range_can_hold(range->low, range->high, ion->elements, ion->element_count, charge))
      return true;
  return false;
}

/* "Bi:1 Name:D" borrows a symbol, and claims nothing about its mass. */
static bool is_named_by_formula(const aptf_ion *ion) {
  aptf_formula formula = {.count = ion->element_count};
  for (size_t i = 0; i < ion->element_count; ++i)
    formula.elements[i] = ion->elements[i];
  return ion->element_count > 0 && aptf_formula_is_spelled(&formula, ion->name);
}

static bool has_charge_as_count(const aptf_range *range, const aptf_ion *ion) {
  aptf_element atom = ion->elements[0];
  atom.count = 1;
  return ion->element_count == 1 &&
         aptf_range_can_hold(range->low, range->high, &atom, 1, ion->elements[0].count);
}

/* Simulations give their species the "masses" 1, 2, 3 and so on. */
static bool numbers_species(const aptf_ranges *ranges) {
  for (size_t i = 0; i < ranges->range_count; ++i)
    if (ranges->ranges[i].high > (float)ranges->ion_count)
      return false;
  return true;
}

void aptf_ranges_check_masses(aptf_ranges *ranges, const char *path) {
  if (numbers_species(ranges))
    return;
  for (size_t i = 0; i < ranges->range_count; ++i) {
    const aptf_range *range = &ranges->ranges[i];
    const aptf_ion *ion = &ranges->ions[range->ion];
    if (has_likely_charge(range, ion) || !is_named_by_formula(ion))
      continue;
    char low[APTF_NUMBER_SIZE], high[APTF_NUMBER_SIZE];
    aptf_format_float(range->low, 0, low);
    aptf_format_float(range->high, 0, high);
    const aptf_element *element = &ion->elements[0];
    if (has_charge_as_count(range, ion))
      aptf_warn(&ranges->warnings, path, 0,
                "the range from %s to %s Da cannot hold %s at any likely charge, but fits %s with "
                "a charge of %d; each ion now counts as %d atoms, so write %s:1 if the number was "
                "meant as the charge",
                low, high, ion->name, element->symbol, element->count, element->count,
                element->symbol);
    else
      aptf_warn(&ranges->warnings, path, 0,
                "the range from %s to %s Da cannot hold %s at any likely charge, so compositions "
                "may be wrong",
                low, high, ion->name);
  }
}
