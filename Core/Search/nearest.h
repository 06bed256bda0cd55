/* Exact searches, right for any atoms and across the blocks of a team.
 *
 * A process first searches its own atoms. That gives a ball that must hold the answer, and the
 * question then goes to each process whose block the ball reaches. So the halo is made to
 * measure, atom by atom, and is never too thin. */
#ifndef APTC_NEAREST_H
#define APTC_NEAREST_H

#include "Search/batch.h"
#include "Search/sites.h"

typedef struct {
  double position[3];
  int64_t index; /* of the atom that is there, which is not its own neighbour; or -1 */
} aptc_point;

static inline aptc_point aptc_point_of(const aptc_block *block, size_t atom) {
  aptc_point point = {.index = aptc_index(block, atom)};
  aptc_position(&block->atoms, atom, point.position);
  return point;
}

typedef struct {
  double square;
  int64_t index;
  float offset[3];
  uint32_t node; /* among the targets of its owner, or APTC_NONE */
  int32_t owner;
} aptc_neighbour;

/* Up to `depth` atoms of the targets' grid within `radius`; SIZE_MAX and INFINITY set no limit. */
typedef struct {
  const aptc_sites *targets;
  size_t depth;
  double radius;
} aptc_reach;

/* One thread's memory. Start it with just the job, and use it on one grid. */
typedef struct {
  aptc_job *job;
  double trial_radius, margin; /* a ball of `margin` times the usual radius is seldom too small */
  aptc_batch *batch;
  aptc_list found, spare, buckets;
} aptc_searcher;

/* Leaves this process's nearest atoms in `found`, ordered by distance and then index. */
void aptc_nearest_here(aptc_searcher *searcher, const aptc_point *point, aptc_reach reach);
/* Orders `found` again, and keeps the first `depth`. */
void aptc_sort_found(aptc_searcher *searcher, size_t depth);
void aptc_searcher_free(aptc_searcher *searcher);

/* A point with a limit of its own. The other fields are the caller's. */
typedef struct {
  int32_t rank;
  uint32_t number;
  aptc_point point;
  double radius;
} aptc_question;

typedef void aptc_found_function(void *data, const aptc_question *question,
                                 aptc_searcher *searcher);

/* aptc_nearest_here for up to APTC_BATCH points, and much quicker. */
void aptc_nearest_each(aptc_searcher *searcher, const aptc_question *questions, int count,
                       aptc_reach reach, aptc_found_function *take, void *data);

typedef void aptc_neighbours_function(void *data, size_t point, const aptc_neighbour *neighbours,
                                      size_t count);

/* The same over the team. Calls `visit` once for each point, on any thread. */
bool aptc_nearest(aptc_job *job, const aptc_point *points, size_t count, aptc_reach reach,
                  aptc_neighbours_function *visit, void *data);

/* Asks for the rank, as seen from a point, of the atom at that squared distance with that index.
 * With the index INT64_MAX, that is the number of other atoms in the ball. */
typedef struct {
  aptc_point from;
  double square;
  int64_t index;
  int64_t limit; /* counting may stop at any number above it */
} aptc_rank_query;

/* Lists no neighbours, and a vast ball costs only as much as its surface. Returns the ranks, for
 * aptc_free(), or NULL. */
int64_t *aptc_count_ranks(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                          size_t count);

#endif
