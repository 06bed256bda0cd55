/* A member's own parameters are integrated out, and never set to their best values: an ellipsoid
 * that follows its own noise has an edge that is too sharp, and a top that is too low. The
 * score is averaged over their posterior, by importance sampling from a normal one. */
#include "Fitting/members.h"

#include "Support/hash.h"

#include <gsl/gsl_cdf.h>

static const double odd_shapes = 4;    /* the degrees of freedom of their Student's t */
static const double free_shear = 0.15; /* of bodies whose outlines show their axes */
/* A member that is this far from its own optimum, in chi-square, has half a say in what it shares.
 */
static const double most_unrest = 20;
static const double longest_step = 0.3; /* of any own parameter */

static const aptc_population_fit *population_of(const aptc_fit *fit, const aptc_fit_member *m) {
  return &fit->populations[m->counted->population];
}

/* The cosines of the outline's axes with the tip's. */
static void cosines(const aptc_fit *fit, const aptc_fit_member *m, double up[3]) {
  for (int a = 0; a < 3; a++)
    up[a] = aptc_dot(aptc_vector_at(m->outline->shape->axes[a]), fit->axis);
}

void aptc_guess_member(const aptc_fit *fit, aptc_fit_member *m) {
  const aptc_fitted *f = m->counted;
  const double count = m->outline->shape->count, trust = count / (count + 50);
  double up[3], volume = 4 * M_PI / 3;
  cosines(fit, m, up);
  memset(m->own, 0, sizeof m->own);
  for (int a = 0; a < 3; a++) {
    const double seen = m->outline->half[a] * m->outline->half[a];
    const double blur = fit->blur[0] + (fit->blur[1] - fit->blur[0]) * up[a] * up[a];
    const double half = sqrt(fmax(seen - 4 * blur, seen / 4));
    volume *= half;
    for (int k = 0; k < SHEAR - SHAPE; k++)
      m->own[SHAPE + k] += trust * log(half) * aptc_shape_modes[k][a];
  }
  const double excess = fmax(f->excess, count / 2), atoms = volume * m->room_atoms / m->room;
  m->own[SIZE] = log(excess) / 3;
  m->own[CONTENT] = log(fmin(fmax(f->matrix + excess / atoms, f->core), 1));
  m->shape_trust = 1;
}

/* An own parameter lies within `spread` of a sum over others. */
typedef struct {
  int parameter;
  double deviation, spread;
  struct {
    int parameter;
    double factor;
  } on[4];
} prior;

static void list_priors(const aptc_fit *fit, const aptc_fit_member *m, const double own[OWN],
                        prior priors[OWN]) {
  const aptc_population_fit *p = population_of(fit, m);
  const double larger = own[SIZE] - p->middle;
  /* What is packed more densely has been squeezed across the tip. */
  const double stretch = p->stretch + log(p->packing) / 2;
  double up[3];
  cosines(fit, m, up);
  for (int a = 0; a < 3; a++) {
    priors[SHIFT + a] = (prior){SHIFT + a, own[SHIFT + a], .spread = 1};
    const double along = M_SQRT2 * up[(a + 1) % 3] * up[(a + 2) % 3] * !p->aligned;
    priors[SHEAR + a] = (prior){SHEAR + a,
                                own[SHEAR + a] - stretch * along,
                                p->aligned ? free_shear : p->shape_spread / sqrt(m->shape_trust),
                                {{STRETCH, along}}};
  }
  for (int k = 0; k < SHEAR - SHAPE; k++) {
    double along = 0;
    for (int a = 0; a < 3; a++)
      along += aptc_shape_modes[k][a] * up[a] * up[a];
    const double mean = k ? p->elongation : p->flatness, grown = 1 + p->growth * larger;
    priors[SHAPE + k] = (prior){SHAPE + k,
                                own[SHAPE + k] - stretch * along - mean * grown,
                                p->shape_spread / sqrt(m->shape_trust),
                                {{STRETCH, along},
                                 {FLATNESS + k, p->aligned * grown},
                                 {GROWTH, mean * larger},
                                 {SIZE, mean * p->growth}}};
  }
  priors[SIZE] = (prior){SIZE, own[SIZE] - p->size, p->size_spread, {{MEAN_SIZE, 1}}};
  priors[CONTENT] = (prior){CONTENT,
                            own[CONTENT] - p->content - p->slope * larger,
                            p->content_spread,
                            {{MEAN_CONTENT, 1}, {SLOPE, larger}, {SIZE, p->slope}}};
}

static void add_prior(const prior *p, double system[ALL][ALL + 1]) {
  int places[5] = {p->parameter};
  double factors[5] = {1};
  for (int i = 1; i < 5; i++) {
    places[i] = p->on[i - 1].parameter;
    factors[i] = -p->on[i - 1].factor;
  }
  for (int i = 0; i < 5; i++) {
    const double weighted = factors[i] / (p->spread * p->spread);
    for (int j = 0; j < 5; j++)
      system[places[i]][places[j]] += places[i] <= places[j] ? weighted * factors[j] : 0;
  }
}

