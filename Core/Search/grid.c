/* The second level of the sort, and the whole. */
#include "Search/grid_sort.h"

enum { AHEAD = 3 * APTC_PACK }; /* atoms that are on their way from memory */

static void list_atoms(const grid_sort *sort, size_t bucket, uint32_t *restrict atoms) {
  const uint32_t *begin = sort->start + bucket * sort->parts, *end = begin + sort->parts;
  for (size_t part = 0; part < sort->parts; part++)
    for (size_t first = part * PART, i = begin[part], last = end[part]; i < last; i++)
      *atoms++ = aptc_sorted_atom(sort, first + sort->items[first + i]);
  memset(atoms, 0, (AHEAD + APTC_PACK) * sizeof *atoms);
}

APTC_VECTORISED static void find_cells(const aptc_grid *sorted, const uint32_t *atoms, size_t count,
                                       int first_row, uint32_t *restrict cell) {
  enum { RUN = 16 };
  const aptc_grid grid = *sorted;
  for (size_t first = 0; first < count; first += RUN * APTC_PACK) {
    aptc_pack packs[RUN];
    size_t loaded = 0;
    for (size_t at = first; loaded < RUN && at < count; at += APTC_PACK) {
      aptc_prefetch_atoms(sorted, atoms + at + AHEAD);
      aptc_pack_atoms(sorted, atoms + at, count - at, &packs[loaded++]);
    }
    for (const aptc_pack *pack = packs; pack < packs + loaded; pack++, cell += APTC_PACK)
#pragma omp simd
      for (int lane = 0; lane < APTC_PACK; lane++) {
        const uint32_t row = CELL(grid, 2, pack->at[2][lane]) * grid.cells[1] +
                             CELL(grid, 1, pack->at[1][lane]) - first_row;
        cell[lane] = row * grid.cells[0] + CELL(grid, 0, pack->at[0][lane]);
      }
  }
}

/* Of the packs that it shares with another bucket, it loads none. */
static void sort_bucket(const grid_sort *sort, size_t bucket, aptc_run slots, aptc_list *scratch) {
  aptc_grid *grid = sort->grid;
  const size_t count = slots.end - slots.begin, room = count + AHEAD + APTC_PACK;
  const size_t first_row = bucket << sort->row_bits;
  const size_t cells = LESSER((size_t)1 << sort->row_bits, sort->rows - first_row) * grid->cells[0];
  if (room > scratch->capacity &&
      !aptc_list_reserve(sort->job, scratch, room * 5 / 4, 2 * sizeof(uint32_t)))
    return;
  uint32_t *atoms = scratch->items, *cell = atoms + room;
  uint32_t *restrict start = grid->start + first_row * grid->cells[0];
  list_atoms(sort, bucket, atoms);
  find_cells(grid, atoms, count, (int)first_row, cell);
  memset(start, 0, cells * sizeof *start);
  for (size_t i = 0; i < count; i++)
    start[cell[i]]++;
  for (size_t c = 0, end = slots.begin; c < cells; c++)
    start[c] = (uint32_t)(end += start[c]);
  for (size_t i = count; i-- > 0;)
    grid->atoms[--start[cell[i]]] = atoms[i];
  for (size_t pack = (slots.begin + (size_t)APTC_PACK - 1) / APTC_PACK;
       grid->packs && pack < slots.end / APTC_PACK; pack++)
    aptc_load_pack(grid, pack, grid->packs + pack);
}

/* Fills in the first slot of each bucket, and the end. */
static bool make_room(const grid_sort *sort, uint32_t *first) {
  aptc_job *job = sort->job;
  aptc_grid *grid = sort->grid;
  for (size_t bucket = 0; bucket <= sort->buckets; bucket++)
    for (size_t part = 0; part < sort->parts; part++)
      first[bucket] += sort->start[bucket * sort->parts + part];
  grid->count = first[sort->buckets];
  grid->verbatim = !grid->block->atoms.double_precision && !atomic_load(&sort->wrapped);
  const size_t packs = grid->count / APTC_PACK + 1, cells = sort->rows * grid->cells[0];
  const bool lean = aptc_calls_for_lean(grid->count);
  if (!aptc_afford(job, (lean ? 7 : 19) * (double)grid->count, "Sorting the atoms"))
    return false;
  grid->packs = lean ? NULL : NEW(job, aptc_pack, packs);
  grid->atoms = NEW(job, uint32_t, packs * APTC_PACK);
  grid->start = NEW(job, uint32_t, cells + 1);
  if (!aptc_ok(job))
    return false;
  memset(grid->atoms + (packs - 1) * APTC_PACK, 0, APTC_PACK * sizeof *grid->atoms);
  grid->start[cells] = (uint32_t)grid->count;
  return true;
}

static void sort_buckets(const grid_sort *sort) {
  aptc_job *job = sort->job;
  aptc_grid *grid = sort->grid;
  SCOPED uint32_t *first = ZEROS(job, uint32_t, sort->buckets + 1);
  if (!first || !make_room(sort, first))
    return;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_list_free) aptc_list scratch = {0};
#pragma omp for schedule(dynamic, aptc_taken_at_once(sort, sort->buckets))
    for (size_t bucket = 0; bucket < sort->buckets; bucket++)
      if (aptc_tick(job, (1 + 2 * (double)bucket / (double)sort->buckets) / 3))
        sort_bucket(sort, bucket, (aptc_run){first[bucket], first[bucket + 1]}, &scratch);
  }
  for (size_t bucket = 1; grid->packs && aptc_ok(job) && bucket <= sort->buckets; bucket++)
    aptc_load_pack(grid, first[bucket] / APTC_PACK, grid->packs + first[bucket] / APTC_PACK);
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
  sort.parts = (count + PART - 1) / PART;
  sort.rows = (size_t)grid->cells[1] * grid->cells[2];
  size_t most_buckets = CLAMP(count >> 14, 64, MOST_BUCKETS);
  while (sort.rows >> sort.row_bits > most_buckets)
    sort.row_bits++;
  sort.buckets = ((sort.rows - 1) >> sort.row_bits) + 1;
  if (aptc_fill_buckets(&sort))
    sort_buckets(&sort);
  aptc_free(sort.items);
  aptc_free(sort.start);
  if (!aptc_ok(job))
    aptc_grid_free(grid);
  return aptc_ok(job);
}

void aptc_grid_free(aptc_grid *grid) {
  aptc_free(grid->atoms);
  aptc_free(grid->packs);
  aptc_free(grid->start);
  *grid = (aptc_grid){0};
}
