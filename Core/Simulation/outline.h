/* The shape of a simulated tip. Its apex is at the origin, and it widens along z. */
#ifndef APTC_TIP_OUTLINE_H
#define APTC_TIP_OUTLINE_H

#include "Support/vectors.h"
#include "aptcluster.h"

/* Of the cone, which the apex rounds off. */
static inline double aptc_shank_radius_at(const aptc_tip_options *options, double z) {
  const double slope = 0.07; /* 4 degrees */
  return options->radius + slope * z;
}

/* 0 outside the tip. */
double aptc_tip_radius_at(const aptc_tip_options *options, double z);
double aptc_tip_volume(const aptc_tip_options *options);

static inline bool aptc_in_tip(const aptc_tip_options *options, aptc_vector at) {
  return hypot(at.x, at.y) < aptc_tip_radius_at(options, at.z);
}

/* Below the side or the apex, and negative outside. The base is a cut, not a surface. */
double aptc_depth_in_tip(const aptc_tip_options *options, aptc_vector at);

#endif
