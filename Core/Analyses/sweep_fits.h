/* The fits of a sweep's clustering curve. */
#ifndef APTC_SWEEP_FITS_H
#define APTC_SWEEP_FITS_H

#include "Support/job.h"

typedef struct {
  const aptc_cluster_options *options;
  int64_t minimum_size;
} aptc_swept;

/* Adds them to the report's tables "sweep" and "summary". `swept` points to an aptc_swept, as
 * aptc_alone wants it. */
bool aptc_fit_sweep(aptc_job *job, void *swept);

#endif
