/* Counts and compositions less the mass spectrum's background. */
#ifndef APTC_CORRECTION_H
#define APTC_CORRECTION_H

#include "Atoms/census.h"

/* NaN where the background is unknown. The count may be negative: raising it to 0 would bias every
 * sum. */
typedef struct {
  double background, background_error, count, count_error, percent, percent_error;
} aptc_corrected;

/* A row for each ion as a whole, or else for each element. `counts` and `background` are by ion.
 * For aptc_free(), or NULL. */
aptc_corrected *aptc_correct(aptc_job *job, const aptc_chemistry *chemistry, const int64_t *counts,
                             const aptc_estimate *background, bool by_ion);

/* To a table with a row for each element, adds PART_corrected_count, PART_corrected_at_pct and
 * PART_corrected_at_pct_error. `counts` are the ions of a part of the specimen, which is taken to
 * hold as large a share of the background as of the ranged ions. */
bool aptc_add_corrected_part(aptc_job *job, aptc_table *table, const aptc_census *census,
                             const int64_t *counts, const char *part);

#endif
