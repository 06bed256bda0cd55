/* The atoms and the solutes, counted in voxels. Every process has the whole field, which is small
 * beside the atoms, and so all come to the same conclusions without talking. */
#ifndef APTC_FIELD_H
#define APTC_FIELD_H

#include "Atoms/census.h"
#include "Search/sites.h"
#include "Support/vectors.h"

enum { APTC_VOXEL_ATOMS = 32 }; /* about 1 nm^3 of a metal */

typedef struct {
  int size[3];
  size_t count;
  aptc_vector origin;
  double width; /* nm */
  double full;  /* the atoms in a voxel at the mean density */
  uint32_t *atoms, *solutes;
  uint32_t *near_atoms, *near_solutes; /* in the 27 voxels around each */
} aptc_field;

/* `density` is in atoms per nm^3. Stray atoms are left out. */
bool aptc_field_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_field *field);
/* The same with voxels twice as wide. */
bool aptc_field_coarsen(aptc_job *job, const aptc_field *fine, aptc_field *coarse);
void aptc_field_free(aptc_field *field);

/* For each voxel, the sum of the values up to `radius` voxels away along each axis. For
 * aptc_free(), or NULL, as it is if there are no values. */
uint32_t *aptc_box_sums(aptc_job *job, const aptc_field *field, const uint32_t *values, int radius);

/* In voxels, with the middle of the first at 0. */
static inline aptc_vector aptc_field_place(const aptc_field *field, const aptc_block *block,
                                           const double position[3]) {
  double at[3] = {position[0], position[1], position[2]};
  aptc_wrap(block, at);
  return aptc_scaled(aptc_minus(aptc_vector_at(at), field->origin), 1 / field->width);
}

static inline bool aptc_field_covers(const aptc_field *field, aptc_vector place) {
  return place.x > -0.5 && place.y > -0.5 && place.z > -0.5 && place.x < field->size[0] - 0.5 &&
         place.y < field->size[1] - 0.5 && place.z < field->size[2] - 0.5;
}

static inline size_t aptc_voxel(const aptc_field *field, int x, int y, int z) {
  return ((size_t)z * field->size[1] + y) * field->size[0] + x;
}

/* The nearest one. */
static inline size_t aptc_voxel_at(const aptc_field *field, aptc_vector place) {
  return aptc_voxel(field, (int)CLAMP(place.x + 0.5, 0, field->size[0] - 1),
                    (int)CLAMP(place.y + 0.5, 0, field->size[1] - 1),
                    (int)CLAMP(place.z + 0.5, 0, field->size[2] - 1));
}

/* aptc_voxel_at for vector lanes, and -1 where the field does not cover the place, if `covered`. */
APTC_INLINE int aptc_voxel_in_lane(const int size[3], aptc_vector place, bool covered) {
  const double at[3] = {place.x, place.y, place.z};
  int voxel = 0;
  double outside = 0;
#pragma GCC unroll 3
  for (int axis = 2; axis >= 0; axis--) {
    const double above = at[axis] + 0.5, last = size[axis] - 1, inner = above > 0 ? above : 0;
    voxel = voxel * size[axis] + (int)(inner < last ? inner : last);
    outside = ((at[axis] > -0.5) & (at[axis] < last + 0.5)) ? outside : -1;
  }
  return covered ? voxel | (int)outside : voxel;
}

enum { APTC_VOXEL_RUN = 256 };

/* The voxels of the block's atoms from `first` on, with the field's `count` for those that it does
 * not cover. Returns how many atoms there were. */
int aptc_find_voxels(const aptc_field *field, const aptc_block *block, int64_t first,
                     uint32_t voxels[APTC_VOXEL_RUN]);

static inline aptc_vector aptc_voxel_place(const aptc_field *field, size_t voxel) {
  size_t row = voxel / field->size[0], plane = row / field->size[1];
  return (aptc_vector){(double)(voxel % field->size[0]), (double)(row % field->size[1]),
                       (double)plane};
}

/* Whether a voxel is a part of the specimen. */
static inline bool aptc_inside(const aptc_field *field, size_t voxel) {
  return field->near_atoms[voxel] > 0.3 * 27 * field->full;
}

/* A count on a scale on which its Poisson noise is 1 (Anscombe's transform). */
static inline float aptc_stabilised(float count) {
  return 2 * sqrtf(count + 0.375F);
}

/* The voxels around a place: from `low` to `high`, both included. */
typedef struct {
  int low[3], high[3];
} aptc_window;

aptc_window aptc_window_around(const aptc_field *field, aptc_vector place, double radius);

#define FOR_WINDOW(window, x, y, z)                                                                \
  for (int(z) = (window).low[2]; (z) <= (window).high[2]; (z)++)                                   \
    for (int(y) = (window).low[1]; (y) <= (window).high[1]; (y)++)                                 \
      for (int(x) = (window).low[0]; (x) <= (window).high[0]; (x)++)

/* One of `count` directions that are spread evenly over a hemisphere. */
aptc_vector aptc_spread_direction(int number, int count);
/* Reorders the values, of which there must be one at least. */
float aptc_quantile(float *values, size_t count, double share);

#endif
