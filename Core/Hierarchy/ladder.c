/* Two cores are joined once their link and both their (k - 1)-th links are within the cutoff. Any
 * other solute stays with the first core that reaches it. */
#include "Hierarchy/ladder.h"

#include <omp.h>

aptc_ladder aptc_ladder_create(void) {
  aptc_ladder ladder = {{1}, {0}};
  for (int rung = 1; rung < APTC_RUNGS; rung++)
    ladder.cutoff[rung] = ladder.cutoff[rung - 1] + fmaxf(floorf(ladder.cutoff[rung - 1] / 10), 1);
  for (int place = 0, rung = 0; place < APTC_SIXTEENTHS; place++) {
    while (rung < APTC_RUNGS - 1 && ladder.cutoff[rung] < ldexp(16 + place % 16, place / 16 - 4))
      rung++;
    ladder.low_rung[place] = (uint8_t)rung;
  }
  return ladder;
}

/* Each thread reads all links, and writes for its own range of nodes. */
static aptc_run own_nodes(const aptc_graph *graph) {
  size_t part = omp_get_thread_num(), parts = omp_get_num_threads();
  return (aptc_run){graph->count * part / parts, graph->count * (part + 1) / parts};
}

enum { MOST_ORDERED = 32 }; /* for a higher k, counting is quicker */

/* Keeps 0, and the k - 1 lowest rungs of each node's links in order. */
static void find_by_ordering(const aptc_ladder *ladder, size_t order, const aptc_graph *graph,
                             uint8_t *restrict lowest, uint8_t *core_rung) {
  const aptc_run own = own_nodes(graph);
  memset(lowest + order * own.begin, APTC_NO_RUNG, order * (own.end - own.begin));
  for (size_t node = own.begin; node < own.end; node++)
    lowest[order * node] = 0;
  const aptc_link *link = graph->links.items;
  for (const aptc_link *last = link + graph->links.count; link < last; link++)
    for (int end = 0; end < 2; end++) {
      const uint32_t node = end ? link->b : link->a;
      if (node - own.begin >= own.end - own.begin)
        continue;
      const uint8_t rung = (uint8_t)aptc_rung(ladder, link->distance);
      uint8_t *rungs = lowest + order * node;
      for (size_t i = order - 1; i > 0; i--)
        rungs[i] = LESSER(rungs[i], GREATER(rungs[i - 1], rung));
    }
  for (size_t node = own.begin; node < own.end; node++)
    core_rung[node] = lowest[order * node + order - 1];
}

/* Counts each node's links by rung. */
static void find_by_counting(const aptc_ladder *ladder, int wanted, const aptc_graph *graph,
                             uint16_t (*counts)[APTC_RUNGS], uint8_t *core_rung) {
  const aptc_run own = own_nodes(graph);
  memset(counts + own.begin, 0, (own.end - own.begin) * sizeof *counts);
  const aptc_link *link = graph->links.items;
  for (const aptc_link *last = link + graph->links.count; link < last; link++)
    for (int end = 0; end < 2; end++) {
      const uint32_t node = end ? link->b : link->a;
      if (node - own.begin < own.end - own.begin) {
        uint16_t *count = &counts[node][aptc_rung(ladder, link->distance)];
        *count += *count < wanted;
      }
    }
  for (size_t node = own.begin; node < own.end; node++) {
    int rung = 0;
    for (int seen = 0; rung < APTC_RUNGS && (seen += counts[node][rung]) < wanted;)
      rung++;
    core_rung[node] = rung < APTC_RUNGS ? (uint8_t)rung : APTC_NO_RUNG;
  }
}

static bool find_core_rungs(aptc_job *job, const aptc_ladder *ladder, int order,
                            const aptc_graph *graph, uint8_t *core_rung) {
  SCOPED void *memory =
      aptc_allocate(job, graph->count,
                    order <= MOST_ORDERED ? (size_t)order : APTC_RUNGS * sizeof(uint16_t), false);
  if (!memory)
    return false;
#pragma omp parallel num_threads(LESSER(job->threads, 4))
  if (order <= MOST_ORDERED)
    find_by_ordering(ladder, order, graph, memory, core_rung);
  else
    find_by_counting(ladder, order - 1, graph, memory, core_rung);
  return aptc_refresh_ghosts(job, graph, core_rung, 1);
}

static int64_t index_of(const aptc_graph *graph, uint32_t node) {
  return node < graph->count ? aptc_index(graph->block, graph->atom[node])
                             : graph->ghosts[node - graph->count].index;
}

/* Gives each node the index of the core that reaches it before it is a core itself, or -1. */
static bool find_hosts(aptc_job *job, const aptc_ladder *ladder, const aptc_graph *graph,
                       const uint8_t *core_rung, int64_t *host) {
  const aptc_link *links = graph->links.items;
  SCOPED double *best = NEW(job, double, graph->count); /* the rung, and then the distance */
  if (!best)
    return false;
#pragma omp parallel num_threads(LESSER(job->threads, 4))
  {
    const aptc_run own = own_nodes(graph);
    for (size_t node = own.begin; node < own.end; node++) {
      host[node] = -1;
      best[node] = core_rung[node] * 0x1p24;
    }
    for (const aptc_link *link = links; link < links + graph->links.count; link++) {
      uint32_t node = core_rung[link->a] > core_rung[link->b] ? link->a : link->b;
      uint32_t core = link->a ^ link->b ^ node;
      if (node < own.begin || node >= own.end)
        continue;
      int rung = aptc_rung(ladder, link->distance);
      double offer = GREATER(rung, core_rung[core]) * 0x1p24 + link->distance;
      if (offer < best[node] || (offer == best[node] && index_of(graph, core) < host[node])) {
        best[node] = offer;
        host[node] = index_of(graph, core);
      }
    }
  }
  return aptc_refresh_ghosts(job, graph, host, sizeof *host);
}

bool aptc_climb_ladder(aptc_job *job, const aptc_ladder *ladder, int order, aptc_graph *graph,
                       uint8_t *core_rung) {
  SCOPED int64_t *host = NEW(job, int64_t, graph->count + graph->ghost_count);
  if (!host || !find_core_rungs(job, ladder, order, graph, core_rung) ||
      !find_hosts(job, ladder, graph, core_rung, host))
    return false;
  aptc_link *links = graph->links.items;
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < graph->links.count; i++) {
    uint32_t later = core_rung[links[i].a] > core_rung[links[i].b] ? links[i].a : links[i].b;
    uint32_t sooner = links[i].a ^ links[i].b ^ later;
    int rung = aptc_rung(ladder, links[i].distance);
    int ready = core_rung[host[later] == index_of(graph, sooner) ? sooner : later];
    links[i].distance = GREATER(rung, ready);
  }
  size_t kept = 0;
  for (size_t i = 0; i < graph->links.count; i++) {
    links[kept] = links[i];
    kept += links[i].distance < APTC_RUNGS;
  }
  graph->links.count = kept;
  return aptc_poll(job);
}
