/* The cutoffs at which adaptive kMCN looks: whole numbers that rise by about a tenth. */
#ifndef APTC_LADDER_H
#define APTC_LADDER_H

#include "Graph/graph.h"

enum { APTC_RUNGS = 128, APTC_NO_RUNG = UINT8_MAX, APTC_SIXTEENTHS = 32 * 16 };

typedef struct {
  float cutoff[APTC_RUNGS];
  uint8_t low_rung[APTC_SIXTEENTHS]; /* by sixteenth of an octave, which holds one rung at most */
} aptc_ladder;

aptc_ladder aptc_ladder_create(void);

/* The lowest rung whose cutoff is at least the distance, or the highest. */
static inline int aptc_rung(const aptc_ladder *ladder, double distance) {
  const float rough = (float)CLAMP(distance, 1, 1e9);
  uint32_t bits;
  memcpy(&bits, &rough, sizeof bits);
  const int rung = ladder->low_rung[(bits >> 19) - 127 * 16];
  return rung + ((rung < APTC_RUNGS - 1) & (ladder->cutoff[rung] < distance));
}

/* Turns each link's distance into the rung from which it holds a cluster of that order together,
 * and drops those that never do. Clustering at any rung is then a matter of following links.
 * `core_rung` gets, for each node and ghost, the rung from which it is a core. */
bool aptc_climb_ladder(aptc_job *job, const aptc_ladder *ladder, int order, aptc_graph *graph,
                       uint8_t *core_rung);

#endif
