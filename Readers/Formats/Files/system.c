/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "Files/system.h"

#include "formats.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static aptf_kind kind_of(unsigned mode) {
  return S_ISREG(mode) ? APTF_PLAIN_FILE : S_ISDIR(mode) ? APTF_FOLDER : APTF_DEVICE;
}

int64_t aptf_size_of(int descriptor) {
  struct stat facts;
  return fstat(descriptor, &facts) == 0 && S_ISREG(facts.st_mode) ? facts.st_size : -1;
}

#ifdef _WIN32
#include <wchar.h>
#include <windows.h>

typedef struct {
  wchar_t text[APTF_PATH_SIZE + 128];
} wide_path;

/* The plain functions know only the system's code page, and no path past 260 characters without a
 * prefix. A path that cannot be converted comes out empty, and so names nothing. */
static wide_path wide(const char *path) {
  wide_path given = {L""}, full = {L"\\\\?\\UNC"};
  if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, given.text, APTF_PATH_SIZE))
    return (wide_path){L""};
  wchar_t *start = full.text + 8;
  const DWORD length = GetFullPathNameW(given.text, APTF_PATH_SIZE, start, NULL);
  if (length < MAX_PATH - 12 || length >= APTF_PATH_SIZE || wcsncmp(start, full.text, 4) == 0)
    return given;
  const bool shared = start[0] == L'\\';
  wmemmove(full.text + (shared ? 7 : 4), start + shared, length + 1);
  return full;
}

aptf_kind aptf_kind_at(const char *path) {
  const DWORD attributes = GetFileAttributesW(wide(path).text);
  errno = ENOENT;
  return attributes == INVALID_FILE_ATTRIBUTES
             ? APTF_NOTHING
             : kind_of(attributes & FILE_ATTRIBUTE_DIRECTORY ? S_IFDIR : S_IFREG);
}

bool aptf_is_separator(char c) {
  return c == '/' || c == '\\' || c == ':';
}

int aptf_open_to_read(const char *path) {
  return _wopen(wide(path).text, O_RDONLY | O_BINARY | O_NOINHERIT);
}

int aptf_create(const char *path, const char *model) {
  (void)model; /* a file has the permissions of its folder */
  return _wopen(wide(path).text, O_WRONLY | O_CREAT | O_EXCL | O_BINARY | O_NOINHERIT, 0600);
}

int64_t aptf_read_at(int descriptor, void *buffer, size_t size, int64_t offset) {
  OVERLAPPED place = {.Offset = (DWORD)offset, .OffsetHigh = (DWORD)(offset >> 32)};
  DWORD got = 0;
  errno = EIO;
  return ReadFile((HANDLE)_get_osfhandle(descriptor), buffer, size < 1 << 30 ? size : 1 << 30, &got,
                  &place) ||
                 GetLastError() == ERROR_HANDLE_EOF
             ? (int64_t)got
             : -1;
}

bool aptf_may_write(const char *path) {
  return _waccess(wide(path).text, W_OK) == 0;
}

char *aptf_follow_links(const char *path) {
  return strdup(path);
}

bool aptf_replace(const char *from, const char *to) {
  errno = EACCES;
  return MoveFileExW(wide(from).text, wide(to).text, MOVEFILE_REPLACE_EXISTING);
}

void aptf_remove(const char *path) {
  _wunlink(wide(path).text);
}

bool aptf_list_folder(const char *folder, void (*visit)(void *data, const char *name), void *data) {
  char name[APTF_PATH_SIZE];
  WIN32_FIND_DATAW entry;
  snprintf(name, sizeof name, "%s*", folder);
  const HANDLE listing = FindFirstFileW(wide(name).text, &entry);
  errno = ENOENT;
  if (listing == INVALID_HANDLE_VALUE)
    return false;
  do
    if (WideCharToMultiByte(CP_UTF8, 0, entry.cFileName, -1, name, sizeof name, NULL, NULL))
      visit(data, name);
  while (FindNextFileW(listing, &entry));
  return FindClose(listing);
}

bool aptf_explain_errno(int number, char *text, size_t size) {
  return strerror_s(text, size, number) == 0;
}

#else
aptf_kind aptf_kind_at(const char *path) {
  struct stat facts;
  return stat(path, &facts) == 0 ? kind_of(facts.st_mode) : APTF_NOTHING;
}

bool aptf_is_separator(char c) {
  return c == '/';
}

/* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
int aptf_open_to_read(const char *path) {
  return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

int aptf_create(const char *path, const char *model) {
  struct stat existing;
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor >= 0 && stat(model, &existing) == 0)
    (void)fchmod(descriptor, existing.st_mode & 0777); /* not every file system has permissions */
  return descriptor;
}

int64_t aptf_read_at(int descriptor, void *buffer, size_t size, int64_t offset) {
  return pread(descriptor, buffer, size, offset);
}

bool aptf_may_write(const char *path) {
  return access(path, W_OK) == 0;
}

char *aptf_follow_links(const char *path) {
  return realpath(path, NULL);
}

bool aptf_replace(const char *from, const char *to) {
  return rename(from, to) == 0;
}

void aptf_remove(const char *path) {
  unlink(path);
}

bool aptf_list_folder(const char *folder, void (*visit)(void *data, const char *name), void *data) {
  DIR *listing = opendir(*folder ? folder : ".");
  if (!listing)
    return false;
  for (const struct dirent *entry; (entry = readdir(listing));)
    visit(data, entry->d_name);
  return closedir(listing) == 0;
}

bool aptf_explain_errno(int number, char *text, size_t size) {
  return strerror_r(number, text, size) == 0;
}
#endif
