/* Links by coordination distance (Eq. 2), from ranks in either metric.
 *
 * Every mean of two ranks is at least the smaller one. So the scan need only be sure of the ranks
 * up to the cutoff, and each link is made by the site that gives the smaller rank. The other rank
 * is nearly always in the other site's list, or is known to be too large. The few pairs that are
 * left ask for it one by one, however far it is; so do the pairs that span two blocks. */
#include "Graph/graph.h"

#include <omp.h>

/* A neighbour: its rank, then 32 bits of its node. */
typedef uint64_t ranked;
enum { LANES = 8 }; /* lists are searched this many entries at a time, past their end if need be */

enum { ROUND = 1024 }; /* entries that are linked in one go */

/* A site's list. It lies in the storage of the thread that scanned it. */
typedef struct {
  const ranked *entries;
  uint32_t count, known;
} rank_list;

/* A pair that waits for the rank of `node` as seen from `other`. */
typedef struct {
  int32_t owner; /* of the other */
  uint32_t other, node, rank;
  aptc_point point; /* of the node */
} open_pair;

typedef struct {
  aptc_list slabs; /* full ones and the present one; they never move */
  ranked *next, *end;
  char padding[48];
} storage;

typedef struct {
  aptc_job *job;
  const aptc_sites *sites;
  const aptc_faces *faces;
  aptc_symmetrization rule;
  double cutoff;
  aptc_list *links;
  rank_list *lists;
  storage *stores;
  aptc_lists open;
  size_t slab_size;
  atomic_size_t stored;
} linker;

/* The other rank is not needed if it is above this: no link then, or under the smaller rank a
 * link at `rank`. Rounded up. */
