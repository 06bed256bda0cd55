/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The words, counts, bounds and colours that RRNG, RNG and ENV have in common. */
#include "Ranges/ranges.h"

#include <math.h>
#include <string.h>

enum { MAX_TITLE_LINES = 100 };

bool aptf_is_word_separator(char c) {
  return aptf_is_blank(c) || c == ';' || c == '"' || c == ',';
}

aptf_words aptf_words_of(aptf_span line) {
  for (size_t i = 0; i < line.length; ++i)
    if (line.text[i] == '#' && (i == 0 || aptf_is_word_separator(line.text[i - 1])))
      line.length = i;
  while (line.length > 0 && aptf_is_word_separator(line.text[0]))
    line = aptf_span_from(line, 1);
  while (line.length > 0 && aptf_is_word_separator(line.text[line.length - 1]))
    --line.length;
  /* A comma can be decimal only where something else separates the words. */
  aptf_words words = {line, false};
  for (size_t i = 0; i < line.length && !words.decimal_commas; ++i)
    words.decimal_commas = line.text[i] != ',' && aptf_is_word_separator(line.text[i]);
  return words;
}

static bool separates(const aptf_words *words, size_t i) {
  const char *text = words->rest.text;
  if (text[i] == ',' && words->decimal_commas && i > 0 && i + 1 < words->rest.length)
    return !aptf_is_digit(text[i - 1]) || !aptf_is_digit(text[i + 1]);
  return aptf_is_word_separator(text[i]);
}

bool aptf_words_next(aptf_words *words, aptf_span *word) {
  size_t start = 0;
  while (start < words->rest.length && separates(words, start))
    ++start;
  size_t end = start;
  while (end < words->rest.length && !separates(words, end))
    ++end;
  *word = (aptf_span){words->rest.text + start, end - start};
  words->rest = aptf_span_from(words->rest, end);
  return end > start;
}

size_t aptf_words_count(aptf_words words) {
  size_t count = 0;
  for (aptf_span word; aptf_words_next(&words, &word);)
    ++count;
  return count;
}

bool aptf_next_words(aptf_lines *lines, aptf_words *words) {
  while (aptf_lines_next(lines)) {
    *words = aptf_words_of(lines->line);
    if (words->rest.length > 0)
      return true;
  }
  return false;
}

aptf_status aptf_fail_cut_off(const aptf_lines *lines, const char *missing) {
  APTF_TRY(lines->status);
  return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT, "the file is cut off before %s", missing);
}

aptf_status aptf_check_range_count(const aptf_lines *lines, int64_t count) {
  if (count > APTF_MAX_RANGES)
    return APTF_FAIL_LINE(lines, APTF_ERROR_LIMIT,
                          "%" PRId64 " ranges are announced, more than the limit of %d", count,
                          APTF_MAX_RANGES);
  return APTF_OK;
}

aptf_status aptf_read_counts(aptf_lines *lines, int64_t *species, int64_t *ranges) {
  aptf_words words;
  for (int i = 0; i < MAX_TITLE_LINES && aptf_next_words(lines, &words); ++i) {
    aptf_span first, second;
    if (aptf_equals(words.rest, "[Ions]") || aptf_equals(words.rest, "[Ranges]"))
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                            "this is an RRNG file; give it the extension .rrng");
    if (!aptf_words_next(&words, &first) || !aptf_words_next(&words, &second) ||
        !aptf_parse_count(first, species) || !aptf_parse_count(second, ranges))
      continue;
    /* Old ENV files go on after a semicolon; anything else with more words is a title. */
    const aptf_span rest = aptf_trim(words.rest);
    if (rest.length > 0 && *rest.text != ';')
      continue;
    if (*species >= APTF_MAX_IONS)
      return APTF_FAIL_LINE(lines, APTF_ERROR_LIMIT,
                            "%" PRId64 " species are announced, more than the limit of %d",
                            *species, APTF_MAX_IONS - 1);
    return aptf_check_range_count(lines, *ranges);
  }
  APTF_TRY(lines->status);
  return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                        "no line up to here gives the numbers of species and of ranges");
}

