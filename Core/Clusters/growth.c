/* As the cutoff rises, nodes only become cores and groups only join, though a border may change its
 * core. Each such event has its step, and the totals follow the events. */
#include "Clusters/growth.h"

enum { AHEAD = 24 };

/* Items by their steps. Those with the step `count` never come. */
typedef struct {
  uint32_t *start, *items;
} schedule;

static void free_schedule(schedule *s) {
  aptc_free(s->start);
  aptc_free(s->items);
}

static bool make_schedule(aptc_job *job, const uint16_t *step_of, size_t items, int count,
                          schedule *s) {
  uint32_t *start = s->start = ZEROS(job, uint32_t, count + 3);
  for (size_t i = 0; start && i < items; i++)
    start[step_of[i] + 2]++;
  for (int step = 0; start && step < count; step++)
    start[step + 2] += start[step + 1];
  if (!start || !(s->items = NEW(job, uint32_t, (size_t)start[count + 1] + AHEAD)))
    return false;
  memset(s->items + start[count + 1], 0, AHEAD * sizeof *s->items);
  for (size_t i = 0; i < items; i++)
    if (step_of[i] < count)
      s->items[start[step_of[i] + 1]++] = (uint32_t)i;
  return true;
}

typedef struct {
  aptc_job *job;
  const aptc_graph *graph;
  aptc_steps steps;
  aptc_growth *totals, now;
  uint16_t *link_step, *core_step;
  uint32_t *parent, *size; /* the second is by root */
  uint32_t *host;          /* a border's link to its core, or APTC_NONE */
} grower;

static void free_grower(grower *g) {
  aptc_free(g->link_step);
  aptc_free(g->core_step);
  aptc_free(g->parent);
  aptc_free(g->size);
  aptc_free(g->host);
}

static double cutoff_at(const aptc_steps *steps, int step, bool of_links) {
  return of_links ? steps->rules[step].link_cutoff : steps->rules[step].cutoff;
}

/* The first step at which each link is within a cutoff. The guess is right if they rise evenly. */
static void find_link_steps(const grower *g, bool of_links) {
  const aptc_link *links = g->graph->links.items;
  const aptc_steps steps = g->steps;
  const double low = cutoff_at(&steps, 0, of_links);
  const double span = cutoff_at(&steps, steps.count - 1, of_links) - low;
  const double scale = span > 0 ? (steps.count - 1) / span : 1e300;
#pragma omp parallel for num_threads(g->job->threads)
  for (size_t i = 0; i < g->graph->links.count; i++) {
    const double distance = links[i].distance;
    int step = (int)CLAMP((distance - low) * scale + 0.999, 0, steps.count);
    while (step > 0 && distance <= cutoff_at(&steps, step - 1, of_links))
      step--;
    while (step < steps.count && distance > cutoff_at(&steps, step, of_links))
      step++;
    g->link_step[i] = (uint16_t)step;
  }
}

static bool find_core_steps(const grower *g) {
  const aptc_link *links = g->graph->links.items;
  const uint32_t wanted = g->steps.rules->order - 1;
  SCOPED_BY(free_schedule) schedule s = {0};
  SCOPED uint32_t *degree = ZEROS(g->job, uint32_t, g->graph->count);
  find_link_steps(g, false);
  if (!degree || !make_schedule(g->job, g->link_step, g->graph->links.count, g->steps.count, &s))
    return false;
  for (size_t node = 0; node < g->graph->count; node++)
    g->core_step[node] = wanted ? (uint16_t)g->steps.count : 0;
  for (int step = 0; step < g->steps.count && aptc_tick(g->job, 0.3 * step / g->steps.count);
       step++) {
    __atomic_fetch_add(&g->totals[step].links, s.start[step + 1], __ATOMIC_RELAXED);
    for (size_t i = s.start[step]; i < s.start[step + 1]; i++) {
      __builtin_prefetch(links + s.items[i + AHEAD]);
      const uint32_t ends[2] = {links[s.items[i]].a, links[s.items[i]].b};
      for (int end = 0; end < 2; end++)
        g->core_step[ends[end]] =
            ++degree[ends[end]] == wanted ? (uint16_t)step : g->core_step[ends[end]];
    }
  }
  return aptc_ok(g->job);
}

static inline void resize(grower *g, uint32_t root, int64_t change) {
  const int64_t before = g->size[root], after = before + change;
  const int64_t least = GREATER(g->steps.minimum_size, 1);
  g->now.clusters += (after >= least) - (before >= least);
  g->now.solutes += (after >= least) * after - (before >= least) * before;
  g->size[root] = (uint32_t)after;
}

/* Adds a border to the group of its core, or takes it out. */
static inline void count_border(grower *g, uint32_t border, int change) {
  if (g->host[border] == APTC_NONE)
    return;
  const aptc_link *link = (aptc_link *)g->graph->links.items + g->host[border];
  resize(g, aptc_root(g->parent, link->a ^ link->b ^ border), change);
}

