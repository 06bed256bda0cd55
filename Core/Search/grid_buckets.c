/* The first level of the sort: from the input, in whatever form, to items in buckets. */
#include "Search/grid_sort.h"

enum { BATCH = 512, LANES = 4 };
static const float farthest = 1e12f; /* nm; keeps squared distances within a float */

static void load_listed(const grid_sort *sort, size_t first, int count, float *restrict at) {
  const aptc_atoms *input = &sort->grid->block->atoms;
  for (size_t item = first; item < first + count; item++, at += 3) {
    aptc_prefetch_position(input, sort->atoms[LESSER(item + 64, sort->count - 1)]);
    memcpy(at, aptc_position_address(input, sort->atoms[item]), 3 * sizeof *at);
  }
}

static void load_carefully(grid_sort *sort, size_t first, int count, float *at) {
  const aptc_block *block = sort->grid->block;
  for (size_t item = first; item < first + count; item++, at += 3) {
    const uint32_t atom = aptc_sorted_atom(sort, item);
    double stored[3];
    aptc_position(&block->atoms, atom, stored);
    if (fabs(stored[0]) < farthest && fabs(stored[1]) < farthest && fabs(stored[2]) < farthest) {
      aptc_grid_coordinates(sort->grid, stored, at);
      if (block->periodic && (at[0] != stored[0] || at[1] != stored[1] || at[2] != stored[2]))
        atomic_store_explicit(&sort->wrapped, true, memory_order_relaxed);
      continue;
    }
    memset(at, 0, 3 * sizeof *at);
    if (aptc_takes_part(block, atom))
      aptc_set_failure(sort->job, APTC_BAD_INPUT,
                       "Atom %lld is at (%g, %g, %g), which is no place.",
                       (long long)aptc_index(block, atom), stored[0], stored[1], stored[2]);
  }
}

/* Takes x, y and z of each atom. False if one does not lie where it should. */
APTC_VECTORISED static bool find_buckets(const grid_sort *sort, const float *restrict at,
                                         size_t count, uint32_t *restrict bucket) {
  const aptc_grid grid = *sort->grid;
  const aptc_block *block = grid.block;
  const int row_bits = sort->row_bits;
  float low[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    low[axis] = block->periodic ? GREATER((float)block->box.low[axis], -farthest) : -farthest;
    high[axis] = block->periodic ? LESSER((float)block->box.high[axis], farthest) : farthest;
  }
  int inside = 1;
  for (size_t i = 0; i < count; i++) {
    const float *own = at + 3 * i;
    inside &= aptc_between(own, low, high);
    bucket[i] = (CELL(grid, 2, own[2]) * grid.cells[1] + CELL(grid, 1, own[1])) >> row_bits;
  }
  return inside;
}

/* Atoms that take no part go to one more bucket. */
APTC_VECTORISED static void place_batch(grid_sort *sort, size_t first, int count,
                                        uint16_t *restrict buckets) {
  const aptc_block *block = sort->grid->block;
  const aptc_atoms *input = &block->atoms;
  float at[3 * BATCH];
  uint32_t found[BATCH];
  if (!input->double_precision && sort->atoms)
    load_listed(sort, first, count, at);
  if (input->double_precision ||
      !find_buckets(sort, sort->atoms ? at : aptc_position_address(input, first), count, found)) {
    load_carefully(sort, first, count, at);
    find_buckets(sort, at, count, found);
  }
  for (int i = 0; i < count; i++)
    buckets[i] = (uint16_t)found[i];
  const uint16_t *restrict ion = input->ion;
  const uint16_t nowhere = (uint16_t)sort->buckets, absent = (uint16_t)block->absent_ion;
  if (ion && !sort->atoms && block->absent_ion >= 0)
    for (int i = 0; i < count; i++)
      buckets[i] = ion[first + i] != absent ? buckets[i] : nowhere;
}

/* Successive atoms often share a bucket, and would wait for its count. So the part is taken in
 * four lanes, each with a quarter of it. */
static void fill_part(grid_sort *sort, size_t part, uint16_t *restrict buckets) {
  const size_t first = part * PART, count = LESSER(sort->count - first, PART);
  const size_t length = (count + LANES - 1) / LANES;
  for (size_t done = 0; done < count; done += BATCH)
    place_batch(sort, first + done, (int)LESSER(count - done, BATCH), buckets + done);
  for (size_t spare = count; spare < LANES * length; spare++)
    buckets[spare] = (uint16_t)sort->buckets;
  uint32_t next[MOST_BUCKETS + 2][LANES];
  memset(next, 0, (sort->buckets + 1) * sizeof *next);
  for (size_t i = 0; i < length; i++)
#pragma GCC unroll 4
    for (size_t lane = 0; lane < LANES; lane++)
      next[buckets[lane * length + i]][lane]++;
  for (size_t bucket = 0, end = 0; bucket <= sort->buckets; bucket++) {
    sort->start[bucket * sort->parts + part] = (uint32_t)end;
    for (int lane = 0; lane < LANES; lane++) {
      const size_t begin = end;
      end += next[bucket][lane];
      next[bucket][lane] = (uint32_t)begin;
    }
  }
  uint16_t *restrict items = sort->items + first;
  for (size_t i = 0; i < length; i++)
#pragma GCC unroll 4
    for (size_t lane = 0; lane < LANES; lane++)
      items[next[buckets[lane * length + i]][lane]++] = (uint16_t)(lane * length + i);
}

bool aptc_fill_buckets(grid_sort *sort) {
  aptc_job *job = sort->job;
  sort->items = NEW(job, uint16_t, sort->count + LANES);
  sort->start = NEW(job, uint32_t, (sort->buckets + 1) * sort->parts);
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED uint16_t *buckets = NEW(job, uint16_t, LESSER(sort->count + LANES, PART));
#pragma omp for schedule(dynamic, aptc_taken_at_once(sort, sort->parts))
    for (size_t part = 0; part < sort->parts; part++)
      if (aptc_tick(job, (double)part / (double)sort->parts / 3))
        fill_part(sort, part, buckets);
  }
  return aptc_ok(job);
}
