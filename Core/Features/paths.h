/* The best path along a line, found by a beam search. A path earns no more in a precipitate than on
 * the line, and pays for each turn, so precipitates do not lead it astray. */
#ifndef APTC_PATHS_H
#define APTC_PATHS_H

#include "Features/traces.h"

static const double aptc_path_step = 2.5; /* voxels */

/* A gap is far below the crest, by more than noise. */
static inline bool aptc_is_gap(float rise, float crest) {
  return rise < LESSER(crest / 3, crest - 3.5F);
}

/* What a few steps each way from the seed earn, by a narrow search. */
float aptc_scout_path(aptc_job *job, const aptc_tracer *tracer, const aptc_patch *seed,
                      aptc_list *steps);
/* Adds the places after the seed, as aptc_vector, if the path ends at the surface, on a known ridge
 * or at the seed, which sets `loop`. Else returns false. `steps` is the thread's memory. */
bool aptc_find_path(aptc_job *job, const aptc_tracer *tracer, const aptc_patch *seed,
                    aptc_list *steps, aptc_list *places, bool *loop);

#endif
