#include "Graph/graph.h"

void aptc_graph_free(aptc_graph *graph) {
  aptc_free(graph->atom);
  aptc_free(graph->ghosts);
  aptc_free(graph->lent);
  aptc_list_free(&graph->links);
  aptc_route_free(&graph->ghost_route);
  *graph = (aptc_graph){0};
}

bool aptc_afford_links(aptc_job *job, aptc_method method, double ends, double graphs) {
  /* While a graph is made, each end needs room in a list that grows, or in the lists of ranks. */
  double working = method == APTC_DBSCAN ? 4 : 12;
  return aptc_afford(job, ends * (graphs * sizeof(aptc_link) / 2 + working),
                     "The links within this cutoff");
}

static bool add_ghosts(aptc_job *job, aptc_graph *graph, aptc_list *far_links) {
  const aptc_far_link *far = far_links->items;
  SCOPED int32_t *owners = NEW(job, int32_t, far_links->count);
  SCOPED uint32_t *nodes = NEW(job, uint32_t, far_links->count);
  if (!owners || !nodes ||
      !aptc_list_reserve(job, &graph->links, graph->links.count + far_links->count,
                         sizeof(aptc_link)))
    return false;
  if (far_links->count)
    qsort(far_links->items, far_links->count, sizeof *far, aptc_compare_keys);
  for (size_t i = 0; i < far_links->count; i++) {
    if (i == 0 || far[i].far != far[i - 1].far) {
      owners[graph->ghost_count] = (int32_t)(far[i].far >> 32);
      nodes[graph->ghost_count++] = (uint32_t)far[i].far;
    }
    PUSH(job, &graph->links, aptc_link, far[i].node,
         (uint32_t)(graph->count + graph->ghost_count - 1), far[i].distance);
  }
  aptc_route *route = &graph->ghost_route;
  if (!aptc_route_plan(job, route, owners, sizeof *owners, graph->ghost_count))
    return false;
  graph->lent = aptc_route_send(job, route, nodes, sizeof *nodes);
  SCOPED aptc_point *points = NEW(job, aptc_point, route->arrivals);
  if (!graph->lent || !points)
    return false;
  for (size_t i = 0; i < route->arrivals; i++)
    points[i] = aptc_node_point(graph, graph->lent[i]);
  graph->ghosts = aptc_route_reply(job, route, points, sizeof *points);
  return graph->ghosts != NULL;
}

bool aptc_graph_finish(aptc_job *job, aptc_graph *graph, const aptc_sites *sites,
                       aptc_list *far_links) {
  graph->block = sites->grid->block;
  graph->site_total = (int64_t)(graph->count = sites->count);
  graph->atom = NEW(job, uint32_t, graph->count);
  if (!graph->atom)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < graph->count; node++)
    graph->atom[node] = aptc_atom_of(sites, node);
  return aptc_sum(job, &graph->site_total, 1) && (!job->team || add_ghosts(job, graph, far_links));
}

bool aptc_graph_part(aptc_job *job, const aptc_graph *whole, const aptc_sites *sites,
                     aptc_graph *part) {
  SCOPED_BY(aptc_list_free) aptc_list far_links = {0};
  SCOPED int64_t *far = job->team ? NEW(job, int64_t, whole->count + whole->ghost_count) : NULL;
  for (uint32_t node = 0; far && node < whole->count; node++)
    far[node] = aptc_far_node(job->rank, node);
  if (!aptc_ok(job) || (far && !aptc_refresh_ghosts(job, whole, far, sizeof *far)) ||
      !aptc_list_reserve(job, &part->links, whole->links.count + 1, sizeof(aptc_link)))
    return false;
  aptc_link *kept = part->links.items;
  const aptc_link *link = whole->links.items;
  for (const aptc_link *end = link + whole->links.count; link < end; link++)
    if (!far || link->b < whole->count) {
      *kept = *link;
      kept += link->distance <= part->cutoff;
    } else if (link->distance <= part->cutoff) {
      PUSH(job, &far_links, aptc_far_link, far[link->b], link->a, link->distance);
    }
  part->links.count = kept - (aptc_link *)part->links.items;
  return aptc_graph_finish(job, part, sites, &far_links);
}

bool aptc_refresh_ghosts(aptc_job *job, const aptc_graph *graph, void *values, size_t size) {
  if (!job->team)
    return aptc_ok(job);
  const aptc_route *route = &graph->ghost_route;
  SCOPED char *lent = aptc_allocate(job, route->arrivals, size, false);
  for (size_t i = 0; lent && i < route->arrivals; i++)
    memcpy(lent + i * size, (char *)values + graph->lent[i] * size, size);
  SCOPED char *borrowed = lent ? aptc_route_reply(job, route, lent, size) : NULL;
  if (borrowed)
    memcpy((char *)values + graph->count * size, borrowed, graph->ghost_count * size);
  return borrowed != NULL;
}

bool aptc_adjacency_create(aptc_job *job, const aptc_graph *graph, bool numbered,
                           aptc_adjacency *adjacency) {
  const aptc_link *links = graph->links.items;
  size_t count = graph->links.count;
  size_t *start = adjacency->start = ZEROS(job, size_t, graph->count + 1);
  adjacency->other = NEW(job, uint32_t, 2 * count);
  adjacency->link = numbered ? NEW(job, size_t, 2 * count) : NULL;
  if (!start || !adjacency->other || !aptc_ok(job))
    return false;
  for (size_t i = 0; i < count; i++) {
    start[links[i].a]++;
    start[links[i].b]++;
  }
  for (size_t node = 0; node < graph->count; node++)
    start[node + 1] += start[node];
  for (size_t i = 0; i < count; i++) {
    size_t from_a = --start[links[i].a], from_b = --start[links[i].b];
    adjacency->other[from_a] = links[i].b;
    adjacency->other[from_b] = links[i].a;
    if (adjacency->link)
      adjacency->link[from_a] = adjacency->link[from_b] = i;
  }
  return true;
}

void aptc_adjacency_free(aptc_adjacency *adjacency) {
  aptc_free(adjacency->start);
  aptc_free(adjacency->other);
  aptc_free(adjacency->link);
}
