#include "Theory/scaling.h"

#include <math.h>

static const double beta_over_nu = 0.477;

double aptc_curve_mean(const aptc_percolation_curve *curve, int point, int left_out) {
  double sum = 0, runs = 0;
  for (int batch = 0; batch < APTC_BATCHES; batch++)
    if (batch != left_out) {
      sum += curve->sums[batch][point];
      runs += curve->runs[batch];
    }
  return sum / runs;
}

double aptc_scaled_share(const aptc_scaling *s, int size, int point, int left_out) {
  return pow(s->sites[size], beta_over_nu / 3) * aptc_curve_mean(&s->curves[size], point, left_out);
}

/* Where the curve of a larger box last rises through that of a smaller one. */
static double crossing(const aptc_scaling *s, int larger, int smaller, int left_out) {
  double above = NAN;
  for (int point = APTC_CURVE_POINTS; point-- > 0;) {
    double gap = aptc_scaled_share(s, larger, point, left_out) -
                 aptc_scaled_share(s, smaller, point, left_out);
    if (gap <= 0)
      return aptc_curve_concentration(&s->curves[0], point + gap / (gap - above));
    above = gap;
  }
  return NAN;
}

/* The error joins the scatter of the batches (a jackknife) with the drift between box sizes. */
double aptc_crossing_threshold(const aptc_scaling *s, double *error) {
  double threshold = crossing(s, 0, 1, -1), drift = threshold - crossing(s, 0, 2, -1), variance = 0;
  for (int batch = 0; batch < APTC_BATCHES; batch++)
    variance += pow(crossing(s, 0, 1, batch) - threshold, 2) * (APTC_BATCHES - 1) / APTC_BATCHES;
  *error = sqrt(variance + drift * drift);
  return threshold;
}
