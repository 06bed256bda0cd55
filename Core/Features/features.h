/* The surroundings of the clusters: the matrix at every place, and the features in it. */
#ifndef APTC_FEATURES_H
#define APTC_FEATURES_H

#include "Features/bursts.h"
#include "Features/picture.h"

typedef enum {
  APTC_REGION,
  APTC_BOUNDARY,
  APTC_LINE,
  APTC_LOOP,
  APTC_POLE,
  APTC_SURFACE,
  APTC_FEATURE_KINDS
} aptc_feature_kind;

const char *aptc_kind_name(aptc_feature_kind kind);

/* Zone 0 is the base, and the others are the regions. */
enum { APTC_MOST_ZONES = 64, APTC_RIDGE_BINS = 48 };

/* Any feature but a region: a sheet or a tube. Its lengths are in the field's voxels. Across a tube
 * they are from its axis, and across a skin they rise inward. */
typedef struct {
  aptc_feature_kind kind;
  int dimensions; /* 2 for a sheet, 1 for a tube */
  int scale;      /* of the picture that showed it */
  double along;   /* how far each of its patches reaches along it */
  /* Its atoms lie within `edge` of its middle, all of its excess within `slab`, and its flanks from
   * there to `reach`. */
  double edge, slab, reach;
  double extent; /* its area or length */
  double evidence;
  size_t first_patch, patch_count;
  float excess[APTC_RIDGE_BINS]; /* concentration over the matrix's, erring on the high side */
} aptc_ridge;

/* A small, straight piece of a ridge. */
typedef struct {
  aptc_vector centre, axis; /* the normal of a sheet, the direction of a tube */
  float contrast;           /* its concentration, less that of its flanks */
  float strength;           /* that, over the usual one of its ridge */
  int ridge;
} aptc_patch;

static inline double aptc_across(int dimensions, const aptc_patch *patch, aptc_vector place) {
  const aptc_vector offset = aptc_minus(place, patch->centre);
  const double along = aptc_dot(offset, patch->axis);
  return dimensions == 2 ? along : sqrt(fmax(aptc_dot(offset, offset) - along * along, 0));
}

/* A candidate that was not kept. */
typedef struct {
  const char *kind, *reason; /* literals */
  aptc_vector position;      /* nm */
  double score, needed;
} aptc_rejection;

typedef struct {
  const aptc_block *block;
  aptc_bursts bursts;
  aptc_field field;
  aptc_picture picture; /* the fine one */
  bool coarsened;       /* its voxels are wider than its density calls for */
  double wavelength;    /* nm; 0 unless the phases are interconnected */

  int zone_count;
  double levels[APTC_MOST_ZONES];      /* the mean matrix of each zone */
  double step_scores[APTC_MOST_ZONES]; /* of the cut that parted each region from the rest */
  uint8_t *zone;                       /* by voxel */
  float *matrix;                       /* by voxel, without the ridges */
  /* The factor between the matrix's rich and lean twentieths, within its zones; and whether it
   * differs from a random solution at all. */
  double spread;
  bool uneven;
  double spot_share; /* of the solutes: those in compact spots that chance does not give */

  aptc_list ridges, patches, rejections;
  uint32_t *nearest; /* by voxel: a patch, from 1; or NULL */
} aptc_feature_map;

/* `density` is in atoms per nm^3. */
bool aptc_map_features(aptc_job *job, const aptc_grid *grid, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_feature_map *map);
void aptc_feature_map_free(aptc_feature_map *map);

/* Features are numbered from 1: the regions, and then the ridges. */
static inline int aptc_feature_count(const aptc_feature_map *map) {
  return GREATER(map->zone_count - 1, 0) + (int)map->ridges.count;
}

/* NULL for a region. */
static inline const aptc_ridge *aptc_ridge_of(const aptc_feature_map *map, int feature) {
  return feature < map->zone_count ? NULL
                                   : (aptc_ridge *)map->ridges.items + (feature - map->zone_count);
}

static inline aptc_feature_kind aptc_kind_of(const aptc_feature_map *map, int feature) {
  return feature < map->zone_count ? APTC_REGION : aptc_ridge_of(map, feature)->kind;
}

typedef struct {
  size_t voxel;
  const aptc_patch *patch; /* within reach, or NULL */
  const aptc_ridge *ridge;
  double across;
} aptc_whereabouts;

static inline aptc_whereabouts aptc_locate(const aptc_feature_map *map, const double position[3]) {
  const aptc_vector place = aptc_place_of(&map->field.frame, position);
  aptc_whereabouts at = {.voxel = aptc_voxel_at(&map->field.frame.raster, place)};
  if (!map->nearest || !map->nearest[at.voxel])
    return at;
  const aptc_patch *patch = (aptc_patch *)map->patches.items + map->nearest[at.voxel] - 1;
  const aptc_ridge *ridge = (aptc_ridge *)map->ridges.items + patch->ridge;
  const double across = aptc_across(ridge->dimensions, patch, place);
  return fabs(across) < ridge->reach ? (aptc_whereabouts){at.voxel, patch, ridge, across} : at;
}

/* For what aptc_find_voxels gives. If so, aptc_locate finds that voxel, and no ridge. */
static inline bool aptc_far_from_ridges(const aptc_feature_map *map, uint32_t voxel) {
  return voxel < map->field.frame.raster.count && !(map->nearest && map->nearest[voxel]);
}

static inline int aptc_bin_across(const aptc_whereabouts *at) {
  const double bin = (at->across / at->ridge->reach + 1) * (APTC_RIDGE_BINS / 2.0);
  return (int)CLAMP(bin, 0, APTC_RIDGE_BINS - 1);
}

/* The concentration that the solutes would have there without clusters. */
static inline double aptc_matrix_at(const aptc_feature_map *map, const aptc_whereabouts *at) {
  const double smooth = map->matrix[at->voxel];
  if (!at->patch)
    return smooth;
  const double strength = at->ridge->dimensions == 2 ? GREATER(at->patch->strength, 1) : 1;
  return GREATER(smooth, LESSER(smooth + strength * at->ridge->excess[aptc_bin_across(at)], 0.99));
}

/* The ridge within `margin` nm, or else the region, or 0. */
static inline int aptc_feature_at(const aptc_feature_map *map, const aptc_whereabouts *at,
                                  double margin) {
  if (at->patch && fabs(at->across) < at->ridge->edge + margin / map->field.frame.width)
    return map->zone_count + at->patch->ridge;
  return map->zone[at->voxel];
}

/* A cylinder at the middle of a ridge, in nm. It crosses a sheet, and lies along a tube. For a
 * loop, it has the centre and the normal. */
typedef struct {
  aptc_vector centre, axis;
  double radius, reach;
} aptc_ridge_probe;

aptc_ridge_probe aptc_probe_ridge(const aptc_feature_map *map, const aptc_ridge *ridge);

#endif
