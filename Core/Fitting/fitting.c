#include "Fitting/fitting.h"

#include "Search/cover.h"
#include "Theory/blur.h"

/* The specimen's matrix counts as so many atoms of a shell, which its neighbours may have emptied.
 */
static const double borrowed_atoms = 20;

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

double aptc_budget_of(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets) {
  const int ions = fit->survey->census->chemistry.ion_count;
  const int64_t *core = fit->counts + cluster * APTC_BEYOND * ions, *rest = core + ions,
                *shell = rest + ions, *matrix = fit->measures->matrix_ions;
  double inside = 0, around = borrowed_atoms, in_matrix = 1e-9;
  for (int ion = 0; ion < ions; ion++) {
    inside += (double)(core[ion] + rest[ion]);
    around += (double)shell[ion];
    in_matrix += (double)matrix[ion];
  }
  for (int ion = 0; ion < ions; ion++)
    budgets[ion] = (aptc_ion_budget){
        (double)(core[ion] + rest[ion]),
        ((double)shell[ion] + borrowed_atoms * (double)matrix[ion] / in_matrix) / around};
  return inside / around;
}

enum { SIZE, FLATNESS, ELONGATION, RICHNESS, SHARES };

/* Fills in the cluster's counts, and its traits: those above, and each solute ion's share. */
static void describe(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets,
                     double *traits) {
  const aptc_census *census = fit->survey->census;
  const int ions = census->chemistry.ion_count;
  const int64_t *core = fit->counts + cluster * APTC_BEYOND * ions;
  const int64_t *members = fit->measures->ions + cluster * ions;
  const aptc_outline *outline = &fit->outlines.outlines[cluster];
  const double solutes = outline->shape->count;
  aptc_fitted *f = &fit->clusters[cluster];
  double atoms = 0, *share = traits + SHARES;
  aptc_budget_of(fit, cluster, budgets);
  for (int ion = 0; ion < ions; ion++) {
    atoms += budgets[ion].count;
    f->core_atoms += (double)core[ion];
    if (!census->is_solute[ion])
      continue;
    f->excess += budgets[ion].count;
    f->matrix += budgets[ion].matrix;
    f->core += (double)core[ion];
    *share++ = solutes >= 20 ? asin(sqrt((double)members[ion] / solutes)) : NAN;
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
  int trait_count = SHARES;
  for (int ion = 0; ion < census->chemistry.ion_count; ion++)
    trait_count += census->is_solute[ion] != 0;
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

bool aptc_sample_clusters(aptc_job *job, const aptc_fit *fit, size_t most, aptc_list *sample) {
  const bool *cut = fit->measures->at_surface;
  size_t counts[APTC_MOST_FAMILIES][2] = {{0}}, seen[APTC_MOST_FAMILIES] = {0};
  for (size_t i = 0; i < fit->measures->count && fit->clusters[i].population >= 0; i++)
    counts[fit->clusters[i].population][cut[i]]++;
  for (uint32_t i = 0; i < fit->measures->count && fit->clusters[i].population >= 0; i++) {
    const int p = fit->clusters[i].population;
    const size_t all = counts[p][cut[i]];
    if ((!cut[i] || !counts[p][0]) && (seen[p]++ * most + all / 2) % all < most)
      PUSH(job, sample, uint32_t, i);
  }
  return aptc_ok(job);
}

/* The share of the contrast that blur leaves in the core, from six points at its mean radius. */
static double left_in_core(const aptc_fit *fit, const aptc_outline *outline) {
  double blur[3], trace = 0, squares = 0, cubes = 0, share = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double up = outline->shape->axes[axis][2], half = outline->half[axis];
    const double variance = fit->blur[0] * (1 - up * up) + fit->blur[1] * up * up;
    blur[axis] = variance / fmax(half * half - 3 * variance, half * half / 2);
    trace += blur[axis];
    squares += blur[axis] * blur[axis];
    cubes += blur[axis] * blur[axis] * blur[axis];
  }
  for (int axis = 0; axis < 3; axis++) {
    double square = 0.6 * aptc_core_size * aptc_core_size * (1 + 3 * blur[axis]);
    share +=
        aptc_blurred_at((float)(square + trace), (float)(2 * squares + 4 * square * blur[axis]),
                        (float)(8 * cubes + 24 * square * blur[axis] * blur[axis]))
            .share /
        3;
  }
  return fmax(share, 0.2);
}

/* A cluster differs from its population as far as its core does, once the scatter that counting
 * explains is taken away. */
static void settle_population(const aptc_fit *fit, int population, double *own, double *noise) {
  const size_t count = fit->measures->count;
  const double common = fit->populations[population].concentration;
  double weight = 0, mean = 0, scatter = 0, members = 0, squared_weights = 0;
  for (size_t i = 0; i < count; i++) {
    const aptc_fitted *f = &fit->clusters[i];
    if (f->population != population)
      continue;
    const double left = left_in_core(fit, &fit->outlines.outlines[i]);
    own[i] = f->matrix + (f->core - f->matrix) / left;
    noise[i] = fmax(common * (1 - common), 0.02) / (f->core_atoms + 1) / (left * left) + 1e-4;
    weight += 1 / noise[i];
    squared_weights += 1 / (noise[i] * noise[i]);
    mean += own[i] / noise[i];
    members++;
  }
  mean /= weight;
  for (size_t i = 0; i < count; i++)
    if (fit->clusters[i].population == population)
      scatter += (own[i] - mean) * (own[i] - mean) / noise[i];
  const double real = members > 1 ? fmax(scatter - (members - 1) - sqrt(2 * members), 0) /
                                        (weight - squared_weights / weight)
                                  : 0;
  const double atom_volume = fit->survey->volume / (double)fit->survey->census->atom_total;
  for (size_t i = 0; i < count; i++) {
    aptc_fitted *f = &fit->clusters[i];
    if (f->population != population)
      continue;
    f->concentration = fmin(common + (own[i] - mean) * real / (real + noise[i]), 1);
    f->concentration = fmax(f->concentration, f->matrix + fmax((f->core - f->matrix) / 2, 1e-3));
    f->atoms = f->excess / (f->concentration - f->matrix);
    f->radius = cbrt(3 * f->atoms * atom_volume / (4 * M_PI));
  }
}

bool aptc_fit_clusters(aptc_job *job, const int32_t *cluster_id, aptc_fit *fit) {
  const size_t count = fit->measures->count;
  fit->clusters = NEW(job, aptc_fitted, count);
  fit->blur[0] = fit->blur[1] = NAN;
  if (!fit->clusters)
    return false;
  for (size_t i = 0; i < count; i++)
    fit->clusters[i] = (aptc_fitted){-1, .concentration = NAN, .radius = NAN};
  if (!(fit->survey->volume > 0 && fit->spacing > 0 && isfinite(fit->spacing)))
    return true;
  if (!aptc_outlines_create(job, fit->survey, fit->measures, cluster_id, fit->spacing,
                            &fit->outlines))
    return false;
  size_t fitted = 0;
  while (fitted < count && fit->outlines.outlines[fitted].reach)
    fitted++;
  if (!fitted || fit->outlines.crowded)
    return true;
  SCOPED double *work = NEW(job, double, 2 * count);
  aptc_parts parts = aptc_divide(job, 2);
  if (!work || !aptc_next_part(job, &parts) || !count_layers(job, fit) ||
      !find_populations(job, fit, fitted) || !aptc_next_part(job, &parts) ||
      !aptc_fit_profiles(job, fit))
    return false;
  for (int population = 0; population < fit->population_count; population++)
    settle_population(fit, population, work, work + count);
  return true;
}

void aptc_fit_free(aptc_fit *fit) {
  aptc_outlines_free(&fit->outlines);
  aptc_free(fit->counts);
  aptc_free(fit->clusters);
}