static inline double useful_under(aptc_symmetrization rule, double cutoff, double rank) {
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

static double largest_useful(const linker *l, double rank) {
  return useful_under(l->rule, l->cutoff, rank);
}

static void leave_open(linker *l, uint32_t node, int32_t owner, uint32_t other, uint32_t rank) {
  PUSH(l->job, &l->open.of[omp_get_thread_num()], open_pair, owner, other, node, rank,
       aptc_point_of(l->sites->grid->block, aptc_atom_of(l->sites, node)));
}

static bool new_slab(linker *l, storage *store, size_t count) {
  size_t size = GREATER(count, l->slab_size);
  double stored = (double)(atomic_fetch_add(&l->stored, size) + size);
  ranked **slab = aptc_afford(l->job, stored * 2 * sizeof(ranked), "The links within this cutoff")
                      ? aptc_list_grow(l->job, &store->slabs, 1, sizeof(ranked *))
                      : NULL;
  if (!slab || !(*slab = NEW(l->job, ranked, size + LANES)))
    return false;
  store->next = *slab;
  store->end = *slab + size;
  return true;
}

static void keep_list(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                      uint32_t known) {
  linker *l = data;
  storage *store = &l->stores[omp_get_thread_num()];
  if ((size_t)(store->end - store->next) <= count && !new_slab(l, store, count + 1))
    return;
  ranked *first = store->next, *next = first;
  for (const aptc_hit *hit = hits; hit < hits + count; hit++)
    if (hit->owner == l->job->rank)
      *next++ = (ranked)(uint32_t)hit->separation << 32 | hit->node;
    else if (hit->separation <= l->cutoff)
      leave_open(l, source, hit->owner, hit->node, (uint32_t)hit->separation);
  store->next = next;
  l->lists[source] = (rank_list){first, (uint32_t)(next - first), known};
}

/* The node's rank in a list, or 0. */
static inline uint32_t rank_in(rank_list list, uint32_t node) {
  typedef uint64_t lanes __attribute__((vector_size(LANES * sizeof(uint64_t))));
  lanes place = {0, 1, 2, 3, 4, 5, 6, 7}, found = {0}, entries;
  uint64_t first = 0, any = 0;
  do {
    memcpy(&entries, list.entries + first, sizeof entries);
    /* The top bit is set where the node is equal and the place is within the list. */
    lanes match = (((entries ^ node) & UINT32_MAX) - 1) & (place + first - list.count);
    found |= entries & -(match >> 63);
  } while ((first += LANES) < list.count);
  for (int lane = 0; lane < LANES; lane++)
    any |= found[lane];
  return (uint32_t)(any >> 32);
}

/* Entries whose rank is within the cutoff, and so may be the smaller one of a link. */
typedef struct {
  uint32_t node[ROUND], other[ROUND], rank[ROUND];
} candidates;

static inline __attribute__((always_inline)) void
link_candidates(linker *l, aptc_symmetrization rule, const candidates *restrict c, size_t count) {
  const double cutoff = l->cutoff;
  uint32_t back[ROUND], known[ROUND], linked[ROUND], open[ROUND], any_open = 0;
  double distance[ROUND];
  for (size_t i = 0; i < count; i++) {
    __builtin_prefetch(l->lists[c->other[LESSER(i + 48, count - 1)]].entries);
    rank_list list = l->lists[c->other[i]];
    back[i] = rank_in(list, c->node[i]);
    known[i] = list.known;
  }
  for (size_t i = 0; i < count; i++) {
    uint32_t rank = c->rank[i], far = back[i] - !back[i]; /* none is beyond any rank */
    any_open |= open[i] = (back[i] == 0) & (known[i] + 1.0 <= useful_under(rule, cutoff, rank));
    distance[i] = aptc_symmetrize(rule, rank, far);
    linked[i] = (rank - (c->node[i] < c->other[i]) < far) & (distance[i] <= cutoff) & !open[i];
  }
  aptc_link links[ROUND];
  size_t made = 0;
  for (size_t i = 0; i < count; i++) {
    links[made] = (aptc_link){c->node[i], c->other[i], distance[i]};
    made += linked[i];
  }
  size_t place = __atomic_fetch_add(&l->links->count, made, __ATOMIC_RELAXED);
  memcpy((aptc_link *)l->links->items + place, links, made * sizeof *links);
  for (size_t i = 0; any_open && i < count; i++)
    if (open[i])
      leave_open(l, c->node[i], l->job->rank, c->other[i], c->rank[i]);
}

APTC_VECTORISED static void link_round(linker *l, const candidates *c, size_t count) {
  if (l->rule == APTC_ARITHMETIC) /* as a constant, the usual rule vectorises */
    link_candidates(l, APTC_ARITHMETIC, c, count);
  else
    link_candidates(l, l->rule, c, count);
}

static void link_nodes(linker *l, aptc_run nodes) {
  const uint32_t cutoff = (uint32_t)fmin(l->cutoff, UINT32_MAX);
  candidates c;
  size_t count = 0;
  for (uint32_t node = nodes.begin; node < nodes.end; node++) {
    const rank_list own = l->lists[node];
    for (const ranked *entry = own.entries; entry < own.entries + own.count; entry++) {
      c.node[count] = node;
      c.other[count] = (uint32_t)*entry;
      c.rank[count] = (uint32_t)(*entry >> 32);
      __builtin_prefetch(l->lists + c.other[count]);
      count += c.rank[count] <= cutoff;
      if (count == ROUND) {
        link_round(l, &c, count);
        count = 0;
      }
    }
  }
  link_round(l, &c, count);
}

static bool link_sites(linker *l) {
  aptc_job *job = l->job;
  /* An entry makes one link at most, and memory that is never touched costs nothing. */
  if (!aptc_list_reserve(job, l->links, atomic_load(&l->stored), sizeof(aptc_link)))
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t brick = 0; brick < aptc_brick_count(l->sites->grid); brick++)
    for (int layer = 0; layer < APTC_BRICK_ROWS && aptc_tick(job, 1); layer++)
      link_nodes(l, aptc_brick_layer(l->sites, brick, layer));
  return aptc_ok(job);
}

static int64_t *shell_ranks(const linker *l, const open_pair *pairs, size_t count) {
  int64_t *ranks = NEW(l->job, int64_t, count);
  if (!ranks)
    return NULL;
#pragma omp parallel num_threads(l->job->threads)
  {
    SCOPED_BY(aptc_shell_walk_free) aptc_shell_walk walk = {.job = l->job, .faces = l->faces};
#pragma omp for schedule(dynamic, 16)
    for (size_t i = 0; i < count; i++) {
      uint32_t goal = aptc_slot_of(l->sites, pairs[i].node);
      ranks[i] = INT64_MAX;
      if (aptc_tick(l->job, 1))
        aptc_walk_shells(&walk, aptc_slot_of(l->sites, pairs[i].other),
                         (size_t)largest_useful(l, pairs[i].rank), UINT32_MAX, goal);
      for (size_t rank = 1; rank < walk.atoms.count; rank++)
        if (((aptc_shell_atom *)walk.atoms.items)[rank].slot == goal)
          ranks[i] = (int64_t)rank;
    }
  }
  return ranks;
}

