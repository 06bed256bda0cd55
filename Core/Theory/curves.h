/* Models of the clustering curve F (Figs. 4 and 5), and their fit. */
#ifndef APTC_CURVES_H
#define APTC_CURVES_H

#include "Support/job.h"

typedef struct aptc_curve {
  size_t count;
  const double *x, *fraction;
  double (*model)(const struct aptc_curve *curve, const double *parameters, double x);
  double bulk[2]; /* the onset and the log of the rate, in a uniform solution */
} aptc_curve;

/* F = exp(-exp(-rate (zeta - onset))), from the onset and the log of the rate. */
double aptc_gompertz(const aptc_curve *c, const double *parameters, double zeta);
/* In these two, x is zeta over the concentration, and concentrations are logarithms. The third
 * parameter of two phases gives the second one's share, through aptc_logistic. */
double aptc_one_phase(const aptc_curve *c, const double *parameters, double x);
double aptc_two_phases(const aptc_curve *c, const double *parameters, double x);
double aptc_logistic(double x);

/* Where the curve has risen to a third of its height, as a start for the fits. */
double aptc_rise(const aptc_curve *c);
/* Improves up to three parameters by least squares. */
bool aptc_fit_curve(aptc_job *job, aptc_curve *c, double *parameters, size_t count);

#endif
