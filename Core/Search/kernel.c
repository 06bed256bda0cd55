/* The plain kernels, which the vector ones are tested against, and the choice among them. */
#include "Search/kernel.h"

static void gather_plain(aptc_gather *gather, const aptc_run *runs, size_t run_count) {
  aptc_gather g = *gather;
  for (const aptc_run *run = runs; run < runs + run_count; run++)
    for (uint32_t slot = run->begin; slot < run->end; slot++) {
      float x = g.x[slot] - g.centre[0], y = g.y[slot] - g.centre[1], z = g.z[slot] - g.centre[2];
      float square = x * x + y * y + z * z;
      size_t inside = square <= g.squared_radius;
      g.squares[g.square_count] = square;
      g.slots[g.slot_count] = slot;
      g.square_count += inside;
      g.slot_count += g.marks ? inside & g.marks[slot / 64] >> slot % 64 : inside;
    }
  *gather = g;
}

static void count_plain(const float *values, size_t count, float low, float high,
                        uint32_t counts[2]) {
  uint32_t below = 0, within = 0;
  for (size_t i = 0; i < count; i++) {
    below += values[i] < low;
    within += values[i] <= high;
  }
  counts[0] = below;
  counts[1] = within;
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
