/* The shape that all peaks of a spectrum share: a mixture of bells and of bells with a tail. It is
 * a function of the distance from a peak's place, in that peak's own width. */
#ifndef APTC_PEAK_SHAPE_H
#define APTC_PEAK_SHAPE_H

#include "Support/macros.h"

enum { APTC_SHAPE_PARTS = 11, APTC_SHAPE_BEFORE = 6, APTC_SHAPE_AFTER = 40, APTC_SHAPE_STEPS = 16 };
enum { APTC_SHAPE_POINTS = (APTC_SHAPE_BEFORE + APTC_SHAPE_AFTER) * APTC_SHAPE_STEPS + 1 };

/* The curves are cumulative. */
typedef struct {
  double weights[APTC_SHAPE_PARTS], parts[APTC_SHAPE_PARTS][APTC_SHAPE_POINTS];
  double whole[APTC_SHAPE_POINTS];
  double summit, breadth; /* where it is highest, and its full width at half that height */
} aptc_peak_shape;

/* A bell of about unit width, with a little of each tail. */
void aptc_start_shape(aptc_peak_shape *shape);
/* After a change of the weights, which it scales to a sum of 1. */
void aptc_mix_shape(aptc_peak_shape *shape);

/* The share of a peak that lies below that distance. */
static inline double aptc_share_below(const double *curve, double distance) {
  const double at = (distance + APTC_SHAPE_BEFORE) * APTC_SHAPE_STEPS;
  const double within = CLAMP(at, 0, APTC_SHAPE_POINTS - 1.000001);
  const int point = (int)within;
  return curve[point] + (within - point) * (curve[point + 1] - curve[point]);
}

#endif
