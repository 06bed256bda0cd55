/* The pairs whose second rank is in no list: it is too far, or in another block. */
#ifndef APTC_OPEN_PAIRS_H
#define APTC_OPEN_PAIRS_H

#include "Graph/graph.h"

/* A pair that waits for the rank of `node` as seen from `other`. */
typedef struct {
  int32_t owner; /* of the other */
  uint32_t other, node, rank;
  aptc_point point; /* of the node */
  double cutoff;    /* the node's */
} aptc_open_pair;

/* `faces` is NULL for kMCN. */
typedef struct {
  aptc_job *job;
  const aptc_sites *sites;
  const aptc_faces *faces;
  aptc_symmetrization rule;
  double cutoff;
  const float *cutoffs; /* if not NULL, by node, and none above `cutoff` */
} aptc_ranking;

static inline double aptc_own_cutoff(const aptc_ranking *ranking, uint32_t node) {
  return ranking->cutoffs ? ranking->cutoffs[node] : ranking->cutoff;
}

/* The other rank is not needed if it is above this: no link then, or under the smaller rank a
 * link at `rank`. Rounded up. */
static inline double aptc_largest_useful(aptc_symmetrization rule, double cutoff, double rank) {
  switch (rule) {
  case APTC_GEOMETRIC:
    return cutoff * cutoff / rank + 1;
  case APTC_HARMONIC:
    return 2 * rank > cutoff ? fmin(cutoff * rank / (2 * rank - cutoff) + 1, 1e18) : 1e18;
  case APTC_MINIMUM:
    return rank;
  case APTC_MAXIMUM:
    return cutoff;
  default:
    return 2 * cutoff - rank;
  }
}

/* Adds the links that the pairs in `waiting` make, to the graph or to `far_links`. */
bool aptc_settle_open_pairs(const aptc_ranking *ranking, aptc_lists *waiting, aptc_graph *graph,
                            aptc_list *far_links);

#endif
