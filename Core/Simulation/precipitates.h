/* Where the precipitates of a simulated alloy are. Lengths here are in lattice constants. */
#ifndef APTC_PRECIPITATES_H
#define APTC_PRECIPITATES_H

#include "Support/lists.h"

/* A spheroid. Its solvent-only shell is the spheroid whose semi-axes are longer by one. */
typedef struct {
  double centre[3], axis[3];
  double across, along; /* the semi-axes a and c */
  double concentration;
} aptc_precipitate;

/* The same list for every piece of the alloy. */
bool aptc_place_precipitates(aptc_job *job, const aptc_alloy_options *options,
                             aptc_list *precipitates);

static inline double aptc_outer_radius(const aptc_precipitate *precipitate) {
  return GREATER(precipitate->across, precipitate->along) + 1;
}

#endif
