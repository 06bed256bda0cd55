/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the ranges of a Rouen ENV file, and skips the instrument settings after them. */
#include "Ranges/ranges.h"

/* "Fe_2+" and "Fe++" are iron. "O2+" keeps its name, as the 2 may count atoms or charges. */
static aptf_span without_charge(aptf_span name) {
  size_t end = name.length;
  while (end > 1 && name.text[end - 1] == '+')
    --end;
  if (end == name.length)
    return name;
  size_t digits = end;
  while (digits > 1 && aptf_is_digit(name.text[digits - 1]))
    --digits;
  if (digits > 1 && name.text[digits - 1] == '_')
    return (aptf_span){name.text, digits - 1};
  return digits == end ? (aptf_span){name.text, end} : name;
}

/* An element is one key in any letter case, while Co and CO stay apart. */
static const char *colour_key(const char *name, char key[APTF_NAME_SIZE]) {
  aptf_formula formula;
  const aptf_span bare = without_charge(aptf_span_of(name));
  if (!aptf_formula_parse(bare, &formula) || !aptf_formula_name(&formula, key))
    aptf_copy(bare, key, APTF_NAME_SIZE);
  return key;
}

static aptf_status read_colours(aptf_lines *lines, int64_t count, aptf_map *colours) {
  for (int64_t i = 0; i < count; ++i) {
    aptf_words words;
    aptf_species species;
    char key[APTF_NAME_SIZE];
    if (!aptf_next_words(lines, &words))
      return aptf_fail_cut_off(lines, "the last of the species that it announces");
    APTF_TRY(aptf_take_species(lines, words, &species));
    const uint8_t *colour = species.colour;
    const size_t packed = (size_t)colour[0] << 16 | (size_t)colour[1] << 8 | colour[2];
    if (!aptf_map_add(colours, colour_key(species.name, key), packed))
      return APTF_FAIL_MEMORY(lines->file);
  }
  return APTF_OK;
}

static aptf_status read_range(const aptf_lines *lines, aptf_builder *builder,
                              const aptf_map *colours, aptf_words words) {
  aptf_entry entry = {0};
  aptf_span name, word;
  aptf_words_next(&words, &name);
  name = without_charge(name);
  APTF_TRY(aptf_copy_name(lines, name, entry.label));
  APTF_TRY(aptf_take_bounds(lines, &words, &entry));
  double cubic_angstroms = 0;
  if (aptf_words_next(&words, &word) && aptf_parse_number(word, &cubic_angstroms))
    entry.volume = cubic_angstroms / 1000;

  char key[APTF_NAME_SIZE];
  size_t packed = 0;
  entry.has_colour = aptf_map_find(colours, colour_key(entry.label, key), &packed);
  for (int channel = 0; channel < 3; ++channel)
    entry.colour[channel] = (uint8_t)(packed >> (16 - 8 * channel));
  aptf_builder_note_species(builder, name);
  if (aptf_formula_parse(name, &entry.formula) && entry.formula.count == 1)
    entry.label[0] = '\0'; /* so that "FE" is shown as Fe */
  return aptf_builder_add(builder, &entry);
}

/* Instrument settings start with a number; a range added by hand is a name and two numbers. */
static bool looks_like_range(aptf_words words) {
  aptf_span word;
  double value = 0;
  for (int i = 0; i < 3; ++i)
    if (!aptf_words_next(&words, &word) || aptf_parse_number(word, &value) != (i > 0))
      return false;
  return true;
}

static aptf_status read_file(aptf_lines *lines, aptf_builder *builder, aptf_map *colours) {
  int64_t species = 0, announced = 0, found = 0;
  APTF_TRY(aptf_read_counts(lines, &species, &announced));
  APTF_TRY(read_colours(lines, species, colours));
  for (aptf_words words; aptf_next_words(lines, &words); ++found) {
    double setting = 0;
    if (found < announced ? aptf_parse_number(words.rest, &setting) : !looks_like_range(words))
      break;
    APTF_TRY(read_range(lines, builder, colours, words));
  }
  return aptf_compare_range_counts(lines, builder, announced, found);
}

aptf_status aptf_parse_env(aptf_lines *lines, aptf_builder *builder) {
  aptf_map colours = {0};
  const aptf_status status = read_file(lines, builder, &colours);
  aptf_map_free(&colours);
  return status;
}
