/* The random streams of a tip. Each ingredient has its own, so adding one leaves the others as they
 * were. Stream 0 is the precipitates', and the lattice planes take those from 1 on. */
#ifndef APTC_TIP_STREAMS_H
#define APTC_TIP_STREAMS_H

#include "Support/memory.h"
#include "Support/random.h"
#include "Support/vectors.h"

#include <gsl/gsl_randist.h>

enum {
  APTC_LOOP_STREAM = 1 << 30,
  APTC_POLE_STREAM,
  APTC_SPINODAL_STREAM,
  APTC_WANDER_STREAM,
  APTC_BURST_STREAMS /* one for each plane, from here on */
};

static inline aptc_vector aptc_any_way(gsl_rng *random) {
  aptc_vector way;
  gsl_ran_dir_3d(random, &way.x, &way.y, &way.z);
  return way;
}

#endif
