#include "Fitting/estimates.h"

static const double least_completeness = 0.5;

/* Only the first population is planted. The others are as hard to find at an equal score. */
static aptc_limit limit_of(const aptc_fit *fit, const aptc_completeness *c, int population) {
  aptc_limit limit = c->limit;
  if (!population || isnan(limit.size))
    return limit;
  const double area = fit->spacing * fit->spacing, blur[2] = {c->blur[0] / area, c->blur[1] / area};
  const double planted = exp(limit.size - aptc_size_of_sphere(1, c->content - c->matrix));
  const double content = fmax(exp(fit->populations[population].content), 1.5 * c->matrix);
  const double radius = aptc_radius_with_score(
      aptc_sphere_score(planted, blur, c->content, c->matrix), blur, content, c->matrix);
  limit.size = aptc_size_of_sphere(radius, content - c->matrix);
  return limit;
}

/* A whole cluster, and how its like fare at the surface. Depths are those of their centres. */
typedef struct {
  const aptc_fitted *fitted;
  double touching; /* the depth, in nm, from which they count as cut */
  double outside;  /* how far beyond the surface they are still found, on average */
  double lost;     /* the pieces that are not found, as a range of depths of whole ones */
  double aspect_ratio;
} whole_cluster;

static whole_cluster look_at_surface(const aptc_fit *fit, size_t cluster, aptc_limit limit) {
  enum { STEPS = 12 };
  const double *halves = fit->outlines.outlines[cluster].half;
  const double half = (halves[0] + halves[1] + halves[2]) / 3;
  const double size = log(fit->clusters[cluster].excess) / 3;
  const double found = aptc_found_at(limit, size) + 1e-9;
  whole_cluster w = {&fit->clusters[cluster], half + fit->spacing, -half, 0, halves[2] / halves[0]};
  for (int step = 0; step < STEPS; step++) {
    const double depth = (2 * step + 1.0) / STEPS - 1;
    const double inside = (1 + depth) * (1 + depth) * (2 - depth) / 4;
    const double seen = aptc_found_at(limit, size + log(inside) / 3) / found;
    w.outside += seen * 2 * half / STEPS;
    w.lost += inside * (1 - seen) * 2 * half / STEPS;
  }
  return w;
}

/* The share of a cylinder that lies below a depth, with `rate` as its surface over its volume. */
static double deeper_than(double depth, double rate) {
  return pow(fmax(1 - rate * depth / 2, 0.5), 2);
}

/* A whole cluster stands for so many. */
static double weight_of(const whole_cluster *w, double rate) {
  return aptc_reality(w->fitted) / deeper_than(w->touching, rate);
}

/* The cut clusters that the whole ones lead one to expect: with their centres inside, and found. */
static void expect_cut(const whole_cluster *whole, size_t count, double rate, double cut[2]) {
  cut[0] = cut[1] = 0;
  for (const whole_cluster *w = whole; w < whole + count; w++) {
    cut[0] += weight_of(w, rate) - aptc_reality(w->fitted);
    cut[1] += weight_of(w, rate) * deeper_than(-w->outside, rate) - aptc_reality(w->fitted);
  }
}

/* The rate that gives as many as were found. */
static double cutting_rate(const whole_cluster *whole, size_t count, double found) {
  double low = 0, high = count ? 1 / whole[count / 2].touching : 0, cut[2];
  for (int step = 0; step < 20; step++) {
    expect_cut(whole, count, (low + high) / 2, cut);
    *(cut[1] < found ? &low : &high) = (low + high) / 2;
  }
  return high;
}

/* Two of these errors reach as far as two of the logarithm do, on the longer side. */
static aptc_uncertain with_log_variance(double value, double variance) {
  return (aptc_uncertain){value, value * expm1(2 * fmin(sqrt(variance), 1)) / 2};
}

static void widen(aptc_uncertain *u, double share) {
  u->error = hypot(u->error, share * u->value);
}

/* Two errors below and above, from the variance of the logarithm. What tells a small, rich body
 * from a blur is its fourth cumulant, so the likelihood is normal in content^(-4/3). */
static void bound_content(double content, double variance, double ends[2]) {
  const double reach = 8.0 / 3 * sqrt(variance);
  ends[0] = content * pow(1 + reach, -0.75);
  ends[1] = reach < 1 ? fmin(content * pow(1 - reach, -0.75), 1) : 1;
}

