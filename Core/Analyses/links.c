/* The links of all atoms and the spread of their number (Appendix A). */
#include "Analyses/digests.h"
#include "Specimen/specimen.h"
#include "Support/report.h"
#include "Theory/threshold.h"

typedef struct {
  aptc_specimen *specimen;
  aptc_metric metric;
  double cutoff;
} request;

static int compare_links(const void *left, const void *right) {
  const aptc_link *a = left, *b = right;
  return a->a != b->a ? COMPARE(a->a, b->a) : COMPARE(a->b, b->b);
}

/* Sorted by atom, as the graph's own order depends on the threads. Spoils the graph. */
static bool report_links(aptc_job *job, aptc_graph *graph) {
  aptc_link *links = graph->links.items;
  size_t count = graph->links.count;
  if (!aptc_afford(job, 40.0 * (double)count, "The table of links"))
    return false;
  for (size_t i = 0; i < count; i++) {
    uint32_t a = graph->atom[links[i].a], b = graph->atom[links[i].b];
    links[i] = (aptc_link){LESSER(a, b), GREATER(a, b), links[i].distance};
  }
  qsort(links, count, sizeof *links, compare_links);
  aptc_table *table = aptc_add_table(job, "links", count);
  double *first = aptc_add_column(job, table, APTC_INTEGER, "First");
  double *second = aptc_add_column(job, table, APTC_INTEGER, "Second");
  double *distance = aptc_add_column(job, table, APTC_REAL, "Distance");
  double *wraps = aptc_add_column(job, table, APTC_INTEGER, "Wraps");
  for (size_t i = 0; aptc_ok(job) && i < count; i++) {
    aptc_point a = aptc_point_of(graph->block, links[i].a),
               b = aptc_point_of(graph->block, links[i].b);
    double offset[3];
    aptc_separation(graph->block, a.position, b.position, offset);
    first[i] = links[i].a;
    second[i] = links[i].b;
    distance[i] = links[i].distance;
    for (int axis = 0; axis < 3; axis++)
      if (offset[axis] != b.position[axis] - a.position[axis])
        wraps[i] = 1;
  }
  return aptc_ok(job);
}

static bool report_neighbours(aptc_job *job, const aptc_graph *graph) {
  SCOPED uint32_t *degree = ZEROS(job, uint32_t, graph->count);
  if (!degree)
    return false;
  const aptc_link *links = graph->links.items;
  for (size_t i = 0; i < graph->links.count; i++) {
    degree[links[i].a]++;
    degree[links[i].b]++;
  }
  double atoms = (double)graph->count, mean = 2 * (double)graph->links.count / atoms, variance = 0;
  size_t rows = 0;
  for (size_t node = 0; node < graph->count; node++) {
    rows = GREATER(rows, degree[node] + 2);
    variance += (degree[node] - mean) * (degree[node] - mean) / atoms;
  }
  aptc_table *table = aptc_add_table(job, "neighbours", rows);
  double *neighbours = aptc_add_column(job, table, APTC_INTEGER, "Neighbours");
  double *counts = aptc_add_column(job, table, APTC_INTEGER, "Atoms");
  double *fraction = aptc_add_column(job, table, APTC_REAL, "Fraction");
  if (!aptc_ok(job))
    return false;
  for (size_t node = 0; node < graph->count; node++)
    counts[degree[node]]++;
  for (size_t row = 0; row < rows; row++) {
    neighbours[row] = (double)row;
    fraction[row] = counts[row] / atoms;
  }
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put(job, summary, 0, "cutoff", graph->cutoff);
  aptc_put_count(job, summary, 0, "atoms", (int64_t)graph->count);
  aptc_put_count(job, summary, 0, "links", (int64_t)graph->links.count);
  aptc_put(job, summary, 0, "mean_neighbours", mean);
  aptc_put(job, summary, 0, "neighbour_variance", variance);
  return aptc_ok(job);
}

static bool map_links(aptc_job *job, void *data) {
  request *r = data;
  SCOPED_BY(aptc_graph_free) aptc_graph graph = {0};
  aptc_stage(job, "Links");
  return aptc_link_atoms(job, r->specimen, NULL, r->metric, r->cutoff, &graph) &&
         report_neighbours(job, &graph) && report_links(job, &graph);
}

aptc_status aptc_links(aptc_context *context, aptc_specimen *specimen, aptc_metric metric,
                       double cutoff, aptc_report **report) {
  aptc_job job;
  request r = {specimen, metric, cutoff};
  if (aptc_specimen_job_begin(&job, context, specimen) &&
      aptc_check_metric(&job, metric, cutoff, "cutoff") &&
      aptc_need_gathered(&job, specimen, "The link map") &&
      aptc_default_cutoff(&job, specimen, metric.method, 12, &r.cutoff))
    aptc_alone(&job, map_links, &r);
  aptc_digest_links(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
