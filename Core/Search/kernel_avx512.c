#include "Search/kernel.h"

#include <immintrin.h>

static void gather_avx512(aptc_gather *gather, const aptc_packs *packs) {
  aptc_gather g = *gather;
  const __m512 limit = _mm512_set1_ps(g.squared_radius);
  const __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++) {
    const aptc_pack *pack = p.packs + p.places[i];
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    __m512 x = g.centre[0] - _mm512_load_ps(pack->at[0]),
           y = g.centre[1] - _mm512_load_ps(pack->at[1]),
           z = g.centre[2] - _mm512_load_ps(pack->at[2]);
    __m512 square = _mm512_fmadd_ps(z, z, _mm512_fmadd_ps(y, y, x * x));
    __mmask16 inside = _mm512_cmp_ps_mask(square, limit, _CMP_LE_OQ);
    __mmask16 listed =
        _mm512_mask_cmp_ps_mask(aptc_pack_marks(g.marks, p.numbers[i]), square, limit, _CMP_LE_OQ);
    __m512i slots = _mm512_set1_epi32((int)(p.numbers[i] * APTC_PACK)) | lanes;
    /* Compressing straight to memory is very slow on some processors. */
    _mm512_storeu_ps(g.squares + g.square_count, _mm512_mask_compress_ps(square, inside, square));
    _mm512_storeu_si512(g.slots + g.slot_count, _mm512_mask_compress_epi32(slots, listed, slots));
    g.square_count += __builtin_popcountll(inside);
    g.slot_count += __builtin_popcountll(listed);
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

const aptc_kernels aptc_avx512_kernels = {gather_avx512, aptc_tally_avx2, aptc_grade_avx2,
                                          aptc_count_avx2};
