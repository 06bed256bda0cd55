/* Links by coordination distance (Eq. 2), from ranks in either metric.
 *
 * Every mean of two ranks is at least the smaller one. So the scan need only be sure of the ranks
 * up to the cutoff, and each link is made by the site that gives the smaller rank. The other rank
 * is nearly always in the other site's list, or is known to be too large. The few pairs that are
 * left ask for it one by one, however far it is; so do the pairs that span two blocks. */
#include "Graph/open_pairs.h"

#include <omp.h>

enum { LANES = 8 }; /* lists are searched this many entries at a time, past their end if need be */

static const double entries_per_end = 1.4; /* the lists go beyond the cutoff */

enum { LONG_LIST = 64 }; /* entries, from which they are in the order of their nodes */
enum { ROUND = 1024 };   /* entries that are linked in one go */

/* A site's list. It lies in the storage of the thread that scanned it. */
typedef struct {
  const uint32_t *nodes; /* and then their ranks */
  uint32_t count, known;
} rank_list;

typedef struct {
  aptc_list slabs; /* full ones and the present one; they never move */
  uint32_t *next, *end;
  char padding[48];
} storage;

typedef struct {
  aptc_job *job;
  const aptc_sites *sites;
  const aptc_ranking *ranking;
  aptc_list *links;
  rank_list *lists;
  storage *stores;
  aptc_lists open;
  size_t slab_size;
  atomic_size_t stored;
} linker;

static void leave_open(linker *l, uint32_t node, int32_t owner, uint32_t other, uint32_t rank) {
  PUSH(l->job, &l->open.of[omp_get_thread_num()], aptc_open_pair, owner, other, node, rank,
       aptc_point_of(l->sites->grid->block, aptc_atom_of(l->sites, node)),
       aptc_own_cutoff(l->ranking, node));
}

static bool new_slab(linker *l, storage *store, size_t count) {
  size_t size = GREATER(count, l->slab_size);
  double stored = (double)(atomic_fetch_add(&l->stored, size) + size);
  uint32_t **slab = aptc_afford_links(l->job, APTC_KMCN, stored / entries_per_end, 1)
                        ? aptc_list_grow(l->job, &store->slabs, 1, sizeof(uint32_t *))
                        : NULL;
  if (!slab || !(*slab = NEW(l->job, uint32_t, 2 * size + LANES)))
    return false;
  store->next = *slab;
  store->end = *slab + 2 * size;
  return true;
}

/* Most lists come in that order. */
static void order_list(aptc_job *job, uint32_t *nodes, size_t count) {
  bool rising = true;
  for (size_t i = 1; i < count; i++)
    rising &= nodes[i - 1] < nodes[i];
  SCOPED int64_t *keys = rising ? NULL : NEW(job, int64_t, count);
  if (!keys)
    return;
  for (size_t i = 0; i < count; i++)
    keys[i] = (int64_t)nodes[i] << 31 | nodes[count + i];
  qsort(keys, count, sizeof *keys, aptc_compare_keys);
  for (size_t i = 0; i < count; i++) {
    nodes[i] = (uint32_t)(keys[i] >> 31);
    nodes[count + i] = keys[i] & INT32_MAX;
  }
}

static void keep_list(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                      uint32_t known) {
  linker *l = data;
  storage *store = &l->stores[omp_get_thread_num()];
  if ((size_t)(store->end - store->next) <= 2 * count && !new_slab(l, store, count + 1))
    return;
  const int here = l->job->rank;
  size_t own = count;
  for (size_t i = 0; l->job->team && i < count; i++)
    own -= hits[i].owner != here;
  uint32_t *next = store->next;
  l->lists[source] = (rank_list){next, (uint32_t)own, known};
  for (const aptc_hit *hit = hits; hit < hits + count; hit++)
    if (hit->owner == here) {
      next[own] = (uint32_t)hit->separation;
      *next++ = hit->node;
    } else if (hit->separation <= aptc_own_cutoff(l->ranking, source)) {
      leave_open(l, source, hit->owner, hit->node, (uint32_t)hit->separation);
    }
  if (own >= LONG_LIST)
    order_list(l->job, store->next, own);
  store->next = memset(next + own, 0, LANES * sizeof *next); /* for a search past the end */
}

