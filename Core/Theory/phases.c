#include "Theory/phases.h"

#include <gsl/gsl_sf_gamma.h>

void aptc_correlation_free(aptc_correlation *correlation) {
  aptc_list_free(&correlation->bins);
}

double aptc_random_correlation(const aptc_correlation *correlation, double m,
                               double concentration) {
  double k = correlation->order, common = k * log(concentration) - gsl_sf_lngamma(k);
  if (correlation->euclidean)
    return exp(common + (k - 1) * log(m) - concentration * m);
  double solvents = m > k ? (m - k) * log1p(-concentration) : 0;
  return exp(common + gsl_sf_lngamma(m) - gsl_sf_lngamma(m - k + 1) + solvents);
}

bool aptc_coarsen(aptc_job *job, const aptc_correlation *fine, aptc_correlation *coarse) {
  *coarse = (aptc_correlation){fine->order, fine->euclidean, fine->interior, fine->total, {0}};
  const aptc_bin *bins = fine->bins.items;
  for (size_t first = 0, end = 0; first < fine->bins.count; first = end) {
    double low = bins[first].m - bins[first].width / 2, width = 0, count = 0;
    do {
      width += bins[end].width;
      count += bins[end++].count;
    } while (end < fine->bins.count && width + bins[end].width <= low / 20);
    PUSH(job, &coarse->bins, aptc_bin, low + width / 2, width, count);
  }
  return aptc_ok(job);
}

double aptc_mixed_correlation(const aptc_correlation *correlation, const aptc_phases *phases,
                              double m) {
  double sum = 0;
  for (int j = 0; j < phases->count; j++)
    sum += phases->share[j] * aptc_random_correlation(correlation, m, phases->concentration[j]);
  return sum;
}

/* One step of expectation-maximisation. Both kernels have the mean k / c. */
static void improve(const aptc_correlation *correlation, aptc_phases *phases) {
  double k = correlation->order, base[APTC_MOST_PHASES], slope[APTC_MOST_PHASES];
  double solutes[APTC_MOST_PHASES] = {0}, ranks[APTC_MOST_PHASES] = {0}, total = 0;
  int count = phases->count;
  for (int j = 0; j < count; j++) {
    double c = phases->concentration[j];
    slope[j] = correlation->euclidean ? -c : log1p(-fmin(c, 1 - 1e-9));
    base[j] = log(phases->share[j]) + k * log(c) - (correlation->euclidean ? 0 : k * slope[j]);
  }
  phases->log_likelihood = 0;
  const aptc_bin *bin = correlation->bins.items;
  for (const aptc_bin *end = bin + correlation->bins.count; bin < end; bin++) {
    if (bin->count == 0)
      continue;
    double weight[APTC_MOST_PHASES], largest = -INFINITY, sum = 0;
    for (int j = 0; j < count; j++) {
      weight[j] = base[j] + slope[j] * bin->m;
      largest = GREATER(largest, weight[j]);
    }
    for (int j = 0; j < count; j++)
      sum += weight[j] = exp(weight[j] - largest);
    for (int j = 0; j < count; j++) {
      solutes[j] += bin->count * weight[j] / sum;
      ranks[j] += bin->count * weight[j] / sum * bin->m;
    }
    phases->log_likelihood += bin->count * (largest + log(sum));
    total += bin->count;
  }
  for (int j = 0; j < count; j++)
    if ((phases->solutes[j] = solutes[j]) > 1e-9) {
      phases->share[j] = solutes[j] / total;
      phases->concentration[j] = k * solutes[j] / ranks[j];
    }
}

/* A phase that explains no solute has stayed where it was started, and tells nothing. */
static aptc_phases without_empty(const aptc_phases *phases) {
  aptc_phases kept = {.log_likelihood = phases->log_likelihood};
  double shares = 0;
  for (int j = 0; j < phases->count; j++)
    if (phases->solutes[j] >= 0.5) {
      kept.concentration[kept.count] = phases->concentration[j];
      kept.solutes[kept.count] = phases->solutes[j];
      shares += kept.share[kept.count++] = phases->share[j];
    }
  for (int j = 0; j < kept.count; j++)
    kept.share[j] /= shares;
  return kept.count && kept.count < phases->count ? kept : *phases;
}

aptc_phases aptc_fit_phases(const aptc_correlation *correlation, int count, double overall) {
  /* Two starts: phases near the mean, and phases from below it up to a nearly pure one. */
  const double ends[2][2] = {{0.8 * overall, fmin(5 * overall, 0.5 + overall / 2)},
                             {0.5 * overall, 0.5 + overall / 2}};
  aptc_phases best = {.log_likelihood = -INFINITY};
  for (int start = 0; start < 2; start++) {
    aptc_phases phases = {.count = count};
    for (int j = 0; j < count; j++) {
      double along = (double)j / GREATER(count - 1, 1);
      phases.concentration[j] = ends[start][0] * pow(ends[start][1] / ends[start][0], along);
      phases.share[j] = j ? 0.3 / (count - 1) : count > 1 ? 0.7 : 1;
    }
    double before = -INFINITY;
    for (int step = 0; step < 2000; step++) {
      improve(correlation, &phases);
      if (phases.log_likelihood - before < 1e-4)
        break;
      before = phases.log_likelihood;
    }
    if (start == 0 || phases.log_likelihood > best.log_likelihood)
      best = phases;
  }
  return without_empty(&best); /* the steps keep the phases in order */
}

/* The matrix is the phase with the most atoms, joined by those that are leaner or nearly as rich.
 */
static aptc_phase_estimate interpret(const aptc_phases *phases, double overall) {
  const double nearly = 1.5;
  int largest = 0, last = phases->count - 1;
  for (int j = 1; j <= last; j++)
    if (phases->share[j] / phases->concentration[j] >
        phases->share[largest] / phases->concentration[largest])
      largest = j;
  /* A matrix cannot be richer than the whole. This one is so lean that it has no peak. */
  if (phases->concentration[largest] > nearly * overall)
    return (aptc_phase_estimate){true, true, overall / 20, phases->concentration[last], 0.05, true};
  double solutes = 0, atoms = 0;
  int j = 0;
  for (; j <= last && phases->concentration[j] <= nearly * phases->concentration[largest]; j++) {
    solutes += phases->share[j];
    atoms += phases->share[j] / phases->concentration[j];
  }
  if (j > last)
    return aptc_single_phase(overall);
  return (aptc_phase_estimate){
      true, true, fmin(solutes / atoms, overall), phases->concentration[last], solutes, false};
}

aptc_phase_estimate aptc_estimate_phases(const aptc_correlation *correlation, double overall) {
  /* Neighbouring solutes share their neighbours, so in random solutions twice the gain in log
   * likelihood is several times what independent samples would give. */
  const double convincing_gain = 30;
  aptc_phases one = aptc_fit_phases(correlation, 1, overall);
  aptc_phases three = aptc_fit_phases(correlation, 3, overall);
  if (three.log_likelihood - one.log_likelihood > convincing_gain ||
      one.concentration[0] > 2 * overall)
    return interpret(&three, overall);
  return aptc_single_phase(overall);
}
