/* A counting sort in two levels, so that it is quick for any order of the input and needs no
 * second copy of it: first into buckets of whole rows, then each bucket within the cache.
 * Until it is sorted, an atom is one record, which moves in one step. Sixteen records lie where
 * their pack will be. */
#ifndef APTC_GRID_SORT_H
#define APTC_GRID_SORT_H

#include "Search/grid.h"

enum { MOST_BUCKETS = 1024 };

typedef struct {
  aptc_job *job;
  aptc_grid *grid;
  const uint32_t *atoms;
  size_t count, rows, buckets;
  int parts, row_bits;    /* a bucket has 2^row_bits rows */
  uint32_t *next;         /* the next slot, by part and bucket */
  uint32_t *bucket_start; /* and the end */
  atomic_bool wrapped;
} grid_sort;

typedef struct {
  float at[3];
  uint32_t atom;
} __attribute__((may_alias)) record;
_Static_assert(sizeof(aptc_pack) == APTC_PACK * sizeof(record), "packs take the records' place");

#define CELL(grid, axis, coordinate)                                                               \
  ((int)aptc_clamp_cells(((coordinate) - (grid).origin[axis]) * (grid).scale[axis],                \
                         (float)((grid).cells[axis] - 1)))

/* The first level: allocates the grid's arrays, and leaves each atom's record in its bucket. */
bool aptc_fill_buckets(grid_sort *sort);

#endif
