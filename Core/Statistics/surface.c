/* The clusters that touch the specimen's surface, whatever its shape. This asks only for the atoms
 * near chosen points. */
#include "Statistics/statistics.h"

#include "Search/cover.h"

enum { BALL_ATOMS = 64, DIRECTIONS = 26 };

static void direction(int number, double way[3]) {
  int code = number + (number >= DIRECTIONS / 2);
  const int steps[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
  double length = sqrt(abs(steps[0]) + abs(steps[1]) + abs(steps[2]));
  for (int axis = 0; axis < 3; axis++)
    way[axis] = steps[axis] / length;
}

/* A solute's place in its cluster is packed into 15 bits an axis, below how far it lies in one
 * direction. The largest such number over a team is thus the outermost solute. */
enum { BITS = 15, HALF = 1 << (BITS - 1) };

static double packing_unit(const aptc_shape *shape) {
  const double *extent = shape->extent[0];
  return (extent[0] + extent[1] + extent[2] + 1e-9) / (HALF - 1);
}

APTC_VECTORISED static void find_outermost(const aptc_members *members, size_t cluster,
                                           const aptc_shape *shape, double ways[DIRECTIONS][3],
                                           int64_t outermost[DIRECTIONS]) {
  enum { LANES = 32 }; /* whole vectors of directions */
  double scale = 1 / packing_unit(shape), along[3][LANES] = {{0}};
  int64_t best[LANES] = {0};
  for (int d = 0; d < DIRECTIONS; d++)
    for (int axis = 0; axis < 3; axis++)
      along[axis][d] = ways[d][axis];
  for (size_t i = members->start[cluster]; i < members->start[cluster + 1]; i++) {
    if (!members->members[i].solute)
      continue;
    double at[3];
    int64_t place = 0;
    aptc_member_offset(members, cluster, i, at);
    for (int axis = 0; axis < 3; axis++) {
      at[axis] = (at[axis] - shape->mean[axis]) * scale;
      place |= (int64_t)(at[axis] + HALF) << BITS * axis;
    }
    for (int d = 0; d < LANES; d++) {
      double height = at[0] * along[0][d] + at[1] * along[1][d] + at[2] * along[2][d];
      int64_t packed = (int64_t)(int32_t)(height + HALF) << 3 * BITS | place;
      best[d] = GREATER(best[d], packed);
    }
  }
  memcpy(outermost, best, DIRECTIONS * sizeof *best);
}

static void ball_radius(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  ((double *)data)[point] = count == BALL_ATOMS ? sqrt(neighbours[count - 1].square) : 0;
}

/* Each cluster is probed by one process, preferably that which has its centre, and in the grid's
 * order: by their numbers, clusters lie all over memory. */
static bool own_centres(aptc_job *job, const aptc_grid *grid, const aptc_shape *shapes,
                        size_t clusters, aptc_list *numbers, aptc_list *centres) {
  SCOPED uint32_t *order = aptc_order_in_space(job, grid, shapes->centre, sizeof *shapes, clusters);
  for (size_t i = 0; order && i < clusters; i++) {
    const double *at = shapes[order[i]].centre;
    int owner = 0;
    while (owner < job->size - 1 && !aptc_reaches(grid->block, owner, at, 0))
      owner++;
    if (owner != job->rank)
      continue;
    PUSH(job, numbers, size_t, order[i]);
    PUSH(job, centres, aptc_point, {at[0], at[1], at[2]}, -1);
  }
  return aptc_ok(job);
}

/* Beyond a cluster's outermost solute in each direction lies a ball that would hold 64 atoms at
 * the cluster's density. If one is nine-tenths empty, the surface is within about an atomic
 * spacing of that solute. */
bool *aptc_find_surface_clusters(aptc_job *job, const aptc_survey *survey,
                                 const aptc_members *members, const aptc_shape *shapes) {
  const aptc_sites all = {.grid = survey->grid};
  size_t clusters = members->cluster_count;
  double ways[DIRECTIONS][3];
  for (int d = 0; d < DIRECTIONS; d++)
    direction(d, ways[d]);
  SCOPED int64_t *outermost = ZEROS(job, int64_t, DIRECTIONS * clusters);
  SCOPED int64_t *flags = ZEROS(job, int64_t, clusters);
  SCOPED_BY(aptc_list_free) aptc_list own = {0}, centres = {0};
  if (!outermost || !flags || !own_centres(job, all.grid, shapes, clusters, &own, &centres))
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < clusters; cluster++)
    find_outermost(members, cluster, &shapes[cluster], ways, outermost + DIRECTIONS * cluster);
  SCOPED double *radii = NEW(job, double, own.count);
  SCOPED aptc_rank_query *probes = NEW(job, aptc_rank_query, DIRECTIONS * own.count);
  if (!radii || !probes || !aptc_maximum(job, outermost, DIRECTIONS * clusters) ||
      !aptc_nearest(job, centres.items, own.count, (aptc_reach){&all, BALL_ATOMS, INFINITY},
                    ball_radius, radii))
    return NULL;

  const size_t *numbers = own.items;
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < DIRECTIONS * own.count; i++) {
    size_t cluster = numbers[i / DIRECTIONS], d = i % DIRECTIONS;
    double radius = radii[i / DIRECTIONS], unit = packing_unit(&shapes[cluster]);
    probes[i] = (aptc_rank_query){{{0}, -1}, radius * radius, INT64_MAX, BALL_ATOMS / 10};
    for (int axis = 0; axis < 3; axis++) {
      int64_t place = (outermost[DIRECTIONS * cluster + d] >> BITS * axis & (2 * HALF - 1)) - HALF;
      probes[i].from.position[axis] =
          shapes[cluster].centre[axis] + (double)place * unit + 1.1 * radius * ways[d][axis];
    }
  }
  SCOPED int64_t *counts = aptc_count_ranks(job, all.grid, probes, DIRECTIONS * own.count);
  for (size_t i = 0; counts && i < DIRECTIONS * own.count; i++)
    flags[numbers[i / DIRECTIONS]] |= counts[i] <= probes[i].limit;
  bool *at_surface = counts && aptc_maximum(job, flags, clusters) ? NEW(job, bool, clusters) : NULL;
  for (size_t cluster = 0; at_surface && cluster < clusters; cluster++)
    at_surface[cluster] = flags[cluster];
  return at_surface;
}
