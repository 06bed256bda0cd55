#include "Search/kernel.h"

#include <immintrin.h>

/* AVX2 cannot compress, so a table gives, for each mask, its set lanes in successive bytes. */
#define BIT(mask, lane) ((mask) >> (lane)&1)
#define PLACE(mask, lane)                                                                          \
  ((uint64_t)(BIT(mask, lane) * (lane)) << 8 * __builtin_popcount((mask) & ((1 << (lane)) - 1)))
#define ROW(m)                                                                                     \
  (PLACE(m, 1) | PLACE(m, 2) | PLACE(m, 3) | PLACE(m, 4) | PLACE(m, 5) | PLACE(m, 6) | PLACE(m, 7))
#define ROWS4(m) ROW(m), ROW((m) + 1), ROW((m) + 2), ROW((m) + 3)
#define ROWS16(m) ROWS4(m), ROWS4((m) + 4), ROWS4((m) + 8), ROWS4((m) + 12)
#define ROWS64(m) ROWS16(m), ROWS16((m) + 16), ROWS16((m) + 32), ROWS16((m) + 48)
static const uint64_t set_lanes[256] = {ROWS64(0), ROWS64(64), ROWS64(128), ROWS64(192)};

static __m256i lanes_of(unsigned mask) {
  return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_lanes[mask]));
}

static unsigned first_lanes(size_t count) {
  return count < 8 ? (1u << count) - 1 : 0xff;
}

static void gather_avx2(aptc_gather *gather, const aptc_run *runs, size_t run_count) {
  aptc_gather g = *gather;
  const __m256 cx = _mm256_set1_ps(g.centre[0]), cy = _mm256_set1_ps(g.centre[1]),
               cz = _mm256_set1_ps(g.centre[2]), limit = _mm256_set1_ps(g.squared_radius);
  for (const aptc_run *run = runs; run < runs + run_count; run++) {
    unsigned valid = (1u << (run->end - run->begin)) - 1,
             marks = aptc_marks_from(g.marks, run->begin);
    aptc_prefetch(&g, run->begin);
    for (int half = 0; half < 16; half += 8) {
      size_t slot = (size_t)run->begin + half;
      __m256 x = _mm256_loadu_ps(g.x + slot) - cx, y = _mm256_loadu_ps(g.y + slot) - cy,
             z = _mm256_loadu_ps(g.z + slot) - cz, square = x * x + y * y + z * z;
      unsigned inside =
          _mm256_movemask_ps(_mm256_cmp_ps(square, limit, _CMP_LE_OQ)) & valid >> half;
      unsigned marked = inside & marks >> half;
      _mm256_storeu_ps(g.squares + g.square_count,
                       _mm256_permutevar8x32_ps(square, lanes_of(inside)));
      _mm256_storeu_si256((__m256i *)(g.slots + g.slot_count),
                          _mm256_add_epi32(_mm256_set1_epi32((int)slot), lanes_of(marked)));
      g.square_count += __builtin_popcount(inside);
      g.slot_count += __builtin_popcount(marked);
    }
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

static void count_avx2(const float *values, size_t count, float low, float high,
                       uint32_t counts[2]) {
  const __m256 lows = _mm256_set1_ps(low), highs = _mm256_set1_ps(high);
  uint32_t below = 0, within = 0;
  for (size_t i = 0; i < count; i += 8) {
    __m256 value = _mm256_loadu_ps(values + i);
    unsigned valid = first_lanes(count - i);
    below += __builtin_popcount(_mm256_movemask_ps(_mm256_cmp_ps(value, lows, _CMP_LT_OQ)) & valid);
    within +=
        __builtin_popcount(_mm256_movemask_ps(_mm256_cmp_ps(value, highs, _CMP_LE_OQ)) & valid);
  }
  counts[0] = below;
  counts[1] = within;
}

const aptc_kernels aptc_avx2_kernels = {gather_avx2, count_avx2};
