/* Which species are present, and how much of each: least squares on the peaks' areas, with no
 * negative amount. Species come in one by one, the likelier kinds first, while they earn it. */
#include "Chemistry/model.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { N = APTC_MOST_PRESENT };
/* By plausibility, the fall in chi-square that a species must bring. And the share of some peak
 * that it must hold, unless it is expected. */
static const double least_gain[] = {9, 20, 30, 16}, least_held = 0.25;
static const double most_minor = 0.03;  /* of the ions */
static const double least_under = 0.05; /* of the peak at its main line, if it has no range */
/* How areas depart from natural abundances, beyond counting. All scatter by some share. The
 * detector also loses ions that come together, and so most of the largest peak; `loss` is the share
 * that a peak would lose if it were the whole spectrum. Both are fitted. */
typedef struct {
  double scatter, loss;
} departure;

static const departure at_first = {0.03, 0.1}, least_departure = {0.002, 0.002};
/* No species is let in merely to make up for a loss of this much. */
static const double usual_loss = 0.04;

static double total_area(const aptc_mass_model *m) {
  double total = 0;
  for (int i = 0; i < m->peaks->count; i++)
    total += m->peaks->peaks[i].area;
  return total;
}

static void weigh_sites(aptc_mass_model *m, departure d) {
  const double total = total_area(m);
  for (size_t i = 0; i < m->sites.count; i++) {
    aptc_site_of_line *site = aptc_site_at(m, i);
    const double area = fmax(site->peak.area, 0);
    site->weight = 1 / (site->peak.variance +
                        area * area * (d.scatter * d.scatter + pow(d.loss * area / total, 2)));
  }
}

static double overlap(const aptc_mass_model *m, const aptc_species *a, const aptc_species *b) {
  double sum = 0;
  for (const aptc_line *x = a->lines; x < a->lines + a->line_count; x++)
    for (const aptc_line *y = b->lines; y < b->lines + b->line_count; y++)
      if (x->site == y->site)
        sum += x->share * y->share * aptc_site_at(m, x->site)->weight;
  return sum;
}

/* Toward the areas, or toward what is left of them. */
static double pull_on(const aptc_mass_model *m, const aptc_species *s, bool left) {
  double sum = 0;
  for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++) {
    const aptc_site_of_line *site = aptc_site_at(m, line->site);
    sum += line->share * site->weight * (site->peak.area - left * site->explained);
  }
  return sum;
}

static void leave(aptc_mass_model *m, int place) {
  aptc_present(m, place)->amount = 0;
  memmove(m->present + place, m->present + place + 1,
          (--m->present_count - place) * sizeof *m->present);
}

/* Fills the amounts and their covariance. False if the species cannot be told apart. */
static bool solve(aptc_mass_model *m) {
  const int n = m->present_count;
  double pulls[N], *matrix = m->covariance;
  if (!n)
    return true;
  for (int a = 0; a < n; a++) {
    pulls[a] = pull_on(m, aptc_present(m, a), false);
    for (int b = 0; b <= a; b++)
      matrix[a * N + b] = overlap(m, aptc_present(m, a), aptc_present(m, b));
  }
  gsl_matrix_view view = gsl_matrix_view_array_with_tda(matrix, n, n, N);
  gsl_vector_view amounts = gsl_vector_view_array(pulls, n);
  if (gsl_linalg_cholesky_decomp1(&view.matrix) != GSL_SUCCESS)
    return false;
  gsl_linalg_cholesky_svx(&view.matrix, &amounts.vector);
  for (int a = 0; a < n; a++)
    aptc_present(m, a)->amount = pulls[a];
  gsl_linalg_cholesky_invert(&view.matrix);
  return true;
}

/* Returns chi-square. */
static double explain(aptc_mass_model *m) {
  double misfit = 0;
  for (size_t i = 0; i < m->sites.count; i++)
    aptc_site_at(m, i)->explained = 0;
  for (int a = 0; a < m->present_count; a++) {
    const aptc_species *s = aptc_present(m, a);
    for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++)
      aptc_site_at(m, line->site)->explained += s->amount * line->share;
  }
  for (size_t i = 0; i < m->sites.count; i++) {
    const aptc_site_of_line *site = aptc_site_at(m, i);
    misfit += site->weight * pow(site->peak.area - site->explained, 2);
  }
  return misfit;
}

/* One peak does not prove a rare element. */
static bool shows(const aptc_mass_model *m, const aptc_species *s, double amount) {
  if (s->plausibility != APTC_EXPECTED && !aptc_has_parents(m, s, amount))
    return false;
  int held = 0;
  for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++)
    held += line->site < m->peaks->count &&
            amount * line->share >= least_held * aptc_site_at(m, line->site)->peak.area;
  if (s->plausibility == APTC_EXPECTED)
    return s->in_range ||
           amount * s->lines->share >= least_under * aptc_site_at(m, s->lines->site)->peak.area;
  return held > (s->plausibility == APTC_FOREIGN && !s->terms->element->common);
}

