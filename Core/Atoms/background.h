/* The ions in each range that belong to no peak, from the unranged ones beside it. */
#ifndef APTC_BACKGROUND_H
#define APTC_BACKGROUND_H

#include "Atoms/ions.h"

/* The number of ions that is to be expected; NaN where nothing shows it. */
typedef struct {
  double count, variance;
} aptc_estimate;

typedef struct {
  aptc_estimate *of_range, *of_ion; /* for ion 0 it is unknown */
  double *per_da;                   /* by range */
} aptc_background;

/* Over the team, of whose ions so many are `unranged`. O(N), unless that is none. */
bool aptc_background_create(aptc_job *job, const aptc_atoms *atoms, int ion_count, int64_t unranged,
                            aptc_background *background);
void aptc_background_free(aptc_background *background);

/* Warns of those of the named elements and ions that are background to a great part. */
bool aptc_warn_of_background(aptc_job *job, const aptc_chemistry *chemistry,
                             const int64_t *ion_counts, const aptc_background *background,
                             aptc_solutes solutes);

#endif
