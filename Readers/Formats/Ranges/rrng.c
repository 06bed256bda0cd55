/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads RRNG. The [Ions] block is skipped: it repeats the ranges, and real files get it wrong. */
#include "Ranges/ranges.h"

#include <string.h>

/* Splits at the first `mark`. False if there is none. */
static bool split_at(aptf_span span, char mark, aptf_span *before, aptf_span *after) {
  const char *found = memchr(span.text, mark, span.length);
  if (!found)
    return false;
  *before = aptf_trim((aptf_span){span.text, (size_t)(found - span.text)});
  *after = aptf_trim(aptf_span_from(span, (size_t)(found - span.text) + 1));
  return true;
}

/* Extends `value` over up to `most` following words that are no key:value pairs. */
static void extend_value(aptf_words *words, aptf_span *value, size_t most) {
  aptf_words ahead = *words;
  aptf_span word;
  for (; most > 0 && aptf_words_next(&ahead, &word) && !memchr(word.text, ':', word.length);
       --most) {
    if (value->length == 0)
      value->text = word.text;
    value->length = (size_t)(word.text - value->text) + word.length;
    *words = ahead;
  }
}

static bool is_in_capitals(aptf_span line) {
  for (size_t i = 0; i < line.length; ++i)
    if (aptf_is_lower(line.text[i]))
      return false;
  return true;
}

static aptf_status read_element(const aptf_lines *lines, aptf_builder *builder, aptf_span symbol,
                                aptf_span value, aptf_entry *entry) {
  int64_t count = 0;
  if (!aptf_parse_count(value, &count))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the atom count '%.*s' of %.*s is not a whole number", APTF_SHOW(value),
                          APTF_SHOW(symbol));
  aptf_builder_note_species(builder, symbol);
  if (!aptf_formula_add_species(&entry->formula, symbol, count))
    return aptf_fail_formula(lines, symbol);
  return APTF_OK;
}

static aptf_status read_pair(const aptf_lines *lines, aptf_builder *builder, aptf_span key,
                             aptf_span value, aptf_entry *entry) {
  if (aptf_equals(key, "Name"))
    return aptf_copy_name(lines, value, entry->label);
  if (aptf_is_one_of(key, "Vol Volume")) {
    if (!aptf_parse_number(value, &entry->volume))
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT, "the volume '%.*s' is not a number",
                            APTF_SHOW(value));
    return APTF_OK;
  }
  if (aptf_is_one_of(key, "Color Colour")) {
    entry->has_colour = aptf_parse_colour(value, entry->colour);
    if (!entry->has_colour)
      aptf_warn(&builder->result.warnings, lines->file->path, lines->number,
                "the colour '%.*s' is not six hexadecimal digits and was ignored",
                APTF_SHOW(value));
    return APTF_OK;
  }
  return read_element(lines, builder, key, value, entry);
}

/* One word of a molecule: "Al", "O2" or "27Al". */
static bool add_part(aptf_formula *molecule, aptf_span word) {
  while (word.length > 0 && aptf_is_digit(*word.text))
    word = aptf_span_from(word, 1);
  aptf_formula part;
  return aptf_formula_parse(word, &part) && aptf_formula_add_species(molecule, word, 1);
}

/* The Atom Probe Toolbox writes a molecule as words, and then its charge: "Al2 O:2". Takes that
 * from `word` on, or returns false. Where the range does not fit that charge, the number is a
 * count. */
static bool take_molecule(aptf_words *words, aptf_span word, aptf_entry *entry) {
  aptf_words ahead = *words;
  aptf_formula molecule = entry->formula;
  aptf_span last, value;
  while (!split_at(word, ':', &last, &value))
    if (!add_part(&molecule, word) || !aptf_words_next(&ahead, &word))
      return false;
  int64_t number = 0;
  if (!add_part(&molecule, last) || !aptf_parse_count(value, &number) || number < 1 ||
      number > APTF_MAX_ATOMS)
    return false;
  if (!aptf_range_can_hold(entry->low, entry->high, molecule.elements, molecule.count, (int)number))
    for (; number > 1; --number)
      if (!add_part(&molecule, last))
        return false;
  entry->formula = molecule;
  *words = ahead;
  return true;
}

static aptf_status read_range(const aptf_lines *lines, aptf_builder *builder, aptf_span text) {
  aptf_entry entry = {0};
  aptf_words words = aptf_words_of(text);
  APTF_TRY(aptf_take_bounds(lines, &words, &entry));
  const bool in_capitals = is_in_capitals(lines->line);
  bool names_ion = false;
  for (aptf_span word, key, value; aptf_words_next(&words, &word);) {
    const bool is_pair = split_at(word, ':', &key, &value);
    if (!is_pair && take_molecule(&words, word, &entry)) {
      names_ion = true;
      continue;
    }
    if (!is_pair || key.length == 0)
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT, "'%.*s' is not a pair such as Fe:1",
                            APTF_SHOW(word));
    /* A name may hold blanks, and any value may stand apart from its colon. */
    extend_value(&words, &value, aptf_equals(key, "Name") ? SIZE_MAX : value.length == 0);
    names_ion = names_ion || !aptf_is_one_of(key, "Vol Volume");
    /* Keys are elements, so where everything is in capitals CO is cobalt. */
    const char recased[2] = {key.text[0], aptf_lower(key.text[key.length - 1])};
    if (in_capitals && key.length == 2)
      key.text = recased;
    APTF_TRY(read_pair(lines, builder, key, value, &entry));
  }
  if (!names_ion)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the line ends before it names an ion, as if it were cut off");
  return aptf_builder_add(builder, &entry);
}

static aptf_status read_number(const aptf_lines *lines, aptf_span text, int64_t *announced) {
  int64_t count = 0;
  if (!aptf_parse_count(aptf_words_of(text).rest, &count))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the number of ranges '%.*s' is not a whole number", APTF_SHOW(text));
  /* Files that were joined end to end have several blocks. */
  *announced = count + (*announced > 0 ? *announced : 0);
  return aptf_check_range_count(lines, *announced);
}

aptf_status aptf_parse_rrng(aptf_lines *lines, aptf_builder *builder) {
  bool in_ranges = false, has_block = false;
  int64_t announced = -1, found = 0;
  for (aptf_words words; aptf_next_words(lines, &words);) {
    aptf_span key, value;
    if (*words.rest.text == '[') {
      char block[16];
      aptf_simplify(words.rest, block, sizeof block);
      in_ranges = strcmp(block, "ranges") == 0;
      has_block = has_block || in_ranges;
      continue;
    }
    if (!in_ranges)
      continue;
    const bool is_setting = split_at(words.rest, '=', &key, &value);
    if (is_setting && aptf_starts_with(key, "Number")) {
      APTF_TRY(read_number(lines, value, &announced));
    } else if (is_setting && aptf_starts_with(key, "Range")) {
      APTF_TRY(read_range(lines, builder, value));
      ++found;
    } else if (*aptf_trim(lines->line).text != ';') { /* the comment mark of INI files */
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                            "'%.*s' is not a line such as 'Range1=27.8 28.2 Fe:1'",
                            APTF_SHOW(words.rest));
    }
  }
  APTF_TRY(lines->status);
  if (!has_block)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "the file ends with no [Ranges] block, so it is cut off or not RRNG");
  if (announced < 0 && found == 0)
    return aptf_fail_cut_off(lines, "its first range");
  return aptf_compare_range_counts(lines, builder, announced < 0 ? found : announced, found);
}
