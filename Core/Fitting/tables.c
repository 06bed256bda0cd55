/* The fitted values as columns, and the compositions that go with them. */
#include "Fitting/estimates.h"

#include "Chemistry/channels.h"
#include "Support/report.h"

#include <stdio.h>

enum { EVERY_POPULATION = -1 };

typedef aptc_uncertain estimate;

static bool is_in(const aptc_fit *fit, size_t cluster, int population) {
  const int own = fit->clusters[cluster].population;
  return own >= 0 && (population == EVERY_POPULATION || own == population);
}

/* Sums over the clusters, for one kind of ion. */
typedef struct {
  double inside, excess; /* its number in the fitted clusters, and beyond the matrix's share */
  double noise;          /* the variance of that excess, were it counted alone */
  double size, part;     /* its atoms, and those of the element in question */
} ion_sums;

static bool sum_ions(aptc_job *job, const aptc_fit *fit, int population, ion_sums *sums) {
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  SCOPED aptc_ion_budget *budgets = NEW(job, aptc_ion_budget, chemistry->ion_count);
  memset(sums, 0, chemistry->ion_count * sizeof *sums);
  for (int i = 0; i < chemistry->term_count; i++)
    sums[chemistry->terms[i].ion].size += chemistry->terms[i].count;
  for (size_t i = 0; budgets && i < fit->measures->count; i++) {
    if (!is_in(fit, i, population))
      continue;
    const double ratio = aptc_budget_of(fit, i, budgets);
    double atoms = 0;
    for (int ion = 0; ion < chemistry->ion_count; ion++)
      atoms += budgets[ion].count;
    for (int ion = 0; ion < chemistry->ion_count; ion++) {
      const double matrix = budgets[ion].matrix,
                   gain = fit->populations[fit->clusters[i].population].gain;
      const double excess = gain * (budgets[ion].count - matrix * atoms);
      sums[ion].inside += matrix * fit->clusters[i].atoms + excess;
      sums[ion].excess += excess;
      sums[ion].noise += budgets[ion].count + ratio * matrix * atoms;
    }
  }
  return budgets != NULL;
}

/* An element's share is the matrix's, and the contrast times the ratio of its excess to that of the
 * solutes. The error is from both. */
static estimate percent_of(const aptc_fit *fit, const aptc_population_means *s, ion_sums *sums,
                           int element) {
  const aptc_census *census = fit->survey->census;
  const int ions = census->chemistry.ion_count;
  double own = 0, all = 0, ratio = 0, noise = 0, mean = 0, square = 0;
  for (int ion = 0; ion < ions; ion++)
    sums[ion].part = 0;
  for (int i = 0; i < census->chemistry.term_count; i++)
    if (census->chemistry.terms[i].element == element)
      sums[census->chemistry.terms[i].ion].part += census->chemistry.terms[i].count;
  for (int ion = 0; ion < ions; ion++) {
    own += sums[ion].part * sums[ion].inside;
    all += sums[ion].size * sums[ion].inside;
  }
  const double share = isnan(s->concentration.value) ? NAN : own / all;
  for (int ion = 0; ion < ions; ion++)
    ratio += (sums[ion].part - share * sums[ion].size) * sums[ion].excess / s->excess;
  for (int ion = 0; ion < ions; ion++) {
    const double effect =
        sums[ion].part - share * sums[ion].size - ratio * (census->is_solute[ion] != 0);
    noise += sums[ion].noise;
    mean += effect * sums[ion].noise;
    square += effect * effect * sums[ion].noise;
  }
  const double variance =
      fmax(square - mean * mean / noise, 1) + pow(ratio * s->concentration.error * s->atoms, 2);
  return (estimate){isnan(share) ? NAN : 100 * CLAMP(share, 0, 1), 100 * sqrt(variance) / all};
}

/* By element, for aptc_free(); or NULL. It is resolved if the spectrum has a model, and the error
 * then holds that of the overlaps too. */
