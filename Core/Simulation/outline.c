#include "Simulation/outline.h"

static const double apex_bluntness = 1.5; /* the apex's radius of curvature, in tip radii */

double aptc_tip_radius_at(const aptc_tip_options *o, double z) {
  double sphere = apex_bluntness * o->radius, shank = aptc_shank_radius_at(o, z);
  if (z < 0 || z >= o->length)
    return 0;
  return z < sphere ? fmin(sqrt(z * (2 * sphere - z)), shank) : shank;
}

double aptc_tip_volume(const aptc_tip_options *o) {
  const double thickness = 0.05; /* of the discs that are summed, nm */
  double volume = 0;
  for (int disc = 0; disc * thickness < o->length; disc++)
    volume += M_PI * pow(aptc_tip_radius_at(o, (disc + 0.5) * thickness), 2) * thickness;
  return volume;
}

double aptc_depth_in_tip(const aptc_tip_options *o, aptc_vector at) {
  double sphere = apex_bluntness * o->radius;
  /* The shank is so steep that its normal is taken as level. */
  double below_side = aptc_shank_radius_at(o, at.z) - sqrt(at.x * at.x + at.y * at.y);
  double below_apex = sphere - aptc_length(aptc_minus(at, (aptc_vector){0, 0, sphere}));
  return at.z < sphere ? fmin(below_side, below_apex) : below_side;
}
