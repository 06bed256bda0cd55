/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Shows what the format layer makes of a file, as JSON, for the tests to judge.
 *
 *   dump ranges FILE [COPY.rrng]
 *   dump masses FILE                                the same, with the warnings about masses
 *   dump find DATA
 *   dump claim FILE
 *   dump data FILE [FIRST COUNT STRIDE [RANGES]]    COUNT -1 means to the end; arrays are in hex
 *
 * The environment variable APTF_COLUMNS chooses the columns of a table.
 * A failure prints its message on standard error and exits with 10 + the status. */
#include "formats.h"

#include <inttypes.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static aptf_error error;

static void print_string(const char *text) {
  putchar('"');
  for (; *text; ++text)
    printf(*text == '"' || *text == '\\' ? "\\%c" : "%c", *text);
  putchar('"');
}

static void print_hex(const void *values, size_t bytes) {
  putchar('"');
  for (const unsigned char *byte = values; bytes > 0; --bytes, ++byte) {
    putchar("0123456789abcdef"[*byte >> 4]);
    putchar("0123456789abcdef"[*byte & 15]);
  }
  putchar('"');
}

static void finish_with(const aptf_warnings *warnings) {
  printf(",\n\"decimal_mark\": \"%s\",\n\"warnings\": [", localeconv()->decimal_point);
  for (size_t i = 0; i < warnings->count; ++i) {
    printf("%s", i ? ", " : "");
    print_string(warnings->sentences[i]);
  }
  puts("]}");
}

static void print_ranges(const aptf_ranges *ranges) {
  printf("{\"ions\": [");
  for (size_t i = 0; i < ranges->ion_count; ++i) {
    const aptf_ion *ion = &ranges->ions[i];
    printf("%s\n{\"name\": ", i ? "," : "");
    print_string(ion->name);
    printf(", \"colour\": \"%02X%02X%02X\", \"volume\": %.0fe-9, \"elements\": {", ion->colour[0],
           ion->colour[1], ion->colour[2], ion->volume * 1e9);
    for (size_t j = 0; j < ion->element_count; ++j) {
      printf("%s", j ? ", " : "");
      print_string(ion->elements[j].symbol);
      printf(": %d", ion->elements[j].count);
    }
    printf("}}");
  }
  printf("],\n\"ranges\": [");
  for (size_t i = 0; i < ranges->range_count; ++i) {
    printf("%s[", i ? ", " : "");
    print_hex(&ranges->ranges[i].low, 2 * sizeof(float)); /* low and high */
    printf(", %d]", ranges->ranges[i].ion);
  }
  printf("]");
  finish_with(&ranges->warnings);
}

static aptf_status dump_ranges(const char *path, const char *copy_path, bool check_masses) {
  aptf_ranges ranges;
  aptf_output *copy = NULL;
  aptf_status status = aptf_ranges_read(path, &ranges, &error);
  if (status == APTF_OK && check_masses)
    aptf_ranges_check_masses(&ranges, path);
  if (status == APTF_OK && copy_path)
    status = aptf_output_open(copy_path, &copy, &error);
  if (copy) {
    aptf_output_write_rrng(copy, &ranges, NULL);
    status = aptf_output_commit(copy, &error);
  }
  if (status == APTF_OK)
    print_ranges(&ranges);
  aptf_ranges_free(&ranges);
  return status;
}

static aptf_status dump_found(const char *data_path) {
  char path[APTF_PATH_SIZE];
  const aptf_status status = aptf_ranges_find(data_path, path, &error);
  if (status == APTF_OK)
    print_string(path);
  return status;
}

static size_t field_bytes(const aptf_field *field) {
  return (size_t)field->components * aptf_type_size(field->type);
}

static void print_data(const aptf_data_info *info, const aptf_request *request, size_t kept) {
  static const char *const types[] = {"i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"};
  printf("{\"format\": \"%s\", \"count\": %" PRId64 ",\n\"positions\": ", info->format_name,
         info->count);
  print_hex(request->positions, kept * 3 * sizeof(float));
  printf(",\n\"masses\": ");
  print_hex(request->masses, kept * sizeof(float));
  printf(",\n\"ions\": ");
  print_hex(request->ions, request->lookup ? kept * sizeof(uint16_t) : 0);
  printf(",\n\"fields\": {");
  for (size_t i = 0; i < info->field_count; ++i) {
    const aptf_field *field = &info->fields[i];
    printf("%s", i ? ",\n" : "");
    print_string(field->name);
    printf(": {\"type\": \"%s\", \"components\": %d, \"unit\": ", types[field->type],
           field->components);
    print_string(field->unit);
    printf(", \"values\": ");
    print_hex(request->fields[i], kept * field_bytes(field));
    printf("}");
  }
  printf("}");
  finish_with(&info->warnings);
}

