/* The size and place of the cells. They affect the speed of a search, never its result. But
 * percolation draws its sites in the order of the slots, so another layout changes its draws. */
#include "Atoms/lookup.h"
#include "Search/grid.h"
#include "Support/hash.h"

#include <gsl/gsl_statistics_double.h>

enum { SAMPLE = 4096, COARSE = 8 };
/* Atoms in a cell where atoms are, and how much shorter a cell is along x. */
static const double occupancy = 5, slimness = 4;

/* The span of the values, without those far outside the middle half. Reorders them. */
static void robust_span(double *values, size_t count, double *low, double *high) {
  double lower = gsl_stats_select(values, 1, count, count / 4);
  double upper = gsl_stats_select(values, 1, count, count - 1 - count / 4);
  double reach = 4 * (upper - lower), least = lower, most = upper;
  for (size_t i = 0; i < count; i++)
    if (values[i] >= lower - reach && values[i] <= upper + reach) {
      least = LESSER(least, values[i]);
      most = GREATER(most, values[i]);
    }
  double missed = (most - least) * 0.01; /* beyond the ends of a sample */
  *low = least - missed;
  *high = most + missed;
}

/* How many times denser the surroundings of an atom are than the box as a whole. */
static double crowding(double (*points)[3], size_t count, const aptc_box *box) {
  double counts[COARSE * COARSE * COARSE] = {0}, pairs = 0, bins = 1;
  for (int axis = 0; axis < 3; axis++)
    bins *= box->high[axis] > box->low[axis] ? COARSE : 1;
  for (size_t i = 0; i < count; i++) {
    int bin = 0;
    for (int axis = 0; axis < 3; axis++) {
      double length = box->high[axis] - box->low[axis];
      double at = length > 0 ? (points[i][axis] - box->low[axis]) / length * COARSE : 0;
      bin = bin * COARSE + (int)CLAMP(at, 0, COARSE - 1);
    }
    pairs += 2 * counts[bin]++;
  }
  return fmax(1, bins * pairs / fmax(1, (double)count * ((double)count - 1)));
}

static double cells_along(const aptc_box *box, int axis, double width) {
  return CLAMP(ceil((box->high[axis] - box->low[axis]) / width * (axis ? 1 : slimness)), 1, 1e5);
}

/* The width at which the box has at most that many cells, be it a volume, a sheet or a line. */
static double width_for(const aptc_box *box, double cells) {
  double narrow = 1e-15, wide = 1e15;
  for (int step = 0; step < 40; step++) {
    double width = sqrt(narrow * wide);
    double count = cells_along(box, 0, width) * cells_along(box, 1, width);
    *(count * cells_along(box, 2, width) > cells ? &narrow : &wide) = width;
  }
  return wide;
}

/* The places of atoms that take part, from that many that were tried. */
typedef struct {
  size_t sampled, tried;
  double points[SAMPLE][3], values[SAMPLE];
} sample;

static size_t most_tries(size_t count) {
  return LESSER(count, 16 * SAMPLE);
}

static size_t item_to_try(size_t number, size_t count) {
  return count <= SAMPLE ? number : aptc_hash(0, number) % count;
}

/* Keeps the next point if it is a place. */
static void keep_point(const aptc_block *block, sample *s) {
  double *at = s->points[s->sampled];
  aptc_wrap(block, at);
  s->sampled += fabs(at[0]) + fabs(at[1]) + fabs(at[2]) < 1e13;
}

static void lay_out(sample *s, size_t count, aptc_grid *grid) {
  const aptc_block *block = grid->block;
  const size_t sampled = s->sampled, tried = s->tried;
  double(*points)[3] = s->points, *values = s->values;
  aptc_box box = {{0}, {0}};
  for (int axis = 0; sampled && axis < 3; axis++) {
    for (size_t i = 0; i < sampled; i++)
      values[i] = points[i][axis];
    robust_span(values, sampled, &box.low[axis], &box.high[axis]);
  }

  double members = tried ? (double)count * (double)sampled / (double)tried : 0;
  double cells = members * fmin(crowding(points, sampled, &box), occupancy) / occupancy;
  double width = width_for(&box, CLAMP(cells, 1, 1e9));
  width = width > 1e-14 ? width : 1; /* all in one place */
  grid->spacing = width / cbrt(occupancy * slimness);
  for (int axis = 0; axis < 3; axis++) {
    double inner = cells_along(&box, axis, width), length = box.high[axis] - box.low[axis];
    double cell = fmax(length / inner, width / (axis ? 1 : slimness));
    grid->shift[axis] = block->atoms.double_precision ? box.low[axis] + length / 2 : 0;
    grid->cells[axis] = (int)inner + 2;
    grid->origin[axis] = (float)(box.low[axis] - grid->shift[axis] - cell);
    grid->scale[axis] = (float)(1 / cell);
    grid->width[axis] = 1.0 / grid->scale[axis];
    grid->padding = fmax(grid->padding, 3e-7 * cell * grid->cells[axis]);
  }
}

bool aptc_grid_lay_out(aptc_job *job, const uint32_t *atoms, size_t count, aptc_grid *grid) {
  SCOPED sample *s = ZEROS(job, sample, 1);
  if (!s)
    return false;
  for (; s->tried < most_tries(count) && s->sampled < SAMPLE; s->tried++) {
    const size_t item = item_to_try(s->tried, count), atom = atoms ? atoms[item] : item;
    aptc_position(&grid->block->atoms, atom, s->points[s->sampled]);
    if (aptc_takes_part(grid->block, atom))
      keep_point(grid->block, s);
  }
  lay_out(s, count, grid);
  return true;
}

bool aptc_whole_spacing(aptc_job *job, const aptc_block *block, double *spacing) {
  int64_t total = block->atoms.count;
  if (!aptc_sum(job, &total, 1))
    return false;
  const size_t tries = most_tries(total);
  SCOPED sample *s = ZEROS(job, sample, 1);
  SCOPED int64_t *indices = NEW(job, int64_t, tries);
  for (size_t i = 0; indices && i < tries; i++)
    indices[i] = (int64_t)item_to_try(i, total);
  SCOPED_BY(aptc_list_free) aptc_list found = {0};
  if (!s || !indices || !aptc_look_up(job, block, indices, tries, &found) ||
      !aptc_share(job, &found, sizeof(aptc_found_atom)))
    return false;
  qsort(found.items, found.count, sizeof(aptc_found_atom), aptc_compare_keys);
  for (size_t i = 0; i < found.count && s->sampled < SAMPLE; i++) {
    const aptc_found_atom *atom = (aptc_found_atom *)found.items + i;
    memcpy(s->points[s->sampled], atom->position, sizeof atom->position);
    keep_point(block, s);
    s->tried = s->sampled < SAMPLE ? tries : (size_t)atom->place + 1;
  }
  aptc_grid grid = {.block = block};
  lay_out(s, total, &grid);
  *spacing = grid.spacing;
  return true;
}
