#include "Graph/build.h"

bool aptc_check_order(aptc_job *job, int order) {
  return (order >= 1 && order <= 1000) ||
         aptc_refuse(job, "The order k must be from 1 to 1000, not %d.", order);
}

bool aptc_check_metric(aptc_job *job, aptc_metric metric, double cutoff, const char *name) {
  if ((unsigned)metric.method > APTC_DBSCAN || (unsigned)metric.symmetrization > APTC_MAXIMUM)
    return aptc_refuse(job, "The method or the symmetrisation is unknown.");
  if (metric.iterations < 0 || metric.iterations > 8)
    return aptc_refuse(job, "The iterations must be from 0 to 8, not %d.", metric.iterations);
  if (metric.method == APTC_DBSCAN && !(cutoff >= 0 && cutoff <= 1e9))
    return aptc_refuse(job, "The %s must be a length from 0 to 1e9 nm, not %g.", name, cutoff);
  if (metric.method != APTC_DBSCAN && cutoff != 0 && !(cutoff >= 1 && cutoff <= 1e7))
    return aptc_refuse(job, "The %s must be from 1 to 1e7 neighbours, not %g.", name, cutoff);
  return true;
}

bool aptc_link_marked(aptc_job *job, aptc_space space, const uint64_t *marks, aptc_metric metric,
                      double cutoff, aptc_graph *graph) {
  SCOPED_BY(aptc_grid_free) aptc_grid own_grid = {0};
  SCOPED_BY(aptc_sites_free) aptc_sites sites = {0};
  if (metric.method == APTC_DBSCAN)
    /* Lengths do not depend on the other atoms, so a grid of the sites is enough. */
    return (!marks || aptc_grid_of_marked(job, space.grid->block, marks, &own_grid)) &&
           aptc_sites_create(job, marks ? &own_grid : space.grid, NULL, &sites) &&
           aptc_link_by_length(job, &sites, cutoff, graph);
  if (!aptc_sites_create(job, space.grid, marks, &sites))
    return false;
  if (metric.iterations)
    return aptc_links_among(job, space.reranked, &sites, cutoff, graph);
  return aptc_link_by_rank(job, &sites, space.faces, metric.symmetrization, cutoff, graph);
}

void aptc_graphs_free(aptc_graphs *graphs) {
  for (int i = 0; i < graphs->count; i++)
    aptc_graph_free(&graphs->graphs[i]);
  aptc_free(graphs->graphs);
  *graphs = (aptc_graphs){0};
}
