/* The largest cluster of a graph as its sites fill at random (Appendix B). */
#ifndef APTC_NEWMAN_ZIFF_H
#define APTC_NEWMAN_ZIFF_H

#include "Graph/graph.h"
#include "Theory/scaling.h"

/* Adds `repeats` fillings to the curve. */
bool aptc_fill_sites(aptc_job *job, const aptc_graph *graph, int order, int repeats, uint64_t seed,
                     aptc_percolation_curve *curve);
#endif
