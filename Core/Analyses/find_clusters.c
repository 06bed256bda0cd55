/* The main job, from end to end. */
#include "Analyses/analysis.h"
#include "Analyses/digests.h"
#include "Clusters/score.h"
#include "Envelope/envelope.h"
#include "Fitting/fitting.h"
#include "Support/report.h"
#include "Theory/cutoffs.h"
#include "Theory/evidence.h"

/* Also settles the two cutoffs in the analysis's options. */
static bool find_envelope(aptc_job *job, aptc_analysis *analysis, aptc_roster rosters[2]) {
  const aptc_specimen *specimen = analysis->specimen;
  aptc_cluster_options *o = &analysis->options;
  if (!o->envelope_cutoff)
    o->envelope_cutoff = o->cutoff;
  if (!o->erosion_cutoff)
    o->erosion_cutoff = aptc_default_erosion(o->metric.method, o->envelope_cutoff,
                                             analysis->phases.precipitate, aptc_density(specimen));
  const aptc_envelope_rule rule = {
      &specimen->grid,    &specimen->faces,  specimen->solute_marks, o->metric.method,
      o->envelope_cutoff, o->erosion_cutoff, analysis->own.envelope, analysis->own.erosion};
  return aptc_find_envelope(job, &rule, &rosters[0], &rosters[1]);
}

static double analysed_volume(const aptc_analysis *analysis) {
  double detected = analysis->options.detection_efficiency * analysis->options.atomic_density;
  if (analysis->only_solutes)
    return NAN;
  return detected > 0 ? (double)analysis->specimen->census.atom_total / detected
                      : analysis->specimen->volume;
}

static bool report_distributions(aptc_job *job, const aptc_analysis *analysis) {
  aptc_specimen *specimen = analysis->specimen;
  double solutes = (double)specimen->census.solute_total;
  if (!analysis->has_truth)
    return aptc_report_sizes(job, &analysis->sizes, &analysis->chance, NULL, solutes);

  int region = analysis->options.score_region;
  SCOPED_BY(aptc_truth_free) aptc_truth truth = {0};
  SCOPED_BY(aptc_list_free) aptc_list found = {0};
  SCOPED_BY(aptc_chance_free) aptc_chance chance = {0};
  aptc_scores scores;
  if (!aptc_truth_create(job, analysis->grouping.graph, region, &truth) ||
      !aptc_group_sizes(job, &analysis->grouping, region, &found) ||
      (!analysis->adaptive &&
       (!aptc_need_true_matrix(job, analysis, 0) ||
        !aptc_chance_create(job, &specimen->true_matrix_links, analysis->rule, region,
                            truth.matrix_solutes, &chance))) ||
      !aptc_score(job, &truth, &analysis->grouping, &found, &chance, analysis->options.minimum_size,
                  &scores))
    return false;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "precipitates", (int64_t)aptc_at_least(&truth.sizes, 1).clusters);
  aptc_report_scores(job, summary, 0, &scores);
  return aptc_report_sizes(job, &found, &chance, &truth.sizes, solutes);
}

static bool report_radii(aptc_job *job, const aptc_analysis *analysis, const aptc_fit *fit) {
  SCOPED double *expected = NEW(job, double, fit->measures->count);
  for (size_t i = 0; expected && i < fit->measures->count; i++)
    expected[i] = exp(
        analysis->adaptive
            ? aptc_log_chance_bodies(analysis->own.bodies[i]->score,
                                     analysis->selection.matrix_solutes, analysis->options.order)
            : aptc_log_expected(&analysis->chance,
                                (int64_t)fit->measures->shapes[APTC_SOLUTES][i].count));
  return expected && aptc_report_radii(job, fit, expected);
}

