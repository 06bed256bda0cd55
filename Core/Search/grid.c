/* The second level of the sort, and the whole. */
#include "Search/grid_sort.h"

APTC_VECTORISED static void find_cells(const aptc_grid *sorted, const record *restrict records,
                                       size_t count, int first_row, uint32_t *restrict cell) {
  const aptc_grid grid = *sorted;
  for (size_t i = 0; i < count; i++) {
    const float *at = records[i].at;
    uint32_t row = CELL(grid, 2, at[2]) * grid.cells[1] + CELL(grid, 1, at[1]) - first_row;
    cell[i] = row * grid.cells[0] + CELL(grid, 0, at[0]);
  }
}

APTC_VECTORISED static void make_packs(const record *restrict records, size_t count,
                                       aptc_pack *restrict packs) {
  typedef uint32_t __attribute__((may_alias)) word;
  for (size_t pack = 0; pack < count; pack++) {
    const word *restrict from = (const word *)(records + pack * APTC_PACK);
    word *restrict to = (word *)(packs + pack);
#pragma omp simd
    for (size_t lane = 0; lane < APTC_PACK; lane++) {
      to[lane] = from[4 * lane];
      to[lane + APTC_PACK] = from[4 * lane + 1];
      to[lane + 2 * APTC_PACK] = from[4 * lane + 2];
      to[lane + 3 * APTC_PACK] = from[4 * lane + 3];
    }
  }
}

/* Leaves records, in their order, where it shares a pack with another bucket. */
static void sort_bucket(const grid_sort *sort, size_t bucket, aptc_list *scratch) {
  aptc_grid *grid = sort->grid;
  size_t first = sort->bucket_start[bucket], count = sort->bucket_start[bucket + 1] - first;
  size_t first_row = bucket << sort->row_bits;
  size_t cells = LESSER((size_t)1 << sort->row_bits, sort->rows - first_row) * grid->cells[0];
  if (count >= scratch->capacity &&
      !aptc_list_reserve(sort->job, scratch, count * 5 / 4, sizeof(record) + sizeof(uint32_t)))
    return;
  record *records = (record *)grid->packs + first, *sorted = scratch->items;
  uint32_t *cell = (uint32_t *)(sorted + count), *start = grid->start + first_row * grid->cells[0];
  find_cells(grid, records, count, (int)first_row, cell);
  memset(start, 0, cells * sizeof *start);
  for (size_t i = 0; i < count; i++)
    start[cell[i]]++;
  for (size_t c = 0, end = first; c < cells; c++)
    start[c] = (uint32_t)(end += start[c]);
  for (size_t i = count; i-- > 0;)
    sorted[--start[cell[i]] - first] = records[i];

  size_t head = LESSER(-first % APTC_PACK, count), packs = (count - head) / APTC_PACK;
  size_t tail = head + packs * APTC_PACK;
  memcpy(records, sorted, head * sizeof *records);
  make_packs(sorted + head, packs, grid->packs + (first + head) / APTC_PACK);
  memcpy(records + tail, sorted + tail, (count - tail) * sizeof *records);
}

static void make_shared_packs(const grid_sort *sort) {
  for (size_t bucket = 1, done = SIZE_MAX; bucket <= sort->buckets; bucket++) {
    size_t slot = sort->bucket_start[bucket], pack = slot / APTC_PACK;
    if (slot % APTC_PACK && pack != done) {
      aptc_pack records = sort->grid->packs[done = pack];
      make_packs((const record *)&records, 1, sort->grid->packs + pack);
    }
  }
}

bool aptc_grid_create(aptc_job *job, const aptc_block *block, const uint32_t *atoms, size_t count,
                      aptc_grid *grid) {
  *grid = (aptc_grid){.block = block};
  count = atoms ? count : (size_t)block->atoms.count;
  if (!aptc_grid_lay_out(job, atoms, count, grid)) {
    aptc_grid_free(grid);
    return false;
  }
  grid_sort sort = {.job = job, .grid = grid, .atoms = atoms, .count = count};
  sort.parts = 8 * job->threads;
  sort.rows = (size_t)grid->cells[1] * grid->cells[2];
  size_t most_buckets = CLAMP(count >> 14, 64, MOST_BUCKETS);
  while (sort.rows >> sort.row_bits > most_buckets)
    sort.row_bits++;
  sort.buckets = ((sort.rows - 1) >> sort.row_bits) + 1;
  SCOPED uint32_t *next = sort.next = ZEROS(job, uint32_t, sort.parts * (sort.buckets + 1));
  SCOPED uint32_t *starts = sort.bucket_start = NEW(job, uint32_t, sort.buckets + 1);
  if (next && starts && aptc_fill_buckets(&sort)) {
#pragma omp parallel num_threads(job->threads)
    {
      SCOPED_BY(aptc_list_free) aptc_list scratch = {0};
#pragma omp for schedule(dynamic, 8)
      for (size_t bucket = 0; bucket < sort.buckets; bucket++)
        if (aptc_tick(job, (2 + (double)bucket / (double)sort.buckets) / 3))
          sort_bucket(&sort, bucket, &scratch);
    }
    make_shared_packs(&sort);
    grid->start[sort.rows * grid->cells[0]] = (uint32_t)grid->count;
    grid->verbatim = !block->atoms.double_precision && !atomic_load(&sort.wrapped);
  }
  if (!aptc_ok(job))
    aptc_grid_free(grid);
  return aptc_ok(job);
}

void aptc_grid_free(aptc_grid *grid) {
  aptc_free(grid->packs);
  aptc_free(grid->start);
  *grid = (aptc_grid){0};
}
