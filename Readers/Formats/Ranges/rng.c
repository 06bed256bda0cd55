/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads RNG. Its polyatomic extension holds no further ranges: it only names and colours the
 * molecular rows of the first table, so it is read first and then looked up by bounds. */
#include "Ranges/ranges.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BOUNDS_KEY_SIZE = 24 };

typedef struct table {
  aptf_species *species;
  size_t species_count, capacity;
  int64_t announced_rows;
} table;

typedef struct parser {
  aptf_lines *lines;
  aptf_builder *builder;
  table elements, molecules;
  aptf_map molecule_of_bounds;
} parser;

static bool starts_extension(aptf_words words) {
  return aptf_starts_with(words.rest, "-") && aptf_contains(words.rest, "polyatomic");
}

static aptf_status read_table_head(aptf_lines *lines, table *table) {
  int64_t announced_species = 0;
  APTF_TRY(aptf_read_counts(lines, &announced_species, &table->announced_rows));
  aptf_words words;
  while ((int64_t)table->species_count < announced_species) {
    /* The long name comes first, and is of no use: it need not even be unique. */
    for (int line = 0; line < 2; ++line)
      if (!aptf_next_words(lines, &words))
        return aptf_fail_cut_off(lines, "the last of the species that it announces");
    aptf_species *species =
        aptf_grow(table->species, &table->capacity, table->species_count + 1, sizeof *species);
    if (!species)
      return APTF_FAIL_MEMORY(lines->file);
    table->species = species;
    APTF_TRY(aptf_take_species(lines, words, &species[table->species_count++]));
  }
  if (!aptf_next_words(lines, &words))
    return aptf_fail_cut_off(lines, "the line of dashes");
  if (*words.rest.text != '-')
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "a line of dashes should follow the %zu species, not '%.*s'",
                          table->species_count, APTF_SHOW(words.rest));
  return APTF_OK;
}

typedef struct row {
  aptf_entry entry;
  aptf_words counts;
  int64_t atoms;
  size_t last_species; /* with a count above 0 */
} row;

static aptf_status read_row(const aptf_lines *lines, const table *table, aptf_words words,
                            row *row) {
  const size_t columns = aptf_words_count(words), needed = table->species_count + 2;
  aptf_span word;
  if (columns != needed && columns != needed + 1)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the row has %zu columns, but a marker, two bounds and the counts of %zu "
                          "species make %zu",
                          columns, table->species_count, needed + 1);
  if (columns > needed)
    aptf_words_next(&words, &word);
  APTF_TRY(aptf_take_bounds(lines, &words, &row->entry));
  row->counts = words;
  for (size_t i = 0; aptf_words_next(&words, &word); ++i) {
    int64_t count = 0;
    if (!aptf_parse_count(word, &count))
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                            "the atom count '%.*s' of %s is not a whole number", APTF_SHOW(word),
                            table->species[i].name);
    if (count > APTF_MAX_ATOMS)
      return aptf_fail_formula(lines, aptf_span_of(table->species[i].name));
    row->atoms += count;
    if (count > 0)
      row->last_species = i;
  }
  return APTF_OK;
}

static const char *bounds_key(const aptf_entry *entry, char key[BOUNDS_KEY_SIZE]) {
  uint32_t low, high;
  memcpy(&low, &entry->low, sizeof low);
  memcpy(&high, &entry->high, sizeof high);
  snprintf(key, BOUNDS_KEY_SIZE, "%" PRIx32 " %" PRIx32, low, high);
  return key;
}

static aptf_status read_extension(parser *parser) {
  aptf_lines *lines = parser->lines;
  aptf_words words;
  do {
    if (!aptf_next_words(lines, &words))
      return lines->status;
  } while (!starts_extension(words));

  APTF_TRY(read_table_head(lines, &parser->molecules));
  for (int64_t i = 0; i < parser->molecules.announced_rows; ++i) {
    if (!aptf_next_words(lines, &words))
      return aptf_fail_cut_off(lines, "the last row of its polyatomic extension");
    row row = {0};
    char key[BOUNDS_KEY_SIZE];
    APTF_TRY(read_row(lines, &parser->molecules, words, &row));
    if (row.atoms == 1 &&
        !aptf_map_add(&parser->molecule_of_bounds, bounds_key(&row.entry, key), row.last_species))
      return APTF_FAIL_MEMORY(lines->file);
  }
  return APTF_OK;
}

static void take_colour(aptf_entry *entry, const aptf_species *species) {
  memcpy(entry->colour, species->colour, sizeof entry->colour);
  entry->has_colour = true;
}

/* RNG does not tell elements from labels. "A" may be an invented element; "unknown" is not. */
static void describe_single(aptf_entry *entry, const aptf_species *species) {
  const aptf_span name = aptf_span_of(species->name);
  take_colour(entry, species);
  if (aptf_formula_parse(name, &entry->formula)) {
    if (entry->formula.count > 1)
      memcpy(entry->label, species->name, name.length + 1);
  } else if (name.length <= 2 && aptf_is_letter(name.text[0]) &&
             aptf_is_letter(name.text[name.length - 1])) {
    aptf_formula_add(&entry->formula, name, 1);
  } else {
    memcpy(entry->label, species->name, name.length + 1);
  }
}

static aptf_status describe_molecule(const parser *parser, row *row) {
  aptf_span word;
  for (size_t i = 0; aptf_words_next(&row->counts, &word); ++i) {
    int64_t count = 0;
    const aptf_span name = aptf_span_of(parser->elements.species[i].name);
    if (aptf_parse_count(word, &count) && count > 0 &&
        !aptf_formula_add_species(&row->entry.formula, name, count))
      return aptf_fail_formula(parser->lines, name);
  }
  char key[BOUNDS_KEY_SIZE];
  size_t index = 0;
  if (aptf_map_find(&parser->molecule_of_bounds, bounds_key(&row->entry, key), &index)) {
    const aptf_species *molecule = &parser->molecules.species[index];
    memcpy(row->entry.label, molecule->name, strlen(molecule->name) + 1);
    take_colour(&row->entry, molecule);
  }
  return APTF_OK;
}

static aptf_status read_ranges(parser *parser) {
  aptf_lines *lines = parser->lines;
  const table *table = &parser->elements;
  APTF_TRY(read_table_head(lines, &parser->elements));
  for (size_t i = 0; i < table->species_count; ++i)
    aptf_builder_note_species(parser->builder, aptf_span_of(table->species[i].name));

  int64_t found = 0;
  for (aptf_words words; aptf_next_words(lines, &words) && !starts_extension(words); ++found) {
    /* After the announced rows, a line is either a row added by hand or a closing remark. */
    const char first = *words.rest.text;
    if (found >= table->announced_rows && first != '.' && !aptf_is_digit(first))
      break;
    row row = {0};
    APTF_TRY(read_row(lines, table, words, &row));
    if (row.atoms == 1)
      describe_single(&row.entry, &table->species[row.last_species]);
    else if (row.atoms > 1)
      APTF_TRY(describe_molecule(parser, &row));
    APTF_TRY(aptf_builder_add(parser->builder, &row.entry));
  }
  return aptf_compare_range_counts(lines, parser->builder, table->announced_rows, found);
}

aptf_status aptf_parse_rng(aptf_lines *lines, aptf_builder *builder) {
  parser parser = {.lines = lines, .builder = builder};
  aptf_status status = read_extension(&parser);
  if (status == APTF_OK) {
    aptf_lines_rewind(lines);
    status = read_ranges(&parser);
  }
  free(parser.elements.species);
  free(parser.molecules.species);
  aptf_map_free(&parser.molecule_of_bounds);
  return status;
}