/* Buffers of exactly the promised size, so that a sanitizer sees any overrun. */
static aptf_status dump_piece(const aptf_data *data, aptf_request request) {
  const aptf_data_info *info = aptf_data_describe(data);
  if (request.count < 0)
    request.count = (info->count - request.first + request.stride - 1) / request.stride;
  const size_t count = request.count > 0 ? (size_t)request.count : 1;
  void *fields[APTF_MAX_SECTIONS] = {0};
  for (size_t i = 0; i < info->field_count; ++i)
    fields[i] = calloc(count, field_bytes(&info->fields[i]));
  request.fields = fields;
  request.positions = calloc(count, 3 * sizeof(float));
  request.masses = calloc(count, sizeof(float));
  request.ions = calloc(count, sizeof(uint16_t));
  int64_t kept = 0;
  const aptf_status status = aptf_data_read(data, &request, &kept, &error);
  if (status == APTF_OK)
    print_data(info, &request, (size_t)kept);
  for (size_t i = 0; i < info->field_count; ++i)
    free(fields[i]);
  free(request.positions);
  free(request.masses);
  free(request.ions);
  return status;
}

static const char *columns; /* APTF_COLUMNS */

static aptf_status dump_data(int count, char **arguments) {
  aptf_request request = {.count = -1, .stride = 1};
  if (count >= 4) {
    request.first = strtoll(arguments[1], NULL, 10);
    request.count = strtoll(arguments[2], NULL, 10);
    request.stride = strtoll(arguments[3], NULL, 10);
  }
  aptf_data *data = NULL;
  aptf_lookup *lookup = NULL;
  aptf_ranges ranges = {0};
  aptf_status status =
      aptf_data_open_columns(arguments[0], columns ? columns : "", NULL, NULL, &data, &error);
  if (status == APTF_OK && count >= 5)
    status = aptf_ranges_read(arguments[4], &ranges, &error);
  if (status == APTF_OK && count >= 5)
    status = aptf_lookup_create(&ranges, &lookup, &error);
  request.lookup = lookup;
  if (status == APTF_OK)
    status = dump_piece(data, request);
  aptf_lookup_free(lookup);
  aptf_ranges_free(&ranges);
  aptf_data_close(data);
  return status;
}

static int dump(int count, char **arguments) {
  setlocale(LC_ALL, ""); /* as a GUI does */
  if (count < 3)
    return 2;
  if (strcmp(arguments[1], "claim") == 0)
    return puts(aptf_data_holds_ions(arguments[2]) ? "true" : "false") < 0;
  const bool masses = strcmp(arguments[1], "masses") == 0;
  const aptf_status status = masses || strcmp(arguments[1], "ranges") == 0
                                 ? dump_ranges(arguments[2], arguments[3], masses)
                             : strcmp(arguments[1], "find") == 0
                                 ? dump_found(arguments[2])
                                 : dump_data(count - 2, arguments + 2);
  if (status == APTF_OK)
    return 0;
  fprintf(stderr, "%s\n", error.message);
  return 10 + (int)error.status;
}

#ifdef _WIN32
#include <windows.h>

int wmain(int count, wchar_t **wide) {
  static char texts[32][APTF_PATH_SIZE];
  char *arguments[33] = {0};
  for (int i = 0; i < count && i < 32; ++i)
    WideCharToMultiByte(CP_UTF8, 0, wide[i], -1, arguments[i] = texts[i], sizeof *texts, NULL,
                        NULL);
  static char chosen[APTF_PATH_SIZE];
  if (_wgetenv(L"APTF_COLUMNS"))
    WideCharToMultiByte(CP_UTF8, 0, _wgetenv(L"APTF_COLUMNS"), -1, chosen, sizeof chosen, NULL,
                        NULL);
  columns = chosen;
  return dump(count, arguments);
}
#else
int main(int count, char **arguments) {
  columns = getenv("APTF_COLUMNS");
  return dump(count, arguments);
}
#endif
