/* The largest cluster of a graph as its sites fill at random (Appendix B). */
#ifndef APTC_NEWMAN_ZIFF_H
#define APTC_NEWMAN_ZIFF_H

#include "Graph/graph.h"

/* Repeats fall into this many batches, whose scatter gives the error. */
enum { APTC_BATCHES = 8, APTC_CURVE_POINTS = 201 };

typedef struct {
  double lowest, highest; /* the evenly spaced concentrations */
  double runs[APTC_BATCHES];
  double sums[APTC_BATCHES][APTC_CURVE_POINTS]; /* of P(c), as a share of all sites */
} aptc_percolation_curve;

static inline double aptc_curve_concentration(const aptc_percolation_curve *curve, double point) {
  return curve->lowest + (curve->highest - curve->lowest) * point / (APTC_CURVE_POINTS - 1);
}

/* Adds `repeats` fillings to the curve. */
bool aptc_fill_sites(aptc_job *job, const aptc_graph *graph, int order, int repeats, uint64_t seed,
                     aptc_percolation_curve *curve);
/* The mean P at a point, without one batch, or with all if that is negative. */
double aptc_curve_mean(const aptc_percolation_curve *curve, int point, int left_out);

#endif
