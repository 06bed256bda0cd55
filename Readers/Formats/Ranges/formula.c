/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Elements and the formulas of molecular ions. */
#include "Ranges/ranges.h"

#include <stdio.h>
#include <string.h>

static const char symbols[][3] = {
    "H",  "He", "Li", "Be", "B",  "C",  "N",  "O",  "F",  "Ne", "Na", "Mg", "Al", "Si", "P",
    "S",  "Cl", "Ar", "K",  "Ca", "Sc", "Ti", "V",  "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn",
    "Ga", "Ge", "As", "Se", "Br", "Kr", "Rb", "Sr", "Y",  "Zr", "Nb", "Mo", "Tc", "Ru", "Rh",
    "Pd", "Ag", "Cd", "In", "Sn", "Sb", "Te", "I",  "Xe", "Cs", "Ba", "La", "Ce", "Pr", "Nd",
    "Pm", "Sm", "Eu", "Gd", "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu", "Hf", "Ta", "W",  "Re",
    "Os", "Ir", "Pt", "Au", "Hg", "Tl", "Pb", "Bi", "Po", "At", "Rn", "Fr", "Ra", "Ac", "Th",
    "Pa", "U",  "Np", "Pu", "Am", "Cm", "Bk", "Cf", "Es", "Fm", "Md", "No", "Lr", "Rf", "Db",
    "Sg", "Bh", "Hs", "Mt", "Ds", "Rg", "Cn", "Nh", "Fl", "Mc", "Lv", "Ts", "Og"};

const char *aptf_element_symbol(unsigned protons) {
  return protons >= 1 && protons <= APTF_LENGTH(symbols) ? symbols[protons - 1] : NULL;
}

static const char *find_symbol(aptf_span text) {
  for (size_t i = 0; text.length <= 2 && i < APTF_LENGTH(symbols); ++i)
    if (aptf_equals(text, symbols[i]))
      return symbols[i];
  return NULL;
}

static aptf_element *find_element(aptf_formula *formula, const char *symbol) {
  for (size_t i = 0; i < formula->count; ++i)
    if (strcmp(formula->elements[i].symbol, symbol) == 0)
      return &formula->elements[i];
  return NULL;
}

bool aptf_formula_add(aptf_formula *formula, aptf_span symbol, int64_t count) {
  aptf_element added = {{0}, 0};
  if (count == 0)
    return true;
  if (!aptf_copy(symbol, added.symbol, sizeof added.symbol))
    return false;
  aptf_element *element = find_element(formula, added.symbol);
  if (count > APTF_MAX_ATOMS - (element ? element->count : 0))
    return false;
  if (!element) {
    if (formula->count == APTF_MAX_ION_ELEMENTS)
      return false;
    element = &formula->elements[formula->count++];
    *element = added;
  }
  element->count += (int)count;
  return true;
}

/* Splits "Ti2O3" into capitalised symbols and counts, without asking whether they are real. */
static bool split(aptf_span text, aptf_formula *formula) {
  formula->count = 0;
  for (size_t i = 0; i < text.length;) {
    aptf_span symbol = {text.text + i, 1};
    if (!aptf_is_upper(text.text[i++]))
      return false;
    for (; i < text.length && aptf_is_lower(text.text[i]); ++i)
      ++symbol.length;
    const size_t first_digit = i;
    int64_t count = 0;
    for (; i < text.length && aptf_is_digit(text.text[i]) && count <= APTF_MAX_ATOMS; ++i)
      count = count * 10 + (text.text[i] - '0');
    if (i == first_digit)
      count = 1;
    if (count == 0 || !aptf_formula_add(formula, symbol, count))
      return false;
  }
  return formula->count > 0;
}

/* "FE" and "NI" are elements typed in capitals, but these are far likelier to be molecules. */
static bool is_molecule_in_capitals(aptf_span text) {
  return aptf_is_one_of(text, "CO NO CN NH HS HO PO BH CF NP") && aptf_is_upper(text.text[0]) &&
         aptf_is_upper(text.text[1]);
}

