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

bool aptc_scan_exactly(aptc_job *job, const aptc_scan *scan, const aptc_list *sources) {
  bool ranked = scan->method != APTC_DBSCAN;
  aptc_reach reach = {scan->targets, ranked ? (size_t)(scan->reach * scan->surplus) : SIZE_MAX,
                      ranked ? INFINITY : scan->reach};
  exact_scan e = {.job = job, .scan = scan, .sources = sources->items, .depth = reach.depth};
  SCOPED aptc_point *points = NEW(job, aptc_point, sources->count);
  if (!points)
    return false;
  for (size_t i = 0; i < sources->count; i++)
    points[i] =
        aptc_point_of(scan->sources->grid->block, aptc_atom_of(scan->sources, e.sources[i]));
  aptc_stage(job, job->stage_end);
  bool done = aptc_lists_create(job, &e.hits) &&
              aptc_nearest(job, points, sources->count, reach, pass_on, &e);
  aptc_lists_free(&e.hits);
  return done;
}
