/* The regions, boundaries and lines of a specimen, and the matrix concentration at every place. */
#ifndef APTC_FEATURES_H
#define APTC_FEATURES_H

#include "Features/relief.h"
#include "Features/zones.h"

/* Distances across a ridge are in its own voxels. Its flanks are from APTC_FLANK to APTC_REACH. */
enum { APTC_FLANK = 4, APTC_REACH = 6, APTC_BINS_PER_VOXEL = 4 };
enum { APTC_RIDGE_BINS = 2 * APTC_REACH * APTC_BINS_PER_VOXEL };

typedef struct {
  aptc_ridge_kind kind;
  int scale;      /* its voxels, in those of the field */
  bool one_sided; /* a skin on the specimen */
  double low, peak, high;
  float profile[APTC_RIDGE_BINS]; /* the concentration across it, erring on the high side */
} aptc_ridge;

typedef struct {
  aptc_patch patch; /* in the field's voxels */
  int ridge;
} aptc_ridge_patch;

typedef struct {
  const aptc_block *block;
  aptc_field field;
  aptc_zoning zoning;
  float *matrix; /* by voxel, without the ridges */
  aptc_list ridges, patches;
  uint32_t *nearest[2]; /* by voxel: a patch, from 1, of a line and of a sheet; or NULL */
} aptc_feature_map;

/* `density` is in atoms per nm^3. The map must stay where it is made. */
bool aptc_map_features(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_feature_map *map);
/* Its last step, which fills in the ridges' profiles. */
bool aptc_measure_ridges(aptc_job *job, const uint64_t *solute_marks, aptc_feature_map *map);
void aptc_feature_map_free(aptc_feature_map *map);

/* Features are numbered from 1: the regions, and then the ridges. */
static inline int aptc_feature_count(const aptc_feature_map *map) {
  return GREATER(map->zoning.count - 1, 0) + (int)map->ridges.count;
}

static inline aptc_ridge *aptc_ridge_of(const aptc_feature_map *map, int ridge) {
  return (aptc_ridge *)map->ridges.items + ridge;
}

typedef struct {
  size_t voxel;
  int ridge[2]; /* the line and the sheet within reach, or -1 */
  double across[2];
} aptc_whereabouts;

static inline aptc_whereabouts aptc_locate(const aptc_feature_map *map, const double position[3]) {
  aptc_vector place = aptc_field_place(&map->field, map->block, position);
  aptc_whereabouts at = {aptc_voxel_at(&map->field, place), {-1, -1}, {0, 0}};
  for (int i = 0; i < 2; i++) {
    uint32_t number = map->nearest[i] ? map->nearest[i][at.voxel] : 0;
    if (!number)
      continue;
    const aptc_ridge_patch *near = (aptc_ridge_patch *)map->patches.items + number - 1;
    const aptc_ridge *ridge = aptc_ridge_of(map, near->ridge);
    at.across[i] = aptc_across(ridge->kind, &near->patch, place) / ridge->scale;
    at.ridge[i] = fabs(at.across[i]) < APTC_REACH ? near->ridge : -1;
  }
  return at;
}

/* For what aptc_find_voxels gives. If so, aptc_locate finds that voxel, and no ridge. */
static inline bool aptc_far_from_ridges(const aptc_feature_map *map, uint32_t voxel) {
  return voxel < map->field.count && !(map->nearest[0] && map->nearest[0][voxel]) &&
         !(map->nearest[1] && map->nearest[1][voxel]);
}

/* A cylinder at the middle of a ridge, in nm. It crosses a boundary, and lies along a line. */
typedef struct {
  aptc_vector centre, axis;
  double radius, reach;
} aptc_ridge_probe;

aptc_ridge_probe aptc_probe_ridge(const aptc_feature_map *map, int ridge);

/* The concentration that the solutes would have there without clusters. */
double aptc_matrix_at(const aptc_feature_map *map, const aptc_whereabouts *at);
/* The ridge within `margin` nm, or else the region, or 0. */
int aptc_feature_at(const aptc_feature_map *map, const aptc_whereabouts *at, double margin);

#endif
