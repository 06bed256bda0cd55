/* The plain kernels, which the vector ones are tested against, and the choice among them. */
#include "Search/kernel.h"

static void gather_plain(aptc_gather *gather, const uint32_t *numbers, size_t count) {
  aptc_gather g = *gather;
  for (const uint32_t *number = numbers; number < numbers + count; number++) {
    const aptc_pack *pack = g.packs + *number;
    aptc_prefetch(g.packs + number[APTC_AHEAD]);
    for (uint32_t lane = 0, slot = *number * APTC_PACK; lane < APTC_PACK; lane++, slot++) {
      float x = pack->at[0][lane] - g.centre[0], y = pack->at[1][lane] - g.centre[1],
            z = pack->at[2][lane] - g.centre[2], square = x * x + y * y + z * z;
      size_t inside = square <= g.squared_radius, listed = inside & (square >= g.squared_hollow);
      g.squares[g.square_count] = square;
      g.slots[g.slot_count] = slot;
      g.square_count += inside;
      g.slot_count += g.marks ? listed & g.marks[slot / 64] >> slot % 64 : listed;
    }
  }
  *gather = g;
}

static void count_plain(float *values, size_t count, float error, aptc_standing *standings,
                        size_t standing_count) {
  for (aptc_standing *s = standings; s < standings + standing_count; s++) {
    uint32_t below = 0, within = 0;
    for (size_t i = 0; i < count; i++) {
      below += values[i] < s->value - error;
      within += values[i] <= s->value + error;
    }
    s->below = below;
    s->within = within;
  }
}

const aptc_kernels aptc_plain_kernels = {gather_plain, count_plain};

const aptc_kernels *aptc_choose_kernels(aptc_kernel kernel) {
  bool best = kernel == APTC_KERNEL_BEST;
#ifdef __x86_64__
  if ((best || kernel == APTC_KERNEL_AVX512) && __builtin_cpu_supports("avx512f"))
    return &aptc_avx512_kernels;
  if ((best || kernel == APTC_KERNEL_AVX2) && __builtin_cpu_supports("avx2"))
    return &aptc_avx2_kernels;
#endif
  return best || kernel == APTC_KERNEL_PLAIN ? &aptc_plain_kernels : NULL;
}

bool aptc_kernel_available(aptc_kernel kernel) {
  return aptc_choose_kernels(kernel) != NULL;
}
