/* The percolation threshold from P(c) in boxes of several sizes (Eq. B1). */
#ifndef APTC_SCALING_H
#define APTC_SCALING_H

enum { APTC_BOX_SIZES = 3 };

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

/* The mean P at a point, without one batch, or with all if that is negative. */
double aptc_curve_mean(const aptc_percolation_curve *curve, int point, int left_out);

/* By falling size. */
typedef struct {
  aptc_percolation_curve curves[APTC_BOX_SIZES];
  double sites[APTC_BOX_SIZES]; /* in one box */
} aptc_scaling;

/* P times sites^(beta / 3 nu), which is the same for all sizes at the threshold. */
double aptc_scaled_share(const aptc_scaling *s, int size, int point, int left_out);
/* NaN if the curves do not cross. */
double aptc_crossing_threshold(const aptc_scaling *s, double *error);

#endif
