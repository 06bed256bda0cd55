#include "Search/kernel.h"

#include "Support/macros.h"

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

APTC_INLINE __m256 squares_of(const float centre[3], const aptc_pack *pack, int half) {
  const __m256 x = centre[0] - _mm256_load_ps(pack->at[0] + half),
               y = centre[1] - _mm256_load_ps(pack->at[1] + half),
               z = centre[2] - _mm256_load_ps(pack->at[2] + half);
  return _mm256_fmadd_ps(z, z, _mm256_fmadd_ps(y, y, x * x));
}

static void gather_avx2(aptc_gather *gather, const aptc_packs *packs) {
  aptc_gather g = *gather;
  const __m256 limit = _mm256_set1_ps(g.squared_radius);
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++) {
    const aptc_pack *pack = p.packs + p.places[i];
    unsigned marks = aptc_pack_marks(g.marks, p.numbers[i]);
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    for (int half = 0; half < APTC_PACK; half += 8) {
      const __m256 square = squares_of(g.centre, pack, half);
      unsigned inside = _mm256_movemask_ps(_mm256_cmp_ps(square, limit, _CMP_LE_OQ));
      unsigned listed = inside & marks >> half;
      _mm256_storeu_ps(g.squares + g.square_count,
                       _mm256_permutevar8x32_ps(square, lanes_of(inside)));
      _mm256_storeu_si256((__m256i *)(g.slots + g.slot_count),
                          _mm256_set1_epi32((int)(p.numbers[i] * APTC_PACK + half)) |
                              lanes_of(listed));
      g.square_count += __builtin_popcount(inside);
      g.slot_count += __builtin_popcount(listed);
    }
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

void aptc_tally_avx2(aptc_gather *gather, const aptc_packs *packs) {
  aptc_gather g = *gather;
  const __m256 limit = _mm256_set1_ps(g.squared_radius), hollow = _mm256_set1_ps(g.squared_hollow);
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++) {
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    unsigned inside = 0, outer = 0;
    for (int half = 0; half < APTC_PACK; half += 8) {
      const __m256 square = squares_of(g.centre, p.packs + p.places[i], half);
      inside |= _mm256_movemask_ps(_mm256_cmp_ps(square, limit, _CMP_LE_OQ)) << half;
      outer |= _mm256_movemask_ps(_mm256_cmp_ps(square, hollow, _CMP_GE_OQ)) << half;
    }
    g.square_count += __builtin_popcount(inside);
    for (unsigned listed = inside & outer; listed; listed &= listed - 1)
      g.slots[g.slot_count++] = p.numbers[i] * APTC_PACK + __builtin_ctz(listed);
  }
  gather->square_count = g.square_count;
  gather->slot_count = g.slot_count;
}

/* A bit for each of the sixteen comparisons. */
static unsigned bits_of(__m256i holds) {
  return _mm_movemask_epi8(
      _mm_packs_epi16(_mm256_castsi256_si128(holds), _mm256_extracti128_si256(holds, 1)));
}

/* The sum of the comparisons that held, each of which gave -1. */
static uint32_t count_of(__m256i sums) {
  sums = _mm256_madd_epi16(sums, _mm256_set1_epi16(-1));
  __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
  half = _mm_add_epi32(half, _mm_srli_si128(half, 8));
  return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_si128(half, 4)));
}

