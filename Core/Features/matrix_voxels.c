/* The zone and the matrix of each of the field's voxels, from those of the eight coarse ones
 * around. */
#include "Features/matrix.h"

typedef struct {
  size_t voxel;
  float weight;
} corner;

static void find_corners(const aptc_raster *coarse, int x, int y, int z, corner corners[8]) {
  const int at[3] = {x, y, z};
  int cells[3][2];
  for (int axis = 0; axis < 3; axis++) {
    cells[axis][0] = at[axis] / 2;
    cells[axis][1] = CLAMP(at[axis] / 2 + (at[axis] % 2 ? 1 : -1), 0, coarse->size[axis] - 1);
  }
  static const float weights[8] = {27, 9, 9, 3, 9, 3, 3, 1};
  for (int i = 0; i < 8; i++)
    corners[i] = (corner){
        aptc_voxel(coarse, cells[0][i & 1], cells[1][i >> 1 & 1], cells[2][i >> 2]), weights[i]};
}

static void refine_voxel(const aptc_matrix_estimate *e, int x, int y, int z) {
  const aptc_search *s = e->search;
  aptc_feature_map *map = s->map;
  const size_t voxel = aptc_voxel(&map->picture.raster, x, y, z);
  const aptc_sample own = aptc_sample_voxel(&map->picture, voxel);
  corner corners[8];
  find_corners(&s->coarse.raster, x, y, z, corners);
  /* Between zones, it takes the one that its own atoms and its place make likelier. */
  double best = -INFINITY;
  for (int i = 0; i < 8; i++) {
    const int zone = s->zone[corners[i].voxel];
    if (i && (zone == s->zone[corners[0].voxel] || isnan(own.concentration) || s->claimed[voxel]))
      continue;
    float weight = 0, sum = 0;
    for (int j = 0; j < 8; j++)
      if (s->zone[corners[j].voxel] == zone) {
        weight += corners[j].weight;
        sum += corners[j].weight * e->matrix[corners[j].voxel];
      }
    const bool alone = weight == 64 || isnan(own.concentration);
    const double fit =
        alone ? 0 : logf(weight) - pow(aptc_score_of(&map->picture, own, sum / weight), 2) / 2;
    if (fit > best) {
      best = fit;
      map->zone[voxel] = (uint8_t)zone;
      map->matrix[voxel] = sum / weight;
    }
    if (alone)
      break;
  }
  /* A real interface has tails, and its place is unsure. So beside it the matrix is no leaner than
   * the atoms there are as a whole, and only a cluster that is much richer is one. */
  if (e->from_interface[corners[0].voxel] <= 4 && !s->claimed[voxel]) {
    const float all = aptc_sample_at(&s->coarse, (aptc_vector){x, y, z}).concentration;
    map->matrix[voxel] = fmaxf(map->matrix[voxel], fminf(all, e->richest));
  }
}

bool aptc_refine_matrix(const aptc_matrix_estimate *e) {
  aptc_job *job = e->search->job;
  aptc_feature_map *map = e->search->map;
  const aptc_raster *r = &map->picture.raster;
  map->zone = NEW(job, uint8_t, r->count);
  map->matrix = NEW(job, float, r->count);
  if (!aptc_ok(job))
    return false;
#pragma omp parallel for num_threads(job->threads) if (r->count > 50000)
  for (int z = 0; z < r->size[2]; z++)
    for (int y = 0; y < r->size[1]; y++)
      for (int x = 0; x < r->size[0]; x++)
        refine_voxel(e, x, y, z);
  return true;
}
