/* Whether an atom is a solute is fitted by a uniform ellipsoid for each cluster, under one blur for
 * all and with one concentration for each population. As the fit is of the share among the atoms,
 * it sees neither their density nor the surface. It is Fisher's scoring on a sample of clusters,
 * whose atoms every process gets, in the order of the input. */
#include "Fitting/fitting.h"

#include "Theory/blur.h"

#include <gsl/gsl_linalg.h>
#include <omp.h>

enum { MOST_CLUSTERS = 100, ROUNDS = 20 };
static const double most_atoms = 3000; /* of a cluster; a larger one is thinned */

/* A cluster's own parameters are a shift and a strain of its outline's frame. */
enum { SHIFT = 0, STRETCH = 3, SHEAR = 6, OWN = 9, BLUR = OWN, RICHNESS = BLUR + 2, ALL };
enum { MOST_COMMON = 2 + APTC_MOST_FAMILIES };

typedef struct {
  int64_t key; /* the cluster's place in the sample, above the atom's index */
  float at[3]; /* where the outline is the unit ball */
  float solute;
} sampled;

enum { INDEX_BITS = 48 };

typedef struct {
  const aptc_outline *outline;
  const aptc_fitted *counted;
  sampled *atoms;
  size_t count;
  double own[OWN];
  /* Fisher's information and the score, with the cluster's own parameters eliminated. */
  double system[ALL][ALL + 1];
  double reached;
} member;

typedef struct {
  aptc_job *job;
  const aptc_fit *fit;
  const aptc_outline *outline;
  int64_t place;
  double kept;
  aptc_list *atoms;
} gatherer;

static void gather_atom(void *data, const aptc_near_atom *atom) {
  const gatherer *g = data;
  const aptc_block *block = g->fit->survey->grid->block;
  const int64_t index = aptc_index(block, atom->atom);
  const double *half = g->outline->half;
  if (atom->layer <= APTC_GENEROUS && aptc_drawn(0, index, g->kept))
    PUSH(g->job, g->atoms, sampled, g->place << INDEX_BITS | index,
         {(float)(atom->along[0] / half[0]), (float)(atom->along[1] / half[1]),
          (float)(atom->along[2] / half[2])},
         g->fit->survey->census->is_solute[aptc_ion(block, atom->atom)] != 0);
}

/* Returns the atoms of all members, for aptc_free(), or NULL. */
static sampled *gather(aptc_job *job, const aptc_fit *fit, member *members, size_t count) {
  SCOPED_BY(aptc_lists_free) aptc_lists lists = {0};
  SCOPED_BY(aptc_list_free) aptc_list all = {0};
  if (!aptc_lists_create(job, &lists))
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t i = 0; i < count; i++) {
    const aptc_outline *o = members[i].outline;
    const double atoms = members[i].counted->core_atoms / pow(aptc_core_size, 3);
    const double share = count > 10 ? most_atoms : 10 * most_atoms;
    aptc_visit_near(
        job, &fit->outlines, o - fit->outlines.outlines, 0, gather_atom,
        &(gatherer){job, fit, o, (int64_t)i, share / (atoms + 1), &lists.of[omp_get_thread_num()]});
  }
  if (!aptc_lists_join(job, &lists, sizeof(sampled), &all) ||
      !aptc_share(job, &all, sizeof(sampled)))
    return NULL;
  sampled *ordered = NEW(job, sampled, all.count), *next = ordered;
  const sampled *atoms = all.items;
  for (size_t i = 0; ordered && i < all.count; i++)
    members[atoms[i].key >> INDEX_BITS].count++;
  for (size_t i = 0; ordered && i < count; i++)
    members[i].atoms = next += members[i].count;
  for (size_t i = 0; ordered && i < all.count; i++)
    *--members[atoms[i].key >> INDEX_BITS].atoms = atoms[i];
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t i = 0; i < count; i++)
    if (members[i].count)
      qsort(members[i].atoms, members[i].count, sizeof(sampled), aptc_compare_keys);
  return ordered;
}

/* A member in the frame where its fitted ellipsoid is the unit ball. */
typedef struct {
  double strain[3][3];
  double parts[2][3][3]; /* of the blur, for each nm^2 across the tip and along it */
  double whole[3][3];
  double traces[2], products[2], trace, squares, cubes;
} frame;

static frame frame_of(const member *m, const double blur[2]) {
  const double *p = m->own;
  frame f = {.strain = {{1 + p[STRETCH], p[SHEAR + 2], p[SHEAR + 1]},
                        {p[SHEAR + 2], 1 + p[STRETCH + 1], p[SHEAR]},
                        {p[SHEAR + 1], p[SHEAR], 1 + p[STRETCH + 2]}}};
  double map[3][3] = {{0}};
  for (int i = 0; i < 27; i++)
    map[i / 9][i % 3] += f.strain[i / 9][i / 3 % 3] * m->outline->shape->axes[i / 3 % 3][i % 3] /
                         m->outline->half[i / 3 % 3];
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      f.parts[0][a][b] = map[a][0] * map[b][0] + map[a][1] * map[b][1];
      f.parts[1][a][b] = map[a][2] * map[b][2];
      const double whole = f.whole[a][b] = blur[0] * f.parts[0][a][b] + blur[1] * f.parts[1][a][b];
      for (int part = 0; part < 2; part++) {
        f.traces[part] += a == b ? f.parts[part][a][b] : 0;
        f.products[part] += whole * f.parts[part][a][b];
      }
      f.trace += a == b ? whole : 0;
      f.squares += whole * whole;
    }
  for (int i = 0; i < 27; i++)
    f.cubes += f.whole[i / 9][i / 3 % 3] * f.whole[i / 3 % 3][i % 3] * f.whole[i % 3][i / 9];
  return f;
}

