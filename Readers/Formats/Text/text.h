/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Text as people save it. Nothing here consults the locale. */
#ifndef APTF_TEXT_H
#define APTF_TEXT_H

#include "Files/support.h"

/* ---- strings.c ---- */

/* Part of a string that something else owns. Not terminated. */
typedef struct aptf_span {
  const char *text;
  size_t length;
} aptf_span;

/* The arguments for "%.*s", cut to a length that suits a message. */
#define APTF_SHOW(span) (int)((span).length < 60 ? (span).length : 60), (span).text

static inline bool aptf_is_digit(char c) {
  return c >= '0' && c <= '9';
}
static inline bool aptf_is_upper(char c) {
  return c >= 'A' && c <= 'Z';
}
static inline bool aptf_is_lower(char c) {
  return c >= 'a' && c <= 'z';
}
static inline bool aptf_is_letter(char c) {
  return aptf_is_upper(c) || aptf_is_lower(c);
}
static inline bool aptf_is_blank(char c) {
  return c == ' ' || c == '\t';
}
static inline char aptf_lower(char c) {
  return aptf_is_upper(c) ? (char)(c - 'A' + 'a') : c;
}

aptf_span aptf_span_of(const char *text);
aptf_span aptf_span_from(aptf_span span, size_t start);
aptf_span aptf_trim(aptf_span span);
/* False, with `buffer` untouched, if it does not fit. */
bool aptf_copy(aptf_span span, char *buffer, size_t size);

/* These ignore the case of ASCII letters. */
bool aptf_equals(aptf_span span, const char *word);
bool aptf_starts_with(aptf_span span, const char *word);
bool aptf_contains(aptf_span span, const char *word);
/* `words` are separated by single blanks. */
bool aptf_is_one_of(aptf_span span, const char *words);

/* Bytes of the well-formed UTF-8 character at `text`, or 0. */
size_t aptf_utf8_length(const char *text, size_t available);
/* Writes 1 to 4 bytes and returns how many. What is no character becomes U+FFFD. */
size_t aptf_utf8_encode(uint32_t code, char *bytes);
/* Replaces control characters and bytes that are not UTF-8 with '?'. */
void aptf_make_printable(char *text);

/* Keeps only letters and digits, in lower case, with Å as "a", ö as "o" and µ as "u". A text that
 * does not fit gives an empty word. */
void aptf_simplify(aptf_span span, char *word, size_t size);
/* Nanometres per unit, from its simplified name; 0 if it is no unit for atom positions. */
double aptf_length_unit(const char *word);

/* ---- number.c ---- */

enum { APTF_NUMBER_SIZE = 96 };

/* Parses all of `span`, with a decimal point or comma. Also takes nan and inf. */
bool aptf_parse_number(aptf_span span, double *value);
/* A whole number from 0 to 2^53, also when written as 1.000. */
bool aptf_parse_count(aptf_span span, int64_t *count);
/* Rounds to nearest; what is too large becomes infinite. */
float aptf_to_float(double value);
/* With a decimal point, and as many more than `decimals` as reading it back exactly needs. */
const char *aptf_format_float(float value, int decimals, char text[APTF_NUMBER_SIZE]);

/* ---- lines.c ---- */

/* Streams a file as lines of UTF-8, whatever its encoding and line ends. */
typedef struct aptf_lines {
  aptf_span line;     /* without its end; valid until the next call */
  int64_t number;     /* of that line, from 1 */
  aptf_status status; /* why aptf_lines_next returned false; APTF_OK at the end of the file */
  const aptf_file *file;
  int64_t offset; /* of the first byte that is not yet in `raw` */

  int unit_bytes, mark_bytes;
  bool big_endian, after_return;
  unsigned char *raw;
  size_t raw_next, raw_end;
  char *text, *decoded;
  size_t text_capacity, decoded_capacity;
} aptf_lines;

/* Close it even if this fails. */
aptf_status aptf_lines_open(aptf_lines *lines, const aptf_file *file);
bool aptf_lines_next(aptf_lines *lines);
void aptf_lines_rewind(aptf_lines *lines);
void aptf_lines_close(aptf_lines *lines);

#define APTF_FAIL_LINE(lines, status, ...)                                                         \
  (aptf_report((lines)->file->error, status, (lines)->file->path, "line", (lines)->number,         \
               __VA_ARGS__),                                                                       \
   status)

#endif
