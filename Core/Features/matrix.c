/* The concentration of the matrix: the mean over the voxels in and near which nothing stands out
 * from it. Starting from the mean of all, that settles in a few rounds. */
#include "Features/zones.h"

static const float standing_out = 3;      /* standard deviations */
static const double window_solutes = 400; /* for a local mean */

typedef struct {
  const aptc_zoning *zoning;
  const uint8_t *ridge;
  uint32_t *wide_atoms, *wide_solutes; /* which show large, lean precipitates */
  float *matrix;
  uint32_t *taken; /* not 0 where there is more than matrix */
} estimate;

static void free_estimate(estimate *e) {
  aptc_free(e->wide_atoms);
  aptc_free(e->wide_solutes);
  aptc_free(e->matrix);
  aptc_free(e->taken);
}

static bool start_estimate(aptc_job *job, estimate *e) {
  const aptc_field *field = e->zoning->field;
  e->wide_atoms = aptc_box_sums(job, field, field->atoms, 2);
  e->wide_solutes = aptc_box_sums(job, field, field->solutes, 2);
  e->matrix = NEW(job, float, field->count);
  return aptc_ok(job);
}

static void take_levels(estimate *e) {
  for (size_t voxel = 0; voxel < e->zoning->field->count; voxel++)
    e->matrix[voxel] = (float)e->zoning->zones[e->zoning->zone[voxel]].level;
}

static inline int stands_out(uint32_t solutes, uint32_t atoms, float matrix, float by) {
  return aptc_stabilised((float)solutes) > aptc_stabilised(matrix * (float)atoms) + by;
}

APTC_VECTORISED static void flag_rich(const estimate *all, size_t first, size_t end,
                                      uint32_t *restrict rich) {
  const estimate e = *all;
  const aptc_field field = *e.zoning->field;
  for (size_t i = first; i < end; i++)
    rich[i] = (e.ridge[i] != 0) |
              stands_out(field.near_solutes[i], field.near_atoms[i], e.matrix[i], standing_out) |
              stands_out(e.wide_solutes[i], e.wide_atoms[i], e.matrix[i], 2 * standing_out);
}

static bool find_taken(aptc_job *job, estimate *e) {
  const aptc_field *field = e->zoning->field;
  SCOPED uint32_t *rich = NEW(job, uint32_t, field->count);
  if (!rich)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t first = 0; first < field->count; first += 4096)
    flag_rich(e, first, LESSER(first + 4096, field->count), rich);
  aptc_free(e->taken);
  e->taken = aptc_box_sums(job, field, rich, 1);
  return e->taken && aptc_poll(job);
}

/* Not 0 near the edges between zones, which are neither sharp nor known to a voxel. */
static uint32_t *find_edges(aptc_job *job, const aptc_zoning *zoning) {
  const aptc_field *field = zoning->field;
  SCOPED uint32_t *edges = ZEROS(job, uint32_t, field->count);
  const size_t strides[3] = {1, field->size[0], aptc_voxel(field, 0, 0, 1)};
  for (size_t voxel = strides[2]; edges && voxel < field->count; voxel++)
    for (int axis = 0; axis < 3; axis++) {
      size_t other = voxel - strides[axis];
      if (zoning->zone[voxel] != zoning->zone[other] && aptc_inside(field, voxel) &&
          aptc_inside(field, other))
        edges[voxel] = edges[other] = 1;
    }
  return aptc_box_sums(job, field, edges, 2);
}

/* A zone that would be left with next to no voxels keeps its level. */
static bool average(const aptc_job *job, aptc_zoning *zoning, const uint32_t *edges,
                    const uint32_t *taken) {
  const aptc_field *field = zoning->field;
  int64_t solutes[APTC_MOST_ZONES] = {0}, atoms[APTC_MOST_ZONES] = {0};
  for (int zone = 0; zone < zoning->count; zone++) {
    int64_t own_solutes = 0, own_atoms = 0;
#pragma omp parallel for num_threads(job->threads) reduction(+ : own_solutes, own_atoms)
    for (size_t voxel = 0; voxel < field->count; voxel++) {
      const uint32_t counts = -(uint32_t)((!taken || !taken[voxel]) & (!edges || !edges[voxel]) &
                                          (zoning->zone[voxel] == zone));
      own_solutes += field->solutes[voxel] & counts;
      own_atoms += field->atoms[voxel] & counts;
    }
    solutes[zone] = own_solutes;
    atoms[zone] = own_atoms;
  }
  bool changed = false;
  for (int i = 0; i < zoning->count; i++) {
    aptc_zone *zone = &zoning->zones[i];
    double level = ((double)solutes[i] + 0.5) / ((double)atoms[i] + 1);
    if (taken && (double)atoms[i] < 100 * field->full)
      continue;
    changed |= level < 0.98 * zone->level;
    *zone = (aptc_zone){(double)solutes[i], (double)atoms[i], level, zone->spans};
  }
  return changed;
}

