/* The link graph: the pairs of sites within a largest cutoff, each with its distance. Nothing
 * that reads it knows which metric made it. */
#ifndef APTC_GRAPH_H
#define APTC_GRAPH_H

#include "Metrics/scan.h"

/* In no particular order. `a` is always this process's own node. A link to a ghost is stored on
 * both processes; any other link once. */
typedef struct {
  uint32_t a, b;
  double distance;
} aptc_link;

typedef struct {
  const aptc_block *block;
  double cutoff;
  int64_t site_total; /* over the team */
  size_t count;       /* own nodes; the ghosts, which other processes own, come after them */
  uint32_t *atom;     /* of each own node */
  aptc_list links;

  size_t ghost_count;
  aptc_point *ghosts;
  aptc_route ghost_route;
  uint32_t *lent; /* the own nodes that are ghosts elsewhere, in the order of the route */
} aptc_graph;

void aptc_graph_free(aptc_graph *graph);

/* A link to another process's node, before that has become a ghost. */
typedef struct {
  int64_t far; /* the owner's rank, then 32 bits of its node */
  uint32_t node;
  double distance;
} aptc_far_link;

static inline int64_t aptc_far_node(int32_t owner, uint32_t node) {
  return (int64_t)owner << 32 | node;
}

/* Makes the sites the graph's nodes, and adds the far links, which it sorts. */
bool aptc_graph_finish(aptc_job *job, aptc_graph *graph, const aptc_sites *sites,
                       aptc_list *far_links);
/* Fills a graph with the links of the whole that are within its cutoff. */
bool aptc_graph_part(aptc_job *job, const aptc_graph *whole, const aptc_sites *sites,
                     aptc_graph *part);
/* `values` has an entry for each node; copies the ghosts' entries from their owners. */
bool aptc_refresh_ghosts(aptc_job *job, const aptc_graph *graph, void *values, size_t size);

static inline aptc_point aptc_node_point(const aptc_graph *graph, uint32_t node) {
  return node < graph->count ? aptc_point_of(graph->block, graph->atom[node])
                             : graph->ghosts[node - graph->count];
}

/* Refuses that many graphs, made one after the other, each with that many ends of links. */
bool aptc_afford_links(aptc_job *job, aptc_method method, double ends, double graphs);

/* The ways to make one. `faces` is NULL for kMCN. The graph is the caller's to free, even
 * on failure. */
bool aptc_link_by_length(aptc_job *job, const aptc_sites *sites, double cutoff, aptc_graph *graph);
bool aptc_link_by_rank(aptc_job *job, const aptc_sites *sites, const aptc_faces *faces,
                       aptc_symmetrization rule, double cutoff, aptc_graph *graph);
/* kMCN with a cutoff, of 1 or more, for each site. A link is within those of both its ends.
 * The same search fills `single`, if not NULL, with the links within the cutoff that it has. */
bool aptc_link_by_own_cutoffs(aptc_job *job, const aptc_sites *sites, aptc_symmetrization rule,
                              const float *cutoffs, aptc_graph *graph, aptc_graph *single);
/* This one links all atoms of the grid; the next takes the part of its graph among some sites. */
bool aptc_link_by_reranking(aptc_job *job, const aptc_grid *grid, const aptc_faces *faces,
                            aptc_metric metric, double cutoff, aptc_graph *graph);
bool aptc_links_among(aptc_job *job, const aptc_graph *all, const aptc_sites *sites, double cutoff,
                      aptc_graph *graph);

/* Eq. 2 and its kin in Appendix A. */
static inline double aptc_symmetrize(aptc_symmetrization rule, double a, double b) {
  switch (rule) {
  case APTC_GEOMETRIC:
    return sqrt(a * b);
  case APTC_HARMONIC:
    return 2 * a * b / (a + b);
  case APTC_MINIMUM:
    return LESSER(a, b);
  case APTC_MAXIMUM:
    return GREATER(a, b);
  default:
    return (a + b) / 2;
  }
}

/* The links of each node, for a process that owns all the atoms. */
typedef struct {
  size_t *start;   /* and the end */
  uint32_t *other; /* the node at the far end */
  size_t *link;    /* its number in the graph, if asked for */
} aptc_adjacency;

bool aptc_adjacency_create(aptc_job *job, const aptc_graph *graph, bool numbered,
                           aptc_adjacency *adjacency);
void aptc_adjacency_free(aptc_adjacency *adjacency);

#endif
