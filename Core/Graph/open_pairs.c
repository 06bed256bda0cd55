#include "Graph/open_pairs.h"

#include "Metrics/shells.h"

typedef struct {
  const aptc_ranking *ranking;
  const aptc_open_pair *pairs;
  int64_t *ranks;
} shell_search;

/* Shell by shell, as the rank that could still be of use may be vast. */
static bool find_shell_rank(void *data, aptc_shell_walk *walk, size_t number) {
  const shell_search *s = data;
  const aptc_ranking *r = s->ranking;
  const aptc_open_pair *pair = &s->pairs[number];
  const size_t depth = (size_t)aptc_largest_useful(r->rule, pair->cutoff, pair->rank);
  s->ranks[number] = INT64_MAX;
  aptc_begin_shells(walk, aptc_slot_of(r->sites, pair->other));
  for (size_t seen = 1;; seen = walk->atoms.count) {
    if (!aptc_add_shell(walk))
      return false;
    const aptc_shell_atom *atoms = walk->atoms.items;
    for (size_t place = seen; place < walk->atoms.count; place++)
      if (aptc_index_in_diagram(r->faces, atoms[place].slot) == pair->point.index) {
        s->ranks[number] = (int64_t)aptc_shell_rank(walk, place);
        return true;
      }
    if (walk->atoms.count == seen || walk->atoms.count > depth)
      return true;
  }
}

static int64_t *shell_ranks(const aptc_ranking *r, const aptc_open_pair *pairs, size_t count) {
  shell_search s = {r, pairs, NEW(r->job, int64_t, count)};
  if (s.ranks &&
      aptc_run_walks(r->job, r->faces, (aptc_walk_tasks){find_shell_rank, NULL, &s, count}))
    return s.ranks;
  aptc_free(s.ranks);
  return NULL;
}

static int64_t *grid_ranks(const aptc_ranking *r, const aptc_open_pair *pairs, size_t count) {
  const aptc_block *block = r->sites->grid->block;
  SCOPED aptc_rank_query *queries = NEW(r->job, aptc_rank_query, count);
  if (!queries)
    return NULL;
  for (size_t i = 0; i < count; i++) {
    aptc_point from = aptc_point_of(block, aptc_atom_of(r->sites, pairs[i].other));
    double offset[3],
        square = aptc_separation(block, from.position, pairs[i].point.position, offset);
    int64_t limit = (int64_t)aptc_largest_useful(r->rule, pairs[i].cutoff, pairs[i].rank);
    queries[i] = (aptc_rank_query){from, square, pairs[i].point.index, limit};
  }
  return aptc_count_ranks(r->job, r->sites->grid, queries, count);
}

typedef struct {
  const aptc_ranking *ranking;
  aptc_list *far_links;
} settlement;

/* Gives each pair its distance, or infinity if the link is for its other site to make. */
static void *settle_arrivals(void *data, const aptc_mail *mail) {
  const settlement *s = data;
  const aptc_ranking *r = s->ranking;
  const aptc_route *route = &mail->route;
  const aptc_open_pair *pairs = mail->arrived;
  SCOPED int64_t *backs = (r->faces ? shell_ranks : grid_ranks)(r, pairs, route->arrivals);
  double *distances = backs ? NEW(r->job, double, route->arrivals) : NULL;
  for (size_t i = 0; distances && i < route->arrivals; i++) {
    const aptc_open_pair *pair = &pairs[i];
    int64_t index = aptc_index(r->sites->grid->block, aptc_atom_of(r->sites, pair->other));
    bool theirs = pair->rank < backs[i] || (pair->rank == backs[i] && pair->point.index < index);
    distances[i] = theirs ? aptc_symmetrize(r->rule, pair->rank, (double)backs[i]) : INFINITY;
    if (distances[i] > fmin(pair->cutoff, aptc_own_cutoff(r, pair->other)))
      distances[i] = INFINITY;
    else if (r->job->team && route->sender[i] != r->job->rank)
      PUSH(r->job, s->far_links, aptc_far_link, aptc_far_node(route->sender[i], pair->node),
           pair->other, distances[i]);
  }
  return distances;
}

/* Each open pair goes to the owner of its other site, which settles it and replies. */
bool aptc_settle_open_pairs(const aptc_ranking *r, aptc_lists *waiting, aptc_graph *graph,
                            aptc_list *far_links) {
  aptc_job *job = r->job;
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!aptc_ask(job, &mail, waiting, sizeof(aptc_open_pair), settle_arrivals,
                &(settlement){r, far_links}, sizeof(double)))
    return false;
  const double *replies = mail.replies;
  for (size_t i = 0; i < mail.sent.count; i++) {
    const aptc_open_pair *pair = (aptc_open_pair *)mail.sent.items + i;
    if (replies[i] <= r->cutoff && pair->owner == job->rank)
      PUSH(job, &graph->links, aptc_link, pair->node, pair->other, replies[i]);
    else if (replies[i] <= r->cutoff)
      PUSH(job, far_links, aptc_far_link, aptc_far_node(pair->owner, pair->other), pair->node,
           replies[i]);
  }
  return aptc_ok(job);
}