static int64_t *grid_ranks(const linker *l, const open_pair *pairs, size_t count) {
  const aptc_block *block = l->sites->grid->block;
  SCOPED aptc_rank_query *queries = NEW(l->job, aptc_rank_query, count);
  if (!queries)
    return NULL;
  for (size_t i = 0; i < count; i++) {
    aptc_point from = aptc_point_of(block, aptc_atom_of(l->sites, pairs[i].other));
    double offset[3],
        square = aptc_separation(block, from.position, pairs[i].point.position, offset);
    int64_t limit = (int64_t)largest_useful(l, pairs[i].rank);
    queries[i] = (aptc_rank_query){from, square, pairs[i].point.index, limit};
  }
  return aptc_count_ranks(l->job, l->sites->grid, queries, count);
}

/* Each open pair goes to the owner of its other site, which settles it and replies. */
static bool settle_open_pairs(linker *l, aptc_graph *graph, aptc_list *far_links) {
  aptc_job *job = l->job;
  SCOPED_BY(aptc_list_free) aptc_list open = {0};
  SCOPED_BY(aptc_route_free) aptc_route route = {0};
  if (!aptc_lists_join(job, &l->open, sizeof(open_pair), &open) ||
      !aptc_route_plan(job, &route, open.items, sizeof(open_pair), open.count))
    return false;
  SCOPED open_pair *pairs = aptc_route_send(job, &route, open.items, sizeof *pairs);
  SCOPED int64_t *backs =
      pairs ? (l->faces ? shell_ranks : grid_ranks)(l, pairs, route.arrivals) : NULL;
  SCOPED double *distances = NEW(job, double, route.arrivals);
  if (!backs || !distances)
    return false;
  for (size_t i = 0; i < route.arrivals; i++) {
    const open_pair *pair = &pairs[i];
    int64_t index = aptc_index(l->sites->grid->block, aptc_atom_of(l->sites, pair->other));
    bool theirs = pair->rank < backs[i] || (pair->rank == backs[i] && pair->point.index < index);
    distances[i] = theirs ? aptc_symmetrize(l->rule, pair->rank, (double)backs[i]) : INFINITY;
    if (distances[i] <= l->cutoff && route.sender[i] != job->rank)
      PUSH(job, far_links, aptc_far_link, aptc_far_node(route.sender[i], pair->node), pair->other,
           distances[i]);
  }
  SCOPED double *replies = aptc_route_reply(job, &route, distances, sizeof *distances);
  for (size_t i = 0; replies && i < open.count; i++) {
    const open_pair *pair = (open_pair *)open.items + i;
    if (replies[i] <= l->cutoff && pair->owner == job->rank)
      PUSH(job, &graph->links, aptc_link, pair->node, pair->other, replies[i]);
    else if (replies[i] <= l->cutoff)
      PUSH(job, far_links, aptc_far_link, aptc_far_node(pair->owner, pair->other), pair->node,
           replies[i]);
  }
  return replies && aptc_ok(job);
}

static void free_linker(linker *l) {
  for (int thread = 0; l->stores && thread < l->job->threads; thread++)
    aptc_list_free_all(&l->stores[thread].slabs);
  aptc_free(l->stores);
  aptc_free(l->lists);
  aptc_lists_free(&l->open);
}

bool aptc_link_by_rank(aptc_job *job, const aptc_sites *sites, const aptc_faces *faces,
                       aptc_symmetrization rule, double cutoff, aptc_graph *graph) {
  const double surplus = 1.1;
  double count = (double)sites->count, share = count / GREATER((double)sites->grid->count, 1);
  double entries = count * fmin(share * cutoff * 1.4, count);
  *graph = (aptc_graph){.cutoff = cutoff};
  if (!aptc_afford(job, entries * (sizeof(ranked) + sizeof(aptc_link) / 2.0),
                   "The links within this cutoff"))
    return false;
  SCOPED_BY(free_linker)
  linker l = {.job = job,
              .sites = sites,
              .faces = faces,
              .rule = rule,
              .cutoff = cutoff,
              .links = &graph->links,
              .lists = NEW(job, rank_list, sites->count),
              .stores = ZEROS(job, storage, job->threads),
              .slab_size = (size_t)CLAMP(entries / job->threads, 4096, 1 << 22)};
  SCOPED_BY(aptc_list_free) aptc_list far_links = {0};
  const aptc_scan scan = {faces ? APTC_KVCN : APTC_KMCN,
                          faces,
                          sites,
                          sites,
                          cutoff,
                          surplus,
                          keep_list,
                          &l,
                          false,
                          false};
  return l.lists && l.stores && aptc_lists_create(job, &l.open) && aptc_run_scan(job, &scan) &&
         link_sites(&l) && settle_open_pairs(&l, graph, &far_links) &&
         aptc_graph_finish(job, graph, sites, &far_links);
}
