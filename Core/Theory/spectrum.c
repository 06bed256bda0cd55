/* The composition spectrum g(c) of Eq. 9.
 *
 * The unknowns are the shares of the solutes at concentrations spaced evenly in log c. They are
 * fitted by weighted, non-negative least squares, with a penalty on their second differences
 * that is as strong as the data allow (the discrepancy principle). */
#include "Theory/spectrum.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { POINTS = APTC_SPECTRUM_POINTS };

typedef struct {
  double concentration[POINTS], log_step;
  double normal[POINTS][POINTS], right[POINTS], constant; /* chi^2 = x N x - 2 r x + constant */
  double penalised[POINTS][POINTS], scratch[POINTS * POINTS];
} inversion;

/* A bin's variance comes from a smooth fit, as its own count would bias the weights. */
static void set_up(const aptc_correlation *correlation, double overall, inversion *problem) {
  aptc_phases smooth = aptc_fit_phases(correlation, 4, overall);
  double lowest = fmin(overall, smooth.concentration[0]) / 4;
  double highest = correlation->euclidean ? 4 * fmax(overall, smooth.concentration[3]) : 1;
  problem->log_step = log(highest / lowest) / POINTS;
  for (int j = 0; j < POINTS; j++)
    problem->concentration[j] = lowest * exp((j + 0.5) * problem->log_step);
  const aptc_bin *bins = correlation->bins.items;
  for (size_t i = 0; i <= correlation->bins.count; i++) {
    /* One more equation says that the shares add up to 1. */
    double row[POINTS], count = 1, variance = 1e-8;
    for (int j = 0; j < POINTS; j++)
      row[j] = 1;
    if (i < correlation->bins.count) {
      double solutes = correlation->total * bins[i].width;
      count = bins[i].count;
      variance = 1 + solutes * aptc_mixed_correlation(correlation, &smooth, bins[i].m);
      for (int j = 0; j < POINTS; j++)
        row[j] =
            solutes * aptc_random_correlation(correlation, bins[i].m, problem->concentration[j]);
    }
    problem->constant += count * count / variance;
    for (int j = 0; j < POINTS; j++) {
      problem->right[j] += row[j] * count / variance;
      for (int l = 0; l < POINTS; l++)
        problem->normal[j][l] += row[j] * row[l] / variance;
    }
  }
}

/* The least-squares solution with only the free shares allowed to differ from 0. */
static bool solve_free(inversion *problem, const bool *is_free, double *shares) {
  int chosen[POINTS], count = 0;
  double values[POINTS];
  for (int j = 0; j < POINTS; j++) {
    shares[j] = 0;
    if (is_free[j])
      chosen[count++] = j;
  }
  if (!count)
    return true;
  for (int a = 0; a < count; a++) {
    values[a] = problem->right[chosen[a]];
    for (int b = 0; b < count; b++)
      problem->scratch[a * count + b] = problem->penalised[chosen[a]][chosen[b]];
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(problem->scratch, count, count);
  gsl_vector_view vector = gsl_vector_view_array(values, count);
  if (gsl_linalg_cholesky_decomp1(&matrix.matrix) ||
      gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector))
    return false;
  for (int a = 0; a < count; a++)
    shares[chosen[a]] = values[a];
  return true;
}

/* The share held at 0 that would improve the fit fastest, or -1. */
static int steepest(const inversion *problem, const bool *is_free, const double *shares) {
  int best = -1;
  double best_slope = 1e-5;
  for (int j = 0; j < POINTS; j++) {
    double slope = problem->right[j];
    for (int l = 0; l < POINTS; l++)
      slope -= problem->penalised[j][l] * shares[l];
    if (!is_free[j] && slope > best_slope) {
      best_slope = slope;
      best = j;
    }
  }
  return best;
}

/* Lawson and Hanson's active-set method, starting from the shares given. Returns chi^2. */
static double solve(inversion *problem, double strength, double *shares) {
  static const double second_difference[3] = {1, -2, 1};
  memcpy(problem->penalised, problem->normal, sizeof problem->normal);
  for (int j = -2; j < POINTS; j++)
    for (int a = GREATER(j, 0); a < LESSER(j + 3, POINTS); a++)
      for (int b = GREATER(j, 0); b < LESSER(j + 3, POINTS); b++)
        problem->penalised[a][b] += strength * second_difference[a - j] * second_difference[b - j];
  bool is_free[POINTS];
  for (int j = 0; j < POINTS; j++)
    is_free[j] = shares[j] > 0;
  for (int round = 0; round < 10 * POINTS; round++) {
    double trial[POINTS], step = 1;
    int blocking = -1;
    if (!solve_free(problem, is_free, trial))
      break;
    for (int j = 0; j < POINTS; j++)
      if (is_free[j] && trial[j] < 0 && shares[j] / (shares[j] - trial[j]) < step) {
        step = shares[j] / (shares[j] - trial[j]);
        blocking = j;
      }
    for (int j = 0; j < POINTS; j++)
      shares[j] = j == blocking ? 0 : fmax(0, shares[j] + step * (trial[j] - shares[j]));
    int changed = blocking >= 0 ? blocking : steepest(problem, is_free, shares);
    if (changed < 0)
      break;
    is_free[changed] = blocking < 0;
  }
  double misfit = problem->constant;
  for (int j = 0; j < POINTS; j++) {
    misfit -= 2 * problem->right[j] * shares[j];
    for (int l = 0; l < POINTS; l++)
      misfit += shares[j] * problem->normal[j][l] * shares[l];
  }
  return misfit;
}

/* Raises the strength until chi^2 has risen by its own standard deviation. Returns the strength. */
static double regularise(inversion *problem, double total, double bins, double *shares) {
  double strength = 1e-6 * total, least = solve(problem, strength, shares), trial[POINTS];
  double allowed = least + sqrt(2 * bins) * fmax(1, least / bins);
  memcpy(trial, shares, sizeof trial);
  for (int step = 0; step < 50 && solve(problem, 2 * strength, trial) <= allowed; step++) {
    strength *= 2;
    memcpy(shares, trial, sizeof trial);
  }
  return strength;
}

bool aptc_invert_correlation(aptc_job *job, const aptc_correlation *coarse, double overall,
                             aptc_spectrum *spectrum) {
  SCOPED inversion *problem = ZEROS(job, inversion, 1);
  if (!problem)
    return false;
  double shares[POINTS] = {0}, total = 0, cumulative = 0;
  set_up(coarse, overall, problem);
  spectrum->smoothing = regularise(problem, coarse->total, (double)coarse->bins.count, shares);
  for (int j = 0; j < POINTS; j++)
    total += shares[j];
  for (int j = 0; j < POINTS; j++) {
    double concentration = problem->concentration[j], share = shares[j] / total;
    spectrum->concentration[j] = concentration;
    spectrum->density[j] = share / (concentration * problem->log_step);
    spectrum->cumulative[j] = cumulative + share / 2;
    cumulative += share;
  }
  return true;
}