/* Fills in the derivatives of the atom's expectation, and then its residual. Returns its weight. */
static inline double linearise(const member *m, const frame *f, const aptc_fit *fit,
                               const sampled *atom, double row[ALL + 1]) {
  const double x[3] = {atom->at[0], atom->at[1], atom->at[2]}, matrix = m->counted->matrix;
  const double contrast = fit->populations[m->counted->population].concentration - matrix;
  double u[3], forms[2] = {0}, square = 1e-9, mapped = 0;
  for (int a = 0; a < 3; a++)
    u[a] = f->strain[a][0] * x[0] + f->strain[a][1] * x[1] + f->strain[a][2] * x[2] +
           m->own[SHIFT + a];
  for (int a = 0; a < 3; a++) {
    double along = 0;
    for (int part = 0; part < 2; part++) {
      const double *row_of = f->parts[part][a];
      const double own = row_of[0] * u[0] + row_of[1] * u[1] + row_of[2] * u[2];
      forms[part] += u[a] * own;
      along += fit->blur[part] * own;
    }
    square += u[a] * u[a];
    mapped += along * along;
  }
  const double mean = square + f->trace;
  const double variance = 2 * f->squares + 4 * (fit->blur[0] * forms[0] + fit->blur[1] * forms[1]);
  const aptc_blurred b = aptc_blurred_at(mean, variance, 8 * f->cubes + 24 * mapped);
  /* A parameter acts through the point of the edge that lies toward the atom. */
  const double scale = -2 * contrast * b.density / square, length = sqrt(square);
  for (int a = 0; a < 3; a++) {
    row[SHIFT + a] = scale * length * u[a];
    row[STRETCH + a] = scale * u[a] * x[a];
    row[SHEAR + a] = scale * (u[(a + 1) % 3] * x[(a + 2) % 3] + u[(a + 2) % 3] * x[(a + 1) % 3]);
  }
  for (int part = 0; part < 2; part++)
    row[BLUR + part] =
        -contrast * b.density *
        (f->traces[part] + 2 * (1 - mean) / variance * (f->products[part] + forms[part]));
  row[RICHNESS] = b.share;
  const double expected = matrix + contrast * b.share;
  row[ALL] = atom->solute - expected;
  /* The floor keeps a stray solute in a lean matrix from steering the fit. */
  return 1 / (expected * (1 - expected) + 0.03 * fabs(contrast) + 1e-6);
}

/* A weak pull toward the outline steadies a cluster of few atoms. A stronger one would bias the
 * fit, as the outline holds the blur. */
static void add_prior(member *m) {
  const double pull = 1 / (0.5 * 0.5);
  for (int i = 0; i < OWN; i++) {
    m->system[i][i] += pull;
    m->system[i][ALL] -= pull * m->own[i];
  }
}

APTC_VECTORISED static void score_member(member *m, const aptc_fit *fit) {
  const frame f = frame_of(m, fit->blur);
  double sums[ALL][16] = {{0}}, row[16] = {0};
  for (size_t i = 0; i < m->count; i++) {
    const double weight = linearise(m, &f, fit, &m->atoms[i], row);
    for (int a = 0; a < ALL; a++)
      for (int b = 0; b < 16; b++)
        sums[a][b] += weight * row[a] * row[b];
  }
  for (int a = 0; a < ALL; a++)
    memcpy(m->system[a], sums[a], sizeof m->system[a]);
  add_prior(m);
  for (int pivot = 0; pivot < OWN; pivot++)
    for (int a = pivot + 1; a < ALL; a++)
      for (int b = a; b <= ALL; b++)
        m->system[a][b] -= m->system[pivot][a] * m->system[pivot][b] / m->system[pivot][pivot];
  m->reached = aptc_blurred_at(f.trace, 2 * f.squares, 8 * f.cubes).share;
}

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
  for (int round = 0; round < ROUNDS && aptc_poll(job); round++) {
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
    for (size_t i = 0; i < count; i++)
      score_member(&members[i], fit);
    if (step_all(fit, members, count, round ? later_steps : first_step) < 0.15 && round > 2)
      break;
  }
}

/* Each ellipsoid follows its own noise, which makes the edges look sharper and the tops lower. To
 * measure that, the atoms are labelled anew by the model and fitted again. The first step of that
 * fit has most of its noise and none of its bias, so it is taken off. */
static bool remove_bias(aptc_job *job, aptc_fit *fit, member *members, size_t count) {
  const int size = 2 + fit->population_count, repeats = CLAMP(MOST_CLUSTERS / (int)count, 1, 4);
  double bias[MOST_COMMON] = {0};
  SCOPED member *copies = NEW(job, member, count);
  for (int repeat = 0; copies && repeat < repeats; repeat++) {
    aptc_fit again = *fit;
    double first_step[MOST_COMMON] = {0};
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
    for (size_t i = 0; i < count; i++) {
      const frame f = frame_of(&members[i], fit->blur);
      copies[i] = members[i];
      for (sampled *atom = copies[i].atoms; atom < copies[i].atoms + copies[i].count; atom++) {
        double row[ALL + 1];
        linearise(&copies[i], &f, fit, atom, row);
        atom->solute = aptc_drawn(repeat + 1, atom->key, atom->solute - row[ALL]);
      }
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
  SCOPED sampled *all = gather(job, fit, members, count);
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
