/* A family is cut in two where one trait has a deep valley between two peaks, or a wide gap before
 * a few outliers. A skewed or broad trait has neither, so one family stays one. */
#include "Theory/families.h"

#include "Support/lists.h"

#include <math.h>

enum { CUTS_TRIED = 64 };

typedef struct {
  const aptc_trait *traits;
  int trait_count;
  const double *values;
  size_t count;
  int *family;
  double *sorted; /* room for one trait */
} things;

typedef struct {
  double clarity; /* 0: there is no cut */
  int trait;
  double at;
} cut;

static size_t below(const double *sorted, size_t count, double value) {
  size_t low = 0;
  for (size_t high = count; low < high;) {
    size_t middle = (low + high) / 2;
    if (sorted[middle] < value)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static double within(const double *sorted, size_t count, double middle, double half) {
  return (double)(below(sorted, count, middle + half) - below(sorted, count, middle - half));
}

/* Under a single peak, a window between two others holds at least as many as the poorer of them.
 * Returns by how many standard deviations it holds fewer, if that is also under a third. */
static double valley_depth(const double *sorted, size_t count, double at, double least_spread) {
  size_t first = below(sorted, count, at);
  if (first == 0 || first == count)
    return 0;
  double low = sorted[first / 2], high = sorted[(first + count) / 2];
  double half = fmin(at - low, high - at) / 2;
  double valley = within(sorted, count, at, half);
  double peak = fmin(within(sorted, count, low, half), within(sorted, count, high, half));
  return high - low > 3 * least_spread && 3 * valley < peak ? (peak - valley) / sqrt(peak + valley)
                                                            : 0;
}

/* The first gap above the upper quartile that is wide and far out, in units of the spread. */
static cut cut_outliers(const double *sorted, size_t count, const aptc_trait *trait) {
  double middle = sorted[(count - 1) / 2];
  double spread = fmax((middle - sorted[(count - 1) / 4]) / 0.675, trait->least_spread);
  for (size_t i = count / 2 + 1; count >= 5 && i + trait->fewest_outliers <= count; i++)
    if (sorted[i] - middle > 5 * spread && sorted[i] - sorted[i - 1] > 3 * spread)
      return (cut){(sorted[i] - sorted[i - 1]) / spread, 0, (sorted[i] + sorted[i - 1]) / 2};
  return (cut){0};
}

static cut best_cut(const things *t, int family, int trait) {
  size_t count = 0;
  for (size_t i = 0; i < t->count; i++)
    if (t->family[i] == family && isfinite(t->values[i * t->trait_count + trait]))
      t->sorted[count++] = t->values[i * t->trait_count + trait];
  if (count < 2)
    return (cut){0};
  qsort(t->sorted, count, sizeof *t->sorted, aptc_compare_doubles);
  cut best = cut_outliers(t->sorted, count, &t->traits[trait]);
  for (int step = 1; step < CUTS_TRIED; step++) {
    double at = t->sorted[0] + (t->sorted[count - 1] - t->sorted[0]) * step / CUTS_TRIED;
    double depth = valley_depth(t->sorted, count, at, t->traits[trait].least_spread);
    if (depth > fmax(best.clarity, 2.8))
      best = (cut){depth, 0, at};
  }
  best.trait = trait;
  return best;
}

typedef struct {
  double count, sum, squares;
} tally;

/* Twice the negative logarithm of a normal density, or 0 where nothing is known. */
static double misfit(const tally *own, const tally *other, double value, double least_spread) {
  if (!isfinite(value) || !own->count || !other->count)
    return 0;
  double mean = own->sum / own->count;
  double variance = fmax(own->squares / own->count - mean * mean, least_spread * least_spread);
  return (value - mean) * (value - mean) / variance + log(variance);
}

/* A thing whose trait is unknown goes to the side where its other traits are likelier. */
static bool apply_cut(aptc_job *job, const things *t, int family, cut c, int new_family) {
  const int traits = t->trait_count;
  SCOPED tally *tallies = ZEROS(job, tally, 2 * traits);
  for (size_t i = 0; tallies && i < t->count; i++) {
    const double *row = t->values + i * traits;
    if (t->family[i] != family || !isfinite(row[c.trait]))
      continue;
    tally *side = tallies + (row[c.trait] >= c.at) * traits;
    for (int trait = 0; trait < traits; trait++)
      if (isfinite(row[trait]))
        side[trait] = (tally){side[trait].count + 1, side[trait].sum + row[trait],
                              side[trait].squares + row[trait] * row[trait]};
  }
  for (size_t i = 0; tallies && i < t->count; i++) {
    const double *row = t->values + i * traits;
    const tally *low = tallies, *high = tallies + traits;
    if (t->family[i] != family)
      continue;
    double odds = 2 * log(high[c.trait].count / low[c.trait].count);
    for (int trait = 0; trait < traits; trait++)
      odds += misfit(low + trait, high + trait, row[trait], t->traits[trait].least_spread) -
              misfit(high + trait, low + trait, row[trait], t->traits[trait].least_spread);
    if (isfinite(row[c.trait]) ? row[c.trait] >= c.at : odds > 0)
      t->family[i] = new_family;
  }
  return tallies != NULL;
}

static void number_by_size(const things *t, int families) {
  size_t sizes[APTC_MOST_FAMILIES] = {0};
  int place[APTC_MOST_FAMILIES] = {0};
  for (size_t i = 0; i < t->count; i++)
    sizes[t->family[i]]++;
  for (int a = 0; a < families; a++)
    for (int b = 0; b < families; b++)
      place[a] += sizes[b] > sizes[a] || (sizes[b] == sizes[a] && b < a);
  for (size_t i = 0; i < t->count; i++)
    t->family[i] = place[t->family[i]];
}

int aptc_find_families(aptc_job *job, const aptc_trait *traits, int trait_count,
                       const double *values, size_t count, int *family) {
  SCOPED double *sorted = NEW(job, double, count);
  if (!sorted)
    return 0;
  const things t = {traits, trait_count, values, count, family, sorted};
  for (size_t i = 0; i < count; i++)
    family[i] = 0;
  int families = 1;
  for (int open = 0; open < families && families < APTC_MOST_FAMILIES;) {
    cut best = {0};
    for (int trait = 0; trait < trait_count; trait++) {
      cut c = best_cut(&t, open, trait);
      best = c.clarity > best.clarity ? c : best;
    }
    if (!best.clarity)
      open++;
    else if (!apply_cut(job, &t, open, best, families++))
      return 0;
  }
  number_by_size(&t, families);
  return families;
}
