#include "Clusters/groups.h"

#include <omp.h>

/* Links are far fewer than atoms, and a pass over them is quick, but it must not be the one step
 * that runs on a single core. Atomics cost little here, as threads work on distant links. */
#define LOAD(variable) __atomic_load_n(&(variable), __ATOMIC_RELAXED)
#define STORE(variable, value) __atomic_store_n(&(variable), value, __ATOMIC_RELAXED)
#define SWAP(variable, expected, value)                                                            \
  __atomic_compare_exchange_n(&(variable), expected, value, false, __ATOMIC_RELAXED,               \
                              __ATOMIC_RELAXED)

enum { BATCH = 1024 };

/* Each thread counts for its own range of nodes, so that no count needs a lock. */
static bool find_cores(aptc_job *job, const aptc_graph *graph, aptc_rule rule, uint32_t *degree,
                       uint8_t *core) {
  const aptc_link *links = graph->links.items;
  size_t count = rule.order > 1 ? graph->links.count : 0;
#pragma omp parallel num_threads(LESSER(job->threads, 4))
  {
    size_t part = omp_get_thread_num(), parts = omp_get_num_threads();
    uint32_t first = graph->count * part / parts, own = graph->count * (part + 1) / parts - first;
    memset(degree + first, 0, own * sizeof *degree);
    for (size_t i = 0; i < count; i++) {
      uint32_t within = links[i].distance <= rule.cutoff;
      if (links[i].a - first < own)
        degree[links[i].a] += within;
      if (links[i].b - first < own)
        degree[links[i].b] += within;
    }
    for (uint32_t node = first; node < first + own; node++)
      core[node] = degree[node] + 1 >= (uint32_t)rule.order;
  }
  return aptc_refresh_ghosts(job, graph, core, 1);
}

static uint32_t shared_root(uint32_t *parent, uint32_t node) {
  for (uint32_t above = LOAD(parent[node]); above != node; above = LOAD(parent[node])) {
    uint32_t higher = LOAD(parent[above]);
    STORE(parent[node], higher);
    node = higher;
  }
  return node;
}

/* The higher root always goes under the lower one, so the roots do not depend on the threads. */
static void unite_shared(uint32_t *parent, uint32_t a, uint32_t b) {
  while (a != b) {
    a = shared_root(parent, a);
    b = shared_root(parent, b);
    uint32_t higher = GREATER(a, b);
    if (a == b || SWAP(parent[higher], &higher, LESSER(a, b)))
      return;
  }
}

static uint32_t far_end(const aptc_link *link, uint32_t node) {
  return link->a ^ link->b ^ node;
}

bool aptc_is_nearer(const aptc_graph *graph, uint32_t border, const aptc_link *link,
                    const aptc_link *rival) {
  if (link->distance != rival->distance)
    return link->distance < rival->distance;
  aptc_point own = aptc_node_point(graph, border);
  aptc_point a = aptc_node_point(graph, far_end(link, border));
  aptc_point b = aptc_node_point(graph, far_end(rival, border));
  double offset[3], to_a = aptc_separation(graph->block, own.position, a.position, offset);
  double to_b = aptc_separation(graph->block, own.position, b.position, offset);
  return to_a != to_b ? to_a < to_b : a.index < b.index;
}

/* Joins the cores, and leaves each border node with its link to the nearest core. */
static void follow_links(aptc_job *job, const aptc_graph *graph, double cutoff, const uint8_t *core,
                         uint32_t *parent, const aptc_link **nearest) {

  const aptc_link *links = graph->links.items;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 8)
  for (size_t first = 0; first < graph->links.count; first += BATCH) {
    /* Sorting the links by kind first spares the processor most of its wrong guesses. */
    const aptc_link *inner[BATCH], *outer[BATCH];
    size_t inner_count = 0, outer_count = 0, end = LESSER(first + BATCH, graph->links.count);
    for (const aptc_link *link = links + first; link < links + end; link++) {
      int cores = (core[link->a] + core[link->b]) * (link->distance <= cutoff);
      inner[inner_count] = outer[outer_count] = link;
      inner_count += cores == 2;
      outer_count += cores == 1;
    }
    for (size_t i = 0; i < inner_count; i++) /* two steps show most cores to be joined already */
      unite_shared(parent, LOAD(parent[LOAD(parent[inner[i]->a])]),
                   LOAD(parent[LOAD(parent[inner[i]->b])]));
    for (size_t i = 0; i < outer_count; i++) {
      uint32_t border = core[outer[i]->a] ? outer[i]->b : outer[i]->a;
      const aptc_link *rival = LOAD(nearest[border]);
      while ((!rival || aptc_is_nearer(graph, border, outer[i], rival)) &&
             !SWAP(nearest[border], &rival, outer[i])) {
      }
    }
  }
}

/* The nodes are dealt out in parts. A root is the lowest core of its group, and gets the next
 * number, so each part has a run of groups for its own. */
typedef struct {
  aptc_job *job;
  aptc_grouping *grouping;
  size_t nodes;
  int parts;
  uint32_t *before; /* the groups before each part, and in all */
  uint32_t *parent;
  const aptc_link **nearest;
} group_search;

static aptc_run part_of(const group_search *s, int part) {
  return (aptc_run){s->nodes * part / s->parts, s->nodes * (part + 1) / s->parts};
}

