/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Writes RRNG in the form that IVAS writes. */
#include "Files/output.h"
#include "Ions/data.h"
#include "Ranges/ranges.h"

#include <math.h>

/* RRNG has no quoting, so what would end a name, or start a pair or a comment, becomes '_'. */
static const char *writable_name(const aptf_ion *ion, char name[APTF_NAME_SIZE]) {
  memcpy(name, ion->name, APTF_NAME_SIZE);
  aptf_make_printable(name);
  bool past_first_word = false;
  for (size_t i = 0; name[i]; ++i) {
    const bool separates = aptf_is_word_separator(name[i]);
    if ((separates && (i == 0 || !name[i + 1])) ||
        (past_first_word && (name[i] == ':' || name[i] == '#')))
      name[i] = '_';
    else
      past_first_word = past_first_word || separates;
  }
  return name;
}

static bool is_writable_element(const aptf_element *element) {
  const aptf_span symbol = {element->symbol, strnlen(element->symbol, APTF_SYMBOL_SIZE)};
  for (size_t i = 0; i < symbol.length; ++i)
    if ((unsigned char)symbol.text[i] < ' ' || symbol.text[i] == ':' ||
        aptf_is_word_separator(symbol.text[i]))
      return false;
  return symbol.length > 0 && symbol.length < APTF_SYMBOL_SIZE && *symbol.text != '#' &&
         !aptf_is_one_of(symbol, "Name Vol Volume Color Colour") && element->count >= 1 &&
         element->count <= APTF_MAX_ATOMS;
}

static aptf_status check(const aptf_ranges *ranges, const char *path, aptf_error *error) {
  APTF_TRY(aptf_check_ranges(ranges, path, error));
  for (size_t i = 0; i < ranges->range_count; ++i) {
    const aptf_ion *ion = &ranges->ions[ranges->ranges[i].ion];
    bool valid = ion->name[0] && memchr(ion->name, '\0', sizeof ion->name) &&
                 ion->element_count <= APTF_MAX_ION_ELEMENTS;
    for (size_t j = 0; valid && j < ion->element_count; ++j)
      valid = is_writable_element(&ion->elements[j]);
    if (!valid)
      return APTF_FAIL(error, APTF_ERROR_ARGUMENT, path,
                       "the ion '%.60s' has a name or an element that RRNG cannot hold", ion->name);
  }
  return APTF_OK;
}

/* Gathers the elements and the names of name-only ions, and prints them if there is an output. */
static bool list_species(const aptf_ranges *ranges, aptf_output *output, size_t *count) {
  aptf_map listed = {0};
  bool has_memory = true;
  for (size_t i = 0; has_memory && i < ranges->range_count; ++i) {
    const aptf_ion *ion = &ranges->ions[ranges->ranges[i].ion];
    char name[APTF_NAME_SIZE];
    for (size_t j = 0; has_memory && (j == 0 || j < ion->element_count); ++j) {
      const char *species = ion->element_count ? ion->elements[j].symbol : writable_name(ion, name);
      if (aptf_map_find(&listed, species, NULL))
        continue;
      has_memory = aptf_map_add(&listed, species, 0);
      if (output)
        aptf_output_print(output, "Ion%zu=%s\r\n", listed.count, species);
    }
  }
  *count = listed.count;
  aptf_map_free(&listed);
  return has_memory;
}

static void print_range(aptf_output *output, size_t number, aptf_range range, const aptf_ion *ion) {
  char low[APTF_NUMBER_SIZE], high[APTF_NUMBER_SIZE], volume[APTF_NUMBER_SIZE];
  const float known_volume = aptf_to_float(ion->volume);
  aptf_output_print(output, "Range%zu=%s %s Vol:%s", number, aptf_format_float(range.low, 4, low),
                    aptf_format_float(range.high, 4, high),
                    aptf_format_float(isfinite(known_volume) ? known_volume : 0, 5, volume));
  aptf_formula formula = {.count = ion->element_count};
  for (size_t i = 0; i < ion->element_count; ++i) {
    formula.elements[i] = ion->elements[i];
    aptf_output_print(output, " %s:%d", ion->elements[i].symbol, ion->elements[i].count);
  }
  /* Some programs take any Name for an unknown ion, so it is written only where it adds to this. */
  char name[APTF_NAME_SIZE];
  if (!aptf_formula_name(&formula, name) || strcmp(name, ion->name) != 0)
    aptf_output_print(output, " Name:%s", writable_name(ion, name));
  aptf_output_print(output, " Color:%02X%02X%02X\r\n", ion->colour[0], ion->colour[1],
                    ion->colour[2]);
}

static aptf_status print_file(aptf_output *output, const aptf_ranges *ranges) {
  const char *path = aptf_output_path(output);
  aptf_error *failure = aptf_output_failure(output);
  APTF_TRY(check(ranges, path, failure));
  size_t species = 0;
  bool has_memory = list_species(ranges, NULL, &species);
  aptf_output_print(output, "[Ions]\r\nNumber=%zu\r\n", species);
  has_memory = has_memory && list_species(ranges, output, &species);
  if (!has_memory)
    return APTF_FAIL(failure, APTF_ERROR_MEMORY, path, "there is not enough memory");
  aptf_output_print(output, "[Ranges]\r\nNumber=%zu\r\n", ranges->range_count);
  for (size_t i = 0; i < ranges->range_count; ++i)
    print_range(output, i + 1, ranges->ranges[i], &ranges->ions[ranges->ranges[i].ion]);
  return APTF_OK;
}

aptf_status aptf_output_write_rrng(aptf_output *output, const aptf_ranges *ranges,
                                   aptf_error *error) {
  APTF_TRY(aptf_output_status(output, error));
  print_file(output, ranges); /* its failure is kept in the output */
  return aptf_output_status(output, error);
}
