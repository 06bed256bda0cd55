/* The cylinder of a profile. */
#ifndef APTC_CYLINDER_H
#define APTC_CYLINDER_H

#include "Profiles/bins.h"
#include "Support/vectors.h"

typedef struct {
  const aptc_block *block;
  const int32_t *cluster_id; /* by atom; may be NULL */
  double middle[3], length, radius;
  aptc_vector axis, across[2];
} aptc_cylinder;

/* Refuses ends that are not two places, and a bad radius. */
bool aptc_cylinder_create(aptc_job *job, const aptc_block *block, const double from[3],
                          const double to[3], double radius, aptc_cylinder *cylinder);

/* The distance of a point along the axis, from its first end; NaN beyond the radius. `offset` is
 * from the middle. In a periodic box both are for the image that is nearest to the middle. */
static inline double aptc_along(const aptc_cylinder *cylinder, const double at[3],
                                aptc_vector *offset) {
  double parts[3], square = aptc_separation(cylinder->block, cylinder->middle, at, parts);
  *offset = aptc_vector_at(parts);
  double along = aptc_dot(*offset, cylinder->axis);
  return square - along * along <= cylinder->radius * cylinder->radius
             ? along + cylinder->length / 2
             : NAN;
}

/* Which of several rings of equal area an offset is in, and which of several sectors. */
static inline int aptc_ring_of(const aptc_cylinder *cylinder, aptc_vector offset, int rings) {
  double x = aptc_dot(offset, cylinder->across[0]) / cylinder->radius;
  double y = aptc_dot(offset, cylinder->across[1]) / cylinder->radius;
  return (int)fmin(rings * (x * x + y * y), rings - 1);
}

static inline int aptc_sector_of(const aptc_cylinder *cylinder, aptc_vector offset, int sectors) {
  double angle =
      atan2(aptc_dot(offset, cylinder->across[1]), aptc_dot(offset, cylinder->across[0]));
  return (int)(sectors * (angle / (2 * M_PI) + 1)) % sectors;
}

static inline bool aptc_clustered(const aptc_cylinder *cylinder, uint32_t atom) {
  return cylinder->cluster_id && cylinder->cluster_id[atom] > 0;
}

/* The team's atoms outside clusters, by bin, and within that by ion. For aptc_free(), or NULL. */
int64_t *aptc_count_along(aptc_job *job, const aptc_cylinder *cylinder, const aptc_bins *bins,
                          size_t ions);

#endif
