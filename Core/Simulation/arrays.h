/* The arrays of a simulated tip, which the caller of Core will free(). */
#ifndef APTC_TIP_ARRAYS_H
#define APTC_TIP_ARRAYS_H

#include "Support/memory.h"

/* On failure some of them are NULL. */
static inline void aptc_tip_allocate(aptc_job *job, int64_t count, aptc_tip *tip) {
  tip->count = count;
  tip->positions = aptc_allocate_for_caller(job, count, 3 * sizeof *tip->positions);
  tip->ion = aptc_allocate_for_caller(job, count, sizeof *tip->ion);
  tip->precipitate = aptc_allocate_for_caller(job, count, sizeof *tip->precipitate);
  tip->feature = aptc_allocate_for_caller(job, count, sizeof *tip->feature);
}

static inline void aptc_tip_free(aptc_tip *tip) {
  free(tip->positions);
  free(tip->ion);
  free(tip->precipitate);
  free(tip->feature);
  *tip = (aptc_tip){0};
}

#endif
