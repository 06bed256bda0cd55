#include "Search/kernel.h"

#include <immintrin.h>
#include <math.h>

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

static void gather_avx2(aptc_gather *gather, const uint32_t *numbers, size_t count) {
  aptc_gather g = *gather;
  const __m256 limit = _mm256_set1_ps(g.squared_radius), hollow = _mm256_set1_ps(g.squared_hollow);
  for (const uint32_t *number = numbers; number < numbers + count; number++) {
    const aptc_pack *pack = g.packs + *number;
    unsigned marks = aptc_pack_marks(g.marks, *number);
    aptc_prefetch(g.packs + number[APTC_AHEAD]);
    for (int half = 0; half < APTC_PACK; half += 8) {
      __m256 x = g.centre[0] - _mm256_load_ps(pack->at[0] + half),
             y = g.centre[1] - _mm256_load_ps(pack->at[1] + half),
             z = g.centre[2] - _mm256_load_ps(pack->at[2] + half), square = x * x + y * y + z * z;
      unsigned inside = _mm256_movemask_ps(_mm256_cmp_ps(square, limit, _CMP_LE_OQ));
      unsigned listed =
          _mm256_movemask_ps(_mm256_cmp_ps(square, hollow, _CMP_GE_OQ)) & inside & marks >> half;
      _mm256_storeu_ps(g.squares + g.square_count,
                       _mm256_permutevar8x32_ps(square, lanes_of(inside)));
      _mm256_storeu_si256((__m256i *)(g.slots + g.slot_count),
                          _mm256_set1_epi32((int)(*number * APTC_PACK + half)) | lanes_of(listed));
      g.square_count += __builtin_popcount(inside);
      g.slot_count += __builtin_popcount(listed);
    }
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

/* A comparison that holds gives -1. */
static uint32_t count_of(__m256i sums) {
  __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
  half = _mm_add_epi32(half, _mm_srli_si128(half, 8));
  return -(uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_si128(half, 4)));
}

static void count_avx2(float *values, size_t count, float error, aptc_standing *standings,
                       size_t standing_count) {
  for (int i = 0; i < APTC_SPARE; i += 8)
    _mm256_storeu_ps(values + count + i, _mm256_set1_ps(NAN));
  for (aptc_standing *s = standings; s < standings + standing_count; s++) {
    const __m256 low = _mm256_set1_ps(s->value - error), high = _mm256_set1_ps(s->value + error);
    __m256i below = {0}, within = {0};
    for (const float *round = values; round < values + count; round += APTC_SPARE)
      for (int i = 0; i < APTC_SPARE; i += 8) {
        __m256 value = _mm256_loadu_ps(round + i);
        below = _mm256_add_epi32(below, (__m256i)_mm256_cmp_ps(value, low, _CMP_LT_OQ));
        within = _mm256_add_epi32(within, (__m256i)_mm256_cmp_ps(value, high, _CMP_LE_OQ));
      }
    s->below = count_of(below);
    s->within = count_of(within);
  }
}

const aptc_kernels aptc_avx2_kernels = {gather_avx2, count_avx2};
