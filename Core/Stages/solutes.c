#include "Stages/stages.h"

#include "Theory/cutoffs.h"
#include "Theory/threshold.h"

static bool check_options(aptc_job *job, const aptc_request *request) {
  const aptc_cluster_options *o = request->options;
  if ((unsigned)request->plan.adaptive > APTC_ADAPTIVE_OFF)
    return aptc_refuse(job, "The adaptive mode is unknown.");
  if (!aptc_check_order(job, o->order))
    return false;
  if (o->minimum_size < 0)
    return aptc_refuse(job, "The minimum size must be 0 or more, not %lld.",
                       (long long)o->minimum_size);
  if (!(o->erosion_cutoff >= 0 && o->erosion_cutoff <= 1e7))
    return aptc_refuse(job, "The erosion cutoff must be from 0 to 1e7, not %g.", o->erosion_cutoff);
  if (!(o->detection_efficiency >= 0 && o->detection_efficiency <= 1))
    return aptc_refuse(job, "The detection efficiency must be from 0 to 1, not %g.",
                       o->detection_efficiency);
  if (!(o->atomic_density >= 0 && isfinite(o->atomic_density)))
    return aptc_refuse(job, "The atomic density must be 0 or more, not %g.", o->atomic_density);
  if (!(o->true_matrix_concentration <= 1))
    return aptc_refuse(job, "The matrix concentration must be 1 at most, not %g.",
                       o->true_matrix_concentration);
  for (int direction = 0; direction < 2; direction++)
    if (!aptc_check_range(job, "resolution in nm", request->plan.resolution[direction], 0, 10))
      return false;
  if (o->score_region > 3)
    return aptc_refuse(job, "The strain regions are 0 to 3; there is no %d.", o->score_region);
  return aptc_check_metric(job, o->metric, o->cutoff, "cutoff") &&
         aptc_check_metric(job, o->metric, o->link_cutoff, "link cutoff") &&
         aptc_check_metric(job, o->metric, o->envelope_cutoff, "envelope cutoff");
}

bool aptc_afford_links_of(aptc_job *job, const aptc_request *request,
                          const aptc_solute_survey *solutes, double reach) {
  const aptc_cluster_options *o = request->options;
  const double z =
      aptc_neighbours_within(o->metric.method, fmax(reach, aptc_wider_cutoff(solutes->rule)),
                             aptc_density(request->specimen));
  const int random_sets = !solutes->only_solutes + solutes->has_truth;
  return !(z > 0) || aptc_afford_graphs(job, request->specimen, o->metric, z, random_sets);
}

static aptc_rule rule_at(const aptc_cluster_options *o, double cutoff) {
  return (aptc_rule){o->order, cutoff, o->link_cutoff ? o->link_cutoff : cutoff};
}

static bool choose_cutoff(aptc_job *job, const aptc_request *request, aptc_solute_survey *solutes) {
  const aptc_specimen *specimen = request->specimen;
  const aptc_cluster_options *o = request->options;
  if (!aptc_need_three_dimensions(job, specimen))
    return false;
  if (solutes->only_solutes)
    return aptc_refuse(job, "%s, and give its cutoff.", aptc_ranks_need_solvent);
  double z = aptc_threshold_neighbours(o->metric.method, o->order,
                                       aptc_parting_concentration(&solutes->phases));
  z = CLAMP(z, o->order, fmin((double)specimen->census.atom_total, 1e6));
  const double cutoff = aptc_cutoff_holding(o->metric.method, z, aptc_density(specimen));
  /* Round numbers, which a paper can quote and another lab can type. */
  const double scale = o->metric.method == APTC_DBSCAN ? pow(10, 2 - floor(log10(cutoff))) : 1;
  solutes->rule = rule_at(o, rint(cutoff * scale) / scale);
  return solutes->rule.cutoff > 0 ||
         aptc_refuse(job, "The atoms are too few to have a density; give a cutoff.");
}

/* The report shows them, and whatever is not given is chosen from them. */
static bool needs_phases(const aptc_request *request) {
  const aptc_cluster_options *o = request->options;
  return !request->plan.labels_only || !o->cutoff || !o->minimum_size ||
         (o->envelope && !o->erosion_cutoff);
}

static bool find_phases(aptc_job *job, const aptc_request *request, aptc_solute_survey *solutes) {
  aptc_specimen *specimen = request->specimen;
  if (!aptc_need_phases(job, specimen))
    return false;
  if (request->options->metric.method != APTC_DBSCAN) /* only the phases wanted it */
    aptc_grid_free(&specimen->solute_grid);
  solutes->phases = specimen->phases;
  solutes->matrix_solutes = specimen->phases.matrix_share * (double)specimen->census.solute_total;
  return true;
}

bool aptc_survey_solutes(aptc_job *job, const aptc_request *request, aptc_solute_survey *solutes) {
  aptc_specimen *specimen = request->specimen;
  const aptc_cluster_options *o = request->options;
  int64_t arrays[2] = {specimen->block.atoms.precipitate != NULL,
                       specimen->block.atoms.region != NULL};
  if (!check_options(job, request) || !aptc_need_solutes(job, specimen, o->solutes) ||
      !aptc_maximum(job, arrays, 2))
    return false;
  if (o->score_region >= 0 && !arrays[1])
    return aptc_refuse(job, "A strain region is to be scored, but the atoms have no such regions.");
  *solutes = (aptc_solute_survey){.only_solutes = aptc_only_solutes(&specimen->census),
                                  .has_truth = arrays[0],
                                  .rule = rule_at(o, o->cutoff)};
  if (o->metric.method != APTC_KVCN && !o->metric.iterations)
    aptc_spare_threads(job, specimen);
  if (!aptc_need_grid(job, specimen) || !aptc_need_volume(job, specimen) ||
      !aptc_afford_links_of(job, request, solutes, 0))
    return false;
  if (needs_phases(request) && !find_phases(job, request, solutes))
    return false;
  return o->cutoff ||
         (choose_cutoff(job, request, solutes) && aptc_afford_links_of(job, request, solutes, 0));
}
