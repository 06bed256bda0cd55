/* The clusters of a tree that were once the best choice among their descendants. */
#ifndef APTC_PICKS_H
#define APTC_PICKS_H

#include "Hierarchy/tree.h"

/* What one more body must add to the score. */
static const double aptc_body_price = 12;

typedef struct {
  aptc_body body;          /* with the covariance in its axes */
  uint32_t first_leaf;     /* of a run in the list of leaves */
  uint32_t next, replaced; /* a sibling, and the first of the picks whose place it took */
} aptc_pick;

typedef struct {
  aptc_job *job;
  const aptc_tree *tree;
  const aptc_pick *picks;
  const uint32_t *next_leaf;
  aptc_list *bodies;
  int64_t *body_of;
} aptc_harvest;

/* Makes a pick a body, or the parts of it that are bodies of their own. */
void aptc_keep_pick(const aptc_harvest *harvest, const aptc_pick *pick);

#endif
