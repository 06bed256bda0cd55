/* The one- and two-phase models need the curve of a uniform solution at the sweep's k and minimum
 * size. As that curve hardly depends on the metric or the disorder, it is measured on a small
 * simulated gas. */
#include "Analyses/sweep_fits.h"

#include "Clusters/sizes.h"
#include "Specimen/specimen.h"
#include "Support/report.h"
#include "Theory/curves.h"
#include "Theory/threshold.h"

static bool fit_bulk(aptc_job *job, const aptc_swept *swept, double bulk[2]) {
  const aptc_cluster_options *o = swept->options;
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
    fraction[step] =
        aptc_at_least(&sizes, LESSER(swept->minimum_size, SOLUTES / 8)).solutes / SOLUTES;
  }
  aptc_curve c = {STEPS, zeta, fraction, aptc_gompertz, {0}};
  bulk[0] = aptc_rise(&c);
  bulk[1] = log(5);
  return aptc_fit_curve(job, &c, bulk, 2);
}

static bool fit_column(aptc_job *job, aptc_curve *c, const char *name, double *parameters,
                       size_t count) {
  double *column = aptc_add_column(job, aptc_add_table(job, "sweep", 0), APTC_REAL, "%s", name);
  if (!column || !aptc_fit_curve(job, c, parameters, count))
    return false;
  /* A curve that is flat, or has too few points, settles no parameter. */
  for (size_t i = 0; i < count; i++)
    if (c->count <= count || !(c->fraction[c->count - 1] > c->fraction[0]))
      parameters[i] = NAN;
  for (size_t i = 0; i < c->count; i++)
    column[i] = c->model(c, parameters, c->x[i]);
  return true;
}

bool aptc_fit_sweep(aptc_job *job, void *data) {
  const aptc_swept *swept = data;
  const aptc_cluster_options *o = swept->options;
  const aptc_table *table = aptc_report_table(job->report, "sweep");
  const double *z = aptc_table_values(table, "Neighbours");
  aptc_curve c = {aptc_table_rows(table),
                  aptc_table_values(table, "Zeta"),
                  aptc_table_values(table, "ClusteredFraction"),
                  aptc_gompertz,
                  {0}};
  double own[2] = {aptc_rise(&c), log(3 / aptc_rise(&c))};
  SCOPED double *x = NEW(job, double, c.count);
  if (!x || !fit_bulk(job, swept, c.bulk) || !fit_column(job, &c, "GompertzFit", own, 2))
    return false;
  for (size_t i = 0; i < c.count; i++)
    x[i] = aptc_zeta(o->metric.method, o->order, z[i], 1);
  c.x = x;
  c.model = aptc_one_phase;
  double start = log(fmax(c.bulk[0], 0.1) / aptc_rise(&c)), one[1] = {start};
  if (!fit_column(job, &c, "OnePhaseFit", one, 1))
    return false;
  c.model = aptc_two_phases;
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
  aptc_put(job, summary, 0, "lean_phase_share", aptc_logistic(rich ? -two[2] : two[2]));
  return aptc_ok(job);
}
