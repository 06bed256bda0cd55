#include "Fitting/fitting.h"

#include "Search/cover.h"

/* All shells together count for so many atoms of one, which its neighbours may have emptied. */
static const double fewest_borrowed = 20, most_borrowed = 1e5;

typedef struct {
  const aptc_block *block;
  int64_t *counts;
  int ions;
} counter;

static void count_atoms(void *data, const aptc_near_atoms *atoms) {
  const counter *c = data;
  int ions[APTC_NEAR_RUN];
  aptc_ions_of(c->block, atoms, ions);
  int64_t *restrict counts = c->counts;
  for (int i = 0, count = atoms->count, kinds = c->ions; i < count; i++)
    counts[atoms->layer[atoms->place[i]] * kinds + ions[i]]++;
}

static bool count_layers(aptc_job *job, aptc_fit *fit) {
  const int ions = fit->survey->census->chemistry.ion_count;
  const size_t count = fit->measures->count, row = (size_t)APTC_BEYOND * ions;
  fit->counts = ZEROS(job, int64_t, count * row);
  const aptc_shape *shapes = fit->measures->shapes[APTC_SOLUTES];
  SCOPED uint32_t *order =
      aptc_order_in_space(job, fit->survey->grid, shapes->centre, sizeof *shapes, count);
  if (!fit->counts || !order)
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 8)
  for (size_t i = 0; i < count; i++)
    if (aptc_tick(job, (double)i / (double)count))
      aptc_visit_near(job, &fit->outlines, order[i], 0, count_atoms,
                      &(counter){fit->survey->grid->block, fit->counts + order[i] * row, ions});
  return aptc_sum(job, fit->counts, count * row);
}

static const int64_t *shell_of(const aptc_fit *fit, size_t cluster) {
  return fit->counts +
         (cluster * APTC_BEYOND + APTC_SHELL) * fit->survey->census->chemistry.ion_count;
}

double aptc_shell_concentration(const aptc_fit *fit) {
  double matrix = 0;
  for (int ion = 0; ion < fit->survey->census->chemistry.ion_count; ion++)
    matrix += fit->survey->census->is_solute[ion] ? fit->shells[ion] : 0;
  return matrix;
}

/* A shell borrows from all the more, the less they differ beyond their counting errors. */
static bool pool_shells(aptc_job *job, aptc_fit *fit, size_t count) {
  const aptc_census *census = fit->survey->census;
  const int ions = census->chemistry.ion_count;
  double *shares = fit->shells = ZEROS(job, double, ions);
  double all = 0, in_matrix = 1e-9, scatter = 0, squares = 0;
  if (!shares)
    return false;
  for (int ion = 0; ion < ions; ion++)
    in_matrix += (double)fit->measures->matrix_ions[ion];
  for (int ion = 0; ion < ions; ion++) {
    shares[ion] = fewest_borrowed * (double)fit->measures->matrix_ions[ion] / in_matrix + 1e-9;
    for (size_t i = 0; i < count; i++)
      shares[ion] += fit->clusters[i].on_ridge ? 0 : (double)shell_of(fit, i)[ion];
    all += shares[ion];
  }
  for (int ion = 0; ion < ions; ion++)
    shares[ion] /= all;
  const double matrix = aptc_shell_concentration(fit);
  for (size_t i = 0; i < count; i++) {
    double atoms = 0, solutes = 0;
    for (int ion = 0; ion < ions && !fit->clusters[i].on_ridge; ion++) {
      atoms += (double)shell_of(fit, i)[ion];
      solutes += census->is_solute[ion] ? (double)shell_of(fit, i)[ion] : 0;
    }
    scatter += atoms ? pow(solutes - matrix * atoms, 2) / (matrix * (1 - matrix) * atoms) - 1 : 0;
    squares += atoms * atoms;
  }
  fit->borrowed =
      CLAMP((all - squares / all) / fmax(scatter + 1, 1e-9), fewest_borrowed, most_borrowed);
  return true;
}

double aptc_budget_of(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets) {
  const int ions = fit->survey->census->chemistry.ion_count;
  const int64_t *shell = shell_of(fit, cluster), *rest = shell - ions, *core = rest - ions;
  const double borrowed = fit->clusters[cluster].on_ridge ? fewest_borrowed : fit->borrowed;
  double inside = 0, around = 0;
  for (int ion = 0; ion < ions; ion++) {
    inside += (double)(core[ion] + rest[ion]);
    around += (double)shell[ion];
  }
  for (int ion = 0; ion < ions; ion++)
    budgets[ion] =
        (aptc_ion_budget){(double)(core[ion] + rest[ion]),
                          ((double)shell[ion] + borrowed * fit->shells[ion]) / (around + borrowed)};
  return inside / (around + fewest_borrowed);
}

