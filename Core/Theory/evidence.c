#include "Theory/evidence.h"

#include <math.h>

double aptc_enrichment(double solutes, double atoms, double matrix) {
  double others = atoms - solutes;
  if (!(solutes > aptc_least_contrast * matrix * atoms &&
        solutes * (1 - matrix) > aptc_least_odds_ratio * matrix * others))
    return 0;
  return solutes * log(solutes / (matrix * atoms)) +
         (others > 0 ? others * log(others / ((1 - matrix) * atoms)) : 0);
}

/* A likelihood ratio that is searched over place, size and shape exceeds e^s at a rate that goes as
 * a power of s times e^-s. The power and the factor were measured on random solutions. */
double aptc_log_chance_bodies(double score, double solutes, int order) {
  double rate = 0.18 * pow(fmax(order, 3), -1.5), s = fmax(score, 3);
  return log(rate * solutes) + 3 * log(s) - s;
}

/* A score is safe if chance hardly reaches it anywhere. Lower ones count while they add clearly
 * more right clusters than wrong ones, and few of all are wrong. */
double aptc_least_score(const double *scores, size_t count, double solutes, int order) {
  double safe = 10;
  while (aptc_log_chance_bodies(safe, solutes, order) > log(aptc_chance_anywhere))
    safe += 0.125;
  double chosen = safe, best = 0;
  for (size_t i = count; i-- > 0;) {
    double kept = (double)(count - i),
           expected = exp(aptc_log_chance_bodies(scores[i], solutes, order));
    double gain = kept - 2 * expected - 3 * sqrt(expected);
    if (scores[i] >= safe)
      best = kept + 1; /* one doubtful body alone is not enough */
    else if (expected <= aptc_chance_share * (kept - 2) && gain > best) {
      best = gain;
      chosen = scores[i];
    }
  }
  return chosen;
}

double aptc_significance_of(double log_expected) {
  return fabs(log_expected < -30 ? log_expected : log(-expm1(-exp(log_expected)))) / M_LN10;
}
