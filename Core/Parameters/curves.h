/* Fits of the clustering curve F (Figs. 4 and 5). */
#ifndef APTC_CURVES_H
#define APTC_CURVES_H

#include "Support/job.h"

/* Adds the fits to the report's tables "sweep" and "summary". `options` points to the sweep's
 * settled aptc_cluster_options. For aptc_alone. */
bool aptc_fit_curves(aptc_job *job, void *options);

#endif