/* Turns independent normal deviates into a deviation of the posterior. */
static void colour(const aptc_fit_member *m, double z[OWN]) {
  for (int a = OWN - 1; a >= 0; a--) {
    z[a] *= sqrt(m->system[a][a]);
    for (int b = a + 1; b < OWN; b++)
      z[a] -= m->system[a][b] * z[b];
    z[a] /= m->system[a][a];
  }
}

/* Fills in `variances`, with that of the content about its trend. Returns how that goes with the
 * size. */
static double find_widths(aptc_fit_member *m, double slope) {
  double covariance = 0;
  memset(m->variances, 0, sizeof m->variances);
  for (int k = 0; k < OWN; k++) {
    double z[OWN] = {0};
    z[k] = 1;
    colour(m, z);
    z[CONTENT] -= slope * z[SIZE];
    covariance += z[CONTENT] * z[SIZE];
    for (int a = 0; a < OWN; a++)
      m->variances[a] += z[a] * z[a];
  }
  return covariance;
}

/* Normal deviates, in opposite pairs. For each parameter they come from equal strata, in an order
 * that stays the same from step to step, so that the fit converges. */
static void draw(const aptc_fit_member *m, int pairs, double deviates[2 * APTC_MOST_PAIRS][OWN]) {
  double strata[APTC_MOST_PAIRS], squares = 0;
  for (int i = 0; i < pairs; i++) {
    strata[i] = gsl_cdf_ugaussian_Pinv(0.5 + (i + 0.5) / (2 * pairs));
    squares += strata[i] * strata[i] / pairs;
  }
  for (int a = 0; a < OWN; a++)
    for (int i = 0; i < pairs; i++) {
      const uint64_t bits = aptc_hash(m->cluster, a * APTC_MOST_PAIRS + i);
      const int other = i + (int)((bits >> 1) % (pairs - i));
      const double stratum = strata[other];
      strata[other] = strata[i];
      strata[i] = stratum;
      deviates[2 * i][a] = (bits & 1 ? stratum : -stratum) / sqrt(squares);
      deviates[2 * i + 1][a] = -deviates[2 * i][a];
    }
}

/* Turns the deviates into parameters, and returns the logarithm of the prior over the proposal. */
static double shape_draw(aptc_job *job, const aptc_fit *fit, const aptc_fit_member *m,
                         double own[OWN], aptc_shaped *shaped) {
  prior priors[OWN];
  double log_ratio = 0;
  for (int a = 0; a < OWN; a++)
    log_ratio += own[a] * own[a] / 2;
  colour(m, own);
  for (int a = 0; a < OWN; a++)
    own[a] += m->own[a];
  list_priors(fit, m, own, priors);
  for (int a = 0; a < OWN; a++)
    log_ratio -= pow(priors[a].deviation / priors[a].spread, 2) / 2;
  aptc_shape_member(job, fit, m, own, shaped);
  return log_ratio;
}

/* Means over the draws, of the parameters and of the atoms' score. */
typedef struct {
  double own[OWN], score[SEEN];
} means;

static void add_draw(const double own[OWN], const double score[SEEN], double weight, means *to) {
  for (int a = 0; a < OWN; a++)
    to->own[a] += weight * own[a];
  for (int a = 0; a < SEEN; a++)
    to->score[a] += weight * score[a];
}

static void average_draws(aptc_job *job, const aptc_fit *fit, aptc_fit_member *m, int pairs,
                          means *plain, means *weighted) {
  double draws[2 * APTC_MOST_PAIRS][OWN], scores[2 * APTC_MOST_PAIRS][SEEN];
  double weights[2 * APTC_MOST_PAIRS], top = -INFINITY, total = 0;
  draw(m, pairs, draws);
  m->likelihood = 0;
  for (int i = 0; i < 2 * pairs; i++) {
    aptc_shaped shaped;
    const double log_ratio = shape_draw(job, fit, m, draws[i], &shaped);
    const double likelihood = aptc_score_member(m, &shaped, scores[i]);
    m->likelihood += likelihood / (2 * pairs);
    weights[i] = pairs > 3 ? log_ratio + likelihood : 0; /* fewer would gain only noise */
    top = fmax(top, weights[i]);
  }
  for (int i = 0; i < 2 * pairs; i++)
    total += weights[i] = exp(weights[i] - top);
  for (int i = 0; i < 2 * pairs; i++) {
    add_draw(draws[i], scores[i], 0.5 / pairs, plain);
    add_draw(draws[i], scores[i], weights[i] / total, weighted);
  }
}

/* Adds the priors' score to that of the atoms, and eliminates the own parameters from it. */
static void reduce_score(const aptc_fit *fit, const aptc_fit_member *m, const means *at,
                         double score[ALL]) {
  prior priors[OWN];
  list_priors(fit, m, at->own, priors);
  for (int a = 0; a < ALL; a++)
    score[a] = a < SEEN ? at->score[a] : 0;
  for (const prior *p = priors; p < priors + OWN; p++) {
    const double pull = p->deviation / (p->spread * p->spread);
    score[p->parameter] -= pull;
    for (int i = 0; i < 4; i++)
      score[p->on[i].parameter] += pull * p->on[i].factor;
  }
  for (int a = 0; a < ALL; a++)
    for (int pivot = 0; pivot < LESSER(a, OWN); pivot++)
      score[a] -= m->system[pivot][a] / m->system[pivot][pivot] * score[pivot];
}