bool aptc_measure_levels(aptc_job *job, aptc_zoning *zoning, const uint8_t *ridge) {
  SCOPED_BY(free_estimate) estimate e = {.zoning = zoning, .ridge = ridge};
  SCOPED uint32_t *edges = zoning->count > 1 ? find_edges(job, zoning) : NULL;
  if (!start_estimate(job, &e))
    return false;
  average(job, zoning, edges, NULL);
  for (int round = 0; round < 8; round++) {
    take_levels(&e);
    if (!find_taken(job, &e) || !average(job, zoning, edges, e.taken))
      break;
  }
  return aptc_ok(job);
}

/* Follows slow changes within a zone. It never goes far below the zone's level, lest the matrix
 * beside a lean spot stand out. */
static bool average_locally(aptc_job *job, estimate *e, int number) {
  const aptc_field *field = e->zoning->field;
  const aptc_zone *zone = &e->zoning->zones[number];
  SCOPED uint32_t *solutes = NEW(job, uint32_t, field->count);
  SCOPED uint32_t *atoms = NEW(job, uint32_t, field->count);
  if (!solutes || !atoms)
    return false;
  int voxels = 0, free_voxels = 1;
#pragma omp parallel for num_threads(job->threads) reduction(+ : voxels, free_voxels)
  for (size_t voxel = 0; voxel < field->count; voxel++) {
    const bool own = (e->zoning->zone[voxel] == number) & (field->atoms[voxel] != 0);
    const uint32_t counts = -(uint32_t)(own & !e->taken[voxel]);
    solutes[voxel] = field->solutes[voxel] & counts;
    atoms[voxel] = field->atoms[voxel] & counts;
    voxels += own;
    free_voxels += atoms[voxel] > 0;
  }
  double window = window_solutes / (zone->level * field->full) * voxels / free_voxels;
  int radius = (int)CLAMP(cbrt(window) / 2, 5, 60);
  SCOPED uint32_t *near_solutes = aptc_box_sums(job, field, solutes, radius);
  SCOPED uint32_t *near_atoms = aptc_box_sums(job, field, atoms, radius);
  const double prior = window_solutes / 8;
  if (!near_solutes || !near_atoms)
    return false;
  const double level = zone->level;
#pragma omp parallel for num_threads(job->threads)
  for (size_t voxel = 0; voxel < field->count; voxel++) {
    const double mean = (near_solutes[voxel] + prior) / (near_atoms[voxel] + prior / level);
    if (e->zoning->zone[voxel] == number)
      e->matrix[voxel] = (float)GREATER(mean, 0.9 * level);
  }
  return aptc_ok(job);
}

/* The edge of a zone is neither sharp nor known to a voxel. So each layer of voxels in the leaner
 * zones around it gets the concentration of the layer before, for as long as that falls. */
static bool spread_edge(aptc_job *job, estimate *e, int number) {
  const aptc_zoning *zoning = e->zoning;
  const aptc_field *field = zoning->field;
  SCOPED uint32_t *reached = NEW(job, uint32_t, field->count);
  for (size_t voxel = 0; reached && voxel < field->count; voxel++)
    reached[voxel] = zoning->zone[voxel] == number && aptc_inside(field, voxel);
  double before = zoning->zones[number].level;
  for (int layer = 0; layer < 12; layer++) {
    SCOPED uint32_t *near = aptc_box_sums(job, field, reached, 1);
    if (!near)
      return false;
    double solutes = 0, atoms = 1;
    for (size_t voxel = 0; voxel < field->count; voxel++) {
      bool leaner = zoning->zones[zoning->zone[voxel]].level < zoning->zones[number].level;
      if (near[voxel] && !reached[voxel] && leaner) {
        solutes += field->solutes[voxel];
        atoms += field->atoms[voxel];
        e->matrix[voxel] = fmaxf(e->matrix[voxel], (float)before);
      }
      reached[voxel] = near[voxel] > 0;
    }
    if (solutes == 0 || (layer > 0 && solutes / atoms > 0.8 * before))
      break;
    before = solutes / atoms;
  }
  return true;
}

float *aptc_map_matrix(aptc_job *job, const aptc_zoning *zoning, const uint8_t *ridge) {
  SCOPED_BY(free_estimate) estimate e = {.zoning = zoning, .ridge = ridge};
  if (!start_estimate(job, &e))
    return NULL;
  take_levels(&e);
  for (int round = 0; round < 2 && find_taken(job, &e); round++)
    for (int zone = 0; zone < zoning->count; zone++)
      average_locally(job, &e, zone);
  for (int zone = 0; zoning->count > 1 && zone < zoning->count && aptc_ok(job); zone++)
    spread_edge(job, &e, zone);
  float *matrix = aptc_ok(job) ? e.matrix : NULL;
  if (matrix)
    e.matrix = NULL;
  return matrix;
}
