/* The distance from each cluster's centre to the nearest other. */
#include "Statistics/statistics.h"

#include "Support/report.h"

typedef struct {
  double at[3]; /* z first, for sorting */
  size_t cluster;
} centre;

static double apart(const aptc_block *block, const centre *a, const centre *b, int place) {
  const double distance = fabs(a->at[place] - b->at[place]), period = block->period[2 - place];
  return block->periodic ? fabs(distance - period * rint(distance / period)) : distance;
}

/* Goes each way along z, for as long as a nearer one can come. */
static double nearest(const aptc_block *block, const centre *sorted, size_t count, size_t own) {
  double best = INFINITY;
  for (int way = 0; way < 2; way++)
    for (size_t step = 1; step < (block->periodic ? count : way ? count - own : own + 1); step++) {
      const centre *other = &sorted[(way ? own + step : own + count - step) % count];
      const double along = pow(apart(block, &sorted[own], other, 0), 2);
      if (along >= best)
        break;
      best = fmin(best, along + pow(apart(block, &sorted[own], other, 1), 2) +
                            pow(apart(block, &sorted[own], other, 2), 2));
    }
  return isinf(best) ? NAN : sqrt(best);
}

bool aptc_report_spacing(aptc_job *job, const aptc_block *block, const aptc_measures *m,
                         aptc_table *table) {
  SCOPED centre *sorted = NEW(job, centre, m->count);
  double *spacing = aptc_add_column(job, table, APTC_REAL, "spacing_nm");
  if (!sorted || !spacing)
    return aptc_ok(job);
  for (size_t i = 0; i < m->count; i++) {
    const double *at = m->shapes[APTC_SOLUTES][i].centre;
    sorted[i] = (centre){{at[2], at[1], at[0]}, i};
  }
  qsort(sorted, m->count, sizeof *sorted, aptc_compare_doubles);
#pragma omp parallel for num_threads(job->threads) if (m->count > 1000)
  for (size_t i = 0; i < m->count; i++)
    spacing[sorted[i].cluster] = nearest(block, sorted, m->count, i);
  return true;
}
