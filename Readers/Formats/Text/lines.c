/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The one place that decodes text: UTF-8, UTF-16, UTF-32 and Windows-1252; CR, LF and CRLF. */
#include "Text/text.h"

#include <stdlib.h>
#include <string.h>

enum { RAW_BYTES = 1 << 16, END_OF_FILE = -1 };

static void detect_encoding(aptf_lines *lines, const unsigned char *head, size_t length) {
  static const struct {
    const char *mark;
    int mark_bytes, unit_bytes;
    bool big_endian;
  } marks[] = {{"\xFF\xFE\0\0", 4, 4, false},
               {"\0\0\xFE\xFF", 4, 4, true},
               {"\xFF\xFE", 2, 2, false},
               {"\xFE\xFF", 2, 2, true},
               {"\xEF\xBB\xBF", 3, 1, false}};
  for (size_t i = 0; i < APTF_LENGTH(marks); ++i) {
    const size_t bytes = (size_t)marks[i].mark_bytes;
    if (length >= bytes && memcmp(head, marks[i].mark, bytes) == 0) {
      lines->mark_bytes = marks[i].mark_bytes;
      lines->unit_bytes = marks[i].unit_bytes;
      lines->big_endian = marks[i].big_endian;
      return;
    }
  }
  /* Unmarked UTF-16 of mostly ASCII has a zero in every other byte. */
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < length; ++i)
    zeros[i % 2] += head[i] == 0;
  lines->big_endian = zeros[0] > zeros[1];
  const bool wide = zeros[!lines->big_endian] > length / 4 && zeros[lines->big_endian] == 0;
  lines->unit_bytes = wide ? 2 : 1;
}

aptf_status aptf_lines_open(aptf_lines *lines, const aptf_file *file) {
  *lines = (aptf_lines){.file = file, .raw = malloc(RAW_BYTES)};
  if (!lines->raw)
    return APTF_FAIL_MEMORY(file);
  const size_t length = file->size < 256 ? (size_t)file->size : 256;
  APTF_TRY(aptf_file_read(file, 0, length, lines->raw));
  detect_encoding(lines, lines->raw, length);
  if (file->size % lines->unit_bytes != 0)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, file->size,
                            "the file is cut off in the middle of a UTF-%d character",
                            8 * lines->unit_bytes);
  aptf_lines_rewind(lines);
  return APTF_OK;
}

void aptf_lines_rewind(aptf_lines *lines) {
  lines->offset = lines->mark_bytes;
  lines->number = 0;
  lines->raw_next = lines->raw_end = 0;
  lines->after_return = false;
}

void aptf_lines_close(aptf_lines *lines) {
  free(lines->raw);
  free(lines->text);
  free(lines->decoded);
  *lines = (aptf_lines){0};
}

/* The next code unit, without taking it. Units never straddle two fills of the buffer. */
static int64_t peek_unit(aptf_lines *lines) {
  if (lines->raw_next == lines->raw_end) {
    const int64_t left = lines->file->size - lines->offset;
    const size_t length = left < RAW_BYTES ? (size_t)left : RAW_BYTES;
    if (length == 0)
      return END_OF_FILE;
    lines->status = aptf_file_read(lines->file, lines->offset, length, lines->raw);
    if (lines->status != APTF_OK)
      return END_OF_FILE;
    lines->offset += (int64_t)length;
    lines->raw_next = 0;
    lines->raw_end = length;
  }
  const unsigned char *bytes = lines->raw + lines->raw_next;
  int64_t unit = 0;
  for (int i = 0; i < lines->unit_bytes; ++i)
    unit = unit << 8 | bytes[lines->big_endian ? i : lines->unit_bytes - 1 - i];
  return unit;
}

static int64_t take_character(aptf_lines *lines) {
  const int64_t unit = peek_unit(lines);
  if (unit == END_OF_FILE)
    return unit;
  lines->raw_next += (size_t)lines->unit_bytes;
  if (unit < 0xD800 || unit > 0xDBFF)
    return unit;
  const int64_t second = peek_unit(lines);
  if (second < 0xDC00 || second > 0xDFFF)
    return unit;
  lines->raw_next += (size_t)lines->unit_bytes;
  return 0x10000 + ((unit - 0xD800) << 10) + (second - 0xDC00);
}

static aptf_status append(aptf_lines *lines, size_t *length, const void *bytes, size_t count) {
  if (*length + count > APTF_MAX_LINE_BYTES)
    return APTF_FAIL_LINE(lines, APTF_ERROR_LIMIT, "the line is longer than the limit of %d bytes",
                          APTF_MAX_LINE_BYTES);
  char *text = aptf_grow(lines->text, &lines->text_capacity, *length + count, 1);
  if (!text)
    return APTF_FAIL_MEMORY(lines->file);
  lines->text = text;
  memcpy(text + *length, bytes, count);
  *length += count;
  return APTF_OK;
}

