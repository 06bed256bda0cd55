#include "Hierarchy/hierarchy.h"

#include "Theory/evidence.h"
#include "Theory/threshold.h"

static const double highest_matrix_zeta = 0.75; /* and 1 in a ridge */
static const double highest_local_zeta = 5;     /* more links than that change nothing */
static const double most_per_order = 1000;      /* atoms within a cutoff, over k */

/* Gives each solute its leaf, and the cutoff up to which it may be linked. */
static void survey_solutes(aptc_job *job, const aptc_sites *sites, const aptc_feature_map *map,
                           const aptc_hierarchy *h, aptc_leaf *leaves, float *cutoffs) {
  const aptc_field *field = &map->field;
  const double threshold = aptc_threshold_neighbours(APTC_KMCN, h->order, 1);
  const double near_volume = 27 * pow(field->width, 3);
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < sites->count; node++) {
    aptc_leaf *leaf = &leaves[node];
    leaf->key = aptc_atom_key(map->block, aptc_atom_of(sites, node));
    aptc_slot_position(sites->grid, aptc_slot_of(sites, node), leaf->position);
    const aptc_whereabouts at = aptc_locate(map, leaf->position);
    double atoms = GREATER(field->near_atoms[at.voxel], 27 * field->full / 2);
    leaf->matrix = (float)aptc_matrix_at(map, &at);
    leaf->density = (float)(atoms / near_volume);
    double parting = GREATER(GREATER(map->matrix[at.voxel] / highest_matrix_zeta, leaf->matrix),
                             field->near_solutes[at.voxel] / atoms / highest_local_zeta);
    int rung = aptc_rung(&h->ladder, LESSER(threshold / parting, most_per_order * h->order));
    cutoffs[node] = h->ladder.cutoff[GREATER(rung - 1, 0)];
  }
}

static bool find_bodies(aptc_job *job, const aptc_sites *sites, const aptc_feature_map *map,
                        aptc_hierarchy *h) {
  SCOPED aptc_leaf *leaves = NEW(job, aptc_leaf, sites->count);
  SCOPED float *cutoffs = NEW(job, float, sites->count);
  if (!leaves || !cutoffs)
    return false;
  survey_solutes(job, sites, map, h, leaves, cutoffs);
  if (!aptc_link_by_own_cutoffs(job, sites, h->symmetrization, cutoffs, &h->graph))
    return false;
  h->core = NEW(job, uint8_t, sites->count + h->graph.ghost_count);
  h->body_of = NEW(job, uint32_t, sites->count);
  SCOPED int64_t *firsts = NEW(job, int64_t, sites->count);
  const aptc_tree rules = {map->block, &h->ladder, h->order, .leaves = leaves};
  if (!aptc_ok(job) || !aptc_climb_ladder(job, &h->ladder, h->order, &h->graph, h->core) ||
      !aptc_prune_forest(job, &h->graph, &rules, &h->bodies, firsts))
    return false;
  aptc_list_free(&h->graph.links);
  const aptc_body *bodies = h->bodies.items;
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < sites->count; node++) {
    const aptc_body *body = firsts[node] < 0 ? NULL
                                             : bsearch(&firsts[node], bodies, h->bodies.count,
                                                       sizeof *bodies, aptc_compare_keys);
    h->body_of[node] = body ? (uint32_t)(body - bodies) : APTC_NONE;
    h->core[node] = body && h->core[node] <= body->rung;
  }
  return true;
}

bool aptc_hierarchy_create(aptc_job *job, const aptc_grid *grid, const uint64_t *solute_marks,
                           const aptc_feature_map *map, aptc_symmetrization symmetrization,
                           int order, aptc_hierarchy *hierarchy) {
  SCOPED_BY(aptc_sites_free) aptc_sites sites = {0};
  *hierarchy = (aptc_hierarchy){symmetrization, order, .ladder = aptc_ladder_create(), map};
  return aptc_sites_create(job, grid, solute_marks, &sites) &&
         find_bodies(job, &sites, map, hierarchy) && aptc_weigh_bodies(job, &sites, hierarchy);
}

void aptc_hierarchy_free(aptc_hierarchy *hierarchy) {
  aptc_graph_free(&hierarchy->graph);
  aptc_list_free(&hierarchy->bodies);
  aptc_free(hierarchy->body_of);
  aptc_free(hierarchy->core);
  *hierarchy = (aptc_hierarchy){0};
}

static bool choose_least_score(aptc_job *job, const aptc_hierarchy *h, aptc_selection *selection) {
  const aptc_body *bodies = h->bodies.items;
  SCOPED double *scores = NEW(job, double, h->bodies.count);
  if (!scores)
    return false;
  double solutes = (double)h->graph.site_total, safe = aptc_least_score(NULL, 0, solutes, h->order);
  for (size_t i = 0; i < h->bodies.count; i++) {
    scores[i] = bodies[i].score;
    solutes -= scores[i] >= safe ? (double)bodies[i].size : 0;
  }
  qsort(scores, h->bodies.count, sizeof *scores, aptc_compare_doubles);
  selection->matrix_solutes = fmax(solutes, 1);
  selection->least_score =
      aptc_least_score(scores, h->bodies.count, selection->matrix_solutes, h->order);
  return true;
}

bool aptc_select_bodies(aptc_job *job, const aptc_hierarchy *h, aptc_selection *selection) {
  const aptc_body *bodies = h->bodies.items;
  const size_t nodes = h->graph.count;
  *selection = (aptc_selection){
      .grouping = {&h->graph, NEW(job, uint8_t, nodes), NEW(job, uint32_t, nodes), {0}},
      .bodies = NEW(job, const aptc_body *, h->bodies.count)};
  aptc_grouping *grouping = &selection->grouping;
  SCOPED uint32_t *group_of = NEW(job, uint32_t, h->bodies.count);
  if (!aptc_ok(job) || !choose_least_score(job, h, selection))
    return false;
  for (size_t i = 0; i < h->bodies.count; i++) {
    group_of[i] = APTC_NONE;
    if (bodies[i].score < selection->least_score)
      continue;
    group_of[i] = (uint32_t)grouping->groups.count;
    selection->bodies[group_of[i]] = &bodies[i];
    PUSH(job, &grouping->groups, aptc_group, bodies[i].size, bodies[i].first, job->rank == 0);
  }
  for (size_t node = 0; node < nodes; node++) {
    grouping->group[node] = h->body_of[node] == APTC_NONE ? APTC_NONE : group_of[h->body_of[node]];
    grouping->core[node] = h->core[node] && grouping->group[node] != APTC_NONE;
  }
  return aptc_ok(job);
}

void aptc_selection_free(aptc_selection *selection) {
  aptc_grouping_free(&selection->grouping);
  aptc_free((void *)selection->bodies);
  *selection = (aptc_selection){0};
}
