/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Spans, UTF-8 and words. <ctype.h> and strcasecmp follow the locale, so they are not used. */
#include "Text/text.h"

#include <string.h>

aptf_span aptf_span_of(const char *text) {
  return (aptf_span){text, strlen(text)};
}

aptf_span aptf_span_from(aptf_span span, size_t start) {
  return (aptf_span){span.text + start, span.length - start};
}

aptf_span aptf_trim(aptf_span span) {
  while (span.length > 0 && aptf_is_blank(span.text[0]))
    span = aptf_span_from(span, 1);
  while (span.length > 0 && aptf_is_blank(span.text[span.length - 1]))
    --span.length;
  return span;
}

bool aptf_copy(aptf_span span, char *buffer, size_t size) {
  if (span.length >= size)
    return false;
  memmove(buffer, span.text, span.length);
  buffer[span.length] = '\0';
  return true;
}

static bool same_letters(const char *first, const char *second, size_t length) {
  for (size_t i = 0; i < length; ++i)
    if (aptf_lower(first[i]) != aptf_lower(second[i]))
      return false;
  return true;
}

bool aptf_starts_with(aptf_span span, const char *word) {
  const size_t length = strlen(word);
  return span.length >= length && same_letters(span.text, word, length);
}

bool aptf_equals(aptf_span span, const char *word) {
  return span.length == strlen(word) && same_letters(span.text, word, span.length);
}

bool aptf_contains(aptf_span span, const char *word) {
  const size_t length = strlen(word);
  for (size_t i = 0; i + length <= span.length; ++i)
    if (same_letters(span.text + i, word, length))
      return true;
  return false;
}

bool aptf_is_one_of(aptf_span span, const char *words) {
  while (*words) {
    const size_t length = strcspn(words, " ");
    if (length == span.length && same_letters(span.text, words, length))
      return true;
    words += length + (words[length] == ' ');
  }
  return false;
}

size_t aptf_utf8_length(const char *text, size_t available) {
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)text;
  if (bytes[0] < 0x80)
    return 1;
  const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available)
    return 0;
  uint32_t code = bytes[0] & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((bytes[i] & 0xC0) != 0x80)
      return 0;
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= smallest[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

size_t aptf_utf8_encode(uint32_t code, char *bytes) {
  static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
  if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
    code = 0xFFFD;
  const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (size_t i = length - 1; i > 0; --i, code >>= 6)
    bytes[i] = (char)(0x80 | (code & 0x3F));
  bytes[0] = (char)(lead[length] | code);
  return length;
}

void aptf_make_printable(char *text) {
  const size_t length = strlen(text);
  for (size_t i = 0; i < length;) {
    const size_t bytes = aptf_utf8_length(text + i, length - i);
    if (bytes == 0 || (unsigned char)text[i] < ' ' || text[i] == 0x7F)
      text[i] = '?';
    i += bytes ? bytes : 1;
  }
}

void aptf_simplify(aptf_span span, char *word, size_t size) {
  /* The empty spelling is for combining marks, which follow their letter. */
  static const char *const spellings[][2] = {
      {"\xC3\x85", "a"}, {"\xC3\xA5", "a"}, {"\xE2\x84\xAB", "a"},
      {"\xC3\x96", "o"}, {"\xC3\xB6", "o"}, {"\xC2\xB5", "u"},
      {"\xCE\xBC", "u"}, {"\xCC\x8A", ""},  {"\xCC\x88", ""}};
  size_t length = 0;
  while (span.length > 0) {
    char letter = aptf_lower(*span.text);
    size_t bytes = 1;
    if ((unsigned char)letter >= 0x80) {
      for (size_t i = 0; i < APTF_LENGTH(spellings); ++i)
        if (aptf_starts_with(span, spellings[i][0])) {
          letter = spellings[i][1][0];
          bytes = strlen(spellings[i][0]);
        }
    } else if (!aptf_is_letter(letter) && !aptf_is_digit(letter)) {
      letter = '\0';
    }
    span = aptf_span_from(span, bytes);
    if (!letter)
      continue;
    if (length + 1 >= size) {
      length = 0;
      break;
    }
    word[length++] = letter;
  }
  word[length] = '\0';
}

double aptf_length_unit(const char *word) {
  static const struct {
    const char *names;
    double nanometres;
  } units[] = {{"nm nanometer nanometers nanometre nanometres", 1},
               {"a aa ang angs angstrom angstroms angstroem", 0.1},
               {"pm", 1e-3},
               {"um micron microns", 1e3},
               {"m meter meters metre metres", 1e9}};
  for (size_t i = 0; i < APTF_LENGTH(units); ++i)
    if (aptf_is_one_of(aptf_span_of(word), units[i].names))
      return units[i].nanometres;
  return 0;
}
