/* The main job: a row of stages. Each is given what it needs, changes none of that, and fills the
 * result that is its last argument. */
#include "Analyses/digests.h"
#include "Stages/stages.h"
#include "Support/defaults.h"

aptc_cluster_options aptc_cluster_defaults(void) {
  return (aptc_cluster_options){.order = APTC_DEFAULT_ORDER,
                                .envelope = APTC_DEFAULT_ENVELOPE,
                                .true_matrix_concentration = -1,
                                .score_region = APTC_DEFAULT_SCORE_REGION,
                                .seed = APTC_DEFAULT_SEED};
}

static void free_findings(aptc_findings *found) {
  aptc_fit_free(&found->fit);
  aptc_measurement_free(&found->measures);
  aptc_labelling_free(&found->labels);
  aptc_envelope_free(&found->envelope);
  aptc_clustering_free(&found->clusters);
}

static bool run_stages(aptc_job *job, const aptc_request *given, aptc_label_arrays arrays) {
  const bool wrapped = given->options->envelope, measured = !given->plan.labels_only;
  const bool unnamed = given->options->solutes.count == 0;
  SCOPED_BY(free_findings) aptc_findings f = {0};
  aptc_plan_stages(job, 6 + unnamed + wrapped + 3 * measured);

  /* The elements that gather, if none is named. From here on the request names them. */
  aptc_chosen_solutes chosen = {0};
  aptc_cluster_options options = *given->options;
  if (unnamed) {
    aptc_stage(job, "Elements");
    if (!aptc_choose_solutes(job, given->specimen, &chosen))
      return false;
    options.solutes = (aptc_solutes){chosen.count, chosen.names};
  }
  const aptc_request *request = &(aptc_request){given->specimen, &options, given->plan};

  /* Which atoms are solutes, how rich the matrix and the precipitates are, and so the one cutoff
   * that would part them, unless that is given. */
  aptc_stage(job, "Solutes");
  if (!aptc_survey_solutes(job, request, &f.solutes))
    return false;

  /* The matrix at every place, and the features in it. They are mapped only if the
   * cutoffs may adapt to them, or the checks want them. */
  aptc_stage(job, "Surroundings");
  if (!aptc_map_surroundings(job, request, &f.solutes, &f.surroundings))
    return false;

  /* The solutes that are near each other: within one cutoff, on a ladder of cutoffs, or both if it
   * is still open which will do. */
  aptc_stage(job, "Links");
  if (!aptc_link_solutes(job, request, &f.solutes, &f.surroundings, &f.links))
    return false;

  /* The decision between the two, and the groups that chance does not explain, by falling size.
   * With them the pattern is known. */
  aptc_stage(job, "Clusters");
  if (!aptc_form_clusters(job, request, &f.solutes, &f.surroundings, &f.links, &f.clusters))
    return false;
  f.pattern = aptc_find_pattern(&f.solutes, &f.surroundings, &f.clusters);

  /* The solvent atoms inside each. */
  if (wrapped) {
    aptc_stage(job, "Envelope");
    if (!aptc_wrap_clusters(job, request, &f.clusters, &f.envelope))
      return false;
  }

  /* The cluster, role and feature of every atom, in the caller's arrays. */
  aptc_stage(job, "Labels");
  if (!aptc_label_atoms(job, request, &f.surroundings, &f.clusters, &f.envelope, arrays, &f.labels))
    return false;

  if (measured) {
    /* Shapes and compositions as they were measured, and which clusters the surface cuts. */
    aptc_stage(job, "Measures");
    if (!aptc_measure(job, request, &f.clusters, &f.envelope, &f.labels, &f.measures))
      return false;

    /* The same as they were before the instrument blurred them, if they are precipitates. */
    aptc_stage(job, "Fit");
    if (!aptc_fit_measures(job, request, &f.clusters, f.pattern, &f.labels, &f.measures, &f.fit))
      return false;

    /* Which sizes the specimen would hide, and the means over all precipitates, found or not. */
    aptc_stage(job, "Completeness");
    if (!aptc_measure_completeness(job, request, &f.clusters, &f.labels, &f.fit, &f.completeness) ||
        !aptc_estimate_populations(job, &f.fit, &f.completeness, &f.estimates))
      return false;
  }

  /* The warnings, and the tables of all that has been found. */
  aptc_stage(job, "Checks");
  aptc_check_clusters(job, request, &f);
  if (!(measured ? aptc_report_findings : aptc_report_counts)(job, request, &f))
    return false;
  aptc_report_chosen_solutes(job, &chosen);
  return aptc_ok(job);
}

aptc_status aptc_find_clusters_by_plan(aptc_context *context, aptc_specimen *specimen,
                                       const aptc_cluster_options *options,
                                       const aptc_cluster_plan *plan, int32_t *cluster_id,
                                       uint8_t *role, uint16_t *feature_id, aptc_report **report) {
  aptc_job job;
  aptc_request request = {.specimen = specimen, .options = options};
  aptc_specimen_job_begin(&job, context, specimen);
  if (plan->size < sizeof plan->size || plan->size > sizeof *plan)
    aptc_set_failure(&job, APTC_BAD_INPUT, "The plan's size is not set, or is a later release's.");
  else /* what an earlier release's plan lacks stays at its default */
    memcpy(&request.plan, plan, plan->size);
  if (specimen->block.input_count && (!cluster_id || !role))
    aptc_set_failure(&job, APTC_BAD_INPUT, "There are no arrays for the clusters and the roles.");
  if (aptc_ok(&job))
    run_stages(&job, &request, (aptc_label_arrays){cluster_id, role, feature_id});
  aptc_digest_clusters(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}

aptc_status aptc_find_clusters_and_features(aptc_context *context, aptc_specimen *specimen,
                                            const aptc_cluster_options *options,
                                            aptc_adaptive adaptive, int32_t *cluster_id,
                                            uint8_t *role, uint16_t *feature_id,
                                            aptc_report **report) {
  const aptc_cluster_plan plan = {.size = sizeof plan, .adaptive = adaptive};
  return aptc_find_clusters_by_plan(context, specimen, options, &plan, cluster_id, role, feature_id,
                                    report);
}

aptc_status aptc_find_clusters(aptc_context *context, aptc_specimen *specimen,
                               const aptc_cluster_options *options, int32_t *cluster_id,
                               uint8_t *role, aptc_report **report) {
  return aptc_find_clusters_and_features(context, specimen, options, APTC_ADAPTIVE_AUTO, cluster_id,
                                         role, NULL, report);
}
