#include "Search/kernel.h"

#include <immintrin.h>

static __mmask16 first_lanes(size_t count) {
  return count < 16 ? (1u << count) - 1 : 0xffff;
}

static void gather_avx512(aptc_gather *gather, const aptc_run *runs, size_t run_count) {
  aptc_gather g = *gather;
  const __m512 cx = _mm512_set1_ps(g.centre[0]), cy = _mm512_set1_ps(g.centre[1]),
               cz = _mm512_set1_ps(g.centre[2]), limit = _mm512_set1_ps(g.squared_radius);
  const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (const aptc_run *run = runs; run < runs + run_count; run++) {
    size_t slot = run->begin;
    aptc_prefetch(&g, slot);
    __m512 x = _mm512_loadu_ps(g.x + slot) - cx, y = _mm512_loadu_ps(g.y + slot) - cy,
           z = _mm512_loadu_ps(g.z + slot) - cz, square = x * x + y * y + z * z;
    __mmask16 inside =
        _mm512_mask_cmp_ps_mask((1u << (run->end - slot)) - 1, square, limit, _CMP_LE_OQ);
    __mmask16 marked = inside & aptc_marks_from(g.marks, slot);
    __m512i slots = _mm512_add_epi32(_mm512_set1_epi32((int)slot), lanes);
    /* Compressing straight to memory is very slow on some processors. */
    _mm512_storeu_ps(g.squares + g.square_count, _mm512_mask_compress_ps(square, inside, square));
    _mm512_storeu_si512(g.slots + g.slot_count, _mm512_mask_compress_epi32(slots, marked, slots));
    g.square_count += __builtin_popcount(inside);
    g.slot_count += __builtin_popcount(marked);
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

static void count_avx512(const float *values, size_t count, float low, float high,
                         uint32_t counts[2]) {
  const __m512 lows = _mm512_set1_ps(low), highs = _mm512_set1_ps(high);
  uint32_t below = 0, within = 0;
  for (size_t i = 0; i < count; i += 16) {
    __m512 value = _mm512_loadu_ps(values + i);
    __mmask16 valid = first_lanes(count - i);
    below += __builtin_popcount(_mm512_mask_cmp_ps_mask(valid, value, lows, _CMP_LT_OQ));
    within += __builtin_popcount(_mm512_mask_cmp_ps_mask(valid, value, highs, _CMP_LE_OQ));
  }
  counts[0] = below;
  counts[1] = within;
}

const aptc_kernels aptc_avx512_kernels = {gather_avx512, count_avx512};