enum { SIZE, FLATNESS, ELONGATION, RICHNESS, SHARES };

/* Each element's share of a cluster's solutes, and then of its other atoms. The scale gives all
 * shares the same noise. */
static void describe_elements(const aptc_fit *fit, size_t cluster, double *traits) {
  const aptc_census *census = fit->survey->census;
  const aptc_chemistry *c = &census->chemistry;
  const int64_t *members = fit->measures->ions + cluster * c->ion_count;
  double atoms[2] = {0};
  memset(traits, 0, sizeof *traits * 2 * c->element_count);
  for (const aptc_term *t = c->terms; t < c->terms + c->term_count; t++) {
    const int other = !census->is_solute[t->ion];
    traits[other * c->element_count + t->element] += (double)members[t->ion] * t->count;
    atoms[other] += (double)members[t->ion] * t->count;
  }
  for (int i = 0; i < 2 * c->element_count; i++)
    traits[i] = atoms[i / c->element_count] >= 20
                    ? asin(sqrt(traits[i] / atoms[i / c->element_count]))
                    : NAN;
}

/* Fills in the cluster's counts, and its traits: those above, and the elements' shares. */
static void describe(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets,
                     double *traits) {
  const aptc_census *census = fit->survey->census;
  const int ions = census->chemistry.ion_count;
  const int64_t *core = fit->counts + cluster * APTC_BEYOND * ions;
  const aptc_outline *outline = &fit->outlines.outlines[cluster];
  const double solutes = outline->shape->count;
  aptc_fitted *f = &fit->clusters[cluster];
  double atoms = 0;
  describe_elements(fit, cluster, traits + SHARES);
  aptc_budget_of(fit, cluster, budgets);
  for (int ion = 0; ion < ions; ion++) {
    atoms += budgets[ion].count;
    f->core_atoms += (double)core[ion];
    if (!census->is_solute[ion])
      continue;
    f->excess += budgets[ion].count;
    f->matrix += budgets[ion].matrix;
    f->core += (double)core[ion];
  }
  f->excess = fmax(f->excess - f->matrix * atoms, 1);
  f->core = (f->core + 0.5) / (f->core_atoms + 1);
  const bool shaped = !fit->measures->at_surface[cluster] && solutes >= 20;
  traits[SIZE] = log(outline->half[0] * outline->half[1] * outline->half[2]) / 3;
  traits[FLATNESS] = shaped ? log(outline->half[1] / outline->half[0]) : NAN;
  traits[ELONGATION] = shaped ? log(outline->half[2] / outline->half[1]) : NAN;
  traits[RICHNESS] = f->core * f->core_atoms >= 10 ? log(f->core) : NAN;
}

/* The surface makes a cluster smaller, so its size tells only if it is large all the same. */
static void hide_cut_sizes(const aptc_fit *fit, size_t count, double *values, int traits) {
  double sum = 0, whole = 0;
  for (size_t i = 0; i < count; i++) {
    sum += fit->measures->at_surface[i] ? 0 : values[i * traits + SIZE];
    whole += !fit->measures->at_surface[i];
  }
  for (size_t i = 0; i < count; i++)
    if (fit->measures->at_surface[i] && !(values[i * traits + SIZE] * whole > sum))
      values[i * traits + SIZE] = NAN;
}

/* Clusters are numbered by falling size, so those that can be fitted come first. */
static bool find_populations(aptc_job *job, aptc_fit *fit, size_t count) {
  const aptc_census *census = fit->survey->census;
  const int trait_count = SHARES + 2 * census->chemistry.element_count;
  SCOPED aptc_trait *traits = NEW(job, aptc_trait, trait_count);
  SCOPED double *values = NEW(job, double, count *trait_count);
  SCOPED aptc_ion_budget *budgets = NEW(job, aptc_ion_budget, census->chemistry.ion_count);
  SCOPED int *family = NEW(job, int, count);
  if (!aptc_ok(job))
    return false;
  for (int trait = 0; trait < trait_count; trait++)
    traits[trait] = (aptc_trait){trait < SHARES ? 0.12 : 0.08, trait == SIZE ? 1 : 3};
  for (size_t i = 0; i < count; i++)
    describe(fit, i, budgets, values + i * trait_count);
  hide_cut_sizes(fit, count, values, trait_count);
  fit->population_count = aptc_find_families(job, traits, trait_count, values, count, family);
  for (size_t i = 0; fit->population_count && i < count; i++)
    fit->clusters[i].population = family[i];
  return aptc_ok(job);
}

