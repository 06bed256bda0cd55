/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Times reading and ranging a whole file into fresh memory: benchmark DATA RANGES. */
#include "formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* In huge pages, like NumPy's large arrays and the reader's. */
static void *allocate(size_t bytes) {
  const size_t page = 2 << 20, rounded = (bytes + page - 1) / page * page;
  void *memory = aligned_alloc(page, rounded);
  if (memory)
    madvise(memory, rounded, MADV_HUGEPAGE);
  return memory;
}

int main(int count, char **arguments) {
  if (count != 3)
    return 2;
  const double start = now();
  aptf_error error;
  aptf_ranges ranges = {0};
  aptf_lookup *lookup = NULL;
  aptf_data *data = NULL;
  aptf_request request = {0};
  int64_t kept = 0;
  bool done = aptf_ranges_read(arguments[2], &ranges, &error) == APTF_OK &&
              aptf_lookup_create(&ranges, &lookup, &error) == APTF_OK &&
              aptf_data_open(arguments[1], NULL, NULL, &data, &error) == APTF_OK;
  if (done) {
    request.count = aptf_data_describe(data)->count;
    request.positions = allocate((size_t)request.count * 3 * sizeof(float));
    request.masses = allocate((size_t)request.count * sizeof(float));
    request.ions = allocate((size_t)request.count * sizeof(uint16_t));
    request.lookup = lookup;
    done = aptf_data_read(data, &request, &kept, &error) == APTF_OK;
  }
  if (done)
    printf("%lld ions in %.4f s\n", (long long)kept, now() - start);
  else
    fprintf(stderr, "%s\n", error.message);
  free(request.positions);
  free(request.masses);
  free(request.ions);
  aptf_data_close(data);
  aptf_lookup_free(lookup);
  aptf_ranges_free(&ranges);
  return !done;
}