static estimate *composition_of(aptc_job *job, const aptc_fit *fit, const aptc_population_means *s,
                                int population) {
  const aptc_census *census = fit->survey->census;
  const int elements = census->chemistry.element_count, ions = census->chemistry.ion_count;
  SCOPED ion_sums *sums = NEW(job, ion_sums, ions);
  SCOPED double *inside = NEW(job, double, ions);
  SCOPED aptc_percent *resolved = NEW(job, aptc_percent, elements);
  if (!sums || !inside || !resolved || !sum_ions(job, fit, population, sums))
    return NULL;
  for (int ion = 0; ion < ions; ion++)
    inside[ion] = sums[ion].inside;
  aptc_resolve_part(job, census, inside, resolved);
  estimate *percents = NEW(job, estimate, elements);
  for (int element = 0; percents && element < elements; element++) {
    const estimate e = percents[element] = percent_of(fit, s, sums, element);
    if (census->channels && !isnan(e.value))
      percents[element] =
          (estimate){resolved[element].value, hypot(e.error, resolved[element].error)};
  }
  return percents;
}

static void put_estimate(aptc_job *job, aptc_table *table, size_t row, const char *name,
                         estimate e) {
  double *values = aptc_add_column(job, table, APTC_REAL, "%s", name);
  double *errors = aptc_add_column(job, table, APTC_REAL, "%s_error", name);
  if (values && errors) {
    values[row] = e.value;
    errors[row] = e.error;
  }
}

static estimate scaled(estimate e, double factor) {
  return (estimate){e.value * factor, e.error * factor};
}

static void put_statistics(aptc_job *job, const aptc_fit *fit, aptc_table *table, size_t row,
                           const aptc_population_means *s) {
  put_estimate(job, table, row, "mean_fitted_radius_nm", s->radius);
  put_estimate(job, table, row, "fitted_concentration", s->concentration);
  put_estimate(job, table, row, "fitted_volume_fraction",
               scaled(s->volume, 1 / (double)fit->survey->census->atom_total));
  put_estimate(job, table, row, "fitted_number_density_per_m3",
               scaled(s->number, 1e27 / fit->survey->volume));
  aptc_put(job, table, row, "completeness", s->completeness);
}

/* Those that are surely half as rich again as in the matrix, the richest first. */
static void put_enriched(aptc_job *job, const aptc_fit *fit, estimate *percents, aptc_table *table,
                         size_t row) {
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  SCOPED double *split = NEW(job, double, 3 * chemistry->element_count);
  char names[400] = "";
  if (!split)
    return;
  aptc_split_ions(chemistry, fit->measures->matrix_ions, split);
  for (int most = 0; most >= 0 && strlen(names) + 130 < sizeof names;) {
    most = -1;
    for (int e = 0; e < chemistry->element_count; e++)
      if (percents[e].value - 3 * percents[e].error > 1.5 * split[chemistry->element_count + e] &&
          (most < 0 || percents[e].value > percents[most].value))
        most = e;
    if (most >= 0) {
      sprintf(names + strlen(names), "%s%.127s", *names ? ", " : "",
              chemistry->element_names[most]);
      percents[most].value = NAN;
    }
  }
  aptc_put_text(job, table, row, "solutes", names);
}

