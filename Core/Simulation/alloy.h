/* The periodic alloy of section 2. */
#ifndef APTC_ALLOY_H
#define APTC_ALLOY_H

#include "Support/job.h"

/* A correlated loss takes at most this many sites, within this many half lattice constants. */
enum { APTC_MOST_LOST = 200, APTC_LOSS_REACH = 5 };

/* The options must be in range. The alloy's arrays are the caller's to free(), even on failure. */
bool aptc_make_alloy(aptc_job *job, const aptc_alloy_options *options, aptc_alloy *alloy);

#endif