/* Factors on the means of the clusters' own values, and the variances of their logarithms. */
static bool correct_for_missed(aptc_job *job, const aptc_fit *fit, int population,
                               aptc_population_means *p, aptc_missed *missed) {
  const aptc_sampled *sample = fit->sample.items, *end = sample + fit->sample.count;
  SCOPED_BY(aptc_list_free) aptc_list sizes = {0};
  for (const aptc_sampled *s = sample; s < end; s++)
    if (fit->clusters[s->cluster].population == population)
      PUSH(job, &sizes, aptc_measured_size, s->own.size, s->own.variance, s->own.weight);
  if (!aptc_ok(job))
    return false;
  *missed = aptc_infer_missed(sizes.items, sizes.count, p->limit);
  p->completeness = isnan(p->limit.size) ? NAN : 1 / missed->number[0];
  p->bounded = p->completeness < least_completeness;
  if (p->bounded)
    *missed = aptc_infer_missed(sizes.items, sizes.count, (aptc_limit){.size = NAN});
  p->law = missed->law;
  /* Counts scatter, and near the limit it is the lucky clusters that are found. */
  double counted[2] = {0}, expected[2] = {0};
  for (const aptc_sampled *s = sample; s < end; s++)
    for (int k = 0; k < 2 && fit->clusters[s->cluster].population == population; k++) {
      counted[k] += s->own.weight * pow(fit->clusters[s->cluster].excess, k ? 1 : 1.0 / 3);
      expected[k] += s->own.weight * aptc_expected_power(p->law, s->own, k ? 3 : 1);
    }
  missed->radius[0] *= p->whole ? expected[0] / counted[0] : 1;
  missed->volume[0] *= p->whole ? expected[1] / counted[1] : 1;
  return true;
}

/* The mean radius of the whole clusters, and the variance of its logarithm. */
static void measure_radius(const whole_cluster *whole, size_t count, double rate,
                           aptc_population_means *p, double radius[2]) {
  double weights = 0, radii = 0, aspects = 0, scatter = 0;
  for (const whole_cluster *w = whole; w < whole + count; w++) {
    weights += weight_of(w, rate);
    radii += weight_of(w, rate) * w->fitted->radius;
    aspects += weight_of(w, rate) * w->aspect_ratio;
  }
  radius[0] = radii / weights;
  for (const whole_cluster *w = whole; w < whole + count; w++)
    scatter += pow(weight_of(w, rate) * (w->fitted->radius / radius[0] - 1) / weights, 2);
  /* A single cluster has its counting error at least. */
  radius[1] = fmax(count > 1 ? scatter * p->whole / (p->whole - 1) : 0, 1 / (9 * p->excess));
  p->aspect_ratio = aspects / weights;
}

static bool estimate_population(aptc_job *job, const aptc_fit *fit, int population,
                                aptc_population_means *p) {
  SCOPED whole_cluster *whole = NEW(job, whole_cluster, fit->measures->count);
  size_t count = 0;
  double solutes = 0, cut = 0, volume = 0, squares = 0, number = 0, radius[2];
  for (size_t i = 0; whole && i < fit->measures->count; i++) {
    const aptc_fitted *f = &fit->clusters[i];
    if (f->population != population)
      continue;
    if (fit->measures->at_surface[i])
      cut += aptc_reality(f);
    else
      whole[count++] = look_at_surface(fit, i, p->limit);
    *(fit->measures->at_surface[i] ? &p->cut : &p->whole) += 1;
    p->atoms += f->atoms;
    p->excess += f->excess;
    solutes += f->atoms * f->concentration;
    volume += aptc_reality(f) * f->atoms;
    squares += f->atoms * f->atoms;
  }
  aptc_missed missed;
  if (!whole || !correct_for_missed(job, fit, population, p, &missed))
    return false;
  const double rate = cutting_rate(whole, count, cut);
  double expected[2];
  expect_cut(whole, count, rate, expected);
  for (const whole_cluster *w = whole; w < whole + count; w++) {
    number += aptc_reality(w->fitted);
    volume += weight_of(w, rate) * w->fitted->atoms * fmin(rate, 1 / w->touching) * w->lost;
  }
  const double inside = count ? expected[0] / expected[1] : 0.5; /* centres, for each cut one */
  number += inside * cut;
  measure_radius(whole, count, rate, p, radius);

  const double content = solutes / p->atoms, contrast = p->excess / p->atoms;
  double ends[2];
  bound_content(content, fit->populations[population].content_variance, ends);
  const double down = fmax(1 - (content - ends[0]) / contrast, 0.1),
               up = 1 + (ends[1] - content) / contrast;
  p->concentration = (aptc_uncertain){content, fmax(content - ends[0], ends[1] - content) / 2};
  p->number = with_log_variance(number * missed.number[0], missed.number[1]);
  widen(&p->number, sqrt(p->whole + inside * inside * p->cut) / (p->whole + inside * p->cut));
  p->radius = with_log_variance(radius[0] * missed.radius[0], radius[1] + missed.radius[1]);
  widen(&p->radius, fmax(1 / cbrt(down) - 1, 1 - 1 / cbrt(up)) / 2);
  p->volume = with_log_variance(volume * missed.volume[0], missed.volume[1]);
  widen(&p->volume, hypot(fmax(1 / down - 1, 1 - 1 / up) / 2, sqrt(squares) / p->atoms));
  if (fit->populations[population].misfits)
    p->concentration = p->radius = p->volume = (aptc_uncertain){NAN, NAN};
  return true;
}

