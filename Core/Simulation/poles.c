#include "Simulation/poles.h"

#include "Simulation/streams.h"

static const double pole_radius = 1.5, zone_line_thickness = 2; /* nm */
static const double farthest_pole = 0.7;                        /* in radii of the shank */

static aptc_vector level_way(gsl_rng *random) {
  aptc_vector way = {0};
  gsl_ran_dir_2d(random, &way.x, &way.y);
  return way;
}

static aptc_vector any_place(gsl_rng *random) {
  double distance = farthest_pole * sqrt(gsl_rng_uniform(random));
  return aptc_scaled(level_way(random), distance);
}

/* Poles are closest at the apex, and even there a radius of plain matrix parts them. */
static bool place_pole(const aptc_tip_options *o, gsl_rng *random, aptc_vector *places,
                       int number) {
  enum { TRIALS = 10000 };
  bool apart = false;
  for (int trial = 0; !apart && trial < TRIALS; trial++) {
    places[number] = any_place(random);
    apart = true;
    for (int i = 0; i < number; i++)
      apart &= o->radius * aptc_length(aptc_minus(places[number], places[i])) > 3 * pole_radius;
  }
  return apart;
}

bool aptc_place_poles(aptc_job *job, const aptc_tip_options *o, const aptc_tip_plan *plan,
                      aptc_tip_poles *poles) {
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, o->seed, APTC_POLE_STREAM);
  if (!random)
    return false;
  poles->count = plan->poles;
  poles->zone_line_count = plan->zone_lines;
  for (int i = 0; i < plan->poles; i++)
    if (!place_pole(o, random, poles->places, i))
      return aptc_refuse(job, "Only %d of the %d poles fit into a tip of this radius.", i,
                         plan->poles);
  for (int i = 0; i < plan->zone_lines; i++) {
    poles->zone_lines[i].through =
        plan->poles > 0 ? poles->places[i % plan->poles] : any_place(random);
    poles->zone_lines[i].normal = level_way(random);
  }
  return true;
}

bool aptc_in_pole_or_zone_line(const aptc_tip_options *o, const aptc_tip_poles *poles,
                               aptc_vector at) {
  double shank = aptc_shank_radius_at(o, at.z);
  at.z = 0;
  for (int i = 0; i < poles->count; i++)
    if (aptc_length(aptc_moved(at, poles->places[i], -shank)) < pole_radius)
      return true;
  for (int i = 0; i < poles->zone_line_count; i++) {
    aptc_vector offset = aptc_moved(at, poles->zone_lines[i].through, -shank);
    if (fabs(aptc_dot(offset, poles->zone_lines[i].normal)) < zone_line_thickness / 2)
      return true;
  }
  return false;
}
