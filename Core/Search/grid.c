/* A counting sort in two levels, so that it is quick for any order of the input and needs no
 * second copy of it: first into buckets of whole rows, then each bucket within the cache. */
#include "Search/grid.h"

#include <omp.h>

enum { BATCH = 512, MOST_BUCKETS = 1024, LANES = 4 };
static const float farthest = 1e12f; /* nm; keeps squared distances within a float */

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
  float at[3][BATCH];
  uint32_t atom[BATCH], bucket[BATCH];
} batch;

/* Branch-free, and rising with the coordinate. NaN goes to cell 0. */
static inline int cell_of(float coordinate, float origin, float scale, float last) {
  float cell = (coordinate - origin) * scale;
  cell = cell > 0 ? cell : 0;
  return (int)(cell < last ? cell : last);
}

#define CELL(grid, axis, coordinate)                                                               \
  cell_of(coordinate, (grid).origin[axis], (grid).scale[axis], (float)((grid).cells[axis] - 1))

/* The common case, float atoms that lie where they should, in loops that vectorise. */
APTC_VECTORISED static bool load_plainly(const aptc_block *block, size_t first, int count,
                                         batch *restrict out) {
  const float *restrict from = (const float *)block->atoms.positions + 3 * first;
  for (int i = 0; i < count; i++) {
    out->at[0][i] = from[3 * i];
    out->at[1][i] = from[3 * i + 1];
    out->at[2][i] = from[3 * i + 2];
    out->atom[i] = (uint32_t)first + i;
  }
  int inside = 1;
  for (int axis = 0; axis < 3; axis++) {
    float low = block->periodic ? fmaxf((float)block->box.low[axis], -farthest) : -farthest;
    float high = block->periodic ? fminf((float)block->box.high[axis], farthest) : farthest;
    for (int i = 0; i < count; i++)
      inside &= (out->at[axis][i] > low) & (out->at[axis][i] < high);
  }
  return inside;
}

static void load_carefully(grid_sort *sort, size_t first, int count, batch *out) {
  const aptc_block *block = sort->grid->block;
  for (int i = 0; i < count; i++) {
    uint32_t atom = out->atom[i] = sort->atoms ? sort->atoms[first + i] : (uint32_t)(first + i);
    double stored[3], at[3] = {0};
    aptc_position(&block->atoms, atom, stored);
    if (fabs(stored[0]) < farthest && fabs(stored[1]) < farthest && fabs(stored[2]) < farthest)
      memcpy(at, stored, sizeof at);
    else if (aptc_takes_part(block, atom))
      aptc_set_failure(sort->job, APTC_BAD_INPUT,
                       "Atom %lld is at (%g, %g, %g), which is no place.",
                       (long long)aptc_index(block, atom), stored[0], stored[1], stored[2]);
    aptc_wrap(block, at);
    if (block->periodic && (at[0] != stored[0] || at[1] != stored[1] || at[2] != stored[2]))
      atomic_store_explicit(&sort->wrapped, true, memory_order_relaxed);
    for (int axis = 0; axis < 3; axis++)
      out->at[axis][i] = (float)(at[axis] - sort->grid->shift[axis]);
  }
}

/* Atoms that take no part go to one more bucket, which is never stored. */
APTC_VECTORISED static void find_buckets(const grid_sort *sort, size_t first, int count,
                                         batch *restrict out) {
  const aptc_grid grid = *sort->grid;
  const int row_bits = sort->row_bits;
  const uint32_t nowhere = (uint32_t)sort->buckets;
  for (int i = 0; i < count; i++)
    out->bucket[i] =
        (CELL(grid, 2, out->at[2][i]) * grid.cells[1] + CELL(grid, 1, out->at[1][i])) >> row_bits;
  const uint16_t *restrict ion = grid.block->atoms.ion;
  if (ion && !sort->atoms && !grid.block->include_unranged)
    for (int i = 0; i < count; i++)
      out->bucket[i] = ion[first + i] ? out->bucket[i] : nowhere;
}

