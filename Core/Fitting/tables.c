/* From the fitted clusters to the numbers that users publish. An error is that of the material's
 * value: it holds the scatter between clusters and the chance of how many the specimen has. */
#include "Fitting/fitting.h"

#include "Support/report.h"

enum { EVERY_POPULATION = -1 };

/* What the fit leaves uncertain in a contrast beyond counting, as a share of it: a part that is
 * always there, and a part of what blur has taken from the centres and the fit must put back. */
static const double model_error = 0.007, error_of_restoring = 0.7;
/* With less of the contrast left at their centres, clusters are not resolved. */
static const double least_reached = 0.88;

typedef struct {
  double value, error;
} estimate;

typedef struct {
  double whole, cut, atoms, excess;
  double contrast_variance; /* of `atoms`, from the fitted concentrations */
  estimate number_density, radius, concentration, volume_fraction;
  double aspect_ratio;
} statistics;

static bool is_in(const aptc_fit *fit, size_t cluster, int population) {
  const int own = fit->clusters[cluster].population;
  return own >= 0 && (population == EVERY_POPULATION || own == population);
}

static double width_of(const aptc_fit *fit, size_t cluster) {
  const double *half = fit->outlines.outlines[cluster].half;
  return (half[0] + half[1] + half[2]) / 3 + fit->spacing;
}

/* The surface cuts a cluster with a chance in proportion to its width. Each whole one therefore
 * stands for 1 / (1 - rate * width), where the rate makes them add up to the number of all. */
static double weight_of(const aptc_fit *fit, size_t cluster, int population, double rate) {
  return is_in(fit, cluster, population) && !fit->measures->at_surface[cluster]
             ? 1 / fmax(1 - rate * width_of(fit, cluster), 0.25)
             : 0;
}

static double cutting_rate(const aptc_fit *fit, int population, double number) {
  double low = 0, high = 1 / fit->spacing;
  for (int step = 0; step < 20; step++) {
    double middle = (low + high) / 2, sum = 0;
    for (size_t i = 0; i < fit->measures->count; i++)
      sum += weight_of(fit, i, population, middle);
    *(sum < number ? &low : &high) = middle;
  }
  return low;
}

static void measure_radius(const aptc_fit *fit, int population, statistics *s) {
  const double rate = cutting_rate(fit, population, s->whole + s->cut / 2);
  double weights = 0, radii = 0, aspects = 0, scatter = 0;
  for (size_t i = 0; i < fit->measures->count; i++) {
    const double weight = weight_of(fit, i, population, rate);
    if (!weight)
      continue;
    weights += weight;
    radii += weight * fit->clusters[i].radius;
    aspects += weight * fit->outlines.outlines[i].half[2] / fit->outlines.outlines[i].half[0];
  }
  const double mean = radii / weights;
  for (size_t i = 0; i < fit->measures->count; i++)
    if (is_in(fit, i, population))
      scatter += pow(weight_of(fit, i, population, rate) * (fit->clusters[i].radius - mean), 2);
  scatter *= s->whole > 1 ? s->whole / (s->whole - 1) / (weights * weights) : 0;
  /* A single cluster has its counting error at least. */
  const double counted = mean * mean / 9 * (s->contrast_variance / (s->atoms * s->atoms));
  s->radius = (estimate){mean, sqrt(fmax(scatter, mean * mean / 9 / s->excess) + counted)};
  s->aspect_ratio = aspects / weights;
}

static statistics statistics_of(const aptc_fit *fit, int population) {
  statistics s = {0};
  double atoms[APTC_MOST_FAMILIES] = {0}, excess[APTC_MOST_FAMILIES] = {0};
  double solutes = 0, squares = 0, scatter = 0, variance = 0;
  for (size_t i = 0; i < fit->measures->count; i++) {
    const aptc_fitted *f = &fit->clusters[i];
    if (!is_in(fit, i, population))
      continue;
    *(fit->measures->at_surface[i] ? &s.cut : &s.whole) += 1;
    atoms[f->population] += f->atoms;
    excess[f->population] += f->excess;
    s.atoms += f->atoms;
    s.excess += f->excess;
    solutes += f->atoms * f->concentration;
    squares += f->atoms * f->atoms;
  }
  const double concentration = solutes / s.atoms;
  for (size_t i = 0; i < fit->measures->count; i++)
    if (is_in(fit, i, population))
      scatter += pow(fit->clusters[i].atoms * (fit->clusters[i].concentration - concentration), 2);
  for (int p = 0; p < fit->population_count; p++) {
    if (!atoms[p])
      continue;
    const double contrast = excess[p] / atoms[p];
    const double share = hypot(model_error, error_of_restoring * (1 - fit->populations[p].reached));
    const double own = fit->populations[p].variance + pow(share * contrast, 2);
    variance += own * atoms[p] * atoms[p];
    s.contrast_variance += own * pow(atoms[p] / contrast, 2);
  }
  const double all = (double)fit->survey->census->atom_total, per_m3 = 1e27 / fit->survey->volume;
  s.number_density = (estimate){(s.whole + s.cut / 2) * per_m3, sqrt(s.whole + s.cut / 4) * per_m3};
  s.concentration = (estimate){concentration, sqrt(variance + scatter) / s.atoms};
  s.volume_fraction = (estimate){s.atoms / all, sqrt(squares + s.contrast_variance) / all};
  if (!s.atoms && (fit->measures->count || !(fit->survey->volume > 0)))
    s.volume_fraction = (estimate){NAN, NAN};
  measure_radius(fit, population, &s);
  return s;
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
      const double matrix = budgets[ion].matrix, excess = budgets[ion].count - matrix * atoms;
      sums[ion].inside += matrix * fit->clusters[i].atoms + excess;
      sums[ion].excess += excess;
      sums[ion].noise += budgets[ion].count + ratio * matrix * atoms;
    }
  }
  return budgets != NULL;
}

