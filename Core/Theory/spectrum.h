/* The composition spectrum g(c) of Eq. 9, from the correlation function. */
#ifndef APTC_SPECTRUM_H
#define APTC_SPECTRUM_H

#include "Theory/phases.h"

enum { APTC_SPECTRUM_POINTS = 120 };

typedef struct {
  double concentration[APTC_SPECTRUM_POINTS];
  double density[APTC_SPECTRUM_POINTS], cumulative[APTC_SPECTRUM_POINTS]; /* g and G */
  double smoothing; /* the strength of the penalty */
} aptc_spectrum;

bool aptc_invert_correlation(aptc_job *job, const aptc_correlation *coarse, double overall,
                             aptc_spectrum *spectrum);

#endif
