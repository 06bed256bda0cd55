/* Parameters that choose themselves, and the grounds on which to trust them or not. */
#include "Analyses/analysis.h"

#include "Support/report.h"
#include "Theory/cutoffs.h"
#include "Theory/evidence.h"
#include "Theory/threshold.h"

static const char only_solutes[] = "Nearly all atoms are solutes, so ranks mean nothing and there "
                                   "is no matrix to compare with; use DBSCAN";

bool aptc_choose_cutoff(aptc_job *job, aptc_analysis *analysis) {
  aptc_cluster_options *o = &analysis->options;
  const aptc_phase_estimate *phases = &analysis->specimen->phases;
  if (analysis->only_solutes)
    return aptc_refuse(job, "%s, and give its cutoff.", only_solutes);
  double z =
      aptc_threshold_neighbours(o->metric.method, o->order, aptc_parting_concentration(phases));
  z = CLAMP(z, o->order, fmin((double)analysis->specimen->census.atom_total, 1e6));
  double cutoff = aptc_cutoff_holding(o->metric.method, z, aptc_density(analysis->specimen));
  /* Round numbers, which a paper can quote and another lab can type. */
  double scale = o->metric.method == APTC_DBSCAN ? pow(10, 2 - floor(log10(cutoff))) : 1;
  o->cutoff = rint(cutoff * scale) / scale;
  return o->cutoff > 0 ||
         aptc_refuse(job, "The atoms are too few to have a density; give a cutoff.");
}

/* Eq. 13 knows only one cutoff, so with a link cutoff of its own the random labellings decide. */
static bool matrix_percolates(const aptc_analysis *analysis) {
  const aptc_specimen *specimen = analysis->specimen;
  const aptc_rule *rule = &analysis->rule;
  aptc_method method = analysis->options.metric.method;
  double cutoff = rule->order > 1 ? fmin(rule->cutoff, rule->link_cutoff) : rule->link_cutoff;
  double z = aptc_neighbours_within(method, cutoff, aptc_density(specimen));
  double giant = fmax(analysis->matrix_solutes / 10, 200);
  return aptc_zeta(method, rule->order, z, specimen->phases.matrix) >= 1 ||
         aptc_at_least(&analysis->chance.sizes, (int64_t)giant).clusters * analysis->chance.weight >
             0.5;
}

static void warn_of_doubts(aptc_job *job, const aptc_analysis *analysis) {
  const aptc_cluster_options *o = &analysis->options;
  const aptc_specimen *specimen = analysis->specimen;
  const aptc_phase_estimate *phases = &analysis->phases;
  aptc_totals kept = aptc_at_least(&analysis->sizes, o->minimum_size);
  if (o->metric.method == APTC_KVCN)
    aptc_warn_of_duplicates(job, &specimen->faces);
  if (analysis->only_solutes) {
    if (o->metric.method != APTC_DBSCAN)
      aptc_warn(job, "%s.", only_solutes);
    aptc_warn(
        job,
        "Without the solvent atoms, the volume, the surface and what chance gives are unknown%s.",
        analysis->size_chosen ? ", and the minimum size is simply 2k" : "");
    return;
  }
  if (!specimen->census.solute_total)
    aptc_warn(job, "The specimen has no atom of the chosen solutes.");
  else if (!phases->second_phase && !analysis->adaptive)
    aptc_warn(job, "The composition spectrum shows no second phase: as a whole, the solutes look "
                   "randomly spread.");
  else if (phases->precipitate < 2.75 * phases->matrix) /* 2.5, and the error of the fit */
    aptc_warn(job,
              "The contrast is too low to trust: the richer phase has only %.1f times the solute "
              "of the matrix, and at 2.5 sizes are no longer recovered.",
              phases->precipitate / phases->matrix);
  if (phases->matrix_assumed)
    aptc_warn(job, "The matrix is too lean to be fitted; c_M is taken as a twentieth of the mean "
                   "concentration.");
  if (!analysis->adaptive && matrix_percolates(analysis))
    aptc_warn(job, "The matrix percolates at this cutoff, so its solutes join up whether or not "
                   "there are precipitates; lower the cutoff.");
  if (kept.clusters &&
      aptc_at_least(&analysis->sizes, GREATER(2 * o->order + 1, o->minimum_size)).clusters <=
          kept.clusters / 2)
    aptc_warn(job,
              "Half of the clusters or more are not larger than 2k = %d solutes, which order k "
              "cannot resolve; lower k or raise the minimum size.",
              2 * o->order);
}

void aptc_report_parameters(aptc_job *job, const aptc_analysis *analysis) {
  static const char *const methods[] = {"kmcn", "kvcn", "dbscan"};
  const aptc_cluster_options *o = &analysis->options;
  const aptc_specimen *specimen = analysis->specimen;
  const aptc_phase_estimate *phases = &analysis->phases;
  aptc_method method = o->metric.method;
  double density = aptc_density(specimen), z = aptc_neighbours_within(method, o->cutoff, density);
  double matrix_zeta = aptc_zeta(method, o->order, z, phases->matrix);
  bool lengths = method == APTC_DBSCAN;

  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "atoms", specimen->census.atom_total);
  aptc_put_count(job, summary, 0, "solutes", specimen->census.solute_total);
  aptc_put_text(job, summary, 0, "method", methods[method]);
  aptc_put_count(job, summary, 0, "k", o->order);
  aptc_put(job, summary, 0, "cutoff", o->cutoff);
  aptc_put(job, summary, 0, "link_cutoff", analysis->rule.link_cutoff);
  aptc_put_count(job, summary, 0, "min_size", o->minimum_size);
  aptc_put_count(job, summary, 0, "cutoff_chosen", analysis->cutoff_chosen);
  aptc_put_count(job, summary, 0, "min_size_chosen", analysis->size_chosen);
  aptc_put(job, summary, 0, "envelope_cutoff", o->envelope ? o->envelope_cutoff : NAN);
  aptc_put(job, summary, 0, "erosion_cutoff", o->envelope ? o->erosion_cutoff : NAN);
  aptc_put(job, summary, 0, "equivalent_z0",
           lengths ? aptc_convert_cutoff(method, o->order, o->cutoff, APTC_KMCN, o->order, density)
                   : o->cutoff);
  aptc_put(job, summary, 0, "equivalent_dc_nm",
           lengths
               ? o->cutoff
               : aptc_convert_cutoff(method, o->order, o->cutoff, APTC_DBSCAN, o->order, density));
  aptc_put(job, summary, 0, "density_per_nm3", density);
  aptc_put(job, summary, 0, "matrix_concentration", phases->matrix);
  aptc_put(job, summary, 0, "precipitate_concentration", phases->precipitate);
  aptc_put(job, summary, 0, "matrix_zeta", matrix_zeta);
  aptc_put(job, summary, 0, "precipitate_zeta",
           aptc_zeta(method, o->order, z, phases->precipitate));
  aptc_put(job, summary, 0, "expected_by_chance",
           exp(analysis->adaptive ? aptc_log_chance_bodies(analysis->selection.least_score,
                                                           analysis->selection.matrix_solutes,
                                                           analysis->options.order)
                                  : aptc_log_expected(&analysis->chance, o->minimum_size)));
  warn_of_doubts(job, analysis);
}
