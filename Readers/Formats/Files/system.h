/* SPDX-License-Identifier: GPL-3.0-or-later */
/* All that the parsers need of the operating system, and that differs between them. Paths are
 * UTF-8. A failure sets errno. */
#ifndef APTF_SYSTEM_H
#define APTF_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { APTF_NOTHING, APTF_PLAIN_FILE, APTF_FOLDER, APTF_DEVICE } aptf_kind;

aptf_kind aptf_kind_at(const char *path);
bool aptf_is_separator(char c);

/* These two return a descriptor for close(), or -1. The second makes a new file, with the
 * permissions of `model` if that exists. */
int aptf_open_to_read(const char *path);
int aptf_create(const char *path, const char *model);
/* -1 if it is no plain file. */
int64_t aptf_size_of(int descriptor);
/* As pread(): any number of threads may share the descriptor. */
int64_t aptf_read_at(int descriptor, void *buffer, size_t size, int64_t offset);

bool aptf_may_write(const char *path);
/* The file that a link names, for free(); or NULL. */
char *aptf_follow_links(const char *path);
bool aptf_replace(const char *from, const char *to);
void aptf_remove(const char *path);

/* Calls `visit` with each name. The folder is empty, or ends in a separator. */
bool aptf_list_folder(const char *folder, void (*visit)(void *data, const char *name), void *data);
bool aptf_explain_errno(int number, char *text, size_t size);

#endif
