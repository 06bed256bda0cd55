/* The Gompertz curve is written F = exp(-exp(-rate (zeta - onset))). The one- and two-phase
 * models need the curve of a uniform solution at the sweep's k and minimum size; as that curve
 * hardly depends on the metric or the disorder, it is measured on a small simulated gas. */
#include "Parameters/curves.h"

#include "Clusters/sizes.h"
#include "Parameters/threshold.h"
#include "Support/report.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>

typedef struct curve {
  size_t count;
  const double *x, *fraction;
  double (*model)(const struct curve *curve, const double *parameters, double x);
  double bulk[2]; /* the onset and the log of the rate, in a uniform solution */
} curve;

static double gompertz(const curve *c, const double *parameters, double zeta) {
  (void)c;
  return exp(-exp(-exp(parameters[1]) * (zeta - parameters[0])));
}

static double logistic(double x) {
  return 1 / (1 + exp(-x));
}

/* In these two, x is zeta over the concentration, and concentrations are logarithms. */
static double one_phase(const curve *c, const double *parameters, double x) {
  return gompertz(c, c->bulk, exp(parameters[0]) * x);
}

static double two_phases(const curve *c, const double *parameters, double x) {
  double second = logistic(parameters[2]);
  return (1 - second) * one_phase(c, parameters, x) + second * one_phase(c, parameters + 1, x);
}

static double misfit(const gsl_vector *parameters, void *data) {
  const curve *c = data;
  double sum = 0;
  for (size_t i = 0; i < c->count; i++) {
    double difference = c->model(c, parameters->data, c->x[i]) - c->fraction[i];
    sum += isfinite(difference) ? difference * difference : 0;
  }
  return sum;
}

static bool fit(aptc_job *job, curve *c, double *parameters, size_t count) {
  double steps[3] = {0.2, 0.2, 0.2};
  gsl_vector_view start = gsl_vector_view_array(parameters, count);
  gsl_vector_view step = gsl_vector_view_array(steps, count);
  gsl_multimin_function function = {misfit, count, c};
  gsl_multimin_fminimizer *search =
      gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, count);
  if (!search)
    return aptc_fail(job, APTC_NO_MEMORY, "There is no memory for fitting the clustering curve.");
  if (gsl_multimin_fminimizer_set(search, &function, &start.vector, &step.vector) == GSL_SUCCESS) {
    for (int i = 0; i < 1000 && !gsl_multimin_fminimizer_iterate(search) && search->size > 1e-6;)
      i++;
    gsl_vector_memcpy(&start.vector, search->x);
  }
  gsl_multimin_fminimizer_free(search);
  return true;
}

/* Where the curve has risen to a third of its height, as a start for the fits. */
static double rise(const curve *c) {
  size_t i = 0;
  while (i + 1 < c->count && !(c->fraction[i] > c->fraction[c->count - 1] / 3))
    i++;
  return c->x[i] > 0 ? c->x[i] : 1;
}

