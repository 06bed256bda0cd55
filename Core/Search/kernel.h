/* The two inner loops of the search, once for each instruction set. They work in float, and
 * their callers allow for its rounding. */
#ifndef APTC_KERNEL_H
#define APTC_KERNEL_H

#include "aptcluster.h"

#include <stddef.h>
#include <string.h>

enum {
  APTC_PACK = 16,  /* slots that a kernel takes at once */
  APTC_SPARE = 64, /* every array that a kernel touches has this many more items at its end */
  APTC_AHEAD = 64  /* packs that are on their way from memory */
};

/* Pack p has the slots from 16 p on. Those past the last atom have NaN for coordinates. */
typedef struct {
  _Alignas(64) float at[3][APTC_PACK];
  uint32_t atom[APTC_PACK];
} aptc_pack;

typedef struct {
  const aptc_pack *packs;
  const uint64_t *marks; /* a bit for each slot; NULL marks all */
  float centre[3], squared_radius, squared_hollow;
  float *squares;  /* out: the squared distance of each atom within the radius */
  uint32_t *slots; /* out: the slot of each of those that is marked, and not below the hollow */
  size_t square_count, slot_count;
} aptc_gather;

/* A value, and how many others are below it or not above it, by more than an error. */
typedef struct {
  float value;
  uint32_t below, within;
} aptc_standing;

typedef struct {
  /* Appends what the packs of those numbers hold. It is one flat loop for all rows of a ball,
   * which spares the processor a wrong guess at the end of each. */
  void (*gather)(aptc_gather *gather, const uint32_t *numbers, size_t count);
  /* Fills in the counts of the standings. Overwrites the spare items of `values`. */
  void (*count)(float *values, size_t count, float error, aptc_standing *standings,
                size_t standing_count);
} aptc_kernels;

extern const aptc_kernels aptc_plain_kernels, aptc_avx2_kernels, aptc_avx512_kernels;
const aptc_kernels *aptc_choose_kernels(aptc_kernel kernel);

/* For the little-endian processors that have vector kernels. */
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
