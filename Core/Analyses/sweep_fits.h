/* The fits of a sweep's clustering curve. */
#ifndef APTC_SWEEP_FITS_H
#define APTC_SWEEP_FITS_H

#include "Support/job.h"

/* Adds them to the report's tables "sweep" and "summary". `options` points to the sweep's
 * settled aptc_cluster_options. For aptc_alone. */
bool aptc_fit_sweep(aptc_job *job, void *options);

#endif
