/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The inner loop for POS, the format of the largest files. Its plain twin, which reads every other
 * binary layout and POS with a stride, is in records.c. */
#include "data.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { EXPONENT_BITS = 0x7F800000 };

bool aptf_split_pos_records(const unsigned char *records, int64_t count, float *positions,
                            float *masses) {
  int64_t i = 0;
  bool finite = true;
#ifdef __SSE2__
  const __m128i exponent = _mm_set1_epi32(EXPONENT_BITS);
  __m128i not_finite = _mm_setzero_si128();
  /* Each store spills the mass onto the next ion's x, so the last ion is left to the plain loop. */
  for (; i + 1 < count; ++i) {
    __m128i record = _mm_loadu_si128((const __m128i *)(records + 16 * i));
    record = _mm_or_si128(_mm_slli_epi16(record, 8), _mm_srli_epi16(record, 8));
    record = _mm_shufflehi_epi16(_mm_shufflelo_epi16(record, 0xB1), 0xB1);
    not_finite =
        _mm_or_si128(not_finite, _mm_cmpeq_epi32(_mm_and_si128(record, exponent), exponent));
    _mm_storeu_ps(positions + 3 * i, _mm_castsi128_ps(record));
    _mm_store_ss(masses + i, _mm_castsi128_ps(_mm_shuffle_epi32(record, 0xFF)));
  }
  finite = (_mm_movemask_ps(_mm_castsi128_ps(not_finite)) & 7) == 0;
#endif
  for (; i < count; ++i) {
    uint32_t values[4];
    for (int j = 0; j < 4; ++j)
      values[j] = aptf_load_32(records + 16 * i + 4 * j, true);
    for (int axis = 0; axis < 3; ++axis)
      finite &= (values[axis] & EXPONENT_BITS) != EXPONENT_BITS;
    memcpy(positions + 3 * i, values, 3 * sizeof(float));
    memcpy(masses + i, values + 3, sizeof(float));
  }
  return finite;
}
