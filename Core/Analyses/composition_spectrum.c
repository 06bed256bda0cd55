/* Section 4: the correlation function, its phases and the composition spectrum. */
#include "Analyses/digests.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"
#include "Theory/spectrum.h"

aptc_spectrum_options aptc_spectrum_defaults(void) {
  return (aptc_spectrum_options){.order = APTC_DEFAULT_SPECTRUM_ORDER,
                                 .phases = APTC_DEFAULT_PHASES};
}

static void report_correlation(aptc_job *job, const aptc_specimen *specimen,
                               const aptc_correlation *correlation, const aptc_phases *phases) {
  static const char *const names[2][3] = {{"Measured", "Random", "Fitted"},
                                          {"MeasuredPerNm", "RandomPerNm", "FittedPerNm"}};
  aptc_table *table = aptc_add_table(job, "correlation", correlation->bins.count);
  for (size_t row = 0; row < correlation->bins.count; row++) {
    const aptc_bin *bin = (const aptc_bin *)correlation->bins.items + row;
    const double values[3] = {
        bin->count / (bin->width * correlation->total),
        aptc_random_correlation(correlation, bin->m, aptc_concentration(&specimen->census)),
        aptc_mixed_correlation(correlation, phases, bin->m)};
    aptc_put(job, table, row, "m", bin->m);
    for (int i = 0; i < 3; i++)
      aptc_put(job, table, row, names[0][i], values[i]);
    aptc_put(job, table, row, "Width", bin->width);
    if (!correlation->euclidean)
      continue;
    double distance = cbrt(3 * bin->m / (4 * M_PI * aptc_density(specimen)));
    aptc_put(job, table, row, "Distance", distance);
    for (int i = 0; i < 3; i++) /* Eq. 5 is Eq. 6 times dm'/dr */
      aptc_put(job, table, row, names[1][i], values[i] * 3 * bin->m / distance);
  }
}

static bool report_spectrum(aptc_job *job, const aptc_correlation *coarse, double overall) {
  aptc_spectrum spectrum;
  if (!aptc_invert_correlation(job, coarse, overall, &spectrum))
    return false;
  aptc_table *table = aptc_add_table(job, "spectrum", APTC_SPECTRUM_POINTS);
  for (int j = 0; j < APTC_SPECTRUM_POINTS; j++) {
    aptc_put(job, table, j, "Concentration", spectrum.concentration[j]);
    aptc_put(job, table, j, "Density", spectrum.density[j]);
    aptc_put(job, table, j, "Cumulative", spectrum.cumulative[j]);
    aptc_put(job, table, j, "SharePerDecade",
             M_LN10 * spectrum.concentration[j] * spectrum.density[j]);
  }
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "solutes", (int64_t)coarse->total);
  aptc_put(job, summary, 0, "concentration", overall);
  aptc_put(job, summary, 0, "smoothing", spectrum.smoothing);
  return aptc_ok(job);
}

/* Distances are too long near the surface, where they would show a lean phase that is not there. */
static bool coarsen_for_phases(aptc_job *job, aptc_specimen *specimen, const aptc_correlation *all,
                               aptc_correlation *coarse) {
  if (!all->euclidean || specimen->block.periodic || aptc_only_solutes(&specimen->census))
    return aptc_coarsen(job, all, coarse);
  SCOPED_BY(aptc_correlation_free)
  aptc_correlation inner = {all->order, .euclidean = true, .interior = true},
                   ranked = {.order = all->order};
  if (!aptc_correlate_solutes(job, specimen, INFINITY, 20, &inner))
    return false;
  if (inner.total >= fmin(300, all->total / 2))
    return aptc_coarsen(job, &inner, coarse);
  aptc_warn(job, "Nearly all solutes are near the surface, which lengthens their distances, so the "
                 "phases and the spectrum are from ranks.");
  return aptc_correlate_solutes(job, specimen, INFINITY, 20, &ranked) &&
         aptc_coarsen(job, &ranked, coarse);
}

static bool find_spectrum(aptc_job *job, aptc_specimen *specimen, const aptc_spectrum_options *o) {
  SCOPED_BY(aptc_correlation_free)
  aptc_correlation fine = {.order = o->order, .euclidean = o->euclidean}, coarse = {0};
  if (!aptc_check_order(job, o->order))
    return false;
  if (o->phases < 1 || o->phases > APTC_MOST_PHASES)
    return aptc_refuse(job, "The phases must be from 1 to %d, not %d.", APTC_MOST_PHASES,
                       o->phases);
  aptc_plan_stages(job, 2);
  aptc_stage(job, "Solutes");
  if (!aptc_need_solutes(job, specimen, o->solutes) || !aptc_need_volume(job, specimen))
    return false;
  if (specimen->census.solute_total <= o->order)
    return aptc_refuse(job, "Order %d needs more solutes than the %lld that there are.", o->order,
                       (long long)specimen->census.solute_total);
  if (o->euclidean && !(specimen->volume > 0))
    return aptc_refuse(job, "The atoms are too few to have a density, which distances need.");
  /* A bin for each m while m is a few hundred, and else bins that hold enough solutes. */
  double overall = aptc_concentration(&specimen->census);
  double resolution = !o->euclidean && o->order / overall < 600 ? 1024 : 20;
  aptc_stage(job, "Neighbours");
  if (!aptc_correlate_solutes(job, specimen, INFINITY, resolution, &fine) ||
      !coarsen_for_phases(job, specimen, &fine, &coarse))
    return false;
  if (aptc_only_solutes(&specimen->census) && !o->euclidean)
    aptc_warn(job, "Nearly all atoms are solutes, so ranks mean nothing; use Euclidean distances.");
  aptc_phases phases = aptc_fit_phases(&coarse, o->phases, overall);
  aptc_table *table = aptc_add_table(job, "phases", phases.count);
  for (int j = 0; j < phases.count; j++) {
    aptc_put(job, table, j, "Concentration", phases.concentration[j]);
    aptc_put(job, table, j, "Share", phases.share[j]);
  }
  report_correlation(job, specimen, &fine, &phases);
  return report_spectrum(job, &coarse, overall);
}

aptc_status aptc_composition_spectrum(aptc_context *context, aptc_specimen *specimen,
                                      const aptc_spectrum_options *options, aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_spectrum(&job, specimen, options);
  aptc_digest_spectrum(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
