#include "Fitting/fitter.h"

#include <gsl/gsl_linalg.h>

enum { FULL_ROUNDS = 8 }; /* later steps are halved, so that they cannot go to and fro */

/* The priors, which matter only where the atoms say little. The widths of the blur and the spreads
 * are of the logarithms of variances. The stretch has a Cauchy law: reconstructions are mostly
 * true, but can be far off. */
static const double blur_width = 1.5;
static const double usual_spreads[APTC_SCATTERS] = {0.18, 0.04, 0.04}, spread_width = 2;
static const double least_spreads[APTC_SCATTERS] = {0.08, 0.01, 0.01};
static const double slope_width = 0.5, stretch_width = 0.03, packing_width = 0.3;

static const double surely = 25; /* a chi-square of up to six degrees of freedom */

typedef aptc_fit_member member;

static int place_of(int population, int parameter) {
  return parameter - OWN + (parameter >= SEEN ? SHARED * population : 0);
}

static void pull(aptc_fitter *f, int place, double deviation, double variance) {
  f->information[place][place] += 1 / variance;
  f->score[place] -= deviation / variance;
}

static void assemble(aptc_fitter *f) {
  const aptc_fit *fit = f->fit;
  memset(f->information, 0, sizeof f->information);
  memset(f->score, 0, sizeof f->score);
  for (const member *m = f->members; m < f->members + f->count; m++) {
    const int p = m->counted->population;
    for (int a = OWN; a < ALL; a++) {
      f->score[place_of(p, a)] += m->weight * m->system[a][ALL];
      for (int b = a; b < ALL; b++)
        f->information[place_of(p, b)][place_of(p, a)] += m->weight * m->system[a][b];
    }
  }
  /* The second blur is a share of the first. */
  const double variance = pow(blur_width, 2);
  const double deeper = log(fit->blur[1] / fit->blur[0] / pow(aptc_usual_depth_share, 2));
  for (int a = 0; a < BLURS; a++)
    pull(f, a,
         a == 0   ? log(fit->blur[0] / pow(aptc_usual_blur, 2))
         : a == 1 ? deeper
                  : 0,
         variance);
  pull(f, 0, -deeper, variance);
  f->information[1][0] -= 1 / variance;
  for (int p = 0; p < fit->population_count; p++) {
    const aptc_population_fit *own = &fit->populations[p];
    pull(f, place_of(p, MEAN_SIZE), 0, 1);
    pull(f, place_of(p, MEAN_CONTENT), 0, 1);
    pull(f, place_of(p, SLOPE), own->slope, pow(slope_width, 2));
    pull(f, place_of(p, STRETCH), own->stretch, pow(stretch_width, 2) + pow(own->stretch, 2) / 2);
    pull(f, place_of(p, FLATNESS), 0, 1);
    pull(f, place_of(p, ELONGATION), 0, 1);
    pull(f, place_of(p, GROWTH), own->growth, pow(slope_width, 2));
  }
}

static double *common_value(aptc_fit *fit, int place) {
  aptc_population_fit *p = &fit->populations[(place - BLURS) / SHARED];
  double *const values[SHARED] = {&p->size,     &p->content,    &p->slope, &p->stretch,
                                  &p->flatness, &p->elongation, &p->growth};
  return values[(place - BLURS) % SHARED];
}

/* Fills in `step` and `variances`. Returns twice the log-likelihood that the step would gain. */
static double solve(aptc_fitter *f, const bool held[MOST_COMMON]) {
  const int size = BLURS + SHARED * f->fit->population_count;
  double inverse[MOST_COMMON][MOST_COMMON], gain = 0;
  memcpy(inverse, f->information, sizeof inverse);
  memset(f->step, 0, sizeof f->step);
  for (int a = 0; a < size; a++)
    inverse[a][a] += held[a] ? 1e30 : 0;
  gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(inverse[0], size, size, MOST_COMMON);
  const bool failed =
      gsl_linalg_cholesky_decomp1(&matrix.matrix) || gsl_linalg_cholesky_invert(&matrix.matrix);
  for (int a = 0; a < size; a++) {
    f->variances[a] = failed ? NAN : inverse[a][a];
    for (int b = 0; !failed && !held[a] && b < size; b++)
      f->step[a] += inverse[a][b] * f->score[b];
    gain += f->step[a] * f->score[a];
  }
  return gain;
}

static void hold_given(const aptc_fit *fit, bool held[MOST_COMMON]) {
  for (int a = 0; a < MOST_COMMON; a++)
    held[a] = a < 2 ? fit->resolution[a] > 0 : a < BLURS;
}

