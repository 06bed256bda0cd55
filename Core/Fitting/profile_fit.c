/* Whether an atom is a solute is fitted by a uniform ellipsoid for each cluster, under one blur for
 * all. Sizes, contents and shapes scatter about those of their population. As the fit is of the
 * share among the atoms, it does not see the surface. */
#include "Fitting/fitter.h"

#include "Theory/blur.h"

enum { MOST_CLUSTERS = 200, MOST_ROUNDS = 30, MOST_TURNS = 3 };
static const double least_aligned = 0.25; /* of the shapes' spread */

typedef aptc_fit_member member;

/* The outlines of round bodies are wider across the tip by the difference of the blurs, and none is
 * thinner than the blur. */
static void guess_blur(aptc_fitter *f) {
  aptc_fit *fit = f->fit;
  double along = 0, across = 0, sharpness = 0;
  for (const member *m = f->members; m < f->members + f->count; m++) {
    double sharpest = 0;
    for (int a = 0; a < 3; a++) {
      const double up = aptc_dot(aptc_vector_at(m->outline->shape->axes[a]), fit->axis);
      const double variance = pow(m->outline->half[a], 2) / 5;
      along += variance * up * up / (double)f->count;
      across += variance * (1 - up * up) / 2 / (double)f->count;
      sharpest = fmax(sharpest, (1 - up * up) / variance);
    }
    sharpness += sharpest / (double)f->count;
  }
  fit->blur[1] =
      fmax(fmin(pow(aptc_usual_blur * aptc_usual_depth_share, 2), along / 3), aptc_least_blur(fit));
  const double wider = along > 1 ? 0 : across - along + fit->blur[1];
  fit->blur[0] = fmax(fmin(fmax(wider, pow(fit->spacing, 2)), 1.5 / sharpness), fit->blur[1]);
  for (int a = 0; a < 2; a++)
    if (fit->resolution[a])
      fit->blur[a] = fmax(pow(fit->resolution[a], 2), aptc_least_blur(fit));
}

static void guess_all(aptc_fitter *f) {
  aptc_fit *fit = f->fit;
  guess_blur(f);
  for (int p = 0; p < fit->population_count; p++) {
    double count = 0, size = 0, excess = 0, middle = 0, content = 0, shapes = 0;
    for (member *m = f->members; m < f->members + f->count; m++) {
      if (m->counted->population != p)
        continue;
      aptc_guess_member(fit, m);
      const double own = exp(3 * m->own[SIZE]);
      count++;
      size += m->own[SIZE];
      excess += own;
      middle += own * m->own[SIZE];
      content += own * m->own[CONTENT];
      shapes += pow(m->own[SHAPE], 2) + pow(m->own[SHAPE + 1], 2);
    }
    fit->populations[p] =
        (aptc_population_fit){.size = size / count,
                              .size_spread = 0.25,
                              .content = content / excess,
                              .content_spread = 0.08,
                              .middle = middle / excess,
                              .shape_spread = fmax(sqrt(shapes / count / 5), 0.06),
                              .packing = 1};
  }
  for (member *m = f->members; m < f->members + f->count; m++)
    m->own[CONTENT] = fit->populations[m->counted->population].content;
}

/* If the blur surely has another axis, takes that. */
static bool turn_axis(aptc_fitter *f) {
  if (!aptc_gains_by_freeing(f, BLURS))
    return false;
  double parts[BLURS][3][3], blur[3][3] = {{0}}, values[3], vectors[3][3];
  aptc_blur_parts(f->fit, parts);
  for (int i = 0; i < 9 * BLURS; i++)
    blur[i % 9 / 3][i % 3] += ((i / 9 < 2) + f->step[i / 9]) * parts[i / 9][i % 9 / 3][i % 3];
  aptc_diagonalise(f->job, blur, values, vectors);
  const double mean = (values[0] + values[1] + values[2]) / 3;
  int odd = 0;
  for (int a = 1; a < 3; a++)
    odd = fabs(values[a] - mean) > fabs(values[odd] - mean) ? a : odd;
  const double sine = aptc_length(aptc_cross(aptc_vector_at(vectors[odd]), f->fit->axis));
  if (sine < 0.15)
    return false;
  const aptc_vector axis = aptc_vector_at(vectors[odd]);
  f->fit->axis = aptc_scaled(axis, axis.x + axis.y + axis.z < 0 ? -1 : 1);
  return true;
}

/* Bodies that are far from round get a mean shape. Returns whether there are new ones. */
static bool align(aptc_fitter *f) {
  bool any = false;
  for (int population = 0; population < f->fit->population_count; population++) {
    aptc_population_fit *p = &f->fit->populations[population];
    if (p->aligned || p->shape_spread < least_aligned)
      continue;
    any = p->aligned = true;
    p->shape_spread = least_aligned / 2;
    p->stretch = 0;
    double count = 0;
    for (member *m = f->members; m < f->members + f->count; m++)
      if (m->counted->population == population) {
        p->flatness += (m->own[SHAPE] - p->flatness) / ++count;
        p->elongation += (m->own[SHAPE + 1] - p->elongation) / count;
      }
  }
  return any;
}

