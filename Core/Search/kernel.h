/* The two inner loops of the search, once for each instruction set. They work in float, and
 * their callers allow for its rounding. */
#ifndef APTC_KERNEL_H
#define APTC_KERNEL_H

#include "aptcluster.h"

#include <stddef.h>
#include <string.h>

/* Every array that a kernel touches has this many spare items at its end. */
enum { APTC_SPARE = 16 };

typedef struct {
  uint32_t begin, end;
} aptc_run;

typedef struct {
  const float *x, *y, *z;
  const uint64_t *marks; /* a bit for each slot; NULL marks all */
  float centre[3], squared_radius;
  float *squares;  /* out: the squared distance of each atom within the radius */
  uint32_t *slots; /* out: the slot of each marked atom within the radius */
  size_t square_count, slot_count;
} aptc_gather;

typedef struct {
  /* Appends what the runs of slots hold. No run is longer than APTC_SPARE: one flat loop
   * spares the processor a wrong guess at the end of every row. */
  void (*gather)(aptc_gather *gather, const aptc_run *runs, size_t run_count);
  /* Counts the values below `low`, and those up to `high`. */
  void (*count)(const float *values, size_t count, float low, float high, uint32_t counts[2]);
} aptc_kernels;

extern const aptc_kernels aptc_plain_kernels, aptc_avx2_kernels, aptc_avx512_kernels;
const aptc_kernels *aptc_choose_kernels(aptc_kernel kernel);

/* At least 16 marks from a slot on, for the little-endian processors that have vector kernels. */
static inline uint32_t aptc_marks_from(const uint64_t *marks, uint32_t slot) {
  uint32_t bits = UINT32_MAX;
  if (marks)
    memcpy(&bits, (const char *)marks + slot / 8, sizeof bits);
  return bits >> slot % 8;
}

/* Searches move along x, so the slots just ahead of a run are wanted next. */
static inline void aptc_prefetch(const aptc_gather *gather, size_t slot) {
  __builtin_prefetch(gather->x + slot + 48);
  __builtin_prefetch(gather->y + slot + 48);
  __builtin_prefetch(gather->z + slot + 48);
}

/* Cuts a run into pieces for a kernel, and returns the end of them. There must be room for three
 * more than it makes; most rows need at most those, and take no branch. */
static inline aptc_run *aptc_cut_run(aptc_run run, aptc_run *pieces) {
  uint32_t count = (run.end - run.begin + APTC_SPARE - 1) / APTC_SPARE, piece = 0;
  do {
    for (int i = 0; i < 3; i++, piece++, run.begin += APTC_SPARE)
      pieces[piece] = (aptc_run){run.begin, run.begin + APTC_SPARE};
  } while (piece < count);
  pieces[count - (count > 0)].end = run.end;
  return pieces + count;
}

#endif
