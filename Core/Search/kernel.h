/* The inner loops of the search, once for each instruction set. They work in float, and
 * their callers allow for its rounding. */
#ifndef APTC_KERNEL_H
#define APTC_KERNEL_H

#include "aptcluster.h"

#include <stddef.h>
#include <string.h>

enum {
  APTC_PACK = 16,  /* slots that a kernel takes at once */
  APTC_SPARE = 64, /* every array that a kernel touches has this many more items at its end */
  APTC_AHEAD = 64, /* packs that are on their way from memory */
  APTC_MOST_GRADED = INT16_MAX /* packs of one ball, since a lane counts in 16 bits */
};

/* Pack p has the slots from 16 p on. Those past the last atom have NaN for coordinates. */
typedef struct {
  _Alignas(64) float at[3][APTC_PACK];
} aptc_pack;

/* Some of a grid's packs: that of number `numbers[i]` lies at `packs + places[i]`. */
typedef struct {
  const aptc_pack *packs;
  const uint32_t *places, *numbers;
  size_t count;
} aptc_packs;

typedef struct {
  const uint64_t *marks; /* a bit for each slot; NULL marks all */
  float centre[3], squared_radius;
  float squared_hollow; /* for a tally */
  float *squares;       /* out: the squared distance of each atom within the radius */
  uint32_t *slots;      /* out: the slot of each of those that is marked */
  size_t square_count, slot_count;
} aptc_gather;

/* A "level" is a squared distance in 16 bits, of which a vector holds twice as many. Adding `base`,
 * a power of two, to the square leaves it in the low bits of the sum, rounded three times at most.
 * Levels begin at INT16_MIN, and INT16_MAX stands for any beyond. */
typedef struct {
  const uint64_t *marks; /* as above */
  float centre[3], base;
  int16_t edge, window;
  int16_t *levels;  /* out: of each slot of each pack; aligned to a pack of them */
  uint16_t *listed; /* out: for each pack, the slots that are marked and not above the edge */
  size_t pack_count;
  uint32_t inside; /* out: the levels that are below the edge by more than the window */
} aptc_grading;

/* How many levels are below this one by more than the window, and not above it by more. */
typedef struct {
  int32_t level;
  uint32_t slot, below, within;
} aptc_standing;

typedef void aptc_gather_kernel(aptc_gather *gather, const aptc_packs *packs);

typedef struct {
  /* These three append what the packs hold. It is one flat loop for all rows of a ball, which
   * spares the processor a wrong guess at the end of each. */
  aptc_gather_kernel *gather;
  /* Only counts the squares, and lists the few slots that are not below the hollow, marked or not.
   */
  aptc_gather_kernel *tally;
  void (*grade)(aptc_grading *grading, const aptc_packs *packs);
  /* Fills in the counts of standings that are not above the edge. Overwrites the spare levels. */
  void (*count)(const aptc_grading *grading, aptc_standing *standings, size_t count);
} aptc_kernels;

/* AVX-512 has these in common with AVX2. */
void aptc_tally_avx2(aptc_gather *gather, const aptc_packs *packs);
void aptc_grade_avx2(aptc_grading *grading, const aptc_packs *packs);
void aptc_count_avx2(const aptc_grading *grading, aptc_standing *standings, size_t count);

/* Takes the bits of a sum to its level. */
static inline int32_t aptc_level_offset(float base) {
  int32_t bits;
  memcpy(&bits, &base, sizeof bits);
  return bits - INT16_MIN;
}

extern const aptc_kernels aptc_plain_kernels, aptc_avx2_kernels, aptc_avx512_kernels;
const aptc_kernels *aptc_choose_kernels(aptc_kernel kernel);

/* The bits of a pack, in marks by slot. */
static inline uint32_t aptc_lanes_in(const uint64_t *marks, uint32_t pack) {
  return marks[pack / 4] >> pack % 4 * APTC_PACK & UINT16_MAX;
}

/* The same, or all bits for NULL, in one load: for the little-endian vector kernels. */
static inline uint16_t aptc_pack_marks(const uint64_t *marks, size_t pack) {
  uint16_t bits = UINT16_MAX;
  if (marks)
    memcpy(&bits, (const char *)marks + 2 * pack, sizeof bits);
  return bits;
}

static inline void aptc_prefetch(const aptc_pack *pack) {
  for (int axis = 0; axis < 3; axis++)
    __builtin_prefetch(pack->at[axis]);
}

#endif
