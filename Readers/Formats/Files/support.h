/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What every parser needs: messages, files, and a few containers. */
#ifndef APTF_SUPPORT_H
#define APTF_SUPPORT_H

#include "Files/system.h"
#include "formats.h"

#include <inttypes.h>

#define APTF_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#ifdef __MINGW32__ /* whose "printf" is Microsoft's */
#define APTF_STYLE gnu_printf
#else
#define APTF_STYLE printf
#endif
#define APTF_PRINTF(format_index)                                                                  \
  __attribute__((format(APTF_STYLE, format_index, (format_index) + 1)))

/* Returns from the calling function on failure. Only for functions that own nothing. */
#define APTF_TRY(call)                                                                             \
  do {                                                                                             \
    const aptf_status tried = (call);                                                              \
    if (tried != APTF_OK)                                                                          \
      return tried;                                                                                \
  } while (0)

/* ---- report.c. Never format a real number with printf: it follows the locale. ---- */

/* Writes "path, place position: cause." `place` is "line", "offset" or NULL. */
void aptf_report(aptf_error *error, aptf_status status, const char *path, const char *place,
                 int64_t position, const char *cause, ...) APTF_PRINTF(6);
void aptf_report_errno(aptf_error *error, const char *path, const char *action, int number);

/* These evaluate to the status. They are macros so that static analysis sees which. */
#define APTF_FAIL(error, status, path, ...)                                                        \
  (aptf_report(error, status, path, NULL, 0, __VA_ARGS__), status)
#define APTF_FAIL_FILE(file, status, ...)                                                          \
  APTF_FAIL((file)->error, status, (file)->path, __VA_ARGS__)
#define APTF_FAIL_OFFSET(file, status, offset, ...)                                                \
  (aptf_report((file)->error, status, (file)->path, "offset", offset, __VA_ARGS__), status)
#define APTF_FAIL_MEMORY(file) APTF_FAIL_FILE(file, APTF_ERROR_MEMORY, "there is not enough memory")
#define APTF_FAIL_CANCELLED(file) APTF_FAIL_FILE(file, APTF_CANCELLED, "reading was cancelled")
#define APTF_FAIL_ERRNO(error, path, action, number)                                               \
  (aptf_report_errno(error, path, action, number), APTF_ERROR_IO)

/* `line` is 0 for the file as a whole. The list is capped, and drops exact repeats. */
void aptf_warn(aptf_warnings *warnings, const char *path, int64_t line, const char *cause, ...)
    APTF_PRINTF(4);
/* The same with a finished sentence. */
void aptf_add_warning(aptf_warnings *warnings, const char *sentence);
void aptf_warnings_free(aptf_warnings *warnings);

/* ---- file.c ---- */

typedef struct aptf_file {
  int descriptor;    /* -1 when closed */
  int64_t size;      /* bytes */
  const char *path;  /* borrowed */
  aptf_error *error; /* borrowed; where failures are described; may be NULL */
} aptf_file;

/* Refuses what is never atom probe data: an empty file, a web page, an LFS pointer, an archive. */
aptf_status aptf_file_open(aptf_file *file, const char *path, aptf_error *error);
void aptf_file_close(aptf_file *file);

/* Reads exactly `size` bytes. Thread-safe if each thread has its own `error`. */
aptf_status aptf_file_read(const aptf_file *file, int64_t offset, size_t size, void *buffer);

/* Refuses text, and another format's signature, in a file that should be binary `format`. */
aptf_status aptf_file_expect_binary(const aptf_file *file, aptf_format format, const char *name);

/* Both point into `path`. The extension has no dot, and is empty if there is none. */
const char *aptf_path_name(const char *path);
const char *aptf_path_extension(const char *path);

/* ---- containers.c ---- */

/* Returns `items` with room for `needed` of them, or NULL with `items` still valid. */
void *aptf_grow(void *items, size_t *capacity, size_t needed, size_t item_size);

/* From strings, which it copies, to indices. Starts zeroed. */
typedef struct aptf_map {
  struct aptf_map_slot *slots;
  size_t capacity, count;
} aptf_map;

bool aptf_map_find(const aptf_map *map, const char *key, size_t *value);
/* Keeps the first value of a key. False when out of memory. */
bool aptf_map_add(aptf_map *map, const char *key, size_t value);
void aptf_map_free(aptf_map *map);

#endif