/* The first rounds, begun anew whenever they show another axis. */
static void settle_axis(aptc_fitter *f) {
  int turns = 0;
  do {
    guess_all(f);
    for (int round = 0; round < FIRST_ROUNDS && aptc_ok(f->job); round++)
      aptc_take_step(f, round);
  } while (turns++ < MOST_TURNS && aptc_ok(f->job) && turn_axis(f));
}

/* Gives the log-likelihood of each population. The draws leave some jitter, so it asks less as it
 * goes on. */
static void converge(aptc_fitter *f, double likelihoods[APTC_MOST_FAMILIES]) {
  for (int round = FIRST_ROUNDS; round < MOST_ROUNDS && aptc_ok(f->job); round++) {
    const bool settled = aptc_take_step(f, round) < 0.04 * round;
    if (!align(f) && settled)
      break;
  }
  memset(likelihoods, 0, APTC_MOST_FAMILIES * sizeof *likelihoods);
  for (const member *m = f->members; m < f->members + f->count; m++)
    likelihoods[m->counted->population] += m->likelihood;
}

/* Plates and needles may have straight sides. Each population keeps the form that fits better, from
 * the same start. */
static void choose_forms(aptc_fitter *f) {
  double rounded[APTC_MOST_FAMILIES], straight[APTC_MOST_FAMILIES];
  if (!align(f)) {
    converge(f, rounded);
    return;
  }
  aptc_fit *fit = f->fit, other_fit = *fit;
  aptc_fitter other = *f;
  SCOPED member *others = other.members = NEW(f->job, member, f->count);
  if (!others)
    return;
  memcpy(others, f->members, f->count * sizeof *others);
  other.fit = &other_fit;
  for (int p = 0; p < fit->population_count; p++)
    other_fit.populations[p].straight = fit->populations[p].aligned;
  converge(f, rounded);
  converge(&other, straight);
  bool any = false;
  for (int p = 0; p < fit->population_count; p++) {
    if (!other_fit.populations[p].straight || straight[p] < rounded[p])
      continue;
    any = true;
    fit->populations[p] = other_fit.populations[p];
    memcpy(fit->blur, other_fit.blur, sizeof fit->blur);
    for (size_t i = 0; i < f->count; i++)
      if (others[i].counted->population == p)
        f->members[i] = others[i];
  }
  if (any)
    converge(f, straight);
}

static bool keep_sample(aptc_fitter *f) {
  aptc_fit *fit = f->fit;
  double weights[APTC_MOST_FAMILIES] = {0};
  for (const member *m = f->members; m < f->members + f->count; m++) {
    aptc_population_fit *p = &fit->populations[m->counted->population];
    aptc_shaped shaped;
    aptc_shape_member(f->job, fit, m, m->own, &shaped);
    p->reached += m->counted->excess * aptc_blurred_at(shaped.body.blur, (float[3]){0}).share;
    weights[m->counted->population] += m->counted->excess;
    /* The population's law is taken out of the posterior again. */
    const double prior = pow(p->size_spread, -2), posterior = 1 / m->variances[SIZE];
    const double variance = 1 / fmax(posterior - prior, 1);
    const double drawn_in = variance * prior * (m->own[SIZE] - p->size);
    const double size = m->own[SIZE] + CLAMP(drawn_in, -3 * sqrt(variance), 3 * sqrt(variance));
    PUSH(f->job, &fit->sample, aptc_sampled, m->cluster, {size, variance, aptc_reality(m->counted)},
         shaped.body.contrast * exp(-m->variances[CONTENT] / 2));
  }
  for (int p = 0; p < fit->population_count; p++)
    fit->populations[p].reached /= weights[p];
  return aptc_ok(f->job);
}

bool aptc_fit_profiles(aptc_job *job, aptc_fit *fit) {
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  SCOPED member *members = aptc_sample_clusters(job, fit, MOST_CLUSTERS, &sample)
                               ? ZEROS(job, member, sample.count)
                               : NULL;
  if (!members)
    return false;
  double solutes = 0;
  for (size_t i = 0; i < sample.count; i++) {
    const uint32_t cluster = ((uint32_t *)sample.items)[i];
    members[i] =
        (member){cluster, &fit->outlines.outlines[cluster], .counted = &fit->clusters[cluster]};
    solutes += fit->clusters[cluster].excess;
  }
  SCOPED aptc_bundle *all = aptc_gather_members(job, fit, members, sample.count);
  if (!all)
    return false;
  /* Many clusters average over their draws, and those of a large one hardly differ. */
  aptc_fitter f = {job, fit, members, sample.count,
                   .pairs = (int)CLAMP((100 * fmax((double)sample.count, 120)) / solutes, 1, 8)};
  settle_axis(&f);
  choose_forms(&f);
  if (!aptc_ok(job))
    return false;
  fit->contradicted = aptc_gains_by_freeing(&f, 2) && fmax(fabs(f.step[0]), fabs(f.step[1])) > 0.4;
  return aptc_check_profiles(&f) && keep_sample(&f);
}
