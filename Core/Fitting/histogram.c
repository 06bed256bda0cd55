/* The clusters by fitted radius, and how many of them chance explains. */
#include "Fitting/fitting.h"

#include "Support/report.h"

enum { MOST_BINS = 60 };

/* Freedman and Diaconis's, made round. */
static double bin_width(const double *sorted, size_t count) {
  const double spread = sorted[3 * count / 4] - sorted[count / 4];
  const double wanted = fmax(fmax(2 * spread / cbrt((double)count), sorted[count / 2] / 25),
                             sorted[count - 1] / MOST_BINS);
  const double power = pow(10, floor(log10(wanted))), digit = wanted / power;
  return power * (digit < 1.4 ? 1 : digit < 3.2 ? 2 : digit < 7 ? 5 : 10);
}

typedef struct {
  double expected, radius;
} doubt;

bool aptc_report_radii(aptc_job *job, const aptc_fit *fit, const double *expected) {
  size_t count = 0;
  while (count < fit->measures->count && fit->clusters[count].population >= 0)
    count++;
  SCOPED double *sorted = NEW(job, double, count);
  SCOPED doubt *doubts = NEW(job, doubt, count);
  if (!sorted || !doubts)
    return false;
  for (size_t i = 0; i < count; i++)
    doubts[i] = (doubt){expected[i], sorted[i] = fit->clusters[i].radius};
  qsort(sorted, count, sizeof *sorted, aptc_compare_doubles);
  qsort(doubts, count, sizeof *doubts, aptc_compare_doubles);
  const double width = count ? bin_width(sorted, count) : 0;
  const size_t rows = count ? (size_t)(sorted[count - 1] / width) + 2 : 0;
  aptc_table *table = aptc_add_table(job, "radii", rows);
  COLUMN(APTC_REAL, ((double)row + 0.5) * width, "Radius");
  double *found = aptc_add_column(job, table, APTC_INTEGER, "Clusters");
  double *chance = aptc_add_column(job, table, APTC_REAL, "ByChance");
  /* Clusters of equal standing share what chance adds at that standing. */
  for (size_t first = 0, end = 0; found && chance && first < count; first = end) {
    const double added = doubts[first].expected - (first ? doubts[first - 1].expected : 0);
    for (end = first + 1; end < count && doubts[end].expected == doubts[first].expected;)
      end++;
    for (size_t i = first; i < end; i++) {
      found[(size_t)(doubts[i].radius / width)]++;
      chance[(size_t)(doubts[i].radius / width)] += added / (double)(end - first);
    }
  }
  return aptc_ok(job);
}
