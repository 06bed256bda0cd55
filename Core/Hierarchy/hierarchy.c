#include "Hierarchy/hierarchy.h"

#include "Theory/evidence.h"
#include "Theory/threshold.h"

static const double highest_matrix_zeta = 0.75; /* and 1 in a ridge */
static const double highest_local_zeta = 5;     /* more links than that change nothing */
static const double most_per_order = 1000;      /* atoms within a cutoff, over k */

typedef struct {
  const aptc_sites *solutes;
  const aptc_feature_map *map;
  double voxel_volume;
} survey;

/* At the surface a voxel is partly empty, and its atoms are no sparser for that. */
static double atoms_near(const aptc_feature_map *map, size_t voxel) {
  return GREATER(map->picture.atoms[voxel], map->field.full / 2);
}

static void make_leaf(const void *data, uint32_t node, aptc_leaf *leaf) {
  const survey *s = data;
  leaf->key = aptc_atom_key(s->map->block, aptc_atom_of(s->solutes, node));
  aptc_slot_position(s->solutes->grid, aptc_slot_of(s->solutes, node), leaf->position);
  const aptc_whereabouts at = aptc_locate(s->map, leaf->position);
  leaf->matrix = (float)aptc_matrix_at(s->map, &at);
  leaf->density = (float)(atoms_near(s->map, at.voxel) / s->voxel_volume);
}

/* The cutoff up to which each solute may be linked. For aptc_free(), or NULL. */
static float *find_cutoffs(aptc_job *job, const aptc_sites *sites, const aptc_hierarchy *h) {
  const aptc_feature_map *map = h->map;
  const double threshold = aptc_threshold_neighbours(APTC_KMCN, h->order, 1);
  float *cutoffs = NEW(job, float, sites->count);
  const size_t count = cutoffs ? sites->count : 0;
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < count; node++) {
    double position[3];
    aptc_prefetch_slot(sites->grid, aptc_slot_of(sites, LESSER(node + 16, count - 1)));
    aptc_slot_position(sites->grid, aptc_slot_of(sites, node), position);
    const aptc_whereabouts at = aptc_locate(map, position);
    const float matrix = (float)aptc_matrix_at(map, &at);
    double parting =
        GREATER(GREATER(map->matrix[at.voxel] / highest_matrix_zeta, matrix),
                map->picture.solutes[at.voxel] / atoms_near(map, at.voxel) / highest_local_zeta);
    int rung = aptc_rung(&h->ladder, LESSER(threshold / parting, most_per_order * h->order));
    cutoffs[node] = h->ladder.cutoff[GREATER(rung - 1, 0)];
  }
  return cutoffs;
}

static bool link_solutes(aptc_job *job, const aptc_sites *sites, aptc_hierarchy *h,
                         aptc_graph *single) {
  SCOPED float *cutoffs = find_cutoffs(job, sites, h);
  return cutoffs &&
         aptc_link_by_own_cutoffs(job, sites, h->symmetrization, cutoffs, &h->graph, single);
}

static bool find_bodies(aptc_job *job, const aptc_sites *sites, aptc_hierarchy *h) {
  h->core = NEW(job, uint8_t, sites->count + h->graph.ghost_count);
  h->body_of = NEW(job, uint32_t, sites->count);
  const aptc_tree rules = {h->map->block, &h->ladder, .order = h->order};
  const aptc_leaf_maker maker = {make_leaf,
                                 &(survey){sites, h->map, pow(h->map->field.frame.width, 3)}};
  if (!aptc_ok(job) || !aptc_climb_ladder(job, &h->ladder, h->order, &h->graph, h->core) ||
      !aptc_prune_forest(job, &h->graph, &rules, maker, &h->bodies, h->body_of))
    return false;
  const aptc_body *bodies = h->bodies.items;
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < sites->count; node++)
    h->core[node] = h->body_of[node] != APTC_NONE && h->core[node] <= bodies[h->body_of[node]].rung;
  return true;
}

bool aptc_hierarchy_create(aptc_job *job, const aptc_grid *grid, const uint64_t *solute_marks,
                           const aptc_feature_map *map, aptc_symmetrization symmetrization,
                           int order, aptc_hierarchy *hierarchy, aptc_graph *single) {
  SCOPED_BY(aptc_sites_free) aptc_sites sites = {0};
  *hierarchy = (aptc_hierarchy){symmetrization, order, .ladder = aptc_ladder_create(), map};
  aptc_parts parts = aptc_divide(job, 3);
  if (!aptc_next_part(job, &parts) || !aptc_sites_create(job, grid, solute_marks, &sites) ||
      !link_solutes(job, &sites, hierarchy, single))
    return false;
  if (!aptc_next_part(job, &parts) || !find_bodies(job, &sites, hierarchy))
    return false;
  return aptc_next_part(job, &parts) && aptc_weigh_bodies(job, &sites, hierarchy);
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
    if (bodies[i].score < selection->least_score || bodies[i].exposed || h->map->wavelength)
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