/* Drops the species that do not earn their place, the least deserving first. Returns chi-square. */
static double settle(aptc_mass_model *m) {
  for (;;) {
    int worst = solve(m) ? -1 : m->present_count - 1;
    double least = 1;
    for (int a = 0, solved = worst < 0; solved && a < m->present_count; a++) {
      const aptc_species *s = aptc_present(m, a);
      double earned = s->amount * fabs(s->amount) / m->covariance[a * N + a];
      earned = fmin(earned / least_gain[s->plausibility], shows(m, s, s->amount) ? 1 : 0.99);
      if (earned < least)
        least = earned, worst = a;
    }
    if (worst < 0)
      return explain(m);
    leave(m, worst);
  }
}

/* What the spectrum knows of an absent species, once the present ones have given way by `instead`.
 */
static double information(const aptc_mass_model *m, const aptc_species *s, double instead[N]) {
  double overlaps[N], own = overlap(m, s, s), left = own;
  memset(instead, 0, N * sizeof *instead);
  for (int a = 0; a < m->present_count; a++) {
    overlaps[a] = overlap(m, s, aptc_present(m, a));
    for (int b = 0; overlaps[a] && b < m->present_count; b++)
      instead[b] += m->covariance[a * N + b] * overlaps[a];
  }
  for (int a = 0; a < m->present_count; a++)
    left -= overlaps[a] * instead[a];
  return left > 1e-7 * own ? left : 0;
}

/* Of those that are not `tried`; or -1. */
static int best_candidate(const aptc_mass_model *m, aptc_plausibility last, const bool *tried) {
  int best = -1;
  double most = 0, instead[N];
  for (size_t i = 0; i < m->species.count; i++) {
    const aptc_species *s = aptc_species_at(m, i);
    const double pull = tried[i] || s->amount || s->plausibility > last ? 0 : pull_on(m, s, true);
    if (pull <= 0 || pull * pull < 0.02 * overlap(m, s, s))
      continue;
    const double known = information(m, s, instead), gain = known ? pull * pull / known : 0;
    /* Of two that explain as much, it is the likelier kind, the simpler and the nearer. */
    const double merit = gain * (1 - 0.3 * fmin(s->stray * s->stray, 1)) *
                         (1 + 0.1 * s->in_range - 0.05 * s->term_count) / (1 + s->plausibility);
    if (gain > least_gain[s->plausibility] && merit > most && shows(m, s, pull / known))
      most = merit, best = (int)i;
  }
  return best;
}

/* In place of a `barred` element come only what is expected, and the guests and their molecules. */
static bool admit(aptc_job *job, aptc_mass_model *m, aptc_plausibility last,
                  const aptc_natural_element *barred) {
  SCOPED bool *tried = ZEROS(job, bool, m->species.count);
  if (!tried)
    return false;
  for (size_t i = 0; i < m->species.count; i++) {
    const aptc_species *s = aptc_species_at(m, i);
    tried[i] = barred && (aptc_holds(s, barred) ||
                          !(s->plausibility == APTC_EXPECTED || aptc_holds_guest(s)));
    for (int term = 0; term < s->term_count; term++)
      tried[i] |= m->needless[s->terms[term].element - aptc_natural_elements];
  }
  settle(m);
  for (int best; m->present_count < N && (best = best_candidate(m, last, tried)) >= 0;) {
    tried[best] = true;
    m->present[m->present_count++] = best;
    settle(m);
  }
  return aptc_poll(job);
}

/* What a choice of species costs: its chi-square, and a little for each. */
static double cost_of(aptc_mass_model *m) {
  return settle(m) + least_gain[APTC_EXPECTED] / 2 * m->present_count;
}

static void set_present(aptc_mass_model *m, const int *present, int count) {
  while (m->present_count)
    leave(m, m->present_count - 1);
  memmove(m->present, present, count * sizeof *present);
  m->present_count = count;
}

/* A minor element that has no range stays only if the rest cannot do without it: 59 Da is NiH
 * before it is the only sign of Co, and 16 Da is O before it is S. */
static bool do_without(aptc_job *job, aptc_mass_model *m, const aptc_natural_element *element) {
  const int count = m->present_count;
  int before[N], others[N], left = 0;
  double ions = 0;
  for (int a = 0; a < count; a++) {
    const aptc_species *s = aptc_present(m, a);
    before[a] = m->present[a];
    if (!aptc_holds(s, element))
      others[left++] = m->present[a];
    else
      ions += s->in_range ? INFINITY : s->amount;
  }
  if (!ions || ions > most_minor * total_area(m))
    return true;
  const double cost = cost_of(m);
  set_present(m, others, left);
  if (!admit(job, m, APTC_PLAUSIBLE, element))
    return false;
  if (cost_of(m) > cost + least_gain[APTC_EXPECTED])
    set_present(m, before, count);
  else
    m->needless[element - aptc_natural_elements] = true;
  settle(m);
  return true;
}