APTC_INLINE void grade_packs(aptc_grading *grading, const uint64_t *marks,
                             const aptc_packs *packs) {
  const aptc_grading g = *grading;
  const __m256i offset = _mm256_set1_epi32(aptc_level_offset(g.base));
  const __m256i beyond = _mm256_set1_epi16((int16_t)(g.edge + 1));
  const __m256i sure = _mm256_set1_epi16((int16_t)(g.edge - g.window));
  __m256i *levels = (__m256i *)g.levels + g.pack_count, inside = {0};
  uint16_t *listed = g.listed + g.pack_count;
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++) {
    const aptc_pack *pack = p.packs + p.places[i];
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    __m256i halves[2];
    for (int half = 0; half < 2; half++) {
      __m256 sum = _mm256_set1_ps(g.base);
      for (int axis = 0; axis < 3; axis++) {
        __m256 way = g.centre[axis] - _mm256_load_ps(pack->at[axis] + 8 * half);
        sum = _mm256_fmadd_ps(way, way, sum);
      }
      halves[half] = _mm256_sub_epi32(_mm256_castps_si256(sum), offset);
    }
    __m256i level = _mm256_permute4x64_epi64(_mm256_packs_epi32(halves[0], halves[1]), 0xd8);
    listed[i] = bits_of(_mm256_cmpgt_epi16(beyond, level)) & aptc_pack_marks(marks, p.numbers[i]);
    levels[i] = level;
    inside = _mm256_add_epi16(inside, _mm256_cmpgt_epi16(sure, level));
  }
  grading->pack_count += p.count;
  grading->inside += count_of(inside);
}

void aptc_grade_avx2(aptc_grading *grading, const aptc_packs *packs) {
  if (grading->marks)
    grade_packs(grading, grading->marks, packs);
  else
    grade_packs(grading, NULL, packs);
}

enum { ROUND = 4, MOST_SQUEEZED = 256 }; /* packs */

/* Copies the levels that can matter to a standing, and returns the end of them. */
static int16_t *squeeze(const aptc_grading *g, int16_t *kept) {
  const __m256i beyond = _mm256_set1_epi16((int16_t)(g->edge + g->window + 1));
  for (const __m256i *pack = (__m256i *)g->levels, *end = pack + g->pack_count; pack < end;
       pack++) {
    unsigned near = bits_of(_mm256_cmpgt_epi16(beyond, *pack)), low = near & 255, high = near >> 8;
    __m256i lanes =
        _mm256_cvtepu8_epi16(_mm_set_epi64x((int64_t)set_lanes[high], (int64_t)set_lanes[low]));
    __m256i bytes = _mm256_mullo_epi16(lanes, _mm256_set1_epi16(0x202)) | _mm256_set1_epi16(0x100);
    __m256i halves = _mm256_shuffle_epi8(*pack, bytes);
    _mm_storeu_si128((__m128i *)kept, _mm256_castsi256_si128(halves));
    _mm_storeu_si128((__m128i *)(kept + __builtin_popcount(low)),
                     _mm256_extracti128_si256(halves, 1));
    kept += __builtin_popcount(near);
  }
  return kept;
}

/* Whole rounds make the loops of one length for most balls. */
void aptc_count_avx2(const aptc_grading *grading, aptc_standing *standings, size_t count) {
  _Alignas(32) int16_t kept[(MOST_SQUEEZED + ROUND) * APTC_PACK];
  int16_t *levels = grading->levels, *end = levels + grading->pack_count * APTC_PACK;
  if (count > 6 && grading->pack_count <= MOST_SQUEEZED)
    end = squeeze(grading, levels = kept);
  for (int i = 0; i < ROUND; i++)
    _mm256_storeu_si256((__m256i *)end + i, _mm256_set1_epi16(INT16_MAX));
  const __m256i window = _mm256_set1_epi16(grading->window);
  for (aptc_standing *s = standings; s < standings + count; s++) {
    const __m256i level = _mm256_set1_epi16((int16_t)s->level);
    const __m256i low = _mm256_subs_epi16(level, window);
    const __m256i high = _mm256_add_epi16(level, _mm256_add_epi16(window, _mm256_set1_epi16(1)));
    __m256i below = {0}, within = {0};
    for (const __m256i *round = (__m256i *)levels; round < (__m256i *)end; round += ROUND)
      for (int i = 0; i < ROUND; i++) {
        below = _mm256_add_epi16(below, _mm256_cmpgt_epi16(low, round[i]));
        within = _mm256_add_epi16(within, _mm256_cmpgt_epi16(high, round[i]));
      }
    s->below = count_of(below);
    s->within = count_of(within);
  }
}

const aptc_kernels aptc_avx2_kernels = {gather_avx2, aptc_tally_avx2, aptc_grade_avx2,
                                        aptc_count_avx2};
