#include "Profiles/cylinder.h"

bool aptc_cylinder_create(aptc_job *job, const aptc_block *block, const double from[3],
                          const double to[3], double radius, aptc_cylinder *cylinder) {
  aptc_vector way = aptc_minus(aptc_vector_at(to), aptc_vector_at(from));
  *cylinder = (aptc_cylinder){
      .block = block, .length = aptc_length(way), .radius = radius, .axis = aptc_unit(way)};
  if (!(cylinder->length > 0 && isfinite(cylinder->length)))
    return aptc_refuse(job,
                       "The cylinder needs two different ends, not (%g, %g, %g) and (%g, %g, %g).",
                       from[0], from[1], from[2], to[0], to[1], to[2]);
  for (int axis = 0; axis < 3; axis++)
    cylinder->middle[axis] = (from[axis] + to[axis]) / 2;
  aptc_perpendiculars(cylinder->axis, cylinder->across);
  return aptc_check_length(job, radius, "radius");
}

typedef struct {
  const aptc_cylinder *cylinder;
  const aptc_bins *bins;
  size_t ions;
} discs;

static void find_discs(const void *data, const aptc_span *span, size_t *places) {
  const discs *d = data;
  for (int i = 0; i < span->count; i++) {
    aptc_vector offset;
    size_t bin = aptc_bin_of(d->bins, aptc_along(d->cylinder, span->at[i], &offset));
    places[i] = bin == SIZE_MAX || aptc_clustered(d->cylinder, span->atom[i])
                    ? SIZE_MAX
                    : bin * d->ions + span->ion[i];
  }
}

int64_t *aptc_count_along(aptc_job *job, const aptc_cylinder *cylinder, const aptc_bins *bins,
                          size_t ions) {
  return aptc_count_atoms(job, cylinder->block, bins->count * ions, find_discs,
                          &(discs){cylinder, bins, ions});
}
