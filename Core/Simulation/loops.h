/* The dislocation loops of a simulated tip. */
#ifndef APTC_TIP_LOOPS_H
#define APTC_TIP_LOOPS_H

#include "Simulation/outline.h"
#include "Support/job.h"

enum { APTC_MOST_LOOPS = 200 }; /* each has a value of its own in a byte of truth */

/* The solutes on a dislocation or a loop are Gaussian, with this standard deviation in nm. */
#define APTC_DISLOCATION_WIDTH 0.7
/* A profile counts as its feature's out to this many of its widths. */
#define APTC_FEATURE_REACH 2

typedef struct {
  aptc_vector centre, normal;
  double radius;
} aptc_tip_loop;

/* Fills the plan's number of loops. With their solutes, they lie wholly inside the tip and keep the
 * options' gap from each other. */
bool aptc_place_loops(aptc_job *job, const aptc_tip_options *options, const aptc_tip_plan *plan,
                      aptc_tip_loop *loops);

static inline double aptc_from_loop(const aptc_tip_loop *loop, aptc_vector at) {
  aptc_vector offset = aptc_minus(at, loop->centre);
  double above = aptc_dot(offset, loop->normal);
  double beside = aptc_length(aptc_moved(offset, loop->normal, -above)) - loop->radius;
  return sqrt(above * above + beside * beside);
}

/* Whether a ball stays out of the solutes of all these loops. */
bool aptc_clear_of_loops(const aptc_tip_loop *loops, int count, aptc_vector centre, double radius);

#endif
