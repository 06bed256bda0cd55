/* The clusters by fitted radius, how many of them chance explains, and how many were missed. */
#include "Fitting/estimates.h"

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

/* The precipitates of up to that radius that were not found. */
static double missed_below(const aptc_estimates *e, double radius) {
  const double atoms = pow(radius / aptc_radius_of(e->fit, 1), 3);
  double missed = 0;
  for (const aptc_population_means *p = e->of; p < e->of + e->fit->population_count; p++)
    if (!p->bounded && p->radius.value > 0)
      missed += p->number.value *
                aptc_missed_below(p->law, p->limit, log(atoms * p->excess / p->atoms) / 3);
  return missed;
}

/* To a thousandth, since far above the limit the difference is mostly rounding. */
static double missed_between(const aptc_estimates *e, double low, double high) {
  return round(1000 * fmax(missed_below(e, high) - missed_below(e, low), 0)) / 1000;
}

bool aptc_report_radii(aptc_job *job, const aptc_estimates *estimates) {
  const aptc_fit *fit = estimates->fit;
  SCOPED double *sorted = NEW(job, double, fit->measures->count);
  if (!sorted)
    return false;
  size_t count = 0;
  for (size_t i = 0; i < fit->measures->count; i++)
    if (aptc_is_described(fit, i))
      sorted[count++] = fit->clusters[i].radius;
  qsort(sorted, count, sizeof *sorted, aptc_compare_doubles);
  const double width = count ? bin_width(sorted, count) : 0;
  const size_t rows = count ? (size_t)(sorted[count - 1] / width) + 2 : 0;
  aptc_table *table = aptc_add_table(job, "radii", rows);
  COLUMN(APTC_REAL, ((double)row + 0.5) * width, "Radius");
  double *found = aptc_add_column(job, table, APTC_INTEGER, "Clusters");
  double *chance = aptc_add_column(job, table, APTC_REAL, "ByChance");
  for (size_t i = 0; found && chance && i < fit->measures->count; i++)
    if (aptc_is_described(fit, i)) {
      found[(size_t)(fit->clusters[i].radius / width)]++;
      chance[(size_t)(fit->clusters[i].radius / width)] += fit->clusters[i].chance;
    }
  COLUMN(APTC_REAL, missed_between(estimates, (double)row * width, (double)(row + 1) * width),
         "Missed");
  return aptc_ok(job);
}
