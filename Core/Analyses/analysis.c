#include "Analyses/analysis.h"

#include "Support/defaults.h"
#include "Theory/threshold.h"

aptc_cluster_options aptc_cluster_defaults(void) {
  return (aptc_cluster_options){.order = APTC_DEFAULT_ORDER,
                                .envelope = APTC_DEFAULT_ENVELOPE,
                                .true_matrix_concentration = -1,
                                .score_region = APTC_DEFAULT_SCORE_REGION,
                                .seed = APTC_DEFAULT_SEED};
}

static bool check_options(aptc_job *job, const aptc_cluster_options *o) {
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
  if (o->score_region > 3)
    return aptc_refuse(job, "The strain regions are 0 to 3; there is no %d.", o->score_region);
  return aptc_check_metric(job, o->metric, o->cutoff, "cutoff") &&
         aptc_check_metric(job, o->metric, o->link_cutoff, "link cutoff") &&
         aptc_check_metric(job, o->metric, o->envelope_cutoff, "envelope cutoff");
}

bool aptc_afford_analysis(aptc_job *job, const aptc_analysis *analysis, double reach) {
  const aptc_cluster_options *o = &analysis->options;
  reach = fmax(reach, fmax(o->cutoff, o->link_cutoff));
  double z = aptc_neighbours_within(o->metric.method, reach, aptc_density(analysis->specimen));
  return !(z > 0) || aptc_afford_graphs(job, analysis->specimen, o->metric, z,
                                        !analysis->only_solutes + analysis->has_truth);
}

bool aptc_analysis_begin(aptc_job *job, aptc_specimen *specimen,
                         const aptc_cluster_options *options, aptc_analysis *analysis) {
  *analysis = (aptc_analysis){.specimen = specimen,
                              .options = *options,
                              .cutoff_chosen = options->cutoff == 0,
                              .size_chosen = options->minimum_size == 0};
  aptc_cluster_options *o = &analysis->options;
  int64_t arrays[2] = {specimen->block.atoms.precipitate != NULL,
                       specimen->block.atoms.region != NULL};
  if (!check_options(job, o) || !aptc_need_solutes(job, specimen, o->solutes) ||
      !aptc_maximum(job, arrays, 2))
    return false;
  if (o->score_region >= 0 && !arrays[1])
    return aptc_refuse(job, "A strain region is to be scored, but the atoms have no such regions.");
  analysis->has_truth = arrays[0];
  analysis->only_solutes = aptc_only_solutes(&specimen->census);

  bool voronoi = o->metric.method == APTC_KVCN;
  /* A small specimen is many short steps, and on a busy machine threads would wait at each. */
  if (!job->context->threads && !voronoi && !o->metric.iterations &&
      specimen->block.atoms.count < 200000)
    job->threads = 1;
  aptc_stage(job, voronoi ? 0.02 : 0.15);
  if ((o->metric.method != APTC_DBSCAN && !aptc_afford_analysis(job, analysis, 0)) ||
      !aptc_need_grid(job, specimen))
    return false;
  aptc_stage(job, voronoi ? 0.03 : 0.2);
  if (!aptc_need_volume(job, specimen) || !aptc_need_phases(job, specimen) ||
      (analysis->cutoff_chosen &&
       !(aptc_need_three_dimensions(job, specimen) && aptc_choose_cutoff(job, analysis))))
    return false;
  if (o->metric.method != APTC_DBSCAN) /* only the phase fit wanted it */
    aptc_grid_free(&specimen->solute_grid);
  analysis->phases = specimen->phases;
  analysis->matrix_solutes = specimen->phases.matrix_share * (double)specimen->census.solute_total;
  if (o->true_matrix_concentration < 0)
    o->true_matrix_concentration = specimen->phases.matrix;
  analysis->rule = (aptc_rule){o->order, o->cutoff, o->link_cutoff ? o->link_cutoff : o->cutoff};
  aptc_stage(job, voronoi ? 0.6 : 0.2);
  return aptc_afford_analysis(job, analysis, 0) && (!voronoi || aptc_need_faces(job, specimen));
}

static double full_reach(const aptc_analysis *analysis, double reach) {
  return fmax(reach, fmax(analysis->rule.cutoff, analysis->rule.link_cutoff));
}

bool aptc_analysis_group(aptc_job *job, aptc_analysis *analysis, double end) {
  aptc_specimen *specimen = analysis->specimen;
  const aptc_cluster_options *o = &analysis->options;
  double reach = full_reach(analysis, 0);
  aptc_stage(job, (job->stage_end + end) / 2);
  if (!aptc_need_solute_links(job, specimen, o->metric, reach) ||
      !aptc_find_groups(job, specimen->solute_links.graphs, analysis->rule, &analysis->grouping) ||
      !aptc_group_sizes(job, &analysis->grouping, -1, &analysis->sizes))
    return false;
  aptc_stage(job, end);
  if (analysis->only_solutes)
    analysis->chance.weight = NAN;
  else if (!aptc_need_random_links(job, specimen, &specimen->matrix_links, o->metric, reach,
                                   specimen->phases.matrix, o->seed) ||
           !aptc_chance_create(job, &specimen->matrix_links, analysis->rule, -1,
                               analysis->matrix_solutes, &analysis->chance))
    return false;
  if (analysis->size_chosen)
    analysis->options.minimum_size =
        analysis->only_solutes ? 2 * o->order
                               : aptc_choose_minimum_size(&analysis->sizes, &analysis->chance,
                                                          o->order, specimen->phases.second_phase);
  return true;
}

bool aptc_need_true_matrix(aptc_job *job, const aptc_analysis *analysis, double reach) {
  const aptc_cluster_options *o = &analysis->options;
  return aptc_need_random_links(job, analysis->specimen, &analysis->specimen->true_matrix_links,
                                o->metric, full_reach(analysis, reach),
                                o->true_matrix_concentration, o->seed);
}

void aptc_analysis_free(aptc_analysis *analysis) {
  aptc_grouping_free(&analysis->grouping);
  aptc_list_free(&analysis->sizes);
  aptc_chance_free(&analysis->chance);
  aptc_selection_free(&analysis->selection);
  aptc_free((void *)analysis->own.bodies);
  aptc_free(analysis->own.envelope);
  aptc_free(analysis->own.erosion);
}
