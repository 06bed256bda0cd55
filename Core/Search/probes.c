#include "Search/probes.h"

#include <float.h>
#include <gsl/gsl_statistics_double.h>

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
  aptc_probe *probe = (aptc_probe *)data + point;
  probe->volume = inside ? volumes / atoms : 0;
  probe->gap = count ? sqrt(neighbours[0].square) : INFINITY;
}

bool aptc_take_probes(aptc_job *job, const aptc_grid *grid, int64_t atom_total, aptc_list *probes) {
  const aptc_block *block = grid->block;
  const aptc_sites all = {.grid = grid};
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  SCOPED uint64_t *marks = aptc_mark_at_random(job, block, 0, 2048 / (double)atom_total);
  if (!marks || !aptc_list_marked(job, block, marks, &sample))
    return false;
  SCOPED aptc_point *points = NEW(job, aptc_point, sample.count);
  aptc_probe *own = points ? aptc_list_grow(job, probes, sample.count, sizeof *own) : NULL;
  if (!own)
    return false;
  for (size_t i = 0; i < sample.count; i++) {
    points[i] = aptc_point_of(block, ((uint32_t *)sample.items)[i]);
    own[i].index = points[i].index;
    memcpy(own[i].position, points[i].position, sizeof own[i].position);
  }
  if (!aptc_nearest(job, points, sample.count, (aptc_reach){&all, BALL_ATOMS, INFINITY},
                    local_volume, own) ||
      !aptc_share(job, probes, sizeof *own))
    return false;
  qsort(probes->items, probes->count, sizeof *own, aptc_compare_keys);
  return true;
}

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Finds the length that 95 % of the offsets stay within, and takes the direction of an offset of
 * that length out of all. A few strays thus neither make a dimension nor hide one. */
static double flatten(double (*offsets)[3], size_t count, double *squares) {
  for (size_t i = 0; i < count; i++)
    squares[i] = dot(offsets[i], offsets[i]);
  double square = gsl_stats_select(squares, 1, count, count - 1 - count / 20), along[3] = {0};
  for (size_t i = 0; i < count; i++)
    if (dot(offsets[i], offsets[i]) == square)
      memcpy(along, offsets[i], sizeof along);
  for (size_t i = 0; square > 0 && i < count; i++) {
    double part = dot(offsets[i], along) / square;
    for (int axis = 0; axis < 3; axis++)
      offsets[i][axis] -= part * along[axis];
  }
  return sqrt(square);
}

/* The probe with the median gap is no stray. */
static const aptc_probe *typical_probe(const aptc_probe *probes, size_t count, double *gaps) {
  for (size_t i = 0; i < count; i++)
    gaps[i] = probes[i].gap;
  double median = gsl_stats_select(gaps, 1, count, (count - 1) / 2);
  while (probes->gap != median)
    probes++;
  return probes;
}

bool aptc_judge_geometry(aptc_job *job, const aptc_block *block, const aptc_list *probes,
                         aptc_geometry *geometry) {
  const aptc_probe *probe = probes->items;
  size_t count = probes->count;
  *geometry = (aptc_geometry){0};
  SCOPED double(*offsets)[3] = aptc_allocate(job, count, sizeof *offsets, false);
  SCOPED double *scratch = NEW(job, double, count);
  if (!offsets || !scratch || !count)
    return aptc_ok(job);
  const double *origin = typical_probe(probe, count, scratch)->position;
  for (size_t i = 0; i < count; i++) {
    bool outside = false;
    for (int axis = 0; axis < 3; axis++) {
      double at = probe[i].position[axis], slack = 1e-4 * block->period[axis];
      offsets[i][axis] = at - origin[axis];
      outside |= at < block->box.low[axis] - slack || at > block->box.high[axis] + slack;
    }
    geometry->outside += (block->periodic && outside) / (double)count;
    geometry->twinned += (probe[i].gap == 0) / (double)count;
  }
  /* A thickness is none if it is the rounding of the numbers, in memory or in a text file. */
  double rounding =
      4 * (block->atoms.double_precision ? DBL_EPSILON : FLT_EPSILON) * sqrt(dot(origin, origin));
  for (double length;
       geometry->dimensions < 3 && (length = flatten(offsets, count, scratch)) > rounding;
       geometry->dimensions++)
    rounding = fmax(rounding, 1e-4 * length);
  return true;
}
