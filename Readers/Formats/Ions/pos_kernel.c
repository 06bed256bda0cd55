/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The inner loop for POS, the format of the largest files. Its plain twin, which reads every other
 * binary layout and POS with a stride, is in records.c. */
#include "Ions/data.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>

static __m128 load_record(const unsigned char *bytes) {
  __m128i record = _mm_loadu_si128((const __m128i *)bytes);
  record = _mm_or_si128(_mm_slli_epi16(record, 8), _mm_srli_epi16(record, 8));
  return _mm_castsi128_ps(_mm_shufflehi_epi16(_mm_shufflelo_epi16(record, 0xB1), 0xB1));
}
#endif

enum { EXPONENT_BITS = 0x7F800000 };

bool aptf_split_pos_records(const unsigned char *records, int64_t count, float *positions,
                            float *masses) {
  int64_t i = 0;
  bool finite = true;
#ifdef __SSE2__
  /* A value minus itself is zero, unless it is not finite. */
  __m128 not_finite = _mm_setzero_ps();
  for (; i + 4 <= count; i += 4) {
    const __m128 a = load_record(records + 16 * i), b = load_record(records + 16 * i + 16);
    const __m128 c = load_record(records + 16 * i + 32), d = load_record(records + 16 * i + 48);
    const __m128 ab = _mm_shuffle_ps(a, b, _MM_SHUFFLE(3, 0, 3, 2)); /* az am bx bm */
    const __m128 cd = _mm_shuffle_ps(c, d, _MM_SHUFFLE(3, 0, 3, 2)); /* cz cm dx dm */
    const __m128 packed[3] = {_mm_shuffle_ps(a, ab, _MM_SHUFFLE(2, 0, 1, 0)),
                              _mm_shuffle_ps(b, c, _MM_SHUFFLE(1, 0, 2, 1)),
                              _mm_shuffle_ps(cd, d, _MM_SHUFFLE(2, 1, 2, 0))};
    for (int part = 0; part < 3; ++part) {
      _mm_storeu_ps(positions + 3 * i + 4 * part, packed[part]);
      not_finite = _mm_or_ps(not_finite, _mm_sub_ps(packed[part], packed[part]));
    }
    _mm_storeu_ps(masses + i, _mm_shuffle_ps(ab, cd, _MM_SHUFFLE(3, 1, 3, 1)));
  }
  finite = _mm_movemask_ps(_mm_cmpunord_ps(not_finite, not_finite)) == 0;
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
