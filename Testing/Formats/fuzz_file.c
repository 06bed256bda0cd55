/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gives the fuzzer's bytes to a parser as a file with the extension FUZZ_EXTENSION. */
#include "formats.h"
#include "fuzz.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const char *path = fuzz_path(FUZZ_EXTENSION);
  FILE *file = fopen(path, "wb");
  if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
    abort();
  if (aptf_data_format(path) == APTF_FORMAT_UNKNOWN)
    fuzz_ranges(path);
  else
    fuzz_data(path);
  return 0;
}
