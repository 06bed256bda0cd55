/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads a range file of any format, and finds the one that belongs to a data file. */
#include "Ranges/ranges.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In order of preference: RRNG holds the most, and IVAS often saves an RNG beside it. */
static const struct {
  const char *extension;
  aptf_status (*parse)(aptf_lines *, aptf_builder *);
} text_formats[] = {{"rrng", aptf_parse_rrng}, {"rng", aptf_parse_rng}, {"env", aptf_parse_env}};
enum { TEXT_FORMATS = APTF_LENGTH(text_formats) };

/* TEXT_FORMATS if it is none of them. */
static size_t text_format_of(const char *path) {
  const aptf_span extension = aptf_span_of(aptf_path_extension(path));
  size_t format = 0;
  while (format < TEXT_FORMATS && !aptf_equals(extension, text_formats[format].extension))
    ++format;
  return format;
}

static aptf_status parse(const aptf_file *file, aptf_builder *builder) {
  if (aptf_data_format(file->path) == APTF_FORMAT_NXAPM)
    return aptf_parse_nxapm_ranges(builder);
  const size_t format = text_format_of(file->path);
  if (format == TEXT_FORMATS)
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "the extension is not that of a range file (.rrng, .rng, .env, .nxs, .h5 "
                          "or .hdf5)");
  if (file->size > APTF_MAX_RANGE_FILE_BYTES)
    return APTF_FAIL_FILE(file, APTF_ERROR_LIMIT,
                          "its %" PRId64
                          " bytes are more than the limit of %d MiB for a range file",
                          file->size, APTF_MAX_RANGE_FILE_BYTES >> 20);
  aptf_lines lines;
  aptf_status status = aptf_lines_open(&lines, file);
  if (status == APTF_OK)
    status = text_formats[format].parse(&lines, builder);
  aptf_lines_close(&lines);
  return status;
}

aptf_status aptf_ranges_read(const char *path, aptf_ranges *ranges, aptf_error *error) {
  *ranges = (aptf_ranges){0};
  aptf_file file;
  APTF_TRY(aptf_file_open(&file, path, error));
  aptf_builder builder;
  aptf_status status = aptf_builder_start(&builder, &file);
  if (status == APTF_OK)
    status = parse(&file, &builder);
  if (status == APTF_OK)
    status = aptf_builder_finish(&builder, ranges);
  aptf_builder_free(&builder);
  aptf_file_close(&file);
  return status;
}

enum { MAX_LISTED = 12, FILE_NAME_SIZE = 256, UNRELATED = 2 * TEXT_FORMATS };

/* The range files of a folder that match the data's name equally well, and best. */
typedef struct candidates {
  size_t rank, count;
  char names[MAX_LISTED + 1][FILE_NAME_SIZE]; /* the first in byte order; the last is a spare */
} candidates;

/* Lower is better: the exact name, then the name in another letter case, then any other. */
static size_t rank_of(const char *name, const char *data_name) {
  const aptf_span stem = {name, (size_t)(aptf_path_extension(name) - name) - 1};
  char data_stem[FILE_NAME_SIZE] = "";
  const char *dot = strrchr(data_name, '.');
  aptf_copy((aptf_span){data_name, dot ? (size_t)(dot - data_name) : strlen(data_name)}, data_stem,
            sizeof data_stem);
  if (!aptf_equals(stem, data_stem) && !aptf_equals(stem, data_name))
    return UNRELATED;
  return text_format_of(name) + (strncmp(name, data_name, stem.length) == 0 ? 0 : TEXT_FORMATS);
}

static int compare_names(const void *first, const void *second) {
  return strcmp(first, second);
}

static void consider(candidates *found, const char *name, size_t rank) {
  if (rank > found->rank)
    return;
  if (rank < found->rank)
    found->count = 0;
  found->rank = rank;
  const size_t listed = found->count < MAX_LISTED ? found->count : MAX_LISTED;
  if (!aptf_copy(aptf_span_of(name), found->names[listed], FILE_NAME_SIZE))
    return;
  qsort(found->names, listed + 1, FILE_NAME_SIZE, compare_names);
  ++found->count;
}

typedef struct {
  const char *folder, *data_path;
  candidates *found;
} search;

