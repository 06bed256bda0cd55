#include "Theory/size_law.h"

#include "Theory/evidence.h"

#include <math.h>

/* The medians of log-normal priors, and their widths. */
static const double usual_rise = 0.1, rise_width = 0.5, usual_spread = 0.18, spread_width = 0.5;
static const double guess_width = 0.25;

static double below(double z) {
  return erfc(-z * M_SQRT1_2) / 2;
}

double aptc_found_at(aptc_limit limit, double size) {
  return isnan(limit.size) ? 1 : below((size - limit.size) / limit.width);
}

/* Means and variances over a grid, whose weights come as logarithms. */
enum { MOST_VALUES = 6 };

typedef struct {
  double top, weight, sums[MOST_VALUES][2];
} averages;

static void add_point(averages *a, double log_weight, const double values[MOST_VALUES]) {
  const double top = a->weight ? fmax(a->top, log_weight) : log_weight;
  const double kept = a->weight ? exp(a->top - top) : 0, own = exp(log_weight - top);
  for (int i = 0; i < MOST_VALUES; i++) {
    a->sums[i][0] = kept * a->sums[i][0] + own * values[i];
    a->sums[i][1] = kept * a->sums[i][1] + own * values[i] * values[i];
  }
  a->weight = kept * a->weight + own;
  a->top = top;
}

static double mean_of(const averages *a, int i) {
  return a->sums[i][0] / a->weight;
}

static double variance_of(const averages *a, int i) {
  return fmax(a->sums[i][1] / a->weight - pow(mean_of(a, i), 2), 0);
}

aptc_limit aptc_fit_limit(const aptc_trial *trials, int count, double guess) {
  const double step = 0.0125, stray = 0.003; /* the share of the trials that go against any curve */
  const int steps = (int)((trials[count - 1].size - trials->size) / step);
  averages a = {0};
  for (int rise = -3; rise <= 3; rise++)
    for (int i = 0; i <= steps; i++) {
      const aptc_limit limit = {trials->size + i * step, .width = usual_rise * exp(0.4 * rise)};
      /* The guess has the tails of Student's t, as a given cutoff can put the limit anywhere. */
      double log_weight = -pow(0.4 * rise / rise_width, 2) / 2 -
                          3 * log1p(pow((limit.size - guess) / guess_width, 2) / 5);
      for (const aptc_trial *t = trials; t < trials + count; t++) {
        if (!t->planted)
          continue;
        const double found = stray + (1 - 2 * stray) * aptc_found_at(limit, t->size);
        log_weight += t->seen * log(found) + (t->planted - t->seen) * log1p(-found);
      }
      add_point(&a, log_weight, (double[MOST_VALUES]){limit.size, limit.width});
    }
  return (aptc_limit){mean_of(&a, 0), mean_of(&a, 1), sqrt(variance_of(&a, 0))};
}

double aptc_sphere_score(double radius, const double blur[2], double content, double matrix) {
  const double square = radius * radius;
  const double atoms = 4 * M_PI / 3 * (square + 5 * blur[0]) * sqrt(square + 5 * blur[1]);
  const double excess = 4 * M_PI / 3 * square * radius * (content - matrix);
  return aptc_enrichment(excess + matrix * atoms, atoms, matrix);
}

double aptc_radius_with_score(double score, const double blur[2], double content, double matrix) {
  double low = 0.5, high = 50;
  for (int step = 0; step < 24; step++) {
    const double middle = sqrt(low * high);
    *(aptc_sphere_score(middle, blur, content, matrix) < score ? &low : &high) = middle;
  }
  return high;
}

double aptc_expected_power(aptc_size_law law, aptc_measured_size measured, double power) {
  const double trust = pow(law.spread, 2) / (pow(law.spread, 2) + measured.variance);
  return exp(power * (law.mean + trust * (measured.size - law.mean)) +
             power * power * trust * measured.variance / 2);
}

