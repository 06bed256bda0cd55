/* The sources that the tuned scan puts off, from sorted lists of their neighbours. */
#include "Metrics/scan.h"

#include <omp.h>

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  const uint32_t *sources;
  size_t depth;
  aptc_lists hits;
} exact_scan;

static void pass_on(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  exact_scan *e = data;
  aptc_list *hits = &e->hits.of[omp_get_thread_num()];
  hits->count = 0;
  for (size_t i = 0; i < count; i++) {
    double separation = e->depth < SIZE_MAX ? (double)i + 1 : sqrt(neighbours[i].square);
    if (neighbours[i].node != APTC_NONE && (e->depth < SIZE_MAX || separation <= e->scan->reach))
      PUSH(e->job, hits, aptc_hit, neighbours[i].node, neighbours[i].owner, separation);
  }
  e->scan->visit(e->scan->data, e->sources[point], hits->items, hits->count, (uint32_t)count);
}

static bool scan_to(aptc_job *job, const aptc_scan *scan, const aptc_list *sources, double far) {
  bool ranked = scan->method != APTC_DBSCAN;
  aptc_reach reach = {scan->targets, ranked ? (size_t)(far * scan->surplus) : SIZE_MAX,
                      ranked ? INFINITY : far};
  exact_scan e = {.job = job, .scan = scan, .sources = sources->items, .depth = reach.depth};
  SCOPED aptc_point *points = NEW(job, aptc_point, sources->count);
  if (!points)
    return false;
  for (size_t i = 0; e.sources && i < sources->count; i++)
    points[i] =
        aptc_point_of(scan->sources->grid->block, aptc_atom_of(scan->sources, e.sources[i]));
  bool done = aptc_lists_create(job, &e.hits) &&
              aptc_nearest(job, points, sources->count, reach, pass_on, &e);
  aptc_lists_free(&e.hits);
  return done;
}

enum { BANDS = 32 }; /* one for each power of two */

static int band_of(const aptc_scan *scan, uint32_t source) {
  return __builtin_clz((uint32_t)scan->reaches[source] | 1);
}

/* The search wants one reach, so sources with reaches of their own go in bands. */
bool aptc_scan_exactly(aptc_job *job, const aptc_scan *scan, const aptc_list *sources) {
  aptc_hold_progress(job);
  if (!scan->reaches)
    return scan_to(job, scan, sources, scan->reach);
  const uint32_t *all = sources->items;
  int64_t longest[BANDS] = {0};
  for (size_t i = 0; i < sources->count; i++) {
    int64_t *own = &longest[band_of(scan, all[i])];
    *own = GREATER(*own, (int64_t)fmax(scan->reaches[all[i]], 1));
  }
  if (!aptc_maximum(job, longest, BANDS))
    return false;
  for (int band = 0; band < BANDS; band++) {
    SCOPED_BY(aptc_list_free) aptc_list part = {0};
    for (size_t i = 0; longest[band] && i < sources->count; i++)
      if (band_of(scan, all[i]) == band)
        PUSH(job, &part, uint32_t, all[i]);
    if (longest[band] && !scan_to(job, scan, &part, (double)longest[band]))
      return false;
  }
  return aptc_ok(job);
}
