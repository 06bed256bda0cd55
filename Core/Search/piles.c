#include "Search/piles.h"

#include "Support/hash.h"

#include <omp.h>

/* An entry of the hash table of one cell's positions. */
typedef struct {
  uint32_t first_slot, atoms;
} place;

typedef struct {
  int64_t atoms;
  double at[3];
} pile;

static place *place_of(const aptc_grid *grid, uint32_t slot, place *table, size_t size) {
  double at[3], other[3];
  uint64_t hash = 0;
  aptc_slot_position(grid, slot, at);
  for (int axis = 0; axis < 3; axis++) {
    uint64_t bits;
    at[axis] += 0.0; /* makes one of the two zeros */
    memcpy(&bits, &at[axis], sizeof bits);
    hash = aptc_hash(hash ^ bits, axis);
  }
  for (size_t i = hash % size;; i = (i + 1) % size) {
    if (!table[i].atoms)
      table[i].first_slot = slot;
    aptc_slot_position(grid, table[i].first_slot, other);
    if (at[0] == other[0] && at[1] == other[1] && at[2] == other[2])
      return &table[i];
  }
}

static void search_cell(aptc_job *job, const aptc_grid *grid, aptc_run cell, aptc_list *scratch,
                        aptc_list *atoms, aptc_list *piles) {
  size_t size = 2 * (size_t)(cell.end - cell.begin);
  scratch->count = 0;
  place *table = aptc_poll(job) ? aptc_list_grow(job, scratch, size, sizeof *table) : NULL;
  if (!table)
    return;
  memset(table, 0, size * sizeof *table);
  bool has_pile = false;
  for (uint32_t slot = cell.begin; slot < cell.end; slot++)
    has_pile |= ++place_of(grid, slot, table, size)->atoms >= APTC_SMALLEST_PILE;
  for (uint32_t slot = cell.begin; has_pile && slot < cell.end; slot++) {
    const place *own = place_of(grid, slot, table, size);
    if (own->atoms < APTC_SMALLEST_PILE)
      continue;
    PUSH(job, atoms, uint32_t, aptc_slot_atom(grid, slot));
    double at[3];
    aptc_slot_position(grid, slot, at);
    if (slot == own->first_slot)
      PUSH(job, piles, pile, own->atoms, {at[0] + 0.0, at[1] + 0.0, at[2] + 0.0});
  }
}

APTC_VECTORISED static bool has_crowded_cell(const uint32_t *start, size_t cells) {
  uint32_t most = 0;
  for (size_t cell = 0; cell < cells; cell++)
    most = GREATER(most, start[cell + 1] - start[cell]);
  return most >= APTC_SMALLEST_PILE;
}

/* The largest first; ties go by place, so that any team names the same one. */
static int compare_piles(const void *first, const void *second) {
  const pile *a = first, *b = second;
  int order = COMPARE(b->atoms, a->atoms);
  for (int axis = 0; !order && axis < 3; axis++)
    order = COMPARE(a->at[axis], b->at[axis]);
  return order;
}

static void keep_largest(aptc_list *piles) {
  if (piles->count > 1)
    qsort(piles->items, piles->count, sizeof(pile), compare_piles);
  piles->count = LESSER(piles->count, 1);
}

bool aptc_find_piles(aptc_job *job, const aptc_grid *grid, aptc_list *atoms, aptc_piles *piles) {
  SCOPED_BY(aptc_lists_free) aptc_lists own_atoms = {0}, own_piles = {0}, scratch = {0};
  SCOPED_BY(aptc_list_free) aptc_list found = {0};
  if (!aptc_lists_create(job, &own_atoms) || !aptc_lists_create(job, &own_piles) ||
      !aptc_lists_create(job, &scratch))
    return false;
  size_t rows = (size_t)grid->cells[1] * grid->cells[2], cells = grid->cells[0];
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 256)
  for (size_t row = 0; row < rows; row++) {
    const uint32_t *start = grid->start + row * cells;
    int thread = omp_get_thread_num();
    if (!has_crowded_cell(start, cells))
      continue;
    for (size_t cell = 0; cell < cells; cell++)
      if (start[cell + 1] - start[cell] >= APTC_SMALLEST_PILE)
        search_cell(job, grid, (aptc_run){start[cell], start[cell + 1]}, &scratch.of[thread],
                    &own_atoms.of[thread], &own_piles.of[thread]);
  }
  if (!aptc_lists_join(job, &own_atoms, sizeof(uint32_t), atoms) ||
      !aptc_lists_join(job, &own_piles, sizeof(pile), &found))
    return false;
  int64_t totals[2] = {(int64_t)found.count, (int64_t)atoms->count};
  keep_largest(&found);
  if (!aptc_sum(job, totals, 2) || (totals[0] && !aptc_share(job, &found, sizeof(pile))))
    return false;
  keep_largest(&found);
  const pile largest = found.count ? *(pile *)found.items : (pile){0};
  *piles = (aptc_piles){
      totals[0], totals[1], largest.atoms, {largest.at[0], largest.at[1], largest.at[2]}};
  return true;
}
