#include "Stages/stages.h"

/* If it is to be compared with one cutoff, its search gives the links of that too. */
static bool need_hierarchy(aptc_job *job, const aptc_request *request, const aptc_feature_map *map,
                           bool compared, double cutoff) {
  aptc_specimen *specimen = request->specimen;
  const aptc_cluster_options *o = request->options;
  aptc_hierarchy *kept = &specimen->hierarchy;
  if (kept->order == o->order && kept->symmetrization == o->metric.symmetrization)
    return true;
  aptc_hierarchy_free(kept);
  aptc_graph *single =
      compared ? aptc_missing_solute_links(job, specimen, o->metric, cutoff) : NULL;
  return aptc_hierarchy_create(job, &specimen->grid, specimen->solute_marks, map,
                               o->metric.symmetrization, o->order, kept, single);
}

bool aptc_link_solutes(aptc_job *job, const aptc_request *request,
                       const aptc_solute_survey *solutes, const aptc_surroundings *surroundings,
                       aptc_solute_links *links) {
  aptc_specimen *specimen = request->specimen;
  const aptc_cluster_options *o = request->options;
  const aptc_approach approach =
      aptc_choose_approach(&surroundings->circumstances, !request->plan.labels_only);
  if (approach != APTC_ONE_CUTOFF) {
    if (!need_hierarchy(job, request, surroundings->map, approach == APTC_COMPARE_BOTH,
                        solutes->rule.cutoff))
      return false;
    links->at_own_cutoffs = &specimen->hierarchy;
  }
  if (approach != APTC_OWN_CUTOFFS) {
    if (!aptc_need_solute_links(job, specimen, o->metric, aptc_wider_cutoff(solutes->rule)))
      return false;
    links->at_one_cutoff = specimen->solute_links.graphs;
  }
  return true;
}
