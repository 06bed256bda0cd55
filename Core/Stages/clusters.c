#include "Stages/stages.h"

#include "Theory/evidence.h"

static bool find_chance(aptc_job *job, const aptc_request *request,
                        const aptc_solute_survey *solutes, aptc_chance *chance) {
  aptc_graphs *random = &request->specimen->matrix_links;
  const aptc_cluster_options *o = request->options;
  return aptc_need_random_links(job, request->specimen, random, o->metric,
                                aptc_wider_cutoff(solutes->rule), solutes->phases.matrix,
                                o->seed) &&
         aptc_chance_create(job, random, solutes->rule, -1, solutes->matrix_solutes, chance);
}

bool aptc_group_at_one_cutoff(aptc_job *job, const aptc_request *request,
                              const aptc_solute_survey *solutes, const aptc_graph *graph,
                              aptc_candidates *c) {
  const aptc_cluster_options *o = request->options;
  aptc_parts parts = aptc_divide(job, 2);
  if (!aptc_next_part(job, &parts) || !aptc_find_groups(job, graph, solutes->rule, &c->grouping) ||
      !aptc_group_sizes(job, &c->grouping, -1, &c->sizes) || !aptc_next_part(job, &parts))
    return false;
  c->minimum_size = o->minimum_size;
  if (solutes->only_solutes || (request->plan.labels_only && o->minimum_size))
    c->chance.weight = NAN;
  else if (!find_chance(job, request, solutes, &c->chance))
    return false;
  if (!o->minimum_size)
    c->minimum_size = solutes->only_solutes
                          ? 2 * o->order
                          : aptc_choose_minimum_size(&c->sizes, &c->chance, o->order,
                                                     solutes->phases.second_phase);
  return true;
}

void aptc_candidates_free(aptc_candidates *candidates) {
  aptc_grouping_free(&candidates->grouping);
  aptc_list_free(&candidates->sizes);
  aptc_chance_free(&candidates->chance);
  *candidates = (aptc_candidates){0};
}

/* The bodies take the place of any candidates at one cutoff. Their scores, and not their sizes,
 * have already set them apart from chance. */
static bool take_bodies(aptc_job *job, const aptc_cluster_options *o, aptc_clustering *clusters) {
  aptc_candidates *c = &clusters->candidates;
  aptc_candidates_free(c);
  c->grouping = clusters->selection.grouping;
  clusters->selection.grouping = (aptc_grouping){0};
  c->minimum_size = o->minimum_size ? o->minimum_size : GREATER(o->order, 2);
  return aptc_group_sizes(job, &c->grouping, -1, &c->sizes);
}

static bool describe_bodies(aptc_job *job, const aptc_hierarchy *hierarchy, aptc_clustering *c) {
  const size_t count = c->numbering.count;
  c->bodies = NEW(job, const aptc_body *, count);
  c->cutoffs = NEW(job, float, count);
  SCOPED float *unordered = NEW(job, float, count);
  if (!aptc_ok(job))
    return false;
  double solutes = 0, atoms = 0;
  for (size_t group = 0; group < c->candidates.grouping.groups.count; group++) {
    const int32_t id = c->numbering.id[group];
    if (!id)
      continue;
    const aptc_body *body = c->bodies[id - 1] = c->selection.bodies[group];
    c->cutoffs[id - 1] = unordered[id - 1] = hierarchy->ladder.cutoff[body->rung];
    solutes += (double)body->size;
    atoms += (double)body->size / body->concentration;
  }
  if (count)
    c->rule.cutoff = c->rule.link_cutoff = aptc_quantile(unordered, count, 0.5);
  c->phases = (aptc_phase_estimate){.known = true,
                                    .second_phase = count > 0,
                                    .matrix = hierarchy->map->levels[0],
                                    .precipitate = solutes / atoms};
  return true;
}

bool aptc_form_clusters(aptc_job *job, const aptc_request *request,
                        const aptc_solute_survey *solutes, const aptc_surroundings *surroundings,
                        const aptc_solute_links *links, aptc_clustering *clusters) {
  const aptc_hierarchy *hierarchy = links->at_own_cutoffs;
  aptc_candidates *candidates = &clusters->candidates;
  aptc_disagreement disagreement = {0};
  if (hierarchy && !aptc_select_bodies(job, hierarchy, &clusters->selection))
    return false;
  if (links->at_one_cutoff &&
      !aptc_group_at_one_cutoff(job, request, solutes, links->at_one_cutoff, candidates))
    return false;
  if (hierarchy && links->at_one_cutoff &&
      !aptc_compare_with_single(job, hierarchy, &clusters->selection, &candidates->grouping,
                                candidates->minimum_size, &disagreement))
    return false;
  clusters->decision = aptc_decide(&surroundings->circumstances, disagreement);
  clusters->rule = solutes->rule;
  clusters->phases = solutes->phases;
  const bool adapts = hierarchy && clusters->decision.adapts;
  if (adapts && !take_bodies(job, request->options, clusters))
    return false;
  return aptc_number_groups(job, &candidates->grouping, candidates->minimum_size,
                            &clusters->numbering) &&
         aptc_list_solutes(job, &candidates->grouping, &clusters->numbering, &clusters->solutes) &&
         (!adapts || describe_bodies(job, hierarchy, clusters));
}

void aptc_clustering_free(aptc_clustering *clusters) {
  aptc_candidates_free(&clusters->candidates);
  aptc_numbering_free(&clusters->numbering);
  aptc_roster_free(&clusters->solutes);
  aptc_selection_free(&clusters->selection);
  aptc_free((void *)clusters->bodies);
  aptc_free(clusters->cutoffs);
}

double aptc_log_expected_like(const aptc_clustering *c, size_t cluster) {
  if (!c->bodies)
    return aptc_log_expected(&c->candidates.chance, c->numbering.clusters[cluster].size);
  return aptc_log_chance_bodies(c->bodies[cluster]->score, c->selection.matrix_solutes,
                                c->rule.order);
}

int aptc_feature_of(const aptc_feature_map *map, const aptc_clustering *c, size_t cluster) {
  if (!c->bodies)
    return 0;
  const aptc_whereabouts at = aptc_locate(map, c->bodies[cluster]->centre);
  return aptc_feature_at(map, &at, aptc_half_axis(c->bodies[cluster]->axes, false) / 2);
}
