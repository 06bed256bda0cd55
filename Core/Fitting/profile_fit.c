/* Whether an atom is a solute is fitted by a uniform ellipsoid for each cluster, under one blur for
 * all and with one concentration for each population. As the fit is of the share among the atoms,
 * it sees neither their density nor the surface. It is Fisher's scoring on a sample of clusters. */
#include "Fitting/members.h"

#include <gsl/gsl_linalg.h>

enum { MOST_CLUSTERS = 200, ROUNDS = 20, MOST_COMMON = 2 + APTC_MOST_FAMILIES };

typedef aptc_fit_member member;

static int common_place(const member *m, int parameter) {
  return parameter - OWN + (parameter == RICHNESS ? m->counted->population : 0);
}

static void move_member(member *m, const double *common_step) {
  double step[ALL], longest = 0.1;
  for (int a = OWN; a < ALL; a++)
    step[a] = common_step[common_place(m, a)];
  for (int a = OWN - 1; a >= 0; a--) {
    step[a] = m->system[a][ALL];
    for (int b = a + 1; b < ALL; b++)
      step[a] -= m->system[a][b] * step[b];
    step[a] /= m->system[a][a];
    longest = fmax(longest, fabs(step[a]));
  }
  for (int a = 0; a < OWN; a++)
    m->own[a] =
        CLAMP(m->own[a] + 0.1 / longest * step[a], -0.45, a < SHEAR && a >= STRETCH ? 3 : 0.45);
}

static double *common_value(aptc_fit *fit, int place) {
  return place < 2 ? &fit->blur[place] : &fit->populations[place - 2].concentration;
}

/* Keeps it possible, and near enough for the linearisation to hold. Returns the change. */
static double move_common(aptc_fit *fit, int place, double step) {
  double *value = common_value(fit, place);
  const double before = *value, least_blur = fit->spacing * fit->spacing / 100;
  *value = place < 2 ? fmax(CLAMP(before + step, before / 2, before + 50 * least_blur), least_blur)
                     : fmin(CLAMP(before + step, before * 0.8, before * 1.2), 1);
  return *value - before;
}

/* Takes one step, and adds the full step to `wanted`. Returns the largest change of a common
 * parameter, in units of its error. */
static double step_all(aptc_fit *fit, member *members, size_t count, double *wanted) {
  const int size = 2 + fit->population_count;
  const double atom_area = fit->spacing * fit->spacing;
  double information[MOST_COMMON][MOST_COMMON] = {{0}}, score[MOST_COMMON] = {0},
         step[MOST_COMMON] = {0}, largest = 0;
  for (int a = 0; a < size; a++)
    information[a][a] = a < 2 ? 0.1 / (atom_area * atom_area) : 1;
  for (const member *m = members; m < members + count; m++)
    for (int a = OWN; a < ALL; a++) {
      score[common_place(m, a)] += m->system[a][ALL];
      for (int b = a; b < ALL; b++)
        information[common_place(m, b)][common_place(m, a)] += m->system[a][b];
    }
  gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(information[0], size, size, MOST_COMMON);
  if (gsl_linalg_cholesky_decomp1(&matrix.matrix) || gsl_linalg_cholesky_invert(&matrix.matrix))
    return 0;
  for (int a = 0; a < size; a++) {
    for (int b = 0; b < size; b++)
      step[a] += information[a][b] * score[b];
    wanted[a] += step[a];
    step[a] = move_common(fit, a, step[a]);
    largest = fmax(largest, fabs(step[a]) / sqrt(information[a][a]));
    if (a >= 2)
      fit->populations[a - 2].variance = information[a][a];
  }
  for (size_t i = 0; i < count; i++)
    move_member(&members[i], step);
  return largest;
}

/* Adds the first step to `first_step`. */
static void converge(aptc_job *job, aptc_fit *fit, member *members, size_t count,
                     double *first_step) {
  double later_steps[MOST_COMMON] = {0};
  for (int round = 0; round < ROUNDS && aptc_tick(job, (double)round / ROUNDS); round++) {
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
    for (size_t i = 0; i < count; i++)
      aptc_score_member(fit, &members[i]);
    if (step_all(fit, members, count, round ? later_steps : first_step) < 0.15 && round > 2)
      break;
  }
}

/* Each ellipsoid follows its own noise, which makes the edges look sharper and the tops lower. To
 * measure that, the atoms are labelled anew by the model and fitted again. The first step of that
 * fit has most of its noise and none of its bias, so it is taken off. */
static bool remove_bias(aptc_job *job, aptc_fit *fit, member *members, size_t count) {
  const int size = 2 + fit->population_count,
            repeats = CLAMP(2 * MOST_CLUSTERS / (int)(count + 1), 1, 8);
  double bias[MOST_COMMON] = {0};
  SCOPED member *copies = NEW(job, member, count);
  for (int repeat = 0; copies && repeat < repeats; repeat++) {
    aptc_fit again = *fit;
    double first_step[MOST_COMMON] = {0};
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
    for (size_t i = 0; i < count; i++) {
      copies[i] = members[i];
      aptc_relabel_member(fit, &copies[i], aptc_hash(repeat, i));
    }
    converge(job, &again, copies, count, first_step);
    for (int a = 0; a < size; a++)
      bias[a] += (*common_value(&again, a) - *common_value(fit, a) - first_step[a]) / repeats;
  }
  for (int a = 0; a < size; a++)
    move_common(fit, a, -bias[a]);
  return aptc_ok(job);
}

bool aptc_fit_profiles(aptc_job *job, aptc_fit *fit) {
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  SCOPED member *members = aptc_sample_clusters(job, fit, MOST_CLUSTERS, &sample)
                               ? ZEROS(job, member, sample.count)
                               : NULL;
  if (!members)
    return false;
  const size_t count = sample.count;
  double atoms[APTC_MOST_FAMILIES] = {0}, weights[APTC_MOST_FAMILIES] = {0};
  for (size_t i = 0; i < count; i++) {
    const uint32_t cluster = ((uint32_t *)sample.items)[i];
    const aptc_fitted *f = members[i].counted = &fit->clusters[cluster];
    members[i].outline = &fit->outlines.outlines[cluster];
    for (int axis = 0; axis < 3; axis++)
      members[i].own[STRETCH + axis] = fit->spacing / members[i].outline->half[axis] / 2;
    fit->populations[f->population].concentration += f->core * (f->core_atoms + 1);
    atoms[f->population] += f->core_atoms + 1;
  }
  for (int p = 0; p < fit->population_count; p++)
    fit->populations[p] =
        (aptc_population_fit){fit->populations[p].concentration / atoms[p], NAN, 0};
  fit->blur[0] = fit->spacing * fit->spacing;
  fit->blur[1] = fit->blur[0] / 2;
  SCOPED aptc_bundle *all = aptc_gather_members(job, fit, members, count);
  if (!all)
    return false;
  converge(job, fit, members, count, (double[MOST_COMMON]){0});
  for (const member *m = members; m < members + count; m++) {
    fit->populations[m->counted->population].reached += m->reached * m->counted->excess;
    weights[m->counted->population] += m->counted->excess;
  }
  for (int p = 0; p < fit->population_count; p++)
    fit->populations[p].reached /= weights[p];
  return remove_bias(job, fit, members, count);
}