/* A parameter that presses on its bound is held there, but keeps the error that it would have. */
static double solve_within_bounds(aptc_fitter *f) {
  aptc_fit *fit = f->fit;
  bool held[MOST_COMMON], bound = false;
  hold_given(fit, held);
  const double gain = solve(f, held);
  for (int a = 0; a < 2; a++) {
    fit->blur_error[a] = sqrt(f->variances[a]);
    if (fit->blur[a] <= aptc_least_blur(fit) && f->step[a] < 0)
      bound = held[a] = true;
  }
  for (int p = 0; p < fit->population_count; p++) {
    const int place = place_of(p, MEAN_CONTENT);
    fit->populations[p].content_variance = f->variances[place];
    if (fit->populations[p].content >= 0 && f->step[place] > 0)
      bound = held[place] = true;
  }
  return bound ? solve(f, held) : gain;
}

/* Shortens the step until the linearisation holds, and then takes it. */
static void move_all(aptc_fitter *f, double pace, double share) {
  aptc_fit *fit = f->fit;
  const int size = BLURS + SHARED * fit->population_count;
  for (int a = 0; a < size; a++)
    share = fmin(share, (a < BLURS ? 0.7 : 0.25) / (fabs(f->step[a]) + 1e-9));
  for (int a = 0; a < 2; a++) {
    const double before = fit->blur[a];
    fit->blur[a] = fmax(before * exp(share * f->step[a]), aptc_least_blur(fit));
    f->step[a] = log(fit->blur[a] / before);
  }
  for (int a = BLURS; a < size; a++) {
    double *value = common_value(fit, a);
    f->step[a] *= share;
    if ((a - BLURS) % SHARED == MEAN_CONTENT - SEEN)
      f->step[a] = fmin(f->step[a], -*value);
    *value += f->step[a];
  }
  for (member *m = f->members; m < f->members + f->count; m++) {
    double step[ALL];
    for (int a = OWN; a < ALL; a++)
      step[a] = f->step[place_of(m->counted->population, a)];
    aptc_move_member(m, pace, step);
  }
}

/* Takes a step in a population's spreads and packing. Returns as solve() does. */
static double learn_population(aptc_fitter *f, int population, double pace) {
  aptc_population_fit *p = &f->fit->populations[population];
  double *const spreads[APTC_SCATTERS] = {&p->size_spread, &p->content_spread, &p->shape_spread};
  double sums[APTC_SCATTERS][2] = {{0}}, gain = 0;
  double score = -log(p->packing) / pow(packing_width, 2), information = pow(packing_width, -2);
  for (member *m = f->members; m < f->members + f->count; m++) {
    if (m->counted->population != population)
      continue;
    aptc_add_scatter(f->fit, m, sums);
    const double weight = f->fit->measures->at_surface[m->cluster] ? 0 : m->crowding[2];
    score += weight * m->crowding[1] * m->crowding[0];
    information += weight * m->crowding[1] * m->crowding[1];
  }
  p->packing = CLAMP(p->packing * exp(pace * CLAMP(score / information, -0.15, 0.15)), 0.25, 4);
  for (int k = 0; k < APTC_SCATTERS; k++) {
    const double prior = pow(spread_width, -2), curvature = sums[k][1] + prior;
    const double step =
        fmax((sums[k][0] - 2 * log(*spreads[k] / usual_spreads[k]) * prior) / curvature,
             2 * log(least_spreads[k] / *spreads[k]));
    *spreads[k] *= exp(pace * CLAMP(step, -1, 1) / 2);
    gain += step * step * curvature;
  }
  return gain;
}

static void weigh_all(aptc_fitter *f, int pairs, bool renew) {
#pragma omp parallel for num_threads(f->job->threads) schedule(dynamic)
  for (size_t i = 0; i < f->count; i++)
    if (aptc_poll(f->job))
      aptc_weigh_member(f->job, f->fit, &f->members[i], pairs, renew);
}

double aptc_take_step(aptc_fitter *f, int round) {
  aptc_tick(f->job, 1 - 10.0 / (10 + ++f->steps));
  weigh_all(f, round < FIRST_ROUNDS - 1 ? 1 : f->pairs, round < FIRST_ROUNDS || round % 2 == 0);
  assemble(f);
  double gain = solve_within_bounds(f);
  const double pace = round < FULL_ROUNDS ? 1 : 0.5;
  move_all(f, pace, round ? pace : 0);
  for (int p = 0; round && p < f->fit->population_count; p++)
    gain += learn_population(f, p, pace) / 4;
  return gain;
}

bool aptc_gains_by_freeing(aptc_fitter *f, int count) {
  bool held[MOST_COMMON];
  hold_given(f->fit, held);
  const double without = solve(f, held);
  memset(held, 0, count * sizeof *held);
  return solve(f, held) - without > surely;
}