enum { FREE, ON_RIDGE, CUT, SITES };

static int site_of(const aptc_fit *fit, size_t cluster) {
  return fit->measures->at_surface[cluster] ? CUT
         : fit->clusters[cluster].on_ridge  ? ON_RIDGE
                                            : FREE;
}

bool aptc_sample_clusters(aptc_job *job, const aptc_fit *fit, size_t most, aptc_list *sample) {
  size_t counts[APTC_MOST_FAMILIES][SITES] = {{0}}, seen[APTC_MOST_FAMILIES] = {0};
  for (size_t i = 0; i < fit->measures->count && fit->clusters[i].population >= 0; i++)
    counts[fit->clusters[i].population][site_of(fit, i)]++;
  for (uint32_t i = 0; i < fit->measures->count && fit->clusters[i].population >= 0; i++) {
    const int p = fit->clusters[i].population;
    const size_t *by_site = counts[p];
    const int last = by_site[FREE] > by_site[ON_RIDGE] ? FREE : by_site[ON_RIDGE] ? ON_RIDGE : CUT;
    const size_t all =
        by_site[FREE] + (last > FREE) * by_site[ON_RIDGE] + (last == CUT) * by_site[CUT];
    if (site_of(fit, i) <= last && (seen[p]++ * most + all / 2) % all < most)
      PUSH(job, sample, uint32_t, i);
  }
  return aptc_ok(job);
}

typedef struct {
  double expected;
  size_t cluster;
} doubt;

/* Clusters of equal standing share what chance adds at that standing. */
static bool share_chance(aptc_job *job, const aptc_cluster_facts *known, size_t count,
                         aptc_fit *fit) {
  SCOPED doubt *doubts = NEW(job, doubt, count);
  if (!doubts)
    return false;
  for (size_t i = 0; i < count; i++)
    doubts[i] = (doubt){known[i].expected, i};
  qsort(doubts, count, sizeof *doubts, aptc_compare_doubles);
  for (size_t first = 0, end = 0; first < count; first = end) {
    const double added = doubts[first].expected - (first ? doubts[first - 1].expected : 0);
    for (end = first + 1; end < count && doubts[end].expected == doubts[first].expected;)
      end++;
    for (size_t i = first; i < end; i++)
      fit->clusters[doubts[i].cluster].chance = added / (double)(end - first);
  }
  return true;
}

bool aptc_fit_clusters(aptc_job *job, const int32_t *cluster_id, const aptc_cluster_facts *known,
                       aptc_fit *fit) {
  const size_t count = fit->measures->count;
  fit->clusters = NEW(job, aptc_fitted, count);
  fit->blur[0] = fit->blur[1] = NAN;
  fit->axis = (aptc_vector){0, 0, 1};
  if (!fit->clusters)
    return false;
  for (size_t i = 0; i < count; i++)
    fit->clusters[i] = (aptc_fitted){-1, known[i].on_ridge, .concentration = NAN, .radius = NAN};
  if (!aptc_can_fit(fit) || fit->withheld)
    return true;
  if (!aptc_outlines_create(job, fit->survey, fit->measures, cluster_id, fit->spacing,
                            &fit->outlines))
    return false;
  size_t fitted = 0;
  while (fitted < count && fit->outlines.outlines[fitted].reach)
    fitted++;
  if (!fitted || fit->outlines.crowded)
    return true;
  aptc_parts parts = aptc_divide(job, 2);
  if (!aptc_next_part(job, &parts) || !count_layers(job, fit) || !pool_shells(job, fit, fitted))
    return false;
  if (!share_chance(job, known, fitted, fit) || !find_populations(job, fit, fitted))
    return false;
  return aptc_next_part(job, &parts) && aptc_fit_profiles(job, fit) &&
         aptc_settle_clusters(job, fit);
}

void aptc_fit_free(aptc_fit *fit) {
  aptc_outlines_free(&fit->outlines);
  aptc_list_free(&fit->sample);
  aptc_free(fit->shells);
  aptc_free(fit->counts);
  aptc_free(fit->clusters);
}