aptf_status aptf_compare_range_counts(const aptf_lines *lines, aptf_builder *builder,
                                      int64_t announced, int64_t found) {
  APTF_TRY(lines->status);
  if (found < announced)
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                          "%" PRId64 " ranges are announced but only %" PRId64
                          " follow, so the file is cut off or its count is wrong",
                          announced, found);
  if (found > announced)
    aptf_warn(&builder->result.warnings, lines->file->path, 0,
              "%" PRId64 " ranges are announced but %" PRId64 " follow; all were read", announced,
              found);
  return APTF_OK;
}

static aptf_status take_number(const aptf_lines *lines, aptf_words *words, const char *meaning,
                               double *value) {
  aptf_span word;
  if (!aptf_words_next(words, &word))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT, "the line ends before the %s", meaning);
  if (!aptf_parse_number(word, value) || !isfinite(*value))
    return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT, "the %s '%.*s' is not a number", meaning,
                          APTF_SHOW(word));
  return APTF_OK;
}

aptf_status aptf_take_bounds(const aptf_lines *lines, aptf_words *words, aptf_entry *entry) {
  double low = 0, high = 0;
  APTF_TRY(take_number(lines, words, "low bound", &low));
  APTF_TRY(take_number(lines, words, "high bound", &high));
  entry->low = aptf_to_float(low);
  entry->high = aptf_to_float(high);
  entry->line = lines->number;
  return APTF_OK;
}

aptf_status aptf_copy_name(const aptf_lines *lines, aptf_span word, char name[APTF_NAME_SIZE]) {
  if (!aptf_copy(word, name, APTF_NAME_SIZE))
    return APTF_FAIL_LINE(lines, APTF_ERROR_LIMIT,
                          "the name '%.*s...' is longer than the limit of %d bytes",
                          APTF_SHOW(word), APTF_NAME_SIZE - 1);
  for (char *tab = strchr(name, '\t'); tab; tab = strchr(tab, '\t'))
    *tab = ' ';
  return APTF_OK;
}

aptf_status aptf_fail_formula(const aptf_lines *lines, aptf_span species) {
  return APTF_FAIL_LINE(lines, APTF_ERROR_LIMIT,
                        "'%.*s' takes the ion past a limit of %d elements, %d atoms of each, or %d "
                        "bytes in a symbol",
                        APTF_SHOW(species), APTF_MAX_ION_ELEMENTS, APTF_MAX_ATOMS,
                        APTF_SYMBOL_SIZE - 1);
}

bool aptf_parse_colour(aptf_span word, uint8_t colour[3]) {
  if (aptf_starts_with(word, "#"))
    word = aptf_span_from(word, 1);
  if (word.length != 6)
    return false;
  uint32_t value = 0;
  for (size_t i = 0; i < word.length; ++i) {
    const char digit = aptf_lower(word.text[i]);
    if (!aptf_is_digit(digit) && (digit < 'a' || digit > 'f'))
      return false;
    value = value << 4 | (uint32_t)(aptf_is_digit(digit) ? digit - '0' : digit - 'a' + 10);
  }
  for (int channel = 0; channel < 3; ++channel)
    colour[channel] = (uint8_t)(value >> (16 - 8 * channel));
  return true;
}

aptf_status aptf_take_species(const aptf_lines *lines, aptf_words words, aptf_species *species) {
  static const char *const meanings[] = {"red value", "green value", "blue value"};
  aptf_span name;
  aptf_words_next(&words, &name);
  APTF_TRY(aptf_copy_name(lines, name, species->name));
  for (int channel = 0; channel < 3; ++channel) {
    double value = 0;
    APTF_TRY(take_number(lines, &words, meanings[channel], &value));
    species->colour[channel] = (uint8_t)lround(255 * fmin(fmax(value, 0), 1));
  }
  return APTF_OK;
}