static aptc_uncertain sum_of(aptc_uncertain a, aptc_uncertain b) {
  return (aptc_uncertain){a.value + b.value, hypot(a.error, b.error)};
}

/* Of estimates whose weights are uncertain too. */
static aptc_uncertain mean_of(const aptc_uncertain *values, const aptc_uncertain *weights,
                              int count) {
  double total = 0, mean = 0, variance = 0;
  for (int i = 0; i < count; i++) {
    total += weights[i].value;
    mean += weights[i].value * values[i].value;
  }
  mean /= total;
  for (int i = 0; i < count; i++)
    variance += pow(weights[i].value * values[i].error, 2) +
                pow(weights[i].error * (values[i].value - mean), 2);
  return (aptc_uncertain){mean, sqrt(variance) / total};
}

bool aptc_estimate_populations(aptc_job *job, const aptc_fit *fit,
                               const aptc_completeness *completeness, aptc_estimates *e) {
  aptc_uncertain radii[APTC_MOST_FAMILIES] = {{0}}, numbers[APTC_MOST_FAMILIES] = {{0}};
  aptc_uncertain contents[APTC_MOST_FAMILIES] = {{0}}, volumes[APTC_MOST_FAMILIES] = {{0}};
  aptc_population_means *all = &e->all;
  double found = 0, present = 0;
  int sized = 0;
  *e = (aptc_estimates){.fit = fit, .completeness = completeness};
  for (int i = 0; i < fit->population_count; i++) {
    aptc_population_means *p = &e->of[i];
    p->limit = limit_of(fit, completeness, i);
    if (!estimate_population(job, fit, i, p))
      return false;
    all->atoms += p->atoms;
    all->excess += p->excess;
    all->number = sum_of(all->number, p->number);
    all->volume = sum_of(all->volume, p->volume);
    found += p->number.value * (p->bounded ? 1 : p->completeness);
    present += p->number.value / (p->bounded ? p->completeness : 1);
    contents[i] = p->concentration;
    volumes[i] = (aptc_uncertain){p->atoms, p->atoms * p->volume.error / p->volume.value};
    radii[sized] = p->radius;
    numbers[sized] = p->number;
    sized += p->whole > 0;
  }
  all->completeness = found / present;
  all->radius = mean_of(radii, numbers, sized);
  all->concentration = mean_of(contents, volumes, fit->population_count);
  if (!fit->population_count && (fit->measures->count || !aptc_can_fit(fit)))
    all->volume = all->number = (aptc_uncertain){NAN, NAN};
  return true;
}

/* Its error must be under 30 % of it, or small beside the spacing of the atoms. */
double aptc_resolution_of(const aptc_fit *fit, int direction) {
  if (fit->resolution[direction])
    return fit->resolution[direction];
  const double blur = sqrt(fit->blur[direction]),
               error = blur * expm1(fit->blur_error[direction] / 2);
  for (int p = 0; p < fit->population_count; p++)
    if (fit->populations[p].misfits)
      return NAN;
  return error < fmax(0.3 * blur, fit->spacing / 10) ? blur : NAN;
}
