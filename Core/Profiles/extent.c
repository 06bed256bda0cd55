/* A fence around the middle half of a sample keeps out the far strays. Within it, coarse cells
 * that are nearly empty give away the nearer ones. */
#include "Profiles/extent.h"

#include "Profiles/bins.h"
#include "Search/sites.h"

static bool set_fence(aptc_job *job, const aptc_block *block, int64_t atom_total, aptc_box *box) {
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  SCOPED uint64_t *marks = aptc_mark_at_random(job, block, 0, 4096 / (double)atom_total);
  if (!marks || !aptc_list_marked(job, block, marks, &sample))
    return false;
  for (int axis = 0; axis < 3; axis++) {
    SCOPED_BY(aptc_list_free) aptc_list list = {0};
    for (size_t i = 0; i < sample.count; i++) {
      double at[3];
      aptc_position(&block->atoms, ((uint32_t *)sample.items)[i], at);
      if (fabs(at[axis]) < 1e13)
        PUSH(job, &list, double, at[axis]);
    }
    if (!aptc_share(job, &list, sizeof(double)))
      return false;
    if (!list.count)
      return aptc_refuse(job, "The atoms have no finite positions.");
    double *values = list.items;
    qsort(values, list.count, sizeof *values, aptc_compare_doubles);
    double lower = values[list.count / 4], upper = values[list.count - 1 - list.count / 4];
    box->low[axis] = lower - 6 * (upper - lower);
    box->high[axis] = upper + 6 * (upper - lower);
  }
  return true;
}

static inline bool holds(const aptc_box *box, const double at[3]) {
  return at[0] >= box->low[0] && at[0] <= box->high[0] && at[1] >= box->low[1] &&
         at[1] <= box->high[1] && at[2] >= box->low[2] && at[2] <= box->high[2];
}

/* To the atoms that are in it. */
static bool shrink(aptc_job *job, const aptc_block *block, aptc_box *box) {
  double most[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
  int64_t atoms = block->atoms.count;
#pragma omp parallel for num_threads(job->threads) reduction(max : most[:6]) if (atoms > 100000)
  for (int64_t atom = 0; atom < atoms; atom++) {
    double at[3];
    aptc_position(&block->atoms, atom, at);
    if (aptc_takes_part(block, atom) && holds(box, at))
      for (int axis = 0; axis < 3; axis++) {
        most[axis] = GREATER(most[axis], -at[axis]);
        most[3 + axis] = GREATER(most[3 + axis], at[axis]);
      }
  }
  if (!aptc_maximum_real(job, most, 6))
    return false;
  for (int axis = 0; axis < 3; axis++) {
    box->low[axis] = -most[axis];
    box->high[axis] = most[3 + axis];
  }
  return box->low[0] <= box->high[0] || aptc_refuse(job, "The atoms do not form one body.");
}

typedef struct {
  aptc_box box;
  double scale[3];
  int side;
} coarse_cells;

static size_t cell_of(const coarse_cells *cells, const double at[3]) {
  if (!holds(&cells->box, at))
    return SIZE_MAX;
  size_t cell = 0;
  for (int axis = 2; axis >= 0; axis--) {
    int step = (int)((at[axis] - cells->box.low[axis]) * cells->scale[axis]);
    cell = cell * cells->side + LESSER(step, cells->side - 1);
  }
  return cell;
}

static void find_cells(const void *data, const aptc_span *span, size_t *places) {
  for (int i = 0; i < span->count; i++)
    places[i] = cell_of(data, span->at[i]);
}

/* The count in the cell of the median atom. */
static int64_t typical_count(aptc_job *job, const int64_t *counts, size_t size) {
  SCOPED int64_t *sorted = NEW(job, int64_t, size);
  size_t filled = 0;
  int64_t total = 0;
  for (size_t cell = 0; sorted && cell < size; cell++)
    if (counts[cell])
      total += sorted[filled++] = counts[cell];
  if (!filled)
    return 0;
  qsort(sorted, filled, sizeof *sorted, aptc_compare_keys);
  size_t cell = 0;
  for (int64_t below = sorted[0]; cell + 1 < filled && 2 * below < total;)
    below += sorted[++cell];
  return sorted[cell];
}

static bool keep_filled_cells(aptc_job *job, const aptc_block *block, int64_t atom_total,
                              aptc_box *box) {
  coarse_cells cells = {*box, .side = 1};
  while (cells.side < 48 && 200 * cells.side * cells.side * cells.side < atom_total)
    cells.side++;
  for (int axis = 0; axis < 3; axis++)
    cells.scale[axis] = cells.side / fmax(box->high[axis] - box->low[axis], 1e-9);
  int side = cells.side, size = side * side * side, first[3] = {side, side, side}, last[3] = {0};
  SCOPED int64_t *counts = aptc_count_atoms(job, block, size, find_cells, &cells);
  if (!counts)
    return false;
  int64_t least = typical_count(job, counts, size) / 50;
  for (int cell = 0; cell < size; cell++)
    for (int axis = 0, rest = cell; counts[cell] > least && axis < 3; axis++, rest /= side) {
      first[axis] = LESSER(first[axis], rest % side);
      last[axis] = GREATER(last[axis], rest % side);
    }
  bool cut = false;
  for (int axis = 0; axis < 3; axis++) { /* with one cell more, for the rim */
    if (first[axis] > 1)
      box->low[axis] = cells.box.low[axis] + (first[axis] - 1) / cells.scale[axis];
    if (last[axis] + 2 < side)
      box->high[axis] = cells.box.low[axis] + (last[axis] + 2) / cells.scale[axis];
    cut |= first[axis] > 1 || last[axis] + 2 < side;
  }
  return cut ? shrink(job, block, box) : aptc_ok(job);
}

static double volume_of(const aptc_box *box) {
  return (box->high[0] - box->low[0]) * (box->high[1] - box->low[1]) * (box->high[2] - box->low[2]);
}

bool aptc_find_extent(aptc_job *job, const aptc_block *block, int64_t atom_total, aptc_box *box) {
  *box = block->box;
  if (block->periodic)
    return true;
  if (!set_fence(job, block, atom_total, box) || !shrink(job, block, box))
    return false;
  /* In a box that has shrunk by much, the cells are finer, and may cut more. */
  for (double before = INFINITY; volume_of(box) < before / 2;) {
    before = volume_of(box);
    if (!keep_filled_cells(job, block, atom_total, box))
      return false;
  }
  return true;
}
