/* The field as a landscape in which boundaries and lines are ridges, and small flat pieces of
 * those. Lengths are in voxels, and heights in standard deviations of the counting noise. */
#ifndef APTC_RELIEF_H
#define APTC_RELIEF_H

#include "Features/field.h"

typedef struct {
  const aptc_field *field;
  float *height; /* NaN outside the specimen */
  float *rise;   /* the height over that of the wider neighbourhood */
} aptc_relief;

bool aptc_relief_create(aptc_job *job, const aptc_field *field, aptc_relief *relief);
/* Measures the rise from a matrix concentration instead, which is given in the finest voxels. */
void aptc_relief_rebase(aptc_job *job, aptc_relief *relief, const aptc_field *finest,
                        const float *matrix);
void aptc_relief_free(aptc_relief *relief);

static inline float aptc_height(const aptc_relief *relief, aptc_vector place) {
  return aptc_field_covers(relief->field, place)
             ? relief->height[aptc_voxel_at(relief->field, place)]
             : NAN;
}

static inline float aptc_rise_at(const aptc_relief *relief, aptc_vector place) {
  return aptc_field_covers(relief->field, place) ? relief->rise[aptc_voxel_at(relief->field, place)]
                                                 : NAN;
}

/* The rise at a place in the specimen, which beside a richer grain is less than it seems. */
static inline float aptc_rise_over(const aptc_relief *relief, aptc_vector place, float base) {
  size_t voxel = aptc_voxel_at(relief->field, place);
  return fminf(relief->rise[voxel], relief->height[voxel] - base);
}

/* The number of directions in which a ridge runs on. */
typedef enum { APTC_LINE = 1, APTC_SHEET = 2 } aptc_ridge_kind;

typedef struct {
  aptc_vector centre;
  aptc_vector axis; /* along a line, or the normal of a sheet */
  float base;       /* the height of the higher flank */
  float crest;      /* the median height of the patch over that */
  bool one_sided;   /* the other flank is outside the specimen */
} aptc_patch;

/* Lists the patches, at summits, that may be part of a ridge; the most promising come first. */
bool aptc_find_seeds(aptc_job *job, const aptc_relief *relief, aptc_ridge_kind kind,
                     aptc_list *seeds);
/* Moves and turns a patch onto the places near it that are over half its crest. */
void aptc_centre_patch(const aptc_relief *relief, aptc_ridge_kind kind, aptc_patch *patch);
/* The same, with the base and the crest that it finds. False if it is no part of a sheet. */
bool aptc_fit_sheet(const aptc_relief *relief, aptc_patch *patch);

/* The distance of a place from a patch's line, or with a sign from its plane. */
static inline double aptc_across(aptc_ridge_kind kind, const aptc_patch *patch, aptc_vector place) {
  aptc_vector offset = aptc_minus(place, patch->centre);
  return kind == APTC_SHEET ? aptc_dot(offset, patch->axis)
                            : aptc_length(aptc_cross(offset, patch->axis));
}

/* The place at that distance from the axis, and that share of a turn around it. */
static inline aptc_vector aptc_around(aptc_vector centre, const aptc_vector across[2],
                                      double distance, double turn) {
  return aptc_moved(aptc_moved(centre, across[0], distance * cos(2 * M_PI * turn)), across[1],
                    distance * sin(2 * M_PI * turn));
}

#endif
