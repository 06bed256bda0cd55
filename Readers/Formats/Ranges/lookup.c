/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Maps masses to ions. The mass axis is cut at every bound into segments with one ion each. A table
 * indexed by the leading bits of the float answers at once unless a cut falls inside the bin, and
 * then a binary search gives the exact answer. */
#include "Ions/data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BINS = 1 << 16, MIXED = UINT16_MAX, BLOCK = 1 << 16 };
#define SIGN_BIT UINT32_C(0x80000000)

struct aptf_lookup {
  uint32_t *cuts; /* rising keys from 0; segment i runs from cuts[i] to just below cuts[i + 1] */
  uint16_t *segment_ions;
  size_t segment_count;
  uint32_t first_bits; /* of the float at the start of bin 0 */
  unsigned shift;
  uint16_t bins[BINS + 1]; /* the last is for every float outside the others */
};

static uint32_t bits_of(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/* Integers in the order of the floats. Both zeros have one key, and NaNs lie beyond infinity. */
static uint32_t key_of(float value) {
  const uint32_t bits = bits_of(value);
  return bits > SIGN_BIT ? ~bits + 1 : bits | SIGN_BIT;
}

static size_t segment_of(const aptf_lookup *lookup, uint32_t key) {
  size_t first = 0;
  for (size_t count = lookup->segment_count; count > 1; count -= count / 2)
    first += lookup->cuts[first + count / 2] <= key ? count / 2 : 0;
  return first;
}

static int compare_keys(const void *first, const void *second) {
  const uint32_t a = *(const uint32_t *)first, b = *(const uint32_t *)second;
  return (a > b) - (a < b);
}

static void cut_axis(aptf_lookup *lookup, const aptf_ranges *ranges) {
  uint32_t *cuts = lookup->cuts;
  size_t count = 0;
  cuts[count++] = 0;
  for (size_t i = 0; i < ranges->range_count; ++i) {
    cuts[count++] = key_of(ranges->ranges[i].low);
    cuts[count++] = key_of(ranges->ranges[i].high) + 1;
  }
  qsort(cuts, count, sizeof *cuts, compare_keys);
  lookup->segment_count = 1;
  for (size_t i = 1; i < count; ++i)
    if (cuts[i] != cuts[lookup->segment_count - 1])
      cuts[lookup->segment_count++] = cuts[i];
}

/* `skips` lets a range jump over the segments that earlier ones took. */
static size_t next_free(size_t *skips, size_t segment) {
  while (skips[segment]) {
    skips[segment] += skips[segment + skips[segment]];
    segment += skips[segment];
  }
  return segment;
}

static void assign_segments(aptf_lookup *lookup, const aptf_ranges *ranges, size_t *skips) {
  for (size_t i = 0; i < ranges->range_count; ++i) {
    const aptf_range *range = &ranges->ranges[i];
    const size_t last = segment_of(lookup, key_of(range->high));
    for (size_t segment = next_free(skips, segment_of(lookup, key_of(range->low))); segment <= last;
         segment = next_free(skips, segment)) {
      lookup->segment_ions[segment] = range->ion;
      skips[segment] = 1;
    }
  }
}

/* The bins cover the ranged masses that are not negative, whose bits rise with their value. */
static void fill_bins(aptf_lookup *lookup) {
  if (lookup->segment_count == 1)
    return;
  const uint32_t lowest = lookup->cuts[1], highest = lookup->cuts[lookup->segment_count - 1];
  const uint32_t first = lowest > SIGN_BIT ? lowest : SIGN_BIT;
  lookup->first_bits = first - SIGN_BIT;
  while (highest > first && (highest - first) >> lookup->shift >= BINS)
    ++lookup->shift;
  lookup->bins[BINS] = lowest <= SIGN_BIT ? MIXED : 0;

  size_t segment = 0;
  for (uint64_t bin = 0; bin < BINS; ++bin) {
    const uint64_t start = first + (bin << lookup->shift);
    const uint64_t end = first + ((bin + 1) << lookup->shift);
    while (segment + 1 < lookup->segment_count && lookup->cuts[segment + 1] <= start)
      ++segment;
    const bool is_cut = segment + 1 < lookup->segment_count && lookup->cuts[segment + 1] < end;
    const bool reaches_negatives = end > UINT64_C(1) << 32;
    lookup->bins[bin] = is_cut || reaches_negatives ? MIXED : lookup->segment_ions[segment];
  }
}

aptf_status aptf_check_ranges(const aptf_ranges *ranges, const char *path, aptf_error *error) {
  if (ranges->ion_count > APTF_MAX_IONS || ranges->range_count > APTF_MAX_RANGES)
    return APTF_FAIL(error, APTF_ERROR_LIMIT, path,
                     "there are more than the limit of %d ions or %d ranges", APTF_MAX_IONS - 1,
                     APTF_MAX_RANGES);
  for (size_t i = 0; i < ranges->range_count; ++i) {
    const aptf_range *range = &ranges->ranges[i];
    if (!isfinite(range->low) || !isfinite(range->high) || range->low > range->high ||
        range->ion == 0 || range->ion >= ranges->ion_count)
      return APTF_FAIL(error, APTF_ERROR_ARGUMENT, path,
                       "range %zu needs finite bounds in rising order, and a ranged ion", i + 1);
  }
  return APTF_OK;
}

aptf_status aptf_lookup_create(const aptf_ranges *ranges, aptf_lookup **lookup, aptf_error *error) {
  *lookup = NULL;
  APTF_TRY(aptf_check_ranges(ranges, "Ranging", error));
  const size_t most_segments = 2 * ranges->range_count + 1;
  aptf_lookup *made = calloc(1, sizeof *made);
  size_t *skips = calloc(most_segments, sizeof *skips);
  if (made) {
    made->cuts = calloc(most_segments, sizeof *made->cuts);
    made->segment_ions = calloc(most_segments, sizeof *made->segment_ions);
  }
  if (made && skips && made->cuts && made->segment_ions) {
    cut_axis(made, ranges);
    assign_segments(made, ranges, skips);
    fill_bins(made);
    *lookup = made;
  } else {
    aptf_lookup_free(made);
  }
  free(skips);
  return *lookup ? APTF_OK
                 : APTF_FAIL(error, APTF_ERROR_MEMORY, "Ranging", "there is not enough memory");
}

void aptf_lookup_free(aptf_lookup *lookup) {
  if (!lookup)
    return;
  free(lookup->cuts);
  free(lookup->segment_ions);
  free(lookup);
}

void aptf_lookup_apply_serial(const aptf_lookup *lookup, const float *masses, int64_t count,
                              uint16_t *ions) {
  const uint32_t first_bits = lookup->first_bits;
  const unsigned shift = lookup->shift;
#pragma GCC unroll 4
  for (int64_t i = 0; i < count; ++i) {
    /* Masses below the first bin wrap around to beyond the last. */
    const uint32_t bin = (bits_of(masses[i]) - first_bits) >> shift;
    uint16_t ion = lookup->bins[bin < BINS ? bin : BINS];
    if (__builtin_expect(ion == MIXED, 0))
      ion = lookup->segment_ions[segment_of(lookup, key_of(masses[i]))];
    ions[i] = ion;
  }
}

void aptf_lookup_apply(const aptf_lookup *lookup, const float *masses, int64_t count,
                       uint16_t *ions) {
#pragma omp parallel for schedule(static) if (count > BLOCK)
  for (int64_t first = 0; first < count; first += BLOCK)
    aptf_lookup_apply_serial(lookup, masses + first, count - first < BLOCK ? count - first : BLOCK,
                             ions + first);
}

int64_t aptf_lookup_count_others(const aptf_lookup *lookup, const float *masses, int64_t count,
                                 const uint16_t *ions) {
  enum { SPAN = 4096 };
  int64_t others = 0;
#pragma omp parallel for schedule(static) reduction(+ : others) if (count > 16 * BLOCK)
  for (int64_t first = 0; first < count; first += SPAN) {
    uint16_t right[SPAN];
    const int64_t span = count - first < SPAN ? count - first : SPAN;
    aptf_lookup_apply_serial(lookup, masses + first, span, right);
    if (memcmp(right, ions + first, (size_t)span * sizeof *right) != 0)
      for (int64_t i = 0; i < span; ++i)
        others += right[i] != ions[first + i];
  }
  return others;
}
