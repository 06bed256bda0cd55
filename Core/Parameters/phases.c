#include "Atoms/specimen.h"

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
    if (solutes[j] > 1e-9) {
      phases->share[j] = solutes[j] / total;
      phases->concentration[j] = k * solutes[j] / ranks[j];
    }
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
  return best; /* the steps keep the phases in order */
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
    return (aptc_phase_estimate){true, false, overall, NAN, 1, false};
  return (aptc_phase_estimate){
      true, true, fmin(solutes / atoms, overall), phases->concentration[last], solutes, false};
}

bool aptc_need_phases(aptc_job *job, aptc_specimen *specimen) {
  /* The fifth solute, which goes with clustering of order 6, serves every order: nearer ones
   * hardly separate the phases, and farther ones look past small precipitates. */
  enum { ORDER = 5, SAMPLE = 30000 };
  /* Neighbouring solutes share their neighbours, so in random solutions twice the gain in log
   * likelihood is several times what independent samples would give. */
  const double convincing_gain = 30;
  double overall = aptc_concentration(specimen);
  if (specimen->phases.known)
    return true;
  aptc_phase_estimate estimate = {true, false, overall, NAN, 1, false};
  if (specimen->solute_total > 2 * ORDER && !aptc_only_solutes(specimen)) {
    SCOPED_BY(aptc_correlation_free) aptc_correlation correlation = {.order = ORDER};
    if (!aptc_correlate(job, specimen, SAMPLE, 20, &correlation))
      return false;
    aptc_phases one = aptc_fit_phases(&correlation, 1, overall);
    aptc_phases three = aptc_fit_phases(&correlation, 3, overall);
    if (three.log_likelihood - one.log_likelihood > convincing_gain ||
        one.concentration[0] > 2 * overall)
      estimate = interpret(&three, overall);
  }
  specimen->phases = estimate;
  return true;
}
