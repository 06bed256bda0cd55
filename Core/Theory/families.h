/* Things that fall into clearly separate families. */
#ifndef APTC_FAMILIES_H
#define APTC_FAMILIES_H

#include "Support/job.h"

enum { APTC_MOST_FAMILIES = 6 };

typedef struct {
  double least_spread; /* below this, differences mean nothing */
  int fewest_outliers; /* that make a family by lying far above all others */
} aptc_trait;

/* `values` has a row of traits for each thing, with NaN where one is unknown. The families are
 * numbered from 0, by falling size. Returns their number, or 0 on failure. */
int aptc_find_families(aptc_job *job, const aptc_trait *traits, int trait_count,
                       const double *values, size_t count, int *family);

#endif
