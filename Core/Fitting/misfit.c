/* The model, held against the stacked profile of each population. */
#include "Fitting/fitter.h"

/* A profile misfits beyond this chi-square, if that share of the excess is in the wrong ring. */
static const double most_misfit = 35, most_misplaced = 0.06;

bool aptc_check_profiles(const aptc_fitter *f) {
  SCOPED aptc_ring(*rings)[APTC_RINGS] = aptc_allocate(f->job, f->count, sizeof *rings, true);
  if (!rings)
    return false;
#pragma omp parallel for num_threads(f->job->threads) schedule(dynamic)
  for (size_t i = 0; i < f->count; i++)
    aptc_stack_member(f->job, f->fit, &f->members[i], rings[i]);
  for (int p = 0; p < f->fit->population_count; p++) {
    double misfit = 0, misplaced = 0, excess = 0;
    for (int r = 0; r < APTC_RINGS; r++) {
      aptc_ring sum = {.variance = 1};
      for (size_t i = 0; i < f->count; i++)
        if (f->members[i].counted->population == p)
          sum = (aptc_ring){sum.excess + rings[i][r].excess, sum.surplus + rings[i][r].surplus,
                            sum.variance + rings[i][r].variance};
      misfit += sum.surplus * sum.surplus / sum.variance;
      misplaced += fabs(sum.surplus);
      excess += sum.excess;
    }
    f->fit->populations[p].misfits = misfit > most_misfit && misplaced > most_misplaced * excess;
  }
  return aptc_ok(f->job);
}