/* Nearly all of a large table is printable ASCII, which is copied in runs. */
static aptf_status append_plain_run(aptf_lines *lines, size_t *length) {
  const unsigned char *start = lines->raw + lines->raw_next;
  const size_t available = lines->unit_bytes == 1 ? lines->raw_end - lines->raw_next : 0;
  size_t count = 0;
  while (count < available &&
         ((start[count] >= ' ' && start[count] < 0x7F) || start[count] == '\t'))
    ++count;
  lines->raw_next += count;
  return append(lines, length, start, count);
}

static uint32_t from_windows_1252(unsigned char byte) {
  static const uint16_t upper_controls[32] = {
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? upper_controls[byte - 0x80] : byte;
}

static bool is_utf8(aptf_span span) {
  for (size_t i = 0, bytes = 0; i < span.length; i += bytes) {
    bytes = aptf_utf8_length(span.text + i, span.length - i);
    if (bytes == 0)
      return false;
  }
  return true;
}

/* Undoes what word processors and East Asian keyboards do to ASCII. Returns the new length. */
static size_t straighten(char *character, size_t length) {
  static const char *const replacements[][2] = {
      {"\xC2\xA0", " "},     {"\xE2\x80\xAF", " "}, {"\xE2\x80\x89", " "}, {"\xE2\x88\x92", "-"},
      {"\xE2\x80\x93", "-"}, {"\xEF\xBB\xBF", ""},  {"\xE2\x80\x8B", ""},  {"\xE3\x80\x80", " "}};
  if (length == 3 && character[0] == '\xEF') {
    const int full_width = (character[1] & 0x3F) << 6 | (character[2] & 0x3F);
    if (full_width >= 0xF01 && full_width <= 0xF5E) { /* U+FF01 to U+FF5E */
      character[0] = (char)(full_width - 0xF01 + '!');
      return 1;
    }
  }
  for (size_t i = 0; length > 1 && i < APTF_LENGTH(replacements); ++i)
    if (aptf_equals((aptf_span){character, length}, replacements[i][0])) {
      character[0] = replacements[i][1][0];
      return strlen(replacements[i][1]);
    }
  return length;
}

/* A line that is not UTF-8 is Windows-1252: real text in that code page is almost never valid as
 * UTF-8, and deciding by line needs no pass over the file. */
static aptf_status decode(aptf_lines *lines) {
  const aptf_span line = lines->line;
  char *decoded = aptf_grow(lines->decoded, &lines->decoded_capacity, 3 * line.length, 1);
  if (!decoded)
    return APTF_FAIL_MEMORY(lines->file);
  lines->decoded = decoded;
  const bool utf8 = is_utf8(line);
  size_t length = 0;
  for (size_t i = 0; i < line.length;) {
    const size_t taken = utf8 ? aptf_utf8_length(line.text + i, line.length - i) : 1;
    size_t written = taken;
    if (utf8)
      memcpy(decoded + length, line.text + i, taken);
    else
      written = aptf_utf8_encode(from_windows_1252((unsigned char)line.text[i]), decoded + length);
    length += straighten(decoded + length, written);
    i += taken;
  }
  lines->line = (aptf_span){decoded, length};
  return APTF_OK;
}

static aptf_status read_line(aptf_lines *lines) {
  size_t length = 0;
  bool ascii = true;
  for (;;) {
    APTF_TRY(append_plain_run(lines, &length));
    int64_t code = take_character(lines);
    APTF_TRY(lines->status);
    if (code == END_OF_FILE || code == '\n' || code == '\r') {
      lines->after_return = code == '\r';
      break;
    }
    if (code == 0)
      return APTF_FAIL_LINE(lines, APTF_ERROR_FORMAT,
                            "there is a zero byte, so the file is binary or damaged, not text");
    if ((code < ' ' && code != '\t') || code == 0x7F) /* form feeds, and DOS's end-of-file mark */
      code = ' ';
    ascii = ascii && code < 0x80;
    char bytes[4] = {(char)code};
    const size_t count = lines->unit_bytes == 1 ? 1 : aptf_utf8_encode((uint32_t)code, bytes);
    APTF_TRY(append(lines, &length, bytes, count));
  }
  lines->line = (aptf_span){lines->text, length};
  return ascii ? APTF_OK : decode(lines);
}

bool aptf_lines_next(aptf_lines *lines) {
  if (lines->status != APTF_OK)
    return false;
  if (lines->after_return && peek_unit(lines) == '\n')
    lines->raw_next += (size_t)lines->unit_bytes;
  lines->after_return = false;
  if (lines->status != APTF_OK || peek_unit(lines) == END_OF_FILE)
    return false;
  ++lines->number;
  lines->status = read_line(lines);
  return lines->status == APTF_OK;
}
