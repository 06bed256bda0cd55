/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the fuzz targets share. */
#ifndef APTF_FUZZ_H
#define APTF_FUZZ_H

#include <stddef.h>
#include <stdint.h>

/* The path of a scratch file with this extension, removed at exit. Valid until the next call. */
const char *fuzz_path(const char *extension);

/* These read a file, and abort if the result breaks a promise of formats.h. */
void fuzz_ranges(const char *path);
void fuzz_data(const char *path);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#endif