static inline void join(grower *g, const aptc_link *link) {
  const uint32_t a = aptc_root(g->parent, link->a), b = aptc_root(g->parent, link->b);
  if (a == b)
    return;
  const uint32_t larger = g->size[a] >= g->size[b] ? a : b, other = a ^ b ^ larger;
  const int64_t size = g->size[other];
  g->parent[other] = larger;
  resize(g, other, -size);
  resize(g, larger, size);
}

static inline void offer(grower *g, uint32_t number) {
  const aptc_link *links = g->graph->links.items, *link = links + number;
  const uint32_t border = g->core_step[link->a] > g->core_step[link->b] ? link->a : link->b;
  if (g->host[border] != APTC_NONE &&
      !aptc_is_nearer(g->graph, border, link, links + g->host[border]))
    return;
  count_border(g, border, -1);
  g->host[border] = number;
  count_border(g, border, 1);
}

/* A link is offered to its later end while that is no core yet, and joins the two from then on. */
static bool schedule_links(const grower *g, schedule *offers, schedule *joins) {
  const aptc_link *links = g->graph->links.items;
  const size_t count = g->graph->links.count;
  const aptc_rule *first = g->steps.rules, *last = first + g->steps.count - 1;
  SCOPED uint16_t *offered = NEW(g->job, uint16_t, count);
  if (!offered)
    return false;
  for (const aptc_rule *rule = first; rule <= last; rule++)
    if (rule->link_cutoff != rule->cutoff) {
      find_link_steps(g, true);
      break;
    }
#pragma omp parallel for num_threads(g->job->threads)
  for (size_t i = 0; i < count; i++) {
    const int a = g->core_step[links[i].a], b = g->core_step[links[i].b];
    const int begun = GREATER(g->link_step[i], LESSER(a, b)), later = GREATER(a, b);
    offered[i] = (uint16_t)(begun < later ? begun : g->steps.count);
    g->link_step[i] = (uint16_t)GREATER(begun, later);
  }
  return make_schedule(g->job, offered, count, g->steps.count, offers) &&
         make_schedule(g->job, g->link_step, count, g->steps.count, joins);
}

static bool grow(aptc_job *job, const aptc_graph *graph, aptc_steps steps, aptc_growth *totals) {
  const size_t nodes = graph->count;
  SCOPED_BY(free_grower)
  grower g = {job,
              graph,
              steps,
              totals,
              .link_step = NEW(job, uint16_t, graph->links.count),
              NEW(job, uint16_t, nodes),
              NEW(job, uint32_t, nodes),
              ZEROS(job, uint32_t, nodes),
              NEW(job, uint32_t, nodes)};
  SCOPED_BY(free_schedule) schedule cores = {0}, offers = {0}, joins = {0};
  if (!aptc_ok(job) || !find_core_steps(&g) || !schedule_links(&g, &offers, &joins) ||
      !make_schedule(job, g.core_step, nodes, steps.count, &cores))
    return false;
  for (uint32_t node = 0; node < nodes; node++) {
    g.parent[node] = node;
    g.host[node] = APTC_NONE;
  }
  const aptc_link *links = graph->links.items;
  for (int step = 0; step < steps.count && aptc_tick(job, 0.3 + 0.7 * step / steps.count); step++) {
    for (size_t i = cores.start[step]; i < cores.start[step + 1]; i++) {
      count_border(&g, cores.items[i], -1);
      resize(&g, cores.items[i], 1);
    }
    for (size_t i = joins.start[step]; i < joins.start[step + 1]; i++) {
      __builtin_prefetch(links + joins.items[i + AHEAD]);
      join(&g, links + joins.items[i]);
    }
    for (size_t i = offers.start[step]; i < offers.start[step + 1]; i++) {
      __builtin_prefetch(links + offers.items[i + AHEAD]);
      offer(&g, offers.items[i]);
    }
    __atomic_fetch_add(&totals[step].clusters, g.now.clusters, __ATOMIC_RELAXED);
    __atomic_fetch_add(&totals[step].solutes, g.now.solutes, __ATOMIC_RELAXED);
  }
  return aptc_ok(job);
}

bool aptc_can_grow(const aptc_job *job, const aptc_graphs *graphs) {
  bool can = !job->team;
  for (int i = 0; i < graphs->count; i++)
    can &= graphs->graphs[i].links.count < APTC_NONE;
  return can;
}

typedef struct {
  const aptc_graphs *graphs;
  aptc_steps steps;
  aptc_growth *totals;
} request;

static bool grow_one(aptc_job *job, int number, void *data) {
  const request *r = data;
  return grow(job, &r->graphs->graphs[number], r->steps, r->totals);
}

aptc_growth *aptc_grow_groups(aptc_job *job, const aptc_graphs *graphs, aptc_steps steps) {
  request r = {graphs, steps, ZEROS(job, aptc_growth, steps.count)};
  if (r.totals && aptc_for_each(job, graphs->count, grow_one, &r))
    return r.totals;
  aptc_free(r.totals);
  return NULL;
}