static void store(const grid_sort *sort, const batch *in, int count, uint32_t *restrict next) {
  const aptc_grid *grid = sort->grid;
  float *x = grid->coordinate[0], *y = grid->coordinate[1], *z = grid->coordinate[2];
  uint32_t *atom = grid->atom, nowhere = (uint32_t)sort->buckets;
  for (int i = 0; i < count; i++) {
    uint32_t bucket = in->bucket[i], slot = next[bucket];
    next[bucket] = slot + (bucket != nowhere);
    x[slot] = in->at[0][i];
    y[slot] = in->at[1][i];
    z[slot] = in->at[2][i];
    atom[slot] = in->atom[i];
  }
}

/* Counts the buckets, or fills them. Each part of the input has its own place in each bucket. */
static bool pass_over_atoms(grid_sort *sort, bool fill) {
  const aptc_block *block = sort->grid->block;
#pragma omp parallel for num_threads(sort->job->threads) schedule(dynamic)
  for (int part = 0; part < sort->parts; part++) {
    uint32_t *next = sort->next + part * (sort->buckets + 1);
    size_t begin = sort->count * part / sort->parts, end = sort->count * (part + 1) / sort->parts;
    batch loaded;
    uint32_t counts[MOST_BUCKETS + 2][LANES] = {{0}}; /* successive atoms often share a bucket */
    for (size_t first = begin; first < end; first += BATCH) {
      if ((first - begin) % (256 * BATCH) == 0 &&
          !aptc_tick(sort->job, (fill + (double)first / (double)sort->count) / 3))
        break;
      int count = (int)LESSER(end - first, BATCH);
      if (sort->atoms || block->atoms.double_precision ||
          !load_plainly(block, first, count, &loaded))
        load_carefully(sort, first, count, &loaded);
      find_buckets(sort, first, count, &loaded);
      if (fill)
        store(sort, &loaded, count, next);
      else
        for (int i = 0; i < count; i++)
          counts[loaded.bucket[i]][i % LANES]++;
    }
    for (size_t i = 0; !fill && i < LANES * sort->buckets; i++)
      next[i / LANES] += counts[i / LANES][i % LANES];
  }
  return aptc_ok(sort->job);
}

static bool make_room(grid_sort *sort) {
  aptc_grid *grid = sort->grid;
  uint32_t slot = 0;
  for (size_t bucket = 0; bucket < sort->buckets; bucket++) {
    sort->bucket_start[bucket] = slot;
    for (int part = 0; part < sort->parts; part++) {
      uint32_t *next = &sort->next[part * (sort->buckets + 1) + bucket], count = *next;
      *next = slot;
      slot += count;
    }
  }
  grid->count = sort->bucket_start[sort->buckets] = slot;
  /* Each part drops the atoms that take no part into a slot of its own, past the spare ones. */
  size_t room = grid->count + APTC_SPARE * (size_t)(sort->parts + 1);
  for (int part = 0; part < sort->parts; part++)
    sort->next[part * (sort->buckets + 1) + sort->buckets] = slot + APTC_SPARE * (part + 1);
  if (!aptc_afford(sort->job, 17.0 * (double)room, "Sorting the atoms"))
    return false;
  for (int axis = 0; axis < 3; axis++)
    if ((grid->coordinate[axis] = NEW(sort->job, float, room)))
      memset(grid->coordinate[axis] + slot, 0, APTC_SPARE * sizeof(float));
  grid->atom = NEW(sort->job, uint32_t, room);
  grid->start = NEW(sort->job, uint32_t, sort->rows * grid->cells[0] + 1);
  return aptc_ok(sort->job);
}

APTC_VECTORISED static void find_cells(const aptc_grid *sorted, size_t first, size_t count,
                                       int first_row, uint32_t *restrict cell) {
  const aptc_grid grid = *sorted;
  const float *x = grid.coordinate[0] + first, *y = grid.coordinate[1] + first,
              *z = grid.coordinate[2] + first;
  for (size_t i = 0; i < count; i++) {
    uint32_t row = CELL(grid, 2, z[i]) * grid.cells[1] + CELL(grid, 1, y[i]) - first_row;
    cell[i] = row * grid.cells[0] + CELL(grid, 0, x[i]);
  }
}