static void look_at(void *data, const char *name) {
  const search *s = data;
  char path[APTF_PATH_SIZE + FILE_NAME_SIZE];
  snprintf(path, sizeof path, "%s%s", s->folder, name);
  /* Hidden files are never ranges: ".env" is a program's settings, "._a.rrng" is from macOS. */
  if (name[0] != '.' && text_format_of(name) < TEXT_FORMATS &&
      aptf_kind_at(path) == APTF_PLAIN_FILE)
    consider(s->found, name, rank_of(name, aptf_path_name(s->data_path)));
}

static aptf_status search_folder(const char *folder, const char *data_path, candidates *found,
                                 aptf_error *error) {
  if (!aptf_list_folder(folder, look_at, &(search){folder, data_path, found}))
    return APTF_FAIL_ERRNO(error, data_path, "its folder cannot be searched for a range file",
                           errno);
  return APTF_OK;
}

static aptf_status fail_ambiguous(const candidates *found, const char *data_path,
                                  aptf_error *error) {
  char list[MAX_LISTED * (FILE_NAME_SIZE + 2) + 32] = "";
  size_t length = 0, listed = 0;
  for (; listed < found->count && listed < MAX_LISTED && length < 700; ++listed)
    length += (size_t)snprintf(list + length, sizeof list - length, "%s%s", listed ? ", " : "",
                               found->names[listed]);
  if (listed < found->count)
    snprintf(list + length, sizeof list - length, " and %zu more", found->count - listed);
  return APTF_FAIL(error, APTF_ERROR_AMBIGUOUS, data_path,
                   "there are several range files beside it (%s); choose one", list);
}

/* Broken ranges count as ranges, so that reading them tells the user what is wrong. */
static bool holds_own_ranges(const char *data_path) {
  if (aptf_data_format(data_path) != APTF_FORMAT_NXAPM)
    return false;
  aptf_ranges ranges;
  const aptf_status status = aptf_ranges_read(data_path, &ranges, NULL);
  aptf_ranges_free(&ranges);
  return status != APTF_ERROR_NOT_FOUND && status != APTF_ERROR_IO;
}

aptf_status aptf_ranges_find(const char *data_path, char range_path[APTF_PATH_SIZE],
                             aptf_error *error) {
  range_path[0] = '\0';
  if (strlen(data_path) >= APTF_PATH_SIZE - FILE_NAME_SIZE)
    return APTF_FAIL(error, APTF_ERROR_LIMIT, data_path, "the path is too long");
  if (holds_own_ranges(data_path)) {
    aptf_copy(aptf_span_of(data_path), range_path, APTF_PATH_SIZE);
    return APTF_OK;
  }

  char folder[APTF_PATH_SIZE - FILE_NAME_SIZE] = "";
  aptf_copy((aptf_span){data_path, (size_t)(aptf_path_name(data_path) - data_path)}, folder,
            sizeof folder);
  candidates found = {.rank = UNRELATED};
  APTF_TRY(search_folder(folder, data_path, &found, error));
  if (found.count == 0)
    return APTF_FAIL(error, APTF_ERROR_NOT_FOUND, data_path,
                     "there is no range file (.rrng, .rng or .env) beside it");
  if (found.count > 1)
    return fail_ambiguous(&found, data_path, error);
  snprintf(range_path, APTF_PATH_SIZE, "%s%s", folder, found.names[0]);
  return APTF_OK;
}

static aptf_status read_and_check(const char *path, aptf_ranges *ranges, aptf_error *error) {
  APTF_TRY(aptf_ranges_read(path, ranges, error));
  aptf_ranges_check_masses(ranges, path);
  return APTF_OK;
}

aptf_status aptf_ranges_choose(const char *data_path, const char *given_path, aptf_ranges *ranges,
                               char used_path[APTF_PATH_SIZE], aptf_error *error) {
  snprintf(used_path, APTF_PATH_SIZE, "%s", given_path);
  if (*given_path)
    return read_and_check(given_path, ranges, error);
  aptf_error why;
  if (aptf_ranges_find(data_path, used_path, &why) == APTF_OK &&
      read_and_check(used_path, ranges, &why) == APTF_OK)
    return APTF_OK;
  used_path[0] = '\0';
  const aptf_file file = {.descriptor = -1, .path = data_path, .error = error};
  aptf_builder none;
  const aptf_status status = aptf_builder_start(&none, &file);
  *ranges = none.result;
  if (status == APTF_OK)
    aptf_add_warning(&ranges->warnings, why.message);
  return status;
}