double aptc_missed_below(aptc_size_law law, aptc_limit limit, double size) {
  enum { STEPS = 200 };
  const double first = -5, step = (fmin((size - law.mean) / law.spread, 5) - first) / STEPS;
  double share = 0;
  for (int i = 0; step > 0 && i < STEPS; i++) {
    const double z = first + (i + 0.5) * step;
    share += exp(-z * z / 2) * (1 - aptc_found_at(limit, law.mean + z * law.spread));
  }
  return share * step / sqrt(2 * M_PI);
}

enum { MEAN, SPREAD, NUMBER, RADIUS, VOLUME, MEAN_RADIUS };

/* It has a long tail toward laws that hide many, which would pull a mean. So the values are those
 * of its peak, from a power of it, and the errors those of the whole. */
typedef struct {
  averages peak, whole;
} posterior;

static double square_about(const posterior *p, int i) {
  return variance_of(&p->whole, i) + pow(mean_of(&p->whole, i) - mean_of(&p->peak, i), 2);
}

/* Adds the laws of one spread. The likelihood of a size is that of the law, over the share found.
 */
static void add_laws(posterior *p, const aptc_measured_size *sizes, size_t count, aptc_limit limit,
                     double spread) {
  double number = 0, precision = 0, centre = 0,
         base = -pow(log(spread / usual_spread) / spread_width, 2) / 2;
  for (const aptc_measured_size *s = sizes; s < sizes + count; s++) {
    const double variance = spread * spread + s->variance;
    number += s->weight;
    precision += s->weight / variance;
    centre += s->weight * s->size / variance;
    base -= s->weight * (log(variance) + s->size * s->size / variance) / 2;
  }
  centre /= precision;
  const double error = 1 / sqrt(precision), width = hypot(spread, limit.width);
  base += precision * centre * centre / 2 + log(error);
  for (int step = 8; step > -400; step--) {
    const double z = step / 2.0, mean = centre + z * error;
    double found[4];
    for (int power = 0; power < 4; power++) /* of the sum of the radius to that power */
      found[power] =
          isnan(limit.size)
              ? 0
              : log(below(fmax((mean + power * spread * spread - limit.size) / width, -2)));
    const double log_weight = base - z * z / 2 - number * found[0];
    const double values[] = {
        mean, spread, -found[0], found[0] - found[1], -found[3], mean + spread * spread / 2};
    add_point(&p->whole, log_weight, values);
    add_point(&p->peak, 8 * log_weight, values);
    if (z < -4 && (log_weight < p->whole.top - 40 || !(mean - limit.size > -2 * width)))
      break;
  }
}

static posterior weigh_laws(const aptc_measured_size *sizes, size_t count, aptc_limit limit) {
  posterior p = {0};
  for (int step = -36; step <= 28; step++)
    add_laws(&p, sizes, count, limit, usual_spread * exp(0.06 * step));
  return p;
}

aptc_missed aptc_infer_missed(const aptc_measured_size *sizes, size_t count, aptc_limit limit) {
  const posterior p = weigh_laws(sizes, count, limit);
  const posterior higher =
      weigh_laws(sizes, count, (aptc_limit){limit.size + limit.error, .width = limit.width});
  const posterior unlimited = weigh_laws(sizes, count, (aptc_limit){.size = NAN});
  double values[MOST_VALUES], variances[MOST_VALUES];
  for (int i = 0; i < MOST_VALUES; i++) {
    values[i] = mean_of(&p.peak, i);
    variances[i] = square_about(&p, i) + pow(mean_of(&higher.peak, i) - values[i], 2);
  }
  /* The scatter of the radii is the caller's to add. */
  variances[RADIUS] =
      fmax(variances[MEAN_RADIUS] - square_about(&unlimited, MEAN_RADIUS), variances[RADIUS]);
  return (aptc_missed){{values[MEAN], values[SPREAD]},
                       {exp(values[NUMBER]), variances[NUMBER]},
                       {exp(values[RADIUS]), variances[RADIUS]},
                       {exp(values[VOLUME]), variances[VOLUME]}};
}
