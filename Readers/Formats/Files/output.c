/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Files that appear whole or not at all, and POS records in them. */
#include "Files/output.h"

#include "Ions/data.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { RECORDS_PER_WRITE = 1 << 14, MAX_ATTEMPTS = 1000 };

struct aptf_output {
  FILE *stream;       /* NULL once finished */
  aptf_error failure; /* the first, which every later call repeats */
  char path[APTF_PATH_SIZE], target[APTF_PATH_SIZE], temporary[APTF_PATH_SIZE + 64];
};

const char *aptf_output_path(const aptf_output *output) {
  return output->path;
}

aptf_error *aptf_output_failure(aptf_output *output) {
  return &output->failure;
}

aptf_status aptf_output_status(const aptf_output *output, aptf_error *error) {
  if (output->failure.status != APTF_OK && error)
    *error = output->failure;
  return output->failure.status;
}

static void note_errno(aptf_output *output, const char *action) {
  if (output->failure.status == APTF_OK)
    aptf_report_errno(&output->failure, output->path, action, errno);
}

static bool is_writable(aptf_output *output) {
  if (output->failure.status == APTF_OK && !output->stream)
    aptf_report(&output->failure, APTF_ERROR_ARGUMENT, output->path, NULL, 0,
                "the file was written to after it was finished");
  return output->failure.status == APTF_OK;
}

/* The temporary file is in the target's folder, because a rename cannot leave the file system. */
static int create_temporary(aptf_output *output) {
  const int folder_length = (int)(aptf_path_name(output->target) - output->target);
  char name[sizeof output->temporary];
  for (int attempt = 0; attempt < MAX_ATTEMPTS; ++attempt) {
    snprintf(name, sizeof name, "%.*s.aptcluster-%ld-%d.part", folder_length, output->target,
             (long)getpid(), attempt);
    const int descriptor = aptf_create(name, output->target);
    if (descriptor >= 0)
      memcpy(output->temporary, name, strlen(name) + 1);
    if (descriptor >= 0 || errno != EEXIST)
      return descriptor;
  }
  return -1;
}

static aptf_status start(aptf_output *output, const char *path, aptf_error *error) {
  if (!aptf_copy(aptf_span_of(path), output->path, sizeof output->path))
    return APTF_FAIL(error, APTF_ERROR_LIMIT, path, "the path is too long");
  const aptf_kind existing = aptf_kind_at(path);
  const bool replaces = existing != APTF_NOTHING;
  if (!*aptf_path_name(path) || (replaces && existing != APTF_PLAIN_FILE))
    return APTF_FAIL(error, APTF_ERROR_IO, path, "this is a folder or device, not a file to write");
  /* A rename would replace a write-protected file, and a link in place of the file it names. */
  if (replaces && !aptf_may_write(path))
    return APTF_FAIL_ERRNO(error, path, "the file cannot be replaced", errno);
  char *resolved = replaces ? aptf_follow_links(path) : NULL;
  if (!resolved || !aptf_copy(aptf_span_of(resolved), output->target, sizeof output->target))
    memcpy(output->target, output->path, sizeof output->target);
  free(resolved);

  const int descriptor = create_temporary(output);
  if (descriptor < 0)
    return APTF_FAIL_ERRNO(error, path, "the file cannot be created", errno);
  output->stream = fdopen(descriptor, "wb");
  if (output->stream)
    return APTF_OK;
  const int number = errno;
  close(descriptor);
  return APTF_FAIL_ERRNO(error, path, "the file cannot be created", number);
}

aptf_status aptf_output_open(const char *path, aptf_output **output, aptf_error *error) {
  *output = calloc(1, sizeof **output);
  if (!*output)
    return APTF_FAIL(error, APTF_ERROR_MEMORY, path, "there is not enough memory");
  const aptf_status status = start(*output, path, error);
  if (status != APTF_OK) {
    aptf_output_discard(*output);
    *output = NULL;
  }
  return status;
}

void aptf_output_print(aptf_output *output, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  if (is_writable(output) && vfprintf(output->stream, format, arguments) < 0)
    note_errno(output, "the file cannot be written");
  va_end(arguments);
}

aptf_status aptf_output_append_pos(aptf_output *output, const float *positions, const float *masses,
                                   int64_t count, aptf_error *error) {
  uint32_t(*records)[4] = malloc(RECORDS_PER_WRITE * sizeof *records);
  if (!records)
    note_errno(output, "the file cannot be written");
  for (int64_t first = 0; records && is_writable(output) && first < count;
       first += RECORDS_PER_WRITE) {
    const int64_t length = count - first < RECORDS_PER_WRITE ? count - first : RECORDS_PER_WRITE;
    for (int64_t i = 0; i < length; ++i) {
      /* Swapping is its own inverse, so loading as big-endian also stores as big-endian. */
      for (int axis = 0; axis < 3; ++axis)
        records[i][axis] =
            aptf_load_32((const unsigned char *)&positions[3 * (first + i) + axis], true);
      records[i][3] = aptf_load_32((const unsigned char *)&masses[first + i], true);
    }
    if (fwrite(records, sizeof *records, (size_t)length, output->stream) != (size_t)length)
      note_errno(output, "the file cannot be written");
  }
  free(records);
  return aptf_output_status(output, error);
}

aptf_status aptf_output_finish(aptf_output *output, aptf_error *error) {
  if (output->stream && fclose(output->stream) != 0)
    note_errno(output, "the file cannot be written");
  output->stream = NULL;
  return aptf_output_status(output, error);
}

aptf_status aptf_output_commit(aptf_output *output, aptf_error *error) {
  if (aptf_output_finish(output, NULL) == APTF_OK) {
    if (aptf_replace(output->temporary, output->target))
      output->temporary[0] = '\0';
    else
      note_errno(output, "the finished file cannot be given this name");
  }
  const aptf_status status = aptf_output_status(output, error);
  aptf_output_discard(output);
  return status;
}

void aptf_output_discard(aptf_output *output) {
  if (!output)
    return;
  if (output->stream)
    fclose(output->stream);
  if (output->temporary[0])
    aptf_remove(output->temporary);
  free(output);
}