static bool report_populations(aptc_job *job, const aptc_estimates *estimates) {
  const aptc_fit *fit = estimates->fit;
  const aptc_population_means *s = estimates->of;
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  const size_t rows = fit->population_count;
  const double per_m3 = 1e27 / fit->survey->volume;
  aptc_table *table = aptc_add_table(job, "populations", rows);
  COLUMN(APTC_INTEGER, (double)row + 1, "population");
  COLUMN(APTC_INTEGER, s[row].whole + s[row].cut, "clusters");
  COLUMN(APTC_INTEGER, s[row].cut, "surface_clusters");
  COLUMN(APTC_REAL, (s[row].whole + s[row].cut / 2) * per_m3, "number_density_per_m3");
  COLUMN(APTC_REAL, sqrt(s[row].whole + s[row].cut / 4) * per_m3, "number_density_error_per_m3");
  COLUMN(APTC_REAL, s[row].aspect_ratio, "mean_aspect_ratio");
  for (size_t row = 0; row < rows; row++) {
    SCOPED estimate *percents = composition_of(job, fit, &s[row], (int)row);
    put_statistics(job, fit, table, row, &s[row]);
    for (int element = 0; percents && element < chemistry->element_count; element++) {
      const char *name = chemistry->element_names[element];
      const estimate e = percents[element];
      double *values = aptc_add_column(job, table, APTC_REAL, "%s_at_pct", name);
      double *errors = aptc_add_column(job, table, APTC_REAL, "%s_at_pct_error", name);
      if (values && errors) {
        values[row] = e.value;
        errors[row] = e.error;
      }
    }
    if (percents)
      put_enriched(job, fit, percents, table, row);
  }
  return aptc_ok(job);
}

/* The rungs of the ladder that were tried, and those over which the share found rises. */
static void report_completeness(aptc_job *job, const aptc_fit *fit, const aptc_completeness *c) {
  const aptc_trial *trials = c->trials, *end = trials + (isnan(c->limit.size) ? 0 : APTC_TRIALS);
  while (trials < end && !trials->planted && trials->size < c->limit.size - 4 * c->limit.width)
    trials++;
  while (trials < end && !end[-1].planted && end[-1].size > c->limit.size + 4 * c->limit.width)
    end--;
  const size_t rows = end - trials;
  aptc_table *table = aptc_add_table(job, "completeness", rows);
  COLUMN(APTC_REAL, aptc_planted_radius(fit, c, trials[row].size), "Radius");
  COLUMN(APTC_REAL, aptc_found_at(c->limit, trials[row].size), "Found");
  COLUMN(APTC_INTEGER, trials[row].planted, "Planted");
  COLUMN(APTC_INTEGER, trials[row].seen, "Seen");
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put(job, summary, 0, "detection_limit_nm", aptc_planted_radius(fit, c, c->limit.size));
  aptc_put(job, summary, 0, "detection_limit_concentration", rows ? c->content : NAN);
}

bool aptc_report_fit(aptc_job *job, const aptc_estimates *estimates) {
  const aptc_fit *fit = estimates->fit;
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  const size_t rows = fit->measures->count;
  aptc_table *table = aptc_add_table(job, "clusters", rows);
  COLUMN(APTC_INTEGER, fit->clusters[row].population + 1, "population");
  COLUMN(APTC_REAL, aptc_is_described(fit, row) ? fit->clusters[row].radius : NAN,
         "fitted_radius_nm");
  COLUMN(APTC_REAL, aptc_is_described(fit, row) ? fit->clusters[row].concentration : NAN,
         "fitted_concentration");
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  const estimate none = {NAN, NAN};
  const aptc_population_means withheld = {
      .radius = none, .concentration = none, .volume = none, .number = none, .completeness = NAN};
  put_statistics(job, fit, summary, 0, fit->withheld ? &withheld : &estimates->all);
  report_completeness(job, fit, estimates->completeness);
  aptc_put_count(job, summary, 0, "populations", fit->population_count);
  aptc_put(job, summary, 0, "lateral_resolution_nm", aptc_resolution_of(fit, 0));
  aptc_put(job, summary, 0, "depth_resolution_nm", aptc_resolution_of(fit, 1));
  aptc_report_ellipsoids(job, fit);
  SCOPED estimate *percents = composition_of(job, fit, &estimates->all, EVERY_POPULATION);
  if (!percents)
    return false;
  for (int element = 0; element < chemistry->element_count; element++)
    put_estimate(job, aptc_add_table(job, "composition", chemistry->element_count), element,
                 "fitted_at_pct", percents[element]);
  return report_populations(job, estimates);
}
