/* From atoms and a metric to link graphs. A new metric is added here. */
#ifndef APTC_BUILD_H
#define APTC_BUILD_H

#include "Graph/graph.h"

bool aptc_check_order(aptc_job *job, int order);
/* Refuses a metric or a cutoff that is out of range. A cutoff of 0 passes. */
bool aptc_check_metric(aptc_job *job, aptc_metric metric, double cutoff, const char *name);

/* What a metric measures in. */
typedef struct {
  const aptc_grid *grid;
  const aptc_faces *faces;    /* under kVCN, and else NULL */
  const aptc_graph *reranked; /* with iterations: the links of all atoms */
} aptc_space;

/* The links among the marked atoms, or with NULL among all that the grid has. */
bool aptc_link_marked(aptc_job *job, aptc_space space, const uint64_t *marks, aptc_metric metric,
                      double cutoff, aptc_graph *graph);

/* Link graphs of one metric: that of the solutes, or those of several random labellings. */
typedef struct {
  aptc_metric metric;
  double concentration;
  uint64_t seed;
  int count;
  aptc_graph *graphs;
} aptc_graphs;

void aptc_graphs_free(aptc_graphs *graphs);

#endif
