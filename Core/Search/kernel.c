/* The plain kernels, which the vector ones are tested against, and the choice among them. */
#include "Search/kernel.h"

#include "Support/macros.h"

APTC_INLINE void look_plain(aptc_gather *gather, const aptc_packs *packs, bool tally) {
  aptc_gather g = *gather;
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++) {
    const aptc_pack *pack = p.packs + p.places[i];
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    for (uint32_t lane = 0, slot = p.numbers[i] * APTC_PACK; lane < APTC_PACK; lane++, slot++) {
      float x = pack->at[0][lane] - g.centre[0], y = pack->at[1][lane] - g.centre[1],
            z = pack->at[2][lane] - g.centre[2], square = x * x + y * y + z * z;
      const size_t inside = square <= g.squared_radius;
      if (!tally)
        g.squares[g.square_count] = square;
      g.slots[g.slot_count] = slot;
      g.square_count += inside;
      g.slot_count += tally     ? inside & (square >= g.squared_hollow)
                      : g.marks ? inside & g.marks[slot / 64] >> slot % 64
                                : inside;
    }
  }
  *gather = g;
}

static void gather_plain(aptc_gather *gather, const aptc_packs *packs) {
  look_plain(gather, packs, false);
}

static void tally_plain(aptc_gather *gather, const aptc_packs *packs) {
  look_plain(gather, packs, true);
}

static inline int32_t level_of(float sum, int32_t offset) {
  uint32_t bits;
  memcpy(&bits, &sum, sizeof bits);
  return LESSER((int32_t)(bits & INT32_MAX) - offset, INT16_MAX);
}

static void grade_plain(aptc_grading *grading, const aptc_packs *packs) {
  static const uint32_t bit_of[APTC_PACK] = {1,   2,   4,    8,    16,   32,   64,    128,
                                             256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  aptc_grading g = *grading;
  const int32_t offset = aptc_level_offset(g.base);
  const aptc_packs p = *packs;
  for (size_t i = 0; i < p.count; i++, g.pack_count++) {
    const aptc_pack *pack = p.packs + p.places[i];
    aptc_prefetch(p.packs + p.places[i + APTC_AHEAD]);
    int16_t *restrict levels = g.levels + g.pack_count * APTC_PACK;
    uint32_t listed = 0, inside = 0;
#pragma omp simd reduction(| : listed) reduction(+ : inside)
    for (int lane = 0; lane < APTC_PACK; lane++) {
      const float x = pack->at[0][lane] - g.centre[0], y = pack->at[1][lane] - g.centre[1],
                  z = pack->at[2][lane] - g.centre[2];
      const int32_t level = level_of(x * x + y * y + z * z + g.base, offset);
      levels[lane] = (int16_t)level;
      listed |= bit_of[lane] & -(uint32_t)(level <= g.edge);
      inside += level < g.edge - g.window;
    }
    g.inside += inside;
    g.listed[g.pack_count] =
        (uint16_t)(g.marks ? listed & aptc_lanes_in(g.marks, p.numbers[i]) : listed);
  }
  *grading = g;
}

static void count_plain(const aptc_grading *grading, aptc_standing *standings, size_t count) {
  for (aptc_standing *s = standings; s < standings + count; s++) {
    uint32_t below = 0, within = 0;
    for (size_t i = 0; i < grading->pack_count * APTC_PACK; i++) {
      below += grading->levels[i] < s->level - grading->window;
      within += grading->levels[i] <= s->level + grading->window;
    }
    s->below = below;
    s->within = within;
  }
}

const aptc_kernels aptc_plain_kernels = {gather_plain, tally_plain, grade_plain, count_plain};

const aptc_kernels *aptc_choose_kernels(aptc_kernel kernel) {
  bool best = kernel == APTC_KERNEL_BEST;
#ifdef __x86_64__
  bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if ((best || kernel == APTC_KERNEL_AVX512) && avx2 && __builtin_cpu_supports("avx512f"))
    return &aptc_avx512_kernels;
  if ((best || kernel == APTC_KERNEL_AVX2) && avx2)
    return &aptc_avx2_kernels;
#endif
  return best || kernel == APTC_KERNEL_PLAIN ? &aptc_plain_kernels : NULL;
}

bool aptc_kernel_available(aptc_kernel kernel) {
  return aptc_choose_kernels(kernel) != NULL;
}
