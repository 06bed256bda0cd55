/* The repeated re-ranking of Appendix A: each atom orders its neighbours by their coordination
 * distance (ties by Euclidean distance, then index), and these ranks make the next distance.
 *
 * That takes the links of all atoms, to a depth that is not known beforehand. A pair that is not
 * linked has new ranks above the link counts of its two atoms, which bounds the cutoff up to
 * which the next graph is complete. If that ends too low, the work starts again, deeper. */
#include "Graph/graph.h"

static const double most_ends_with_a_surface = 5e6;

typedef struct {
  double distance, square;
  int64_t index;
  size_t end; /* twice the link's number, plus one at its end b */
} link_end;

static int compare_ends(const void *left, const void *right) {
  const link_end *a = left, *b = right;
  if (a->distance != b->distance)
    return COMPARE(a->distance, b->distance);
  return a->square != b->square ? COMPARE(a->square, b->square) : COMPARE(a->index, b->index);
}

static void rank_links(aptc_job *job, const aptc_graph *graph, const aptc_adjacency *adjacency,
                       uint32_t *ranks) {
  const aptc_link *links = graph->links.items;
  SCOPED_BY(aptc_list_free) aptc_list ends = {0};
#pragma omp for schedule(dynamic, 256)
  for (size_t node = 0; node < graph->count; node++) {
    if (!aptc_tick(job, 1))
      continue;
    aptc_point own = aptc_node_point(graph, node);
    ends.count = 0;
    for (size_t at = adjacency->start[node]; at < adjacency->start[node + 1]; at++) {
      size_t link = adjacency->link[at];
      aptc_point other = aptc_node_point(graph, adjacency->other[at]);
      double offset[3],
          square = aptc_separation(graph->block, own.position, other.position, offset);
      PUSH(job, &ends, link_end, links[link].distance, square, other.index,
           2 * link + (links[link].b == node));
    }
    if (ends.count)
      qsort(ends.items, ends.count, sizeof(link_end), compare_ends);
    for (size_t i = 0; i < ends.count; i++)
      ranks[((link_end *)ends.items)[i].end] = (uint32_t)i + 1;
  }
}

/* Also lowers the graph's cutoff to where it is still complete. */
static bool rerank(aptc_job *job, aptc_graph *graph, aptc_symmetrization rule) {
  SCOPED_BY(aptc_adjacency_free) aptc_adjacency adjacency = {0};
  SCOPED uint32_t *ranks = NEW(job, uint32_t, 2 * graph->links.count);
  if (!ranks || !aptc_adjacency_create(job, graph, true, &adjacency))
    return false;
#pragma omp parallel num_threads(job->threads)
  rank_links(job, graph, &adjacency, ranks);
  double fewest = 1e18, second = 1e18;
  for (size_t node = 0; node < graph->count; node++) {
    size_t degree = adjacency.start[node + 1] - adjacency.start[node];
    double next_rank = degree + 1 < graph->count ? (double)degree + 1 : 1e18;
    second = fmin(second, fmax(fewest, next_rank));
    fewest = fmin(fewest, next_rank);
  }
  graph->cutoff = nextafter(aptc_symmetrize(rule, fewest, second), 0);
  aptc_link *links = graph->links.items;
  size_t kept = 0;
  for (size_t i = 0; i < graph->links.count && aptc_ok(job); i++) {
    double distance = aptc_symmetrize(rule, ranks[2 * i], ranks[2 * i + 1]);
    if (distance <= graph->cutoff)
      links[kept++] = (aptc_link){links[i].a, links[i].b, distance};
  }
  graph->links.count = kept;
  return aptc_ok(job);
}

bool aptc_link_by_reranking(aptc_job *job, const aptc_grid *grid, const aptc_faces *faces,
                            aptc_metric metric, double cutoff, aptc_graph *graph) {
  const aptc_sites all = {.grid = grid, .count = grid->count};
  double depth = (cutoff + 4) * pow(1.3, metric.iterations);
  /* At a surface, atoms have so few links that the depth ends several times as great. */
  if (!grid->block->periodic && (double)all.count * depth > most_ends_with_a_surface)
    return aptc_refuse(job,
                       "Re-ranking links all atoms, and far beyond the cutoff where there is a "
                       "surface; at this cutoff it takes up to %.0f atoms, not %lld. Crop the "
                       "specimen, or set Iterations to 0.",
                       floor(most_ends_with_a_surface / depth), (long long)all.count);
  for (int64_t unsure = 1; unsure; depth *= 1.5) {
    aptc_graph_free(graph);
    if (!aptc_afford(job, 40 * (double)all.count * fmin(depth, (double)all.count),
                     "Re-ranking, which must reach past any stray atoms,") ||
        !aptc_link_by_rank(job, &all, faces, metric.symmetrization, depth, graph))
      return false;
    for (int iteration = 0; iteration < metric.iterations; iteration++)
      if (!rerank(job, graph, metric.symmetrization))
        return false;
    unsure = graph->cutoff < cutoff;
    if (unsure && depth > (double)all.count)
      return aptc_refuse(job, "Re-ranking needs every atom to be linked to the rest; remove the "
                              "stray and duplicate atoms first.");
    if (!aptc_maximum(job, &unsure, 1))
      return false;
  }
  graph->cutoff = cutoff;
  return true;
}

bool aptc_links_among(aptc_job *job, const aptc_graph *all, const aptc_sites *sites, double cutoff,
                      aptc_graph *graph) {
  *graph = (aptc_graph){.cutoff = cutoff};
  const aptc_link *link = all->links.items;
  for (size_t i = 0; i < all->links.count; i++) {
    uint32_t a = aptc_node_at(sites, link[i].a), b = aptc_node_at(sites, link[i].b);
    if (a != APTC_NONE && b != APTC_NONE && link[i].distance <= cutoff)
      PUSH(job, &graph->links, aptc_link, a, b, link[i].distance);
  }
  return aptc_list_reserve(job, &graph->links, 1, sizeof *link) &&
         aptc_graph_finish(job, graph, sites, &(aptc_list){0});
}