static bool measure(aptc_job *job, const aptc_analysis *analysis, const aptc_members *members,
                    aptc_labels labels, uint16_t *feature_id) {
  const aptc_specimen *specimen = analysis->specimen;
  SCOPED_BY(aptc_feature_measures_free)
  aptc_feature_measures features = {.map = analysis->adaptive ? &specimen->features : NULL,
                                    .census = &specimen->census,
                                    .volume = analysed_volume(analysis),
                                    .efficiency = analysis->options.detection_efficiency};
  aptc_stage(job, 1);
  aptc_report_parameters(job, analysis);
  if (!aptc_measure_features(job, &features, labels, feature_id))
    return false;
  const aptc_survey survey = {&specimen->grid, &specimen->census,          &analysis->chance,
                              features.volume, analysis->options.envelope, features.ions};
  SCOPED_BY(aptc_measures_free) aptc_measures measures = {0};
  SCOPED_BY(aptc_fit_free)
  aptc_fit fit = {&survey, &measures, .spacing = cbrt(1 / aptc_density(specimen))};
  return aptc_measure_clusters(job, &survey, members, &measures) &&
         aptc_fit_clusters(job, labels.cluster, &fit) && aptc_report_radial_profile(job, &fit) &&
         (job->rank > 0 || (aptc_report_statistics(job, &survey, &measures) &&
                            aptc_report_fit(job, &fit) && report_radii(job, analysis, &fit))) &&
         report_distributions(job, analysis) &&
         aptc_report_own_cutoffs(job, analysis, members->cluster_count, &features);
}

static void free_rosters(aptc_roster (*rosters)[2]) {
  aptc_roster_free(&(*rosters)[0]);
  aptc_roster_free(&(*rosters)[1]);
}

static bool find_clusters(aptc_job *job, aptc_specimen *specimen,
                          const aptc_cluster_options *options, aptc_adaptive mode,
                          int32_t *cluster_id, uint8_t *role, uint16_t *feature_id) {
  const aptc_block *block = &specimen->block;
  SCOPED_BY(aptc_analysis_free) aptc_analysis analysis = {0};
  SCOPED_BY(aptc_numbering_free) aptc_numbering numbering = {0};
  SCOPED_BY(free_rosters) aptc_roster rosters[2] = {{0}}; /* of solutes, and of the envelope */
  SCOPED_BY(aptc_members_free) aptc_members members = {0};
  SCOPED_BY(aptc_results_free) aptc_results ids = {0}, roles = {0}, features = {0};
  if (block->input_count && (!cluster_id || !role))
    return aptc_refuse(job, "There are no arrays for the clusters and the roles.");
  if (!aptc_analysis_begin(job, specimen, options, &analysis) ||
      !aptc_analysis_adapt(job, &analysis, mode, options->envelope ? 0.7 : 0.9) ||
      !aptc_number_groups(job, &analysis.grouping, analysis.options.minimum_size, &numbering) ||
      (analysis.adaptive && !aptc_settle_own_cutoffs(job, &analysis, &numbering)) ||
      !aptc_list_solutes(job, &analysis.grouping, &numbering, &rosters[0]) ||
      (options->envelope && !find_envelope(job, &analysis, rosters)) ||
      !aptc_members_create(job, block, &specimen->census, &numbering, rosters, &members) ||
      !aptc_results_create(job, block, cluster_id, sizeof *cluster_id, 0, &ids) ||
      !aptc_results_create(job, block, role, sizeof *role, 0, &roles) ||
      !aptc_results_create(
          job, block, feature_id, sizeof *feature_id,
          analysis.adaptive && aptc_feature_count(&specimen->features) ? 0 : APTC_LASTING_ZEROS,
          &features))
    return false;
  const aptc_labels labels = {ids.values, roles.values};
  for (int i = 0; i < 2; i++)
    aptc_write_labels(job, &rosters[i], labels);
  free_rosters(&rosters);
  return measure(job, &analysis, &members, labels, features.values) &&
         aptc_block_return(job, block, &ids) && aptc_block_return(job, block, &roles) &&
         aptc_block_return(job, block, &features);
}

aptc_status aptc_find_clusters_and_features(aptc_context *context, aptc_specimen *specimen,
                                            const aptc_cluster_options *options,
                                            aptc_adaptive adaptive, int32_t *cluster_id,
                                            uint8_t *role, uint16_t *feature_id,
                                            aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_clusters(&job, specimen, options, adaptive, cluster_id, role, feature_id);
  aptc_digest_clusters(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}

aptc_status aptc_find_clusters(aptc_context *context, aptc_specimen *specimen,
                               const aptc_cluster_options *options, int32_t *cluster_id,
                               uint8_t *role, aptc_report **report) {
  return aptc_find_clusters_and_features(context, specimen, options, APTC_ADAPTIVE_AUTO, cluster_id,
                                         role, NULL, report);
}
