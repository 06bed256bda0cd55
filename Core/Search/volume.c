#include "Search/volume.h"

enum { BALL_ATOMS = 64 };

/* The volume per atom around a point, or 0 where the surface pulls its neighbours to one side. */
static void local_volume(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  double sum[3] = {0}, volumes = 0, atoms = 0;
  for (size_t i = 0; i < count; i++) {
    for (int axis = 0; axis < 3; axis++)
      sum[axis] += neighbours[i].offset[axis] / (double)count;
    volumes += 4 * M_PI / 3 * neighbours[i].square * sqrt(neighbours[i].square);
    atoms += (double)i + 1.25; /* between a gas, 1, and an evenly filled lattice, 1.5 */
  }
  double pull = sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2];
  bool inside = count == BALL_ATOMS && pull < 0.15 * 0.15 * neighbours[count - 1].square;
  ((double *)data)[point] = inside ? volumes / atoms : 0;
}

static bool sample_volumes(aptc_job *job, const aptc_grid *grid, int64_t atom_total,
                           aptc_list *volumes) {
  const aptc_block *block = grid->block;
  const aptc_sites all = {.grid = grid};
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  SCOPED uint64_t *marks = aptc_mark_at_random(job, block, 0, 2048 / (double)atom_total);
  if (!marks || !aptc_list_marked(job, block, marks, &sample))
    return false;
  SCOPED aptc_point *points = NEW(job, aptc_point, sample.count);
  if (!points || !aptc_list_grow(job, volumes, sample.count, sizeof(double)))
    return false;
  for (size_t i = 0; i < sample.count; i++)
    points[i] = aptc_point_of(block, ((uint32_t *)sample.items)[i]);
  return aptc_nearest(job, points, sample.count, (aptc_reach){&all, BALL_ATOMS, INFINITY},
                      local_volume, volumes->items) &&
         aptc_share(job, volumes, sizeof(double));
}

bool aptc_measure_volume(aptc_job *job, const aptc_grid *grid, int64_t atom_total, double *volume) {
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  if (!sample_volumes(job, grid, atom_total, &sample))
    return false;
  double *volumes = sample.items, sum = 0, squares = 0, count = 0;
  qsort(volumes, sample.count, sizeof *volumes, aptc_compare_doubles);
  size_t first = 0;
  while (first < sample.count && volumes[first] == 0)
    first++;
  /* Stray atoms, with their vast surroundings, are left out. */
  for (size_t i = first; i < sample.count && volumes[i] <= 20 * volumes[(first + sample.count) / 2];
       i++) {
    sum += volumes[i];
    squares += volumes[i] * volumes[i];
    count++;
  }
  *volume = count ? (double)atom_total * sum / count : NAN;
  /* A periodic box that has not been clipped gives the volume exactly. */
  const double *period = grid->block->period;
  double box = period[0] * period[1] * period[2];
  double error = sqrt(fmax(squares / (sum * sum) - 1 / count, 0));
  if (grid->block->periodic && !(*volume < box * (0.97 - 3 * error)))
    *volume = box;
  return true;
}