bool aptf_formula_parse(aptf_span text, aptf_formula *formula) {
  formula->count = 0;
  const char *symbol = find_symbol(text);
  if (symbol && !is_molecule_in_capitals(text))
    return aptf_formula_add(formula, aptf_span_of(symbol), 1);
  bool real = split(text, formula);
  /* "Fe56" is an isotope or a peak: no ion in an atom probe has that many atoms of one kind. */
  const int most_atoms = 20;
  for (size_t i = 0; real && i < formula->count; ++i)
    real = find_symbol(aptf_span_of(formula->elements[i].symbol)) &&
           formula->elements[i].count <= most_atoms;
  if (!real)
    formula->count = 0;
  return real;
}

bool aptf_formula_add_species(aptf_formula *formula, aptf_span species, int64_t count) {
  aptf_formula parts;
  if (count > APTF_MAX_ATOMS)
    return false;
  if (!aptf_formula_parse(species, &parts))
    return aptf_formula_add(formula, species, count);
  for (size_t i = 0; i < parts.count; ++i)
    if (!aptf_formula_add(formula, aptf_span_of(parts.elements[i].symbol),
                          count * parts.elements[i].count))
      return false;
  return true;
}

bool aptf_formula_is_spelled(const aptf_formula *formula, const char *text) {
  char name[APTF_NAME_SIZE];
  if (aptf_formula_name(formula, name) && strcmp(name, text) == 0)
    return true;
  aptf_formula spelled;
  if (!split(aptf_span_of(text), &spelled) || spelled.count != formula->count)
    return false;
  for (size_t i = 0; i < formula->count; ++i) {
    const aptf_element *element = find_element(&spelled, formula->elements[i].symbol);
    if (!element || element->count != formula->elements[i].count)
      return false;
  }
  return true;
}

static int atoms_of(const aptf_formula *formula, const char *symbol) {
  for (size_t i = 0; i < formula->count; ++i)
    if (strcmp(formula->elements[i].symbol, symbol) == 0)
      return formula->elements[i].count;
  return 0;
}

/* Metals and invented symbols have place 0. Non-metals follow, the most electronegative last. */
static const char non_metals[][3] = {"B",  "Si", "C", "Sb", "As", "P",  "N", "H",
                                     "Te", "Se", "S", "I",  "Br", "Cl", "O", "F"};
enum { LAST_PLACE = APTF_LENGTH(non_metals) + 1 };

static size_t place_in_name(const aptf_formula *formula, const aptf_element *element) {
  /* Hydroxides are written OH and FeOH, but water is H2O. */
  if (strcmp(element->symbol, "H") == 0 && element->count <= atoms_of(formula, "O"))
    return LAST_PLACE;
  for (size_t i = 0; i < APTF_LENGTH(non_metals); ++i)
    if (strcmp(element->symbol, non_metals[i]) == 0)
      return i + 1;
  return 0;
}

bool aptf_formula_name(const aptf_formula *formula, char name[APTF_NAME_SIZE]) {
  size_t places[APTF_MAX_ION_ELEMENTS];
  const size_t count = formula->count;
  for (size_t i = 0; i < count; ++i)
    places[i] = place_in_name(formula, &formula->elements[i]);
  size_t length = 0;
  name[0] = '\0';
  for (size_t place = 0; place <= LAST_PLACE; ++place)
    for (size_t i = 0; i < count; ++i) {
      if (places[i] != place)
        continue;
      const aptf_element *element = &formula->elements[i];
      const size_t room = APTF_NAME_SIZE - length;
      length += (size_t)(element->count == 1 ? snprintf(name + length, room, "%s", element->symbol)
                                             : snprintf(name + length, room, "%s%d",
                                                        element->symbol, element->count));
      if (length >= APTF_NAME_SIZE)
        return false;
    }
  return true;
}
