#include "Chemistry/peak_shape.h"

#include <math.h>

/* A bell's standard deviation, and the length of its tail, which points down if it is negative. */
static const double parts[APTC_SHAPE_PARTS][2] = {{0.42, 0},   {0.25, 0},    {0.7, 0},    {1.2, 0},
                                                  {0.35, 0.5}, {0.35, 1},    {0.42, 2},   {0.42, 4},
                                                  {0.42, 9},   {0.35, -0.5}, {0.42, -1.3}};

static double distance_at(int point) {
  return (double)point / APTC_SHAPE_STEPS - APTC_SHAPE_BEFORE;
}

static double density(double distance, double bell, double tail) {
  const double z = (tail < 0 ? -distance : distance) / bell, rate = bell / fabs(tail);
  return tail ? exp(-rate * z) * erfc((rate - z) * M_SQRT1_2) : exp(-z * z / 2);
}

void aptc_start_shape(aptc_peak_shape *shape) {
  for (int part = 0; part < APTC_SHAPE_PARTS; part++) {
    double *curve = shape->parts[part];
    curve[0] = 0;
    for (int i = 1; i < APTC_SHAPE_POINTS; i++)
      curve[i] = curve[i - 1] +
                 density((distance_at(i - 1) + distance_at(i)) / 2, parts[part][0], parts[part][1]);
    for (int i = 1; i < APTC_SHAPE_POINTS; i++)
      curve[i] /= curve[APTC_SHAPE_POINTS - 1];
    shape->weights[part] = part ? 0.02 : 1;
  }
  aptc_mix_shape(shape);
}

void aptc_mix_shape(aptc_peak_shape *shape) {
  double total = 0, *whole = shape->whole, highest = 0, above = 0, moment = 0;
  for (int part = 0; part < APTC_SHAPE_PARTS; part++)
    total += shape->weights[part];
  for (int part = 0; part < APTC_SHAPE_PARTS; part++)
    shape->weights[part] /= total;
  for (int i = 0; i < APTC_SHAPE_POINTS; i++) {
    whole[i] = 0;
    for (int part = 0; part < APTC_SHAPE_PARTS; part++)
      whole[i] += shape->weights[part] * shape->parts[part][i];
    highest = i ? GREATER(highest, whole[i] - whole[i - 1]) : 0;
  }
  shape->breadth = 0;
  for (int i = 1; i < APTC_SHAPE_POINTS; i++) {
    const double height = (whole[i] - whole[i - 1]) / highest, top = GREATER(height - 0.8, 0);
    shape->breadth += CLAMP(5 * height - 2, 0, 1) / APTC_SHAPE_STEPS;
    above += top;
    moment += top * (distance_at(i - 1) + distance_at(i)) / 2;
  }
  shape->summit = moment / above;
}
