/* The ranks of the marked atoms in a ball, as seen from the atom at its centre. A rank is the
 * number of lower levels. Levels that are too close to tell are settled in double. */
#ifndef APTC_RANKS_H
#define APTC_RANKS_H

#include "Search/batch.h"

/* One thread's memory. Start it with the batch, and the marks in `grading`. */
typedef struct {
  aptc_batch *batch;
  aptc_grading grading;
  bool
      nearest_only; /* all marked atoms but the nearest may be left out; the centre is not marked */

  /* Of the last ball. A standing's `below` is its rank; the others have ranks above `known`. */
  aptc_list standings;
  uint32_t known;

  aptc_list levels, listed, sorted, buckets;
} aptc_ranker;

/* Makes room for the balls that the batch has planned. */
bool aptc_ranker_prepare(aptc_ranker *ranker);
/* For the ball of that number, around the atom in `slot`. It leaves no standings unless `depth`
 * ranks are known. False if the ball is not one for a batch, or its levels tell nothing. */
bool aptc_rank_ball(aptc_ranker *ranker, int ball, double radius, uint32_t slot, size_t depth);
void aptc_ranker_free(aptc_ranker *ranker);

#endif
