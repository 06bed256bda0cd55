/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Opening and reading files, and telling when one is not what its name says. */
#include "Text/text.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { HEAD_BYTES = 512 };

const char *aptf_path_name(const char *path) {
  const char *name = path + strlen(path);
  while (name > path && !aptf_is_separator(name[-1]))
    --name;
  return name;
}

const char *aptf_path_extension(const char *path) {
  const char *dot = strrchr(aptf_path_name(path), '.');
  return dot ? dot + 1 : path + strlen(path);
}

aptf_status aptf_file_read(const aptf_file *file, int64_t offset, size_t size, void *buffer) {
  for (size_t done = 0; done < size;) {
    const int64_t position = offset + (int64_t)done;
    const int64_t got =
        aptf_read_at(file->descriptor, (char *)buffer + done, size - done, position);
    if (got > 0)
      done += (size_t)got;
    else if (got == 0)
      return APTF_FAIL_OFFSET(file, APTF_ERROR_IO, position,
                              "the file became shorter while it was being read");
    else if (errno != EINTR)
      return APTF_FAIL_ERRNO(file->error, file->path, "the file cannot be read", errno);
  }
  return APTF_OK;
}

static aptf_status read_head(const aptf_file *file, char bytes[HEAD_BYTES], aptf_span *head) {
  *head = (aptf_span){bytes, file->size < HEAD_BYTES ? (size_t)file->size : HEAD_BYTES};
  return aptf_file_read(file, 0, head->length, bytes);
}

static bool has_signature(aptf_span head, const char *signature, size_t length) {
  return head.length >= length && memcmp(head.text, signature, length) == 0;
}

static bool is_web_page(aptf_span head) {
  if (has_signature(head, "\xEF\xBB\xBF", 3))
    head = aptf_span_from(head, 3);
  while (head.length > 0 && (aptf_is_blank(*head.text) || *head.text == '\r' || *head.text == '\n'))
    head = aptf_span_from(head, 1);
  return aptf_starts_with(head, "<!doctype") || aptf_starts_with(head, "<html") ||
         aptf_starts_with(head, "<head>") || aptf_starts_with(head, "<?xml ") ||
         (aptf_starts_with(head, "<") && aptf_contains(head, "<html"));
}

static aptf_status check_file(aptf_file *file) {
  file->size = aptf_size_of(file->descriptor);
  if (file->size < 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_IO, "this is a device or pipe, not a file");
  if (file->size == 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "the file is empty");

  char bytes[HEAD_BYTES];
  aptf_span head;
  APTF_TRY(read_head(file, bytes, &head));
  if (aptf_starts_with(head, "version https://git-lfs"))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "this is a Git LFS pointer; fetch the real file with 'git lfs pull'");
  if (is_web_page(head))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "this is a web page (HTML or XML); download the raw file instead");
  if (has_signature(head, "PK\x03\x04", 4) || has_signature(head, "\x1F\x8B\x08", 3))
    return APTF_FAIL_FILE(
        file, APTF_ERROR_FORMAT,
        "this is a zip or gzip archive, or a workbook; unpack or export it first");
  return APTF_OK;
}

aptf_status aptf_file_open(aptf_file *file, const char *path, aptf_error *error) {
  *file = (aptf_file){-1, 0, path, error};
  if (aptf_kind_at(path) == APTF_FOLDER)
    return APTF_FAIL_FILE(file, APTF_ERROR_IO, "this is a folder, not a file");
  file->descriptor = aptf_open_to_read(path);
  if (file->descriptor < 0)
    return APTF_FAIL_ERRNO(error, path, "the file cannot be opened", errno);
  const aptf_status status = check_file(file);
  if (status != APTF_OK)
    aptf_file_close(file);
  return status;
}

void aptf_file_close(aptf_file *file) {
  if (file->descriptor >= 0)
    close(file->descriptor);
  file->descriptor = -1;
}

/* Whether code units of `unit_bytes`, with their low byte at `low`, are nearly all ASCII text. */
static bool is_text_in(aptf_span head, size_t unit_bytes, size_t low) {
  size_t plain = 0;
  const size_t units = head.length / unit_bytes;
  for (size_t i = 0; i < units; ++i) {
    const unsigned char *unit = (const unsigned char *)head.text + i * unit_bytes;
    const unsigned code = unit[low] | (unit_bytes == 2 ? (unsigned)unit[1 - low] << 8 : 0);
    if (code < ' ' && code != '\t' && code != '\n' && code != '\r')
      return false;
    plain += code < 0x7F;
  }
  /* One or two records of floats can be free of control bytes by chance. */
  return units > 0 && (head.length <= 32 ? plain == units : 10 * plain >= 9 * units);
}

static bool is_text(aptf_span head) {
  if (has_signature(head, "\xEF\xBB\xBF", 3))
    head = aptf_span_from(head, 3);
  else if (has_signature(head, "\xFF\xFE", 2) || has_signature(head, "\xFE\xFF", 2))
    head = aptf_span_from(head, 2);
  return is_text_in(head, 1, 0) || is_text_in(head, 2, 0) || is_text_in(head, 2, 1);
}

aptf_status aptf_file_expect_binary(const aptf_file *file, aptf_format format, const char *name) {
  char bytes[HEAD_BYTES];
  aptf_span head;
  APTF_TRY(read_head(file, bytes, &head));
  /* "APT\0" alone is also the float 13.02, so the usual header size must follow. */
  if (format != APTF_FORMAT_APT && has_signature(head, "APT\0\x1C\x02\0\0", 8))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "this is a CAMECA APT file, not %s; give it the extension .apt", name);
  if (format != APTF_FORMAT_NXAPM && has_signature(head, "\x89HDF\r\n\x1A\n", 8))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "this is an HDF5 file, not %s; give it the extension .nxs", name);
  if (is_text(head))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "this is text, not binary %s; if it is a table of ions, give it the "
                          "extension .txt or .csv",
                          name);
  return APTF_OK;
}
