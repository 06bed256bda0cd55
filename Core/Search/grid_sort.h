/* A counting sort in two levels, so that it is quick for any order of the input and needs no
 * second copy of it: first each part of the input into buckets of whole rows, then each bucket
 * into cells. Both happen within the cache. */
#ifndef APTC_GRID_SORT_H
#define APTC_GRID_SORT_H

#include "Search/grid.h"

enum { MOST_BUCKETS = 2048, PART = 1 << 16 };

/* An "item" is a place in the list of atoms, or with no list an atom. */
typedef struct {
  aptc_job *job;
  aptc_grid *grid;
  const uint32_t *atoms;
  size_t count, rows, buckets, parts;
  int row_bits;    /* a bucket has 2^row_bits rows */
  uint16_t *items; /* of each part by bucket, rising, and counted from the part's first */
  uint32_t *start; /* among a part's items, by bucket and part; and the ends */
  atomic_bool wrapped;
} grid_sort;

static inline uint32_t aptc_sorted_atom(const grid_sort *sort, size_t item) {
  return sort->atoms ? sort->atoms[item] : (uint32_t)item;
}

/* The parts or buckets that a thread takes. Threads that share a new page wait for it together. */
static inline int aptc_taken_at_once(const grid_sort *sort, size_t count) {
  return (int)LESSER(count / 8 / sort->job->threads + 1, 16);
}

#define CELL(grid, axis, coordinate)                                                               \
  ((int)aptc_clamp_cells(((coordinate) - (grid).origin[axis]) * (grid).scale[axis],                \
                         (float)((grid).cells[axis] - 1)))

/* The first level: fills `items` and `start`, and refuses atoms that are in no place. */
bool aptc_fill_buckets(grid_sort *sort);

#endif