void aptc_stack_member(aptc_job *job, const aptc_fit *fit, const aptc_fit_member *m,
                       aptc_ring rings[APTC_RINGS]) {
  double draws[2 * APTC_MOST_PAIRS][OWN];
  draw(m, 1, draws);
  for (int i = 0; i < 2; i++) {
    aptc_shaped shaped;
    shape_draw(job, fit, m, draws[i], &shaped);
    aptc_add_rings(m, &shaped, 0.5, rings);
  }
}

void aptc_weigh_member(aptc_job *job, const aptc_fit *fit, aptc_fit_member *m, int pairs,
                       bool renew) {
  const aptc_population_fit *p = population_of(fit, m);
  double(*system)[ALL + 1] = m->system;
  prior priors[OWN];
  if (renew) {
    aptc_shaped shaped;
    aptc_shape_member(job, fit, m, m->own, &shaped);
    aptc_inform(m, &shaped);
  }
  memset(system, 0, sizeof m->system);
  for (int a = 0; a < SEEN; a++)
    memcpy(system[a] + a, m->information[a] + a, (SEEN - a) * sizeof(double));
  list_priors(fit, m, m->own, priors);
  for (int k = 0; k < OWN; k++)
    add_prior(&priors[k], system);
  for (int pivot = 0; pivot < OWN; pivot++)
    for (int a = pivot + 1; a < ALL; a++) {
      const double factor = system[pivot][a] / system[pivot][pivot];
      for (int b = a; b < ALL; b++)
        system[a][b] -= factor * system[pivot][b];
    }
  const double covariance = find_widths(m, p->slope);

  /* The member follows the plain mean, which is steadier, and votes with the weighted one. */
  means plain = {0}, weighted = {0};
  double follows[ALL], votes[ALL];
  average_draws(job, fit, m, pairs, &plain, &weighted);
  reduce_score(fit, m, &plain, follows);
  reduce_score(fit, m, &weighted, votes);
  for (int a = 0; a < ALL; a++)
    system[a][ALL] = a < OWN ? follows[a] : votes[a];
  system[SLOPE][ALL] += covariance / (p->content_spread * p->content_spread);
  double unrest = 0;
  for (int a = 0; a < OWN; a++)
    unrest += system[a][ALL] * system[a][ALL] / system[a][a] / most_unrest;
  m->weight = aptc_reality(m->counted) / (1 + unrest * unrest);
}

void aptc_move_member(aptc_fit_member *m, double pace, double step[ALL]) {
  double longest = longest_step;
  for (int a = OWN - 1; a >= 0; a--) {
    step[a] = pace * m->system[a][ALL];
    for (int b = a + 1; b < ALL; b++)
      step[a] -= m->system[a][b] * step[b];
    step[a] /= m->system[a][a];
    longest = fmax(longest, fabs(step[a]) * (a < SIZE ? 2 : 1));
  }
  for (int a = 0; a < OWN; a++)
    m->own[a] += longest_step / longest * step[a];
  for (int a = 0; a < 3; a++) {
    m->own[SHIFT + a] = CLAMP(m->own[SHIFT + a], -1, 1);
    m->own[SHEAR + a] = CLAMP(m->own[SHEAR + a], -0.6, 0.6);
  }
  m->own[CONTENT] = fmin(m->own[CONTENT], 0.5);
}

void aptc_add_scatter(const aptc_fit *fit, aptc_fit_member *m, double sums[APTC_SCATTERS][2]) {
  const aptc_population_fit *p = population_of(fit, m);
  prior priors[OWN];
  double shapes = 0, oddness = 0;
  list_priors(fit, m, m->own, priors);
  for (int k = SIZE; k < OWN; k++) {
    const aptc_scatter kind = k == SIZE      ? APTC_IN_SIZE
                              : k == CONTENT ? APTC_IN_CONTENT
                                             : APTC_IN_SHAPE;
    if (kind == APTC_IN_SHAPE && k >= SHEAR && p->aligned)
      continue;
    const double variance = priors[k].spread * priors[k].spread;
    const double square = priors[k].deviation * priors[k].deviation;
    const double learnt = fmax(1 - m->variances[k] / variance, 0);
    sums[kind][0] += m->weight * (square / variance - learnt) / 2;
    sums[kind][1] += m->weight * learnt * learnt / 2;
    shapes += kind == APTC_IN_SHAPE;
    oddness += kind == APTC_IN_SHAPE ? square + m->variances[k] : 0;
  }
  m->shape_trust =
      (odd_shapes + shapes) / (odd_shapes + oddness / (p->shape_spread * p->shape_spread));
}