/* An element's share is the matrix's, and the contrast times the ratio of its excess to that of the
 * solutes. The error is from both. */
static estimate percent_of(const aptc_fit *fit, const statistics *s, ion_sums *sums, int element) {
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
  const double share = own / all;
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

static void put_estimate(aptc_job *job, aptc_table *table, size_t row, const char *name,
                         estimate e) {
  double *values = aptc_add_column(job, table, APTC_REAL, "%s", name);
  double *errors = aptc_add_column(job, table, APTC_REAL, "%s_error", name);
  if (values && errors) {
    values[row] = e.value;
    errors[row] = e.error;
  }
}

static void put_statistics(aptc_job *job, aptc_table *table, size_t row, const statistics *s) {
  put_estimate(job, table, row, "mean_fitted_radius_nm", s->radius);
  put_estimate(job, table, row, "fitted_concentration", s->concentration);
  put_estimate(job, table, row, "fitted_volume_fraction", s->volume_fraction);
}

static bool report_populations(aptc_job *job, const aptc_fit *fit, ion_sums *sums) {
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  const size_t rows = fit->population_count;
  statistics s[APTC_MOST_FAMILIES];
  for (size_t row = 0; row < rows; row++)
    s[row] = statistics_of(fit, (int)row);
  aptc_table *table = aptc_add_table(job, "populations", rows);
  COLUMN(APTC_INTEGER, (double)row + 1, "population");
  COLUMN(APTC_INTEGER, s[row].whole + s[row].cut, "clusters");
  COLUMN(APTC_INTEGER, s[row].cut, "surface_clusters");
  COLUMN(APTC_REAL, s[row].number_density.value, "number_density_per_m3");
  COLUMN(APTC_REAL, s[row].number_density.error, "number_density_error_per_m3");
  COLUMN(APTC_REAL, s[row].aspect_ratio, "mean_aspect_ratio");
  for (size_t row = 0; row < rows && sum_ions(job, fit, (int)row, sums); row++) {
    put_statistics(job, table, row, &s[row]);
    for (int element = 0; element < chemistry->element_count; element++) {
      const char *name = chemistry->element_names[element];
      const estimate e = percent_of(fit, &s[row], sums, element);
      double *values = aptc_add_column(job, table, APTC_REAL, "%s_at_pct", name);
      double *errors = aptc_add_column(job, table, APTC_REAL, "%s_at_pct_error", name);
      if (values && errors) {
        values[row] = e.value;
        errors[row] = e.error;
      }
    }
  }
  return aptc_ok(job);
}

void aptc_warn_of_fit(aptc_job *job, const aptc_fit *fit) {
  if (fit->outlines.crowded)
    aptc_warn(job, "The clusters leave no matrix between them, so they have no fitted values.");
  for (int p = 0; p < fit->population_count; p++)
    if (fit->populations[p].reached < least_reached)
      aptc_warn(job,
                "The clusters of population %d are hardly larger than the blur, so their fitted "
                "concentration is extrapolated. It tends to be too low, and the fitted radius and "
                "volume fraction too high.",
                p + 1);
}

bool aptc_report_fit(aptc_job *job, const aptc_fit *fit) {
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  const size_t rows = fit->measures->count;
  aptc_table *table = aptc_add_table(job, "clusters", rows);
  COLUMN(APTC_INTEGER, fit->clusters[row].population + 1, "population");
  COLUMN(APTC_REAL, fit->clusters[row].radius, "fitted_radius_nm");
  COLUMN(APTC_REAL, fit->clusters[row].concentration, "fitted_concentration");
  const statistics all = statistics_of(fit, EVERY_POPULATION);
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  put_statistics(job, summary, 0, &all);
  aptc_put_count(job, summary, 0, "populations", fit->population_count);
  aptc_put(job, summary, 0, "lateral_resolution_nm", sqrt(fit->blur[0]));
  aptc_put(job, summary, 0, "depth_resolution_nm", sqrt(fit->blur[1]));
  aptc_report_ellipsoids(job, fit);
  SCOPED ion_sums *sums = NEW(job, ion_sums, chemistry->ion_count);
  if (!sums || !sum_ions(job, fit, EVERY_POPULATION, sums))
    return false;
  for (int element = 0; element < chemistry->element_count; element++)
    put_estimate(job, aptc_add_table(job, "composition", chemistry->element_count), element,
                 "fitted_at_pct", percent_of(fit, &all, sums, element));
  return report_populations(job, fit, sums);
}