static void number_roots(const group_search *s) {
  const uint8_t *core = s->grouping->core;
  const uint32_t *parent = s->parent;
  uint32_t *group = s->grouping->group;
#pragma omp parallel for num_threads(s->job->threads)
  for (int part = 0; part < s->parts; part++) {
    const aptc_run nodes = part_of(s, part);
    uint32_t roots = 0;
    for (size_t node = nodes.begin; node < nodes.end; node++)
      roots += core[node] & (parent[node] == (uint32_t)node);
    s->before[part + 1] = roots;
  }
  for (int part = 0; part < s->parts; part++)
    s->before[part + 1] += s->before[part];
#pragma omp parallel for num_threads(s->job->threads)
  for (int part = 0; part < s->parts; part++) {
    const aptc_run nodes = part_of(s, part);
    for (uint32_t node = nodes.begin, next = s->before[part]; node < nodes.end; node++) {
      uint32_t is_root = core[node] & (parent[node] == node);
      group[node] = next | (is_root - 1); /* or APTC_NONE */
      next += is_root;
    }
  }
}

/* Lists the cores and the borders among some nodes, each with its group. It goes in short loops,
 * each with one thing to wait for. */
static size_t find_members(const group_search *s, aptc_run nodes, uint32_t members[BATCH],
                           uint32_t numbers[BATCH]) {
  const uint8_t *core = s->grouping->core;
  uint32_t *parent = s->parent, borders[BATCH];
  size_t count = 0, border_count = 0;
  for (uint32_t node = nodes.begin; node < nodes.end; node++) {
    members[count] = numbers[count] = borders[border_count] = node;
    count += core[node] != 0;
    border_count += s->nearest[node] != NULL;
  }
  for (size_t i = 0; i < border_count; i++) {
    members[count] = borders[i];
    numbers[count++] = far_end(s->nearest[borders[i]], borders[i]);
  }
  for (size_t i = 0; i < count; i++) /* two steps reach most roots, and take no branch */
    numbers[i] = LOAD(parent[LOAD(parent[numbers[i]])]);
  for (size_t i = 0; i < count; i++)
    numbers[i] = LOAD(s->grouping->group[shared_root(parent, numbers[i])]);
  return count;
}

/* Leaves what belongs to the groups of other parts in `foreign`, as tallies. */
static void fill_part(const group_search *s, int part, aptc_list *foreign) {
  const aptc_graph *graph = s->grouping->graph;
  aptc_group *groups = s->grouping->groups.items;
  const aptc_run nodes = part_of(s, part), own = {s->before[part], s->before[part + 1]};
  for (uint32_t number = own.begin; number < own.end; number++)
    groups[number] = (aptc_group){0, INT64_MAX, true};
  for (size_t first = nodes.begin; first < nodes.end; first += BATCH) {
    uint32_t members[BATCH], numbers[BATCH];
    size_t count =
        find_members(s, (aptc_run){first, LESSER(first + BATCH, nodes.end)}, members, numbers);
    for (size_t i = 0; i < count; i++) {
      uint32_t number = numbers[i];
      STORE(s->grouping->group[members[i]], number);
      if (members[i] >= graph->count)
        continue;
      int64_t key = aptc_atom_key(graph->block, graph->atom[members[i]]);
      aptc_tally *last = foreign->count ? (aptc_tally *)foreign->items + foreign->count - 1 : NULL;
      if (number >= own.begin && number < own.end)
        groups[number] =
            (aptc_group){groups[number].size + 1, LESSER(groups[number].first, key), true};
      else if (last && last->key == number)
        *last = (aptc_tally){number, last->count + 1, LESSER(last->least, key)};
      else
        PUSH(s->job, foreign, aptc_tally, number, 1, key);
    }
  }
}

static void fill_groups(const group_search *s) {
#pragma omp parallel num_threads(s->job->threads)
  {
    SCOPED_BY(aptc_list_free) aptc_list foreign = {0};
#pragma omp for
    for (int part = 0; part < s->parts; part++)
      fill_part(s, part, &foreign);
    for (size_t i = 0; i < foreign.count; i++) {
      const aptc_tally *tally = (aptc_tally *)foreign.items + i;
      aptc_group *group = (aptc_group *)s->grouping->groups.items + tally->key;
      int64_t first = LOAD(group->first);
      __atomic_fetch_add(&group->size, tally->count, __ATOMIC_RELAXED);
      while (tally->least < first && !SWAP(group->first, &first, tally->least)) {
      }
    }
  }
}

bool aptc_find_groups(aptc_job *job, const aptc_graph *graph, aptc_rule rule,
                      aptc_grouping *grouping) {
  size_t nodes = graph->count + graph->ghost_count;
  *grouping = (aptc_grouping){graph, NEW(job, uint8_t, nodes), NEW(job, uint32_t, nodes), {0}};
  uint8_t *core = grouping->core;
  SCOPED uint32_t *parent = NEW(job, uint32_t, nodes);
  SCOPED const aptc_link **nearest = ZEROS(job, const aptc_link *, nodes);
  if (!core || !grouping->group || !parent || !nearest ||
      !find_cores(job, graph, rule, parent, core))
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < nodes; node++)
    parent[node] = (uint32_t)node;
  follow_links(job, graph, rule.link_cutoff, core, parent, nearest);
  SCOPED uint32_t *before = ZEROS(job, uint32_t, job->threads + 1);
  if (!before)
    return false;
  const group_search search = {job, grouping, nodes, job->threads, before, parent, nearest};
  number_roots(&search);
  if (!aptc_list_grow(job, &grouping->groups, before[search.parts], sizeof(aptc_group)))
    return false;
  fill_groups(&search);
  return aptc_tick(job, 1) && (!job->team || aptc_join_groups(job, grouping));
}

void aptc_grouping_free(aptc_grouping *grouping) {
  aptc_free(grouping->core);
  aptc_free(grouping->group);
  aptc_list_free(&grouping->groups);
  *grouping = (aptc_grouping){0};
}