/* The node's rank in a list, or 0. */
static inline uint32_t rank_in(rank_list list, uint32_t node) {
  typedef int32_t lanes __attribute__((vector_size(LANES * sizeof(int32_t))));
  typedef int32_t half __attribute__((vector_size(LANES / 2 * sizeof(int32_t))));
  lanes place = {0, 1, 2, 3, 4, 5, 6, 7}, nodes, ranks;
  union {
    lanes whole;
    half halves[2];
  } found = {{0}};
  uint32_t first = 0, end = list.count;
  if (end >= LONG_LIST) {
    for (uint32_t span = end; span > LANES; span -= span / 2)
      first += list.nodes[first + span / 2] <= node ? span / 2 : 0;
    end = first;
  }
  do {
    memcpy(&nodes, list.nodes + first, sizeof nodes);
    memcpy(&ranks, list.nodes + list.count + first, sizeof ranks);
    found.whole |= ranks & (nodes == (int32_t)node) & (place < (int32_t)(list.count - first));
  } while ((first += LANES) < end);
  const half both = found.halves[0] | found.halves[1];
  return (uint32_t)(both[0] | both[1] | both[2] | both[3]);
}

/* Entries whose rank is within the cutoff, and so may be the smaller one of a link. */
typedef struct {
  uint32_t node[ROUND], other[ROUND], rank[ROUND];
} candidates;

