/* Precipitates that are planted in a specimen's own matrix, to see which sizes it would hide. No
 * atom moves: some become solutes, as likely as a blurred sphere would make them. */
#ifndef APTC_PLANTING_H
#define APTC_PLANTING_H

#include "Features/features.h"
#include "Fitting/fitting.h"

enum { APTC_TRIALS = 41 };

/* What is planted, and how it fared. */
typedef struct {
  double content, matrix, blur[2];
  aptc_vector axis;
  aptc_trial trials[APTC_TRIALS]; /* a ladder of sizes */
  aptc_limit limit;
} aptc_completeness;

typedef struct {
  const aptc_grid *grid;
  const uint64_t *solute_marks;
  const int32_t *cluster_id;   /* by atom */
  const aptc_list *probes;     /* near which to plant */
  const aptc_feature_map *map; /* may be NULL */
  double spacing;
} aptc_ground;

typedef struct {
  aptc_list plants, added;
  uint64_t *marks; /* by atom: the solutes, old and new, in and around the plants alone */
} aptc_planting;

/* Plants up to `most`, of sizes around the limit, clear of each other, of the clusters and of the
 * surface. */
bool aptc_plant(aptc_job *job, const aptc_ground *ground, const aptc_completeness *so_far,
                uint64_t seed, int most, aptc_planting *planting);
/* Adds the plants to the trials. `clustered` marks the atoms that are now in a cluster. */
bool aptc_harvest_plants(aptc_job *job, const aptc_planting *planting, const uint64_t *clustered,
                         aptc_completeness *completeness);
void aptc_planting_free(aptc_planting *planting);

/* The size of a sphere of so many atomic spacings, and the radius in nm of a size. */
static inline double aptc_size_of_sphere(double radius, double contrast) {
  return log(4 * M_PI / 3 * contrast) / 3 + log(radius);
}

static inline double aptc_planted_radius(const aptc_fit *fit, const aptc_completeness *c,
                                         double size) {
  return aptc_radius_of(fit, exp(3 * size) / (c->content - c->matrix));
}

#endif
