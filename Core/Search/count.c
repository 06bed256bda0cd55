/* The rank of one atom, by counting those that are nearer. Counts add up over the blocks. */
#include "Search/ball.h"
#include "Search/nearest.h"

static void count_if_nearer(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)offset;
  const aptc_rank_query *query = walk->data;
  *walk->inside += square < query->square ||
                   (square == query->square && aptc_slot_index(walk->grid, slot) <= query->index);
}

/* The counts include the atom at the centre. */
static int64_t *count_here(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                           size_t count) {
  int64_t *counts = NEW(job, int64_t, count);
  if (!counts)
    return NULL;
  const aptc_kernels *kernels = aptc_choose_kernels(job->context->kernel);
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 64)
  for (size_t i = 0; i < count; i++) {
    int64_t inside = 0;
    aptc_walk walk = {.grid = grid,
                      .kernels = kernels,
                      .centre = queries[i].from.position,
                      .squared_radius = queries[i].square,
                      .inside = &inside,
                      .inside_limit = LESSER(queries[i].limit, INT64_MAX - 1) + 1,
                      .take = count_if_nearer,
                      .data = (void *)&queries[i]};
    if (i % 64 ? aptc_ok(job) : aptc_tick(job, (double)i / (double)count))
      aptc_walk_ball(&walk);
    counts[i] = inside;
  }
  return counts;
}

static bool add_other_blocks(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                             size_t count, int64_t *ranks) {
  typedef struct {
    int32_t rank;
    size_t query;
  } errand;
  SCOPED_BY(aptc_list_free) aptc_list errands = {0};
  SCOPED_BY(aptc_route_free) aptc_route route = {0};
  for (size_t i = 0; i < count; i++)
    for (int rank = 0; rank < job->size; rank++)
      if (rank != job->rank &&
          aptc_reaches(grid->block, rank, queries[i].from.position, sqrt(queries[i].square)))
        PUSH(job, &errands, errand, rank, i);
  const errand *sent = errands.items;
  SCOPED aptc_rank_query *copies = NEW(job, aptc_rank_query, errands.count);
  if (!copies || !aptc_route_plan(job, &route, sent, sizeof *sent, errands.count))
    return false;
  for (size_t i = 0; i < errands.count; i++)
    copies[i] = queries[sent[i].query];
  SCOPED aptc_rank_query *asked = aptc_route_send(job, &route, copies, sizeof *copies);
  SCOPED int64_t *counts = asked ? count_here(job, grid, asked, route.arrivals) : NULL;
  SCOPED int64_t *replies = counts ? aptc_route_reply(job, &route, counts, sizeof *counts) : NULL;
  for (size_t i = 0; replies && i < errands.count; i++)
    ranks[sent[i].query] += replies[i];
  return replies != NULL;
}

int64_t *aptc_count_ranks(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                          size_t count) {
  int64_t *ranks = count_here(job, grid, queries, count);
  if (!ranks || !aptc_ok(job) ||
      (job->team && !add_other_blocks(job, grid, queries, count, ranks))) {
    free(ranks);
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    const aptc_rank_query *query = &queries[i];
    ranks[i] -= query->from.index >= 0 && (query->square > 0 || query->from.index <= query->index);
  }
  return ranks;
}