static inline __attribute__((always_inline)) void
link_candidates(linker *l, aptc_symmetrization rule, const float *cutoffs,
                const candidates *restrict c, size_t count) {
  const double common = l->ranking->cutoff;
  uint32_t back[ROUND], known[ROUND], linked[ROUND], open[ROUND], any_open = 0;
  double distance[ROUND];
  for (size_t i = 0; i < count; i++) {
    __builtin_prefetch(l->lists[c->other[LESSER(i + 48, count - 1)]].nodes);
    rank_list list = l->lists[c->other[i]];
    back[i] = rank_in(list, c->node[i]);
    known[i] = list.known;
  }
  for (size_t i = 0; i < count; i++) {
    uint32_t rank = c->rank[i], far = back[i] - !back[i]; /* none is beyond any rank */
    double cutoff = cutoffs ? LESSER(cutoffs[c->node[i]], cutoffs[c->other[i]]) : common;
    any_open |= open[i] =
        (back[i] == 0) & (known[i] + 1.0 <= aptc_largest_useful(rule, cutoff, rank));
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
  const aptc_ranking *r = l->ranking;
  if (r->rule == APTC_ARITHMETIC && !r->cutoffs) /* as constants, the usual ones vectorise */
    link_candidates(l, APTC_ARITHMETIC, NULL, c, count);
  else
    link_candidates(l, r->rule, r->cutoffs, c, count);
}

static void link_nodes(linker *l, aptc_run nodes) {
  candidates c;
  size_t count = 0;
  for (uint32_t node = nodes.begin; node < nodes.end; node++) {
    const rank_list own = l->lists[node];
    const uint32_t cutoff = (uint32_t)LESSER(aptc_own_cutoff(l->ranking, node), UINT32_MAX);
    for (const uint32_t *entry = own.nodes; entry < own.nodes + own.count; entry++) {
      c.node[count] = node;
      c.other[count] = *entry;
      c.rank[count] = entry[own.count];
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
  /* An entry makes one link at most. Fresh pages that stay untouched take no memory. */
  if (!aptc_list_reserve(job, l->links, atomic_load(&l->stored), sizeof(aptc_link)))
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t brick = 0; brick < aptc_brick_count(l->sites->grid); brick++)
    for (int layer = 0; layer < APTC_BRICK_ROWS && aptc_tick(job, 1); layer++)
      link_nodes(l, aptc_brick_layer(l->sites, brick, layer));
  return aptc_ok(job);
}

static void free_linker(linker *l) {
  for (int thread = 0; l->stores && thread < l->job->threads; thread++)
    aptc_list_free_all(&l->stores[thread].slabs);
  aptc_free(l->stores);
  aptc_free(l->lists);
  aptc_lists_free(&l->open);
}

/* `typical` is the cutoff of most sites. */
static bool link_ranked(const aptc_ranking *ranking, double typical, aptc_graph *graph) {
  aptc_job *job = ranking->job;
  const aptc_sites *sites = ranking->sites;
  double count = (double)sites->count, share = count / GREATER((double)sites->grid->count, 1);
  double entries = count * fmin(share * typical * entries_per_end, count);
  *graph = (aptc_graph){.cutoff = ranking->cutoff};
  if (!aptc_afford_links(job, APTC_KMCN, entries / entries_per_end, 1))
    return false;
  SCOPED_BY(free_linker)
  linker l = {.job = job,
              .sites = sites,
              .ranking = ranking,
              .links = &graph->links,
              .lists = NEW(job, rank_list, sites->count),
              .stores = ZEROS(job, storage, job->threads),
              .slab_size = (size_t)CLAMP(entries / job->threads, 4096, 1 << 22)};
  SCOPED_BY(aptc_list_free) aptc_list far_links = {0};
  const aptc_scan scan = {.method = ranking->faces ? APTC_KVCN : APTC_KMCN,
                          .faces = ranking->faces,
                          .sources = sites,
                          .targets = sites,
                          .reach = ranking->cutoff,
                          .surplus = 1.1,
                          .visit = keep_list,
                          .data = &l,
                          .reaches = ranking->cutoffs};
  return l.lists && l.stores && aptc_lists_create(job, &l.open) && aptc_run_scan(job, &scan) &&
         link_sites(&l) && aptc_settle_open_pairs(ranking, &l.open, graph, &far_links) &&
         aptc_graph_finish(job, graph, sites, &far_links);
}

bool aptc_link_by_rank(aptc_job *job, const aptc_sites *sites, const aptc_faces *faces,
                       aptc_symmetrization rule, double cutoff, aptc_graph *graph) {
  return link_ranked(&(aptc_ranking){job, sites, faces, rule, cutoff, NULL}, cutoff, graph);
}

static bool link_each(aptc_job *job, const aptc_sites *sites, aptc_symmetrization rule,
                      const float *cutoffs, aptc_graph *graph) {
  double longest = 1, inverse = 1e-9;
  for (size_t node = 0; node < sites->count; node++) {
    longest = GREATER(longest, cutoffs[node]);
    inverse += 1 / cutoffs[node];
  }
  return link_ranked(&(aptc_ranking){job, sites, NULL, rule, longest, cutoffs},
                     (double)sites->count / inverse, graph);
}

/* Drops the links that are beyond the cutoff of an end. */
static bool trim(aptc_job *job, const float *cutoffs, aptc_graph *graph) {
  SCOPED float *all = NEW(job, float, graph->count + graph->ghost_count);
  if (!all || !aptc_refresh_ghosts(job, graph, memcpy(all, cutoffs, graph->count * sizeof *all),
                                   sizeof *all))
    return false;
  aptc_link *links = graph->links.items;
  size_t kept = 0;
  for (size_t i = 0; i < graph->links.count; i++) {
    const aptc_link link = links[kept] = links[i];
    kept += link.distance <= LESSER(all[link.a], all[link.b]);
  }
  graph->links.count = kept;
  return true;
}

bool aptc_link_by_own_cutoffs(aptc_job *job, const aptc_sites *sites, aptc_symmetrization rule,
                              const float *cutoffs, aptc_graph *graph, aptc_graph *single) {
  if (!single)
    return link_each(job, sites, rule, cutoffs, graph);
  SCOPED float *raised = NEW(job, float, sites->count);
  const float least = (float)ceil(single->cutoff);
  for (size_t node = 0; raised && node < sites->count; node++)
    raised[node] = GREATER(cutoffs[node], least);
  return raised && link_each(job, sites, rule, raised, graph) &&
         aptc_graph_part(job, graph, sites, single) && trim(job, cutoffs, graph);
}