/* Puts item order[i] at place i, for items of four bytes. */
static void reorder(void *items, const uint32_t *restrict order, size_t count,
                    uint32_t *restrict scratch) {
  memcpy(scratch, items, count * sizeof *scratch);
  for (size_t i = 0; i < count; i++)
    memcpy((uint32_t *)items + i, &scratch[order[i]], sizeof *scratch);
}

static void sort_bucket(const grid_sort *sort, size_t bucket, aptc_list *scratch) {
  aptc_grid *grid = sort->grid;
  size_t first = sort->bucket_start[bucket], count = sort->bucket_start[bucket + 1] - first;
  size_t first_row = bucket << sort->row_bits;
  size_t cells = LESSER((size_t)1 << sort->row_bits, sort->rows - first_row) * grid->cells[0];
  if (!aptc_list_reserve(sort->job, scratch, 2 * count, sizeof(uint32_t)))
    return;
  uint32_t *cell = scratch->items, *order = cell + count;
  uint32_t *start = grid->start + first_row * grid->cells[0];
  find_cells(grid, first, count, (int)first_row, cell);
  memset(start, 0, cells * sizeof *start);
  for (size_t i = 0; i < count; i++)
    start[cell[i]]++;
  for (size_t c = 0, end = first; c < cells; c++)
    start[c] = (uint32_t)(end += start[c]);
  for (size_t i = count; i-- > 0;)
    order[--start[cell[i]] - first] = (uint32_t)i;
  for (int axis = 0; axis < 3; axis++)
    reorder(grid->coordinate[axis] + first, order, count, cell);
  reorder(grid->atom + first, order, count, cell);
}

bool aptc_grid_create(aptc_job *job, const aptc_block *block, const uint32_t *atoms, size_t count,
                      aptc_grid *grid) {
  *grid = (aptc_grid){.block = block};
  count = atoms ? count : (size_t)block->atoms.count;
  if (!aptc_grid_lay_out(job, atoms, count, grid))
    return false;
  grid_sort sort = {.job = job, .grid = grid, .atoms = atoms, .count = count};
  sort.parts = 8 * job->threads;
  sort.rows = (size_t)grid->cells[1] * grid->cells[2];
  size_t most_buckets = CLAMP(count >> 16, 64, MOST_BUCKETS);
  while (sort.rows >> sort.row_bits > most_buckets)
    sort.row_bits++;
  sort.buckets = ((sort.rows - 1) >> sort.row_bits) + 1;
  SCOPED uint32_t *next = sort.next = ZEROS(job, uint32_t, sort.parts * (sort.buckets + 1));
  SCOPED uint32_t *starts = sort.bucket_start = NEW(job, uint32_t, sort.buckets + 1);
  if (next && starts && pass_over_atoms(&sort, false) && make_room(&sort) &&
      pass_over_atoms(&sort, true)) {
#pragma omp parallel num_threads(job->threads)
    {
      SCOPED_BY(aptc_list_free) aptc_list scratch = {0};
#pragma omp for schedule(dynamic)
      for (size_t bucket = 0; bucket < sort.buckets; bucket++)
        if (aptc_tick(job, (2 + (double)bucket / (double)sort.buckets) / 3))
          sort_bucket(&sort, bucket, &scratch);
    }
    grid->start[sort.rows * grid->cells[0]] = (uint32_t)grid->count;
    grid->verbatim = !block->atoms.double_precision && !atomic_load(&sort.wrapped);
  }
  if (!aptc_ok(job))
    aptc_grid_free(grid);
  return aptc_ok(job);
}

void aptc_grid_free(aptc_grid *grid) {
  for (int axis = 0; axis < 3; axis++)
    free(grid->coordinate[axis]);
  free(grid->atom);
  free(grid->start);
  *grid = (aptc_grid){0};
}
