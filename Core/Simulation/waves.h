/* A smooth, isotropic random field: a sum of plane waves of one wavelength, as in Cahn's picture of
 * a spinodal. */
#ifndef APTC_TIP_WAVES_H
#define APTC_TIP_WAVES_H

#include "Simulation/outline.h"
#include "Support/job.h"

enum { APTC_WAVES = 96 };

typedef struct {
  double x[APTC_WAVES], y[APTC_WAVES], z[APTC_WAVES]; /* turns per nm */
  double phase[APTC_WAVES];                           /* turns */
  double median;
} aptc_waves;

bool aptc_waves_create(aptc_job *job, const aptc_tip_options *options, double wavelength,
                       uint64_t stream, aptc_waves *waves);
/* Nearly Gaussian with unit variance, and positive in half of the tip. */
double aptc_waves_at(const aptc_waves *waves, aptc_vector at);

#endif
