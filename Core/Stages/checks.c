/* The grounds on which to trust the clusters or not. */
#include "Stages/stages.h"

#include "Support/report.h"
#include "Theory/threshold.h"

static void check_decision(aptc_job *job, const aptc_decision *decision) {
  if (decision->adapts)
    return;
  if (decision->fault)
    aptc_warn(job,
              "The specimen is not uniform, so the clusters may be wrong: %s. Adaptive kMCN, with "
              "no cutoff given, allows for that.",
              aptc_describe_fault(decision).text);
  else if (decision->circumstances.mode == APTC_ADAPTIVE_ON)
    aptc_warn(job, "%s", aptc_explain(decision).text);
}

/* Eq. 13 knows only one cutoff, so with a link cutoff of its own the random labellings decide. */
static bool matrix_percolates(const aptc_request *request, const aptc_findings *found) {
  const aptc_rule *rule = &found->clusters.rule;
  const aptc_chance *chance = &found->clusters.candidates.chance;
  const aptc_method method = request->options->metric.method;
  const double cutoff = rule->order > 1 ? fmin(rule->cutoff, rule->link_cutoff) : rule->link_cutoff;
  const double z = aptc_neighbours_within(method, cutoff, aptc_density(request->specimen));
  const double giant = fmax(found->solutes.matrix_solutes / 10, 200);
  return aptc_zeta(method, rule->order, z, found->solutes.phases.matrix) >= 1 ||
         aptc_at_least(&chance->sizes, (int64_t)giant).clusters * chance->weight > 0.5;
}

static void check_phases(aptc_job *job, const aptc_request *request, const aptc_findings *found) {
  const aptc_phase_estimate *phases = &found->clusters.phases;
  const bool adapted = found->clusters.decision.adapts;
  if (!request->specimen->census.solute_total)
    aptc_warn(job, "The specimen has no atom of the chosen solutes.");
  else if (!phases->known)
    return;
  else if (!phases->second_phase && !adapted)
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
  if (!adapted && matrix_percolates(request, found))
    aptc_warn(job, "The matrix percolates at this cutoff, so its solutes join up whether or not "
                   "there are precipitates; lower the cutoff.");
}

static void check_sizes(aptc_job *job, const aptc_candidates *c, int order) {
  const double kept = aptc_at_least(&c->sizes, c->minimum_size).clusters;
  if (kept &&
      aptc_at_least(&c->sizes, GREATER(2 * order + 1, c->minimum_size)).clusters <= kept / 2)
    aptc_warn(job,
              "Half of the clusters or more are not larger than 2k = %d solutes, which order k "
              "cannot resolve; lower k or raise the minimum size.",
              2 * order);
}

static void check_lengths(aptc_job *job, const aptc_clustering *clusters, double volume) {
  for (size_t i = 0; clusters->bodies && i < clusters->numbering.count; i++)
    if (2 * aptc_half_axis(clusters->bodies[i]->axes, true) > cbrt(volume)) {
      aptc_warn(job,
                "Cluster %zu is as long as the specimen is wide; it may be a boundary, a line or a "
                "region that was not recognised.",
                i + 1);
      return;
    }
}

static void warn_of_missing_solvent(aptc_job *job, const aptc_cluster_options *o) {
  if (o->metric.method != APTC_DBSCAN)
    aptc_warn(job, "%s.", aptc_ranks_need_solvent);
  aptc_warn(
      job,
      "Without the solvent atoms, the volume, the surface and what chance gives are unknown%s.",
      o->minimum_size ? "" : ", and the minimum size is simply 2k");
}

void aptc_check_clusters(aptc_job *job, const aptc_request *request, const aptc_findings *found) {
  const aptc_cluster_options *o = request->options;
  aptc_warn_of_pattern(job, found);
  check_decision(job, &found->clusters.decision);
  if (o->metric.method == APTC_KVCN)
    aptc_warn_of_duplicates(job, &request->specimen->faces);
  if (found->solutes.only_solutes) {
    warn_of_missing_solvent(job, o);
  } else {
    check_phases(job, request, found);
    check_sizes(job, &found->clusters.candidates, o->order);
  }
  if (!request->plan.labels_only && job->rank == 0) {
    aptc_warn_of_wrapping(job, &request->specimen->block, &found->measures.clusters);
    aptc_warn_of_fit(job, &found->estimates);
  }
  check_lengths(job, &found->clusters, request->specimen->volume);
}
