/* What the specimen could have hidden: precipitates are planted in its matrix, and searched for by
 * the very rule that found its clusters. Each round plants around the limit as it then stands. */
#include "Stages/stages.h"

#include "Support/defaults.h"

enum { MOST_ROUNDS = 8, FIRST_PLANTS = 48, PLANTS = 240, FEWEST_PLANTS = 16, TRIALS_BELOW = 15 };
static const double trial_step = 0.08; /* between sizes, and so a share of the radius */
static const double usual_score = 18;  /* of a sphere at the limit, for the first guess */

static void choose_plants(const aptc_request *request, const aptc_fit *fit, aptc_completeness *c) {
  const aptc_census *census = &request->specimen->census;
  const double usual_blur[2] = {APTC_DEFAULT_LATERAL_BLUR, APTC_DEFAULT_DEPTH_BLUR};
  const bool fitted = fit->population_count;
  c->axis = fit->axis;
  c->matrix = fitted ? aptc_shell_concentration(fit) : aptc_concentration(census);
  c->matrix = fmax(c->matrix, 1 / (double)census->atom_total);
  c->content = c->matrix < 0.2 ? 0.5 : 1;
  if (fitted && !fit->populations->misfits)
    c->content = fmin(fmax(exp(fit->populations->content), 1.5 * c->matrix), 1);
  for (int a = 0; a < 2; a++)
    c->blur[a] =
        fitted ? fit->blur[a] : pow(fit->resolution[a] ? fit->resolution[a] : usual_blur[a], 2);
}

static double guess_limit(const aptc_fit *fit, const aptc_completeness *c, int64_t minimum_size) {
  const double area = fit->spacing * fit->spacing, blur[2] = {c->blur[0] / area, c->blur[1] / area};
  const double radius = aptc_radius_with_score(usual_score, blur, c->content, c->matrix);
  return fmax(aptc_size_of_sphere(radius, c->content - c->matrix), log((double)minimum_size) / 3);
}

static void mark(uint64_t *marks, uint32_t atom, bool value) {
  marks[atom / 64] |= (uint64_t)value << atom % 64;
}

static bool find_at_one_cutoff(aptc_job *job, const aptc_request *request, const aptc_clustering *c,
                               const uint64_t *solutes, uint64_t *clustered) {
  SCOPED_BY(aptc_graph_free) aptc_graph graph = {0};
  SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
  if (!aptc_link_atoms(job, request->specimen, solutes, request->options->metric,
                       aptc_wider_cutoff(c->rule), &graph) ||
      !aptc_find_groups(job, &graph, c->rule, &grouping))
    return false;
  const aptc_group *groups = grouping.groups.items;
  for (size_t node = 0; node < graph.count; node++)
    if (grouping.group[node] != APTC_NONE)
      mark(clustered, graph.atom[node],
           groups[grouping.group[node]].size >= c->candidates.minimum_size);
  return true;
}

static bool find_at_own_cutoffs(aptc_job *job, const aptc_request *request,
                                const aptc_clustering *c, const uint64_t *solutes,
                                uint64_t *clustered) {
  const aptc_specimen *specimen = request->specimen;
  SCOPED_BY(aptc_hierarchy_free) aptc_hierarchy h = {0};
  if (!aptc_hierarchy_create(job, &specimen->grid, solutes, &specimen->features,
                             request->options->metric.symmetrization, c->rule.order, &h, NULL))
    return false;
  for (size_t node = 0; node < h.graph.count; node++)
    if (h.body_of[node] != APTC_NONE) {
      const aptc_body *body = (aptc_body *)h.bodies.items + h.body_of[node];
      mark(clustered, h.graph.atom[node],
           body->score >= c->selection.least_score && body->size >= c->candidates.minimum_size);
    }
  return true;
}

/* Returns how many it planted. */
static int run_round(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                     const aptc_ground *ground, int round, int most, aptc_completeness *c) {
  SCOPED_BY(aptc_planting_free) aptc_planting planting = {0};
  const uint64_t seed = aptc_hash(~request->options->seed, round);
  if (!aptc_plant(job, ground, c, seed, most, &planting) || !planting.plants.count)
    return 0;
  SCOPED uint64_t *clustered = ZEROS(job, uint64_t, request->specimen->block.atoms.count / 64 + 1);
  if (clustered && (clusters->decision.adapts ? find_at_own_cutoffs : find_at_one_cutoff)(
                       job, request, clusters, planting.marks, clustered))
    aptc_harvest_plants(job, &planting, clustered, c);
  return (int)planting.plants.count;
}

bool aptc_measure_completeness(aptc_job *job, const aptc_request *request,
                               const aptc_clustering *clusters, const aptc_labelling *labels,
                               const aptc_fit *fit, aptc_completeness *c) {
  const aptc_specimen *specimen = request->specimen;
  SCOPED_BY(aptc_list_free) aptc_list probes = {0};
  c->content = c->limit.size = NAN;
  if (!aptc_can_fit(fit) || fit->outlines.crowded || specimen->features.wavelength)
    return true;
  if (!aptc_take_probes(job, &specimen->grid, specimen->census.atom_total, &probes))
    return false;
  choose_plants(request, fit, c);
  const double guess = guess_limit(fit, c, clusters->candidates.minimum_size);
  for (int i = 0; i < APTC_TRIALS; i++)
    c->trials[i].size = guess + trial_step * (i - TRIALS_BELOW);
  const aptc_ground ground = {&specimen->grid,
                              specimen->solute_marks,
                              labels->ids.values,
                              &probes,
                              specimen->features.block ? &specimen->features : NULL,
                              fit->spacing};
  aptc_parts parts = aptc_divide(job, MOST_ROUNDS);
  int planted = 0;
  c->limit = aptc_fit_limit(c->trials, APTC_TRIALS, guess);
  for (int round = 0; probes.count && round < MOST_ROUNDS && planted < PLANTS; round++) {
    const int most = c->limit.error > c->limit.width ? FIRST_PLANTS : PLANTS - planted;
    aptc_next_part(job, &parts);
    planted += run_round(job, request, clusters, &ground, round, most, c);
    if (!aptc_agree(job))
      return false;
    c->limit = aptc_fit_limit(c->trials, APTC_TRIALS, guess);
  }
  /* Where all are seen or none, the limit is only the guess. */
  double seen = 0;
  for (int i = 0; i < APTC_TRIALS; i++)
    seen += c->trials[i].seen;
  if (planted < FEWEST_PLANTS || !seen || seen == planted)
    c->limit.size = NAN;
  return true;
}