/* Of two ions with the very same lines, it is that whose element has more in other peaks. */
static void settle_ties(aptc_mass_model *m) {
  double instead[N];
  for (size_t i = 0; i < m->species.count; i++) {
    const aptc_species *s = aptc_species_at(m, i);
    if (s->amount || s->plausibility != APTC_EXPECTED || information(m, s, instead))
      continue;
    for (int a = 0; a < m->present_count && !s->amount; a++) {
      aptc_species *rival = aptc_present(m, a);
      if (instead[a] > 0.99 && !rival->in_range && aptc_support(m, s) > aptc_support(m, rival)) {
        rival->amount = 0;
        m->present[a] = (int)i;
        settle(m);
        break;
      }
    }
  }
}

static bool choose(aptc_job *job, aptc_mass_model *m, departure d) {
  set_present(m, m->present, 0);
  memset(m->needless, 0, sizeof m->needless);
  d.loss = fmax(1.5 * d.loss, usual_loss);
  weigh_sites(m, d);
  if (!admit(job, m, APTC_EXPECTED, NULL) || !admit(job, m, APTC_FOREIGN, NULL) ||
      !aptc_list_foreign_molecules(job, m))
    return false;
  weigh_sites(m, d);
  if (!admit(job, m, APTC_FOREIGN, NULL))
    return false;
  for (const aptc_natural_element *e = aptc_natural_elements; *e->symbol; e++)
    if (strcmp(e->symbol, "H") != 0 && strcmp(e->symbol, "O") != 0 && !do_without(job, m, e))
      return false;
  settle_ties(m);
  return admit(job, m, APTC_UNEXPLAINED, NULL);
}

static double say_of(double area, double total) {
  return sqrt(CLAMP(area / (0.01 * total), 0, 1));
}

/* The geometric means under the restricted likelihood, with all orders of size alike. A peak that
 * holds something unknown has a limited say, and the large ones, which make the composition, most.
 */
static departure fit_departure(aptc_mass_model *m) {
  enum { SCATTERS = 7, LOSSES = 4 };
  const double outlier = 9, total = total_area(m);
  double logs[SCATTERS][LOSSES], highest = -INFINITY, sum = 0, steps[2] = {0};
  for (int i = 0; i < SCATTERS; i++)
    for (int j = 0; j < LOSSES; j++) {
      weigh_sites(
          m, (departure){ldexp(least_departure.scatter, i), least_departure.loss * pow(4.5, j)});
      double *own = &logs[i][j];
      *own = solve(m) ? 0 : -INFINITY;
      explain(m);
      for (int a = 0; a < m->present_count; a++) {
        const double area = aptc_site_at(m, aptc_present(m, a)->lines->site)->peak.area;
        *own += say_of(area, total) * log(m->covariance[a * N + a]) / 2;
      }
      for (int peak = 0; peak < m->peaks->count; peak++) {
        const aptc_site_of_line *site = aptc_site_at(m, peak);
        const double misfit = site->weight * pow(site->peak.area - site->explained, 2);
        const double say = site->explained ? say_of(site->peak.area, total) : 0;
        *own += say * (log(site->weight) - fmin(misfit, outlier)) / 2;
      }
      highest = GREATER(*own, highest);
    }
  for (int i = 0; i < SCATTERS; i++)
    for (int j = 0; j < LOSSES; j++) {
      const double weight = exp(logs[i][j] - highest);
      sum += weight, steps[0] += weight * i, steps[1] += weight * j;
    }
  if (!(sum > 0))
    return at_first;
  return (departure){least_departure.scatter * exp2(steps[0] / sum),
                     least_departure.loss * pow(4.5, steps[1] / sum)};
}

static bool list_trades(aptc_job *job, aptc_mass_model *m) {
  for (size_t i = 0; i < m->species.count; i++) {
    const aptc_species *s = aptc_species_at(m, i);
    if (s->amount || s->plausibility != APTC_EXPECTED || !overlap(m, s, s))
      continue;
    aptc_trade *t = aptc_list_grow(job, &m->trades, 1, sizeof *t);
    if (!t)
      return false;
    *t = (aptc_trade){.species = (int)i, .rival = -1, .most = INFINITY};
    t->error = 1 / sqrt(information(m, s, t->instead));
    for (int a = 0; a < m->present_count; a++)
      if (t->instead[a] > 0.05) {
        t->most = fmin(t->most, aptc_present(m, a)->amount / t->instead[a]);
        t->rival = t->rival < 0 || t->instead[a] > t->instead[t->rival] ? a : t->rival;
      }
  }
  aptc_limit_trades(m);
  return true;
}

bool aptc_choose_species(aptc_job *job, aptc_mass_model *m) {
  if (!(m->covariance = NEW(job, double, N *N)) || !choose(job, m, at_first) ||
      !choose(job, m, fit_departure(m)))
    return false;
  weigh_sites(m, fit_departure(m));
  settle(m);
  return list_trades(job, m);
}
