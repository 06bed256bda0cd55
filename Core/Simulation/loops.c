#include "Simulation/loops.h"

#include "Simulation/streams.h"

static const double size_spread = 0.4; /* to either side of the mean, as a share of it */
static const double tube_radius = APTC_FEATURE_REACH * APTC_DISLOCATION_WIDTH;
static const double test_step = 0.2; /* between the points of a loop that must have room, nm */

bool aptc_clear_of_loops(const aptc_tip_loop *loops, int count, aptc_vector centre, double radius) {
  for (int i = 0; i < count; i++)
    if (aptc_from_loop(&loops[i], centre) < tube_radius + radius)
      return false;
  return true;
}

/* Whether loop `number` fits into the tip, beside those before it. */
static bool loop_fits(const aptc_tip_options *o, const aptc_tip_loop *loops, int number) {
  const aptc_tip_loop *loop = &loops[number];
  aptc_vector across[2];
  aptc_perpendiculars(loop->normal, across);
  int points = (int)ceil(2 * M_PI * loop->radius / test_step);
  for (int point = 0; point < points; point++) {
    double angle = 2 * M_PI * point / points;
    aptc_vector at = aptc_moved(loop->centre, across[0], loop->radius * cos(angle));
    at = aptc_moved(at, across[1], loop->radius * sin(angle));
    if (fmin(aptc_depth_in_tip(o, at), o->length - at.z) < tube_radius ||
        !aptc_clear_of_loops(loops, number, at, tube_radius + o->gap))
      return false;
  }
  return true;
}

static bool place_loop(aptc_job *job, const aptc_tip_options *o, gsl_rng *random,
                       aptc_tip_loop *loops, int number) {
  enum { TRIALS = 100000 };
  aptc_tip_loop *loop = &loops[number];
  double side = aptc_shank_radius_at(o, o->length);
  for (int trial = 0; trial < TRIALS && aptc_poll(job); trial++) {
    /* A way is given up only rarely, or the shank would favour the loops that lie along it. */
    if (trial % (TRIALS / 100) == 0)
      loop->normal = aptc_any_way(random);
    loop->centre.x = gsl_ran_flat(random, -side, side);
    loop->centre.y = gsl_ran_flat(random, -side, side);
    loop->centre.z = gsl_ran_flat(random, 0, o->length);
    if (loop_fits(o, loops, number))
      return true;
  }
  return false;
}

bool aptc_place_loops(aptc_job *job, const aptc_tip_options *o, const aptc_tip_plan *plan,
                      aptc_tip_loop *loops) {
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, o->seed, APTC_LOOP_STREAM);
  for (int i = 0; random && i < plan->loops; i++) {
    loops[i].radius = plan->loop_diameter / 2 * (1 + gsl_ran_flat(random, -1, 1) * size_spread);
    if (!place_loop(job, o, random, loops, i))
      return aptc_refuse(job,
                         "Only %d of the %d loops fit into the tip. Ask for fewer or smaller "
                         "ones, or for a larger tip.",
                         i, plan->loops);
  }
  return aptc_ok(job);
}
