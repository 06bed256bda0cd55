/* Links by Euclidean distance, for MSD and DBSCAN (section 3.1). */
#include "Graph/graph.h"

#include <omp.h>

typedef struct {
  aptc_job *job;
  aptc_lists links, far_links;
} length_links;

static void keep_links(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                       uint32_t known) {
  (void)known;
  length_links *found = data;
  aptc_job *job = found->job;
  int thread = omp_get_thread_num();
  aptc_list *links = &found->links.of[thread];
  aptc_link *next = aptc_list_grow(job, links, count, sizeof *next);
  if (!next)
    return;
  for (const aptc_hit *hit = hits; hit < hits + count; hit++) {
    *next = (aptc_link){source, hit->node, hit->separation};
    next += (hit->owner == job->rank) & (source < hit->node);
    if (hit->owner != job->rank)
      PUSH(job, &found->far_links.of[thread], aptc_far_link, aptc_far_node(hit->owner, hit->node),
           source, hit->separation);
  }
  links->count = next - (aptc_link *)links->items;
}

static bool afford_links(aptc_job *job, const aptc_sites *sites, double cutoff) {
  enum { SAMPLE = 32 };
  aptc_rank_query queries[SAMPLE] = {0};
  size_t count = LESSER(sites->count, SAMPLE);
  for (size_t i = 0; i < count; i++) {
    size_t atom = aptc_atom_of(sites, aptc_hash(0, i) % sites->count);
    queries[i] = (aptc_rank_query){aptc_point_of(sites->grid->block, atom), cutoff * cutoff,
                                   INT64_MAX, INT64_MAX};
  }
  SCOPED int64_t *neighbours = aptc_count_ranks(job, sites->grid, queries, count);
  double mean = 0;
  for (size_t i = 0; neighbours && i < count; i++)
    mean += (double)neighbours[i] / (double)count;
  return neighbours && aptc_afford_links(job, APTC_DBSCAN, (double)sites->count * mean, 1);
}

bool aptc_link_by_length(aptc_job *job, const aptc_sites *sites, double cutoff, aptc_graph *graph) {
  length_links found = {.job = job};
  SCOPED_BY(aptc_list_free) aptc_list far_links = {0};
  const aptc_scan scan = {APTC_DBSCAN, NULL,   sites, sites, cutoff, 1,
                          keep_links,  &found, false, true,  NULL};
  *graph = (aptc_graph){.cutoff = cutoff};
  bool done = afford_links(job, sites, cutoff) && aptc_lists_create(job, &found.links) &&
              aptc_lists_create(job, &found.far_links) && aptc_run_scan(job, &scan) &&
              aptc_lists_join(job, &found.links, sizeof(aptc_link), &graph->links) &&
              aptc_lists_join(job, &found.far_links, sizeof(aptc_far_link), &far_links) &&
              aptc_graph_finish(job, graph, sites, &far_links);
  aptc_lists_free(&found.links);
  aptc_lists_free(&found.far_links);
  return done;
}