static bool fit_bulk(aptc_job *job, const aptc_cluster_options *o, double bulk[2]) {
  enum { SOLUTES = 8000, STEPS = 24 };
  const double box[6] = {0, 1, 0, 1, 0, 1}, highest_zeta = 2.4;
  SCOPED float *positions = NEW(job, float, 3 * SOLUTES);
  for (size_t i = 0; positions && i < 3 * SOLUTES; i++)
    positions[i] = (float)(aptc_hash(o->seed, i) >> 40) * 0x1p-24f;
  aptc_atoms atoms = {.count = SOLUTES, .positions = positions, .periodic_box = box};
  /* The solutes of a dilute solution are a gas, with zeta times k A(k) neighbours each. */
  double dilute = 1e-6,
         at_threshold = dilute * aptc_threshold_neighbours(APTC_DBSCAN, o->order, dilute);
  double reach = aptc_cutoff_holding(APTC_DBSCAN, highest_zeta * at_threshold, SOLUTES);
  SCOPED_BY(aptc_specimen_release) aptc_specimen gas = {0};
  SCOPED_BY(aptc_graph_free) aptc_graph graph = {0};
  if (!positions || !aptc_specimen_prepare(job, &atoms, &(aptc_specimen_options){0}, &gas) ||
      !aptc_link_atoms(job, &gas, NULL, (aptc_metric){.method = APTC_DBSCAN}, reach, &graph))
    return false;
  double zeta[STEPS], fraction[STEPS];
  for (int step = 0; step < STEPS; step++) {
    SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
    SCOPED_BY(aptc_list_free) aptc_list sizes = {0};
    zeta[step] = highest_zeta * (step + 1) / STEPS;
    double cutoff = reach * cbrt(zeta[step] / highest_zeta);
    if (!aptc_find_groups(job, &graph, (aptc_rule){o->order, cutoff, cutoff}, &grouping) ||
        !aptc_group_sizes(job, &grouping, -1, &sizes))
      return false;
    fraction[step] = aptc_at_least(&sizes, LESSER(o->minimum_size, SOLUTES / 8)).solutes / SOLUTES;
  }
  curve c = {STEPS, zeta, fraction, gompertz, {0}};
  bulk[0] = rise(&c);
  bulk[1] = log(5);
  return fit(job, &c, bulk, 2);
}

static bool fit_column(aptc_job *job, curve *c, const char *name, double *parameters,
                       size_t count) {
  double *column = aptc_add_column(job, aptc_add_table(job, "sweep", 0), APTC_REAL, "%s", name);
  if (!column || !fit(job, c, parameters, count))
    return false;
  /* A curve that is flat, or has too few points, settles no parameter. */
  for (size_t i = 0; i < count; i++)
    if (c->count <= count || !(c->fraction[c->count - 1] > c->fraction[0]))
      parameters[i] = NAN;
  for (size_t i = 0; i < c->count; i++)
    column[i] = c->model(c, parameters, c->x[i]);
  return true;
}

bool aptc_fit_curves(aptc_job *job, void *options) {
  const aptc_cluster_options *o = options;
  const aptc_table *table = aptc_report_table(job->report, "sweep");
  const double *z = aptc_table_values(table, "Neighbours");
  curve c = {aptc_table_rows(table),
             aptc_table_values(table, "Zeta"),
             aptc_table_values(table, "ClusteredFraction"),
             gompertz,
             {0}};
  double own[2] = {rise(&c), log(3 / rise(&c))};
  SCOPED double *x = NEW(job, double, c.count);
  if (!x || !fit_bulk(job, o, c.bulk) || !fit_column(job, &c, "GompertzFit", own, 2))
    return false;
  for (size_t i = 0; i < c.count; i++)
    x[i] = aptc_zeta(o->metric.method, o->order, z[i], 1);
  c.x = x;
  c.model = one_phase;
  double start = log(fmax(c.bulk[0], 0.1) / rise(&c)), one[1] = {start};
  if (!fit_column(job, &c, "OnePhaseFit", one, 1))
    return false;
  c.model = two_phases;
  double two[3] = {start + 0.2, start - 0.6, 0};
  if (!fit_column(job, &c, "TwoPhaseFit", two, 3))
    return false;

  int rich = two[1] > two[0];
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put(job, summary, 0, "gompertz_onset", own[0]);
  aptc_put(job, summary, 0, "gompertz_rate", exp(own[1]));
  aptc_put(job, summary, 0, "uniform_gompertz_onset", c.bulk[0]);
  aptc_put(job, summary, 0, "uniform_gompertz_rate", exp(c.bulk[1]));
  aptc_put(job, summary, 0, "one_phase_concentration", exp(one[0]));
  aptc_put(job, summary, 0, "rich_phase_concentration", exp(two[rich]));
  aptc_put(job, summary, 0, "lean_phase_concentration", exp(two[!rich]));
  aptc_put(job, summary, 0, "lean_phase_share", logistic(rich ? -two[2] : two[2]));
  return aptc_ok(job);
}
