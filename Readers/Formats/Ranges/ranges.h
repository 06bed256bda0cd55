/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the parsers of range files share. */
#ifndef APTF_RANGES_H
#define APTF_RANGES_H

#include "Text/text.h"

/* ---- formula.c ---- */

enum { APTF_MAX_ATOMS = 100000 }; /* of one element in one ion */

typedef struct aptf_formula {
  aptf_element elements[APTF_MAX_ION_ELEMENTS];
  size_t count;
} aptf_formula;

/* NULL for a number that no element has. */
const char *aptf_element_symbol(unsigned protons);

/* These return false when a limit is passed. */
bool aptf_formula_add(aptf_formula *formula, aptf_span symbol, int64_t count);
/* Adds an element in any letter case, a formula of real elements, or else an invented symbol. */
bool aptf_formula_add_species(aptf_formula *formula, aptf_span species, int64_t count);

/* True if `text` is an element or a formula of real elements. Otherwise `formula` is empty. */
bool aptf_formula_parse(aptf_span text, aptf_formula *formula);
/* Whether `text` is this formula, with its elements in any order. */
bool aptf_formula_is_spelled(const aptf_formula *formula, const char *text);
/* The name that a chemist would write. False if it does not fit. */
bool aptf_formula_name(const aptf_formula *formula, char name[APTF_NAME_SIZE]);

/* ---- masses.c ---- */

/* Whether some isotopes of these elements, at that charge, come near the range. Also true if an
 * element has no known mass. */
bool aptf_range_can_hold(float low, float high, const aptf_element *elements, size_t count,
                         int charge);

/* ---- range_builder.c ---- */

/* One range as a file states it. Starts zeroed. */
typedef struct aptf_entry {
  float low, high;
  aptf_formula formula;
  char label[APTF_NAME_SIZE]; /* may be empty if there is a formula */
  double volume;              /* nm^3 */
  uint8_t colour[3];
  bool has_colour;
  int64_t line; /* 0 in an HDF5 file */
} aptf_entry;

/* Gathers entries into ions and ranges. */
typedef struct aptf_builder {
  aptf_ranges result;
  const aptf_file *file;
  size_t ion_capacity, range_capacity, entry_count;
  aptf_map identities, names, seen_ranges;
  bool has_capital_symbols, has_capital_co;
} aptf_builder;

/* Free it even if this fails. */
aptf_status aptf_builder_start(aptf_builder *builder, const aptf_file *file);
aptf_status aptf_builder_add(aptf_builder *builder, const aptf_entry *entry);
/* Tells the builder of a name in the file, so that it can warn of an ambiguous "CO". */
void aptf_builder_note_species(aptf_builder *builder, aptf_span species);
/* Adds the warnings about the whole, and moves the result to `ranges`. */
aptf_status aptf_builder_finish(aptf_builder *builder, aptf_ranges *ranges);
void aptf_builder_free(aptf_builder *builder);

/* ---- range_text.c ---- */

/* Splits a line at blanks, tabs, semicolons, quotes, and commas that are not decimal. */
typedef struct aptf_words {
  aptf_span rest;
  bool decimal_commas;
} aptf_words;

bool aptf_is_word_separator(char c);
/* Drops a comment, which starts at a '#' that begins a word. */
aptf_words aptf_words_of(aptf_span line);
bool aptf_words_next(aptf_words *words, aptf_span *word);
size_t aptf_words_count(aptf_words words);
/* Moves to the next line that has a word. */
bool aptf_next_words(aptf_lines *lines, aptf_words *words);

/* For when the lines ran out: the reader's failure, or else that `missing` is missing. */
aptf_status aptf_fail_cut_off(const aptf_lines *lines, const char *missing);
/* Skips any title, and reads the numbers of species and ranges that start RNG and ENV. */
aptf_status aptf_read_counts(aptf_lines *lines, int64_t *species, int64_t *ranges);
aptf_status aptf_check_range_count(const aptf_lines *lines, int64_t count);
/* Refuses fewer ranges than the file announced, and warns of more. */
aptf_status aptf_compare_range_counts(const aptf_lines *lines, aptf_builder *builder,
                                      int64_t announced, int64_t found);
aptf_status aptf_take_bounds(const aptf_lines *lines, aptf_words *words, aptf_entry *entry);
aptf_status aptf_copy_name(const aptf_lines *lines, aptf_span word, char name[APTF_NAME_SIZE]);
aptf_status aptf_fail_formula(const aptf_lines *lines, aptf_span species);
/* RRGGBB, with or without '#'. */
bool aptf_parse_colour(aptf_span word, uint8_t colour[3]);

typedef struct aptf_species {
  char name[APTF_NAME_SIZE];
  uint8_t colour[3];
} aptf_species;

/* Reads "name red green blue", with colours from 0 to 1. */
aptf_status aptf_take_species(const aptf_lines *lines, aptf_words words, aptf_species *species);

/* ---- The parsers ---- */

aptf_status aptf_parse_rrng(aptf_lines *lines, aptf_builder *builder);
aptf_status aptf_parse_rng(aptf_lines *lines, aptf_builder *builder);
aptf_status aptf_parse_env(aptf_lines *lines, aptf_builder *builder);
aptf_status aptf_parse_nxapm_ranges(aptf_builder *builder);

#endif
