/* P(c) of a specimen, and its threshold from the crossing of several box sizes (Eq. B1).
 *
 * The boxes are cut from the specimen itself: the largest that fits, and its halves and thirds.
 * Each is made periodic, so that all have the same boundaries; in a disordered structure the
 * seams are like any other plane. */
#include "Analyses/digests.h"
#include "Clusters/newman_ziff.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"
#include "Theory/threshold.h"

enum { SIZES = APTC_BOX_SIZES, CURVE_REPEATS = 16 };

typedef struct {
  aptc_specimen *specimen;
  aptc_percolation_options options;
  aptc_scaling scaling;
} study;

aptc_percolation_options aptc_percolation_defaults(void) {
  return (aptc_percolation_options){
      .order = APTC_DEFAULT_ORDER, .repeats = APTC_DEFAULT_REPEATS, .seed = APTC_DEFAULT_SEED};
}

static bool corners_are_inside(aptc_job *job, const aptc_specimen *specimen, const double centre[3],
                               double half) {
  const double ball_atoms = 60;
  double radius = aptc_cutoff_holding(APTC_DBSCAN, ball_atoms, aptc_density(specimen));
  aptc_rank_query probes[8];
  for (int corner = 0; corner < 8; corner++) {
    probes[corner] = (aptc_rank_query){{{0}, -1}, radius * radius, INT64_MAX, INT64_MAX};
    for (int axis = 0; axis < 3; axis++)
      probes[corner].from.position[axis] = centre[axis] + (corner >> axis & 1 ? half : -half);
  }
  SCOPED int64_t *counts = aptc_count_ranks(job, &specimen->grid, probes, 8);
  bool inside = counts != NULL;
  for (int corner = 0; inside && corner < 8; corner++)
    inside = (double)counts[corner] > 0.3 * ball_atoms;
  return inside;
}

/* The periodic box if it is full, and else the largest cube around the median atom. */
static aptc_box largest_box(aptc_job *job, const aptc_specimen *specimen) {
  enum { SAMPLE = 1001 };
  const aptc_block *block = &specimen->block;
  if (specimen->volume == block->period[0] * block->period[1] * block->period[2])
    return block->box;
  double centre[3], values[SAMPLE], half = 0, step = cbrt(specimen->volume) / 100;
  for (int axis = 0; axis < 3; axis++) {
    for (size_t i = 0; i < SAMPLE; i++) {
      double position[3];
      aptc_slot_position(&specimen->grid, aptc_hash(0, i) % specimen->grid.count, position);
      values[i] = position[axis];
    }
    qsort(values, SAMPLE, sizeof *values, aptc_compare_doubles);
    centre[axis] = values[SAMPLE / 2];
  }
  while (half < 50 * step && corners_are_inside(job, specimen, centre, half + step))
    half += step;
  return (aptc_box){{centre[0] - half, centre[1] - half, centre[2] - half},
                    {centre[0] + half, centre[1] + half, centre[2] + half}};
}

static void cut_out(aptc_job *job, const aptc_block *block, const double bounds[6],
                    aptc_list *positions) {
  for (int64_t atom = 0; atom < block->atoms.count; atom++) {
    double at[3];
    aptc_position(&block->atoms, atom, at);
    aptc_wrap(block, at);
    bool inside = aptc_takes_part(block, atom);
    for (int axis = 0; axis < 3; axis++)
      inside &= (at[axis] >= bounds[2 * axis]) & (at[axis] < bounds[2 * axis + 1]);
    double *added = inside ? aptc_list_grow(job, positions, 1, sizeof at) : NULL;
    if (added)
      memcpy(added, at, sizeof at);
  }
}

static bool fill_boxes(aptc_job *job, study *s, const aptc_box *box, int size) {
  const aptc_percolation_options *o = &s->options;
  int cuts = size + 1, boxes = cuts * cuts * cuts;
  aptc_parts parts = aptc_divide(job, 2 * boxes);
  for (int number = 0; number < boxes; number++) {
    const int place[3] = {number % cuts, number / cuts % cuts, number / cuts / cuts};
    double bounds[6];
    for (int axis = 0; axis < 3; axis++)
      for (int side = 0; side < 2; side++)
        bounds[2 * axis + side] =
            box->low[axis] + (box->high[axis] - box->low[axis]) * (place[axis] + side) / cuts;
    SCOPED_BY(aptc_list_free) aptc_list positions = {0};
    SCOPED_BY(aptc_specimen_release) aptc_specimen part = {0};
    SCOPED_BY(aptc_graph_free) aptc_graph graph = {0};
    cut_out(job, &s->specimen->block, bounds, &positions);
    if (!positions.count)
      continue;
    aptc_atoms atoms = {(int64_t)positions.count, positions.items, true, .periodic_box = bounds};
    s->scaling.sites[size] += (double)positions.count / boxes;
    aptc_next_part(job, &parts);
    if (!aptc_specimen_prepare(job, &atoms, &s->specimen->options, &part) ||
        !aptc_link_atoms(job, &part, NULL, o->metric, o->cutoff, &graph))
      return false;
    aptc_next_part(job, &parts);
    if (!aptc_fill_sites(job, &graph, o->order, o->repeats, aptc_hash(o->seed, 100 * cuts + number),
                         &s->scaling.curves[size]))
      return false;
  }
  return aptc_ok(job);
}

static void report_threshold(aptc_job *job, const study *s, aptc_table *summary) {
  double error, threshold = aptc_crossing_threshold(&s->scaling, &error);
  aptc_put(job, summary, 0, "threshold", threshold);
  aptc_put(job, summary, 0, "threshold_error", error);
  if (isnan(threshold))
    aptc_warn(job, "No threshold was found: the specimen is too small or too thin for three box "
                   "sizes, or it does not percolate at this order and cutoff.");
  static const char *const names[SIZES] = {"WholeBox", "HalfBox", "ThirdBox"};
  aptc_table *table = aptc_add_table(job, "scaling", APTC_CURVE_POINTS);
  for (int point = 0; point < APTC_CURVE_POINTS; point++) {
    aptc_put(job, table, point, "Concentration",
             aptc_curve_concentration(&s->scaling.curves[0], point));
    for (int size = 0; size < SIZES; size++)
      aptc_put(job, table, point, names[size], aptc_scaled_share(&s->scaling, size, point, -1));
  }
  aptc_put_count(job, summary, 0, "box_sites", (int64_t)s->scaling.sites[0]);
}

/* P(c) of the whole input, in fine steps up to twice the threshold and coarse ones beyond. */
static bool report_curve(aptc_job *job, const study *s, double *z) {
  const aptc_percolation_options *o = &s->options;
  SCOPED_BY(aptc_graph_free) aptc_graph graph = {0};
  SCOPED aptc_percolation_curve *curves = ZEROS(job, aptc_percolation_curve, 2);
  aptc_plan_stages(job, 2 + SIZES);
  aptc_stage(job, "Links");
  if (!curves || !aptc_link_atoms(job, s->specimen, NULL, o->metric, o->cutoff, &graph))
    return false;
  *z = 2 * (double)graph.links.count / (double)graph.count;
  curves[0].highest = curves[1].lowest =
      fmin(2 * aptc_threshold(o->metric.method, o->order, *z), 0.9);
  curves[1].highest = 1;
  aptc_table *table = aptc_add_table(job, "curve", 2 * APTC_CURVE_POINTS - 1);
  aptc_stage(job, "Curve");
  aptc_parts parts = aptc_divide(job, 2);
  for (int part = 0; part < 2; part++) {
    aptc_next_part(job, &parts);
    int repeats = part ? 2 : LESSER(o->repeats, CURVE_REPEATS);
    if (!aptc_fill_sites(job, &graph, o->order, repeats, aptc_hash(o->seed, part), &curves[part]))
      return false;
    for (int point = part; point < APTC_CURVE_POINTS; point++) {
      size_t row = part * (APTC_CURVE_POINTS - 1) + point;
      aptc_put(job, table, row, "Concentration", aptc_curve_concentration(&curves[part], point));
      aptc_put(job, table, row, "LargestCluster", aptc_curve_mean(&curves[part], point, -1));
    }
  }
  return aptc_ok(job);
}

static bool percolate(aptc_job *job, void *data) {
  study *s = data;
  const aptc_percolation_options *o = &s->options;
  double z;
  if (!report_curve(job, s, &z))
    return false;
  double predicted = aptc_threshold(o->metric.method, o->order, z);
  aptc_box box = largest_box(job, s->specimen);
  double edge =
      fmin(box.high[0] - box.low[0], fmin(box.high[1] - box.low[1], box.high[2] - box.low[2]));
  bool roomy =
      edge / SIZES > 3 * aptc_cutoff_holding(APTC_DBSCAN, fmax(z, 32), aptc_density(s->specimen));
  for (int size = 0; size < SIZES; size++) {
    s->scaling.curves[size].lowest = fmin(0.6 * predicted, 0.5);
    s->scaling.curves[size].highest = fmin(1.4 * predicted, 1);
    aptc_stage(job, "Boxes");
    if (roomy && !fill_boxes(job, s, &box, size))
      return false;
  }
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "k", o->order);
  aptc_put(job, summary, 0, "cutoff", o->cutoff);
  aptc_put(job, summary, 0, "mean_neighbours", z);
  report_threshold(job, s, summary);
  aptc_put(job, summary, 0, "predicted_threshold", predicted);
  return aptc_ok(job);
}

static bool run_study(aptc_job *job, aptc_specimen *specimen, const aptc_percolation_options *o) {
  SCOPED study *s = ZEROS(job, study, 1);
  if (!aptc_check_order(job, o->order))
    return false;
  if (o->repeats < 1 || o->repeats > 1000000)
    return aptc_refuse(job, "The repeats must be from 1 to 1000000, not %d.", o->repeats);
  if (!s || !aptc_check_metric(job, o->metric, o->cutoff, "cutoff") ||
      !aptc_need_gathered(job, specimen, "Percolation"))
    return false;
  s->specimen = specimen;
  s->options = *o;
  return aptc_need_volume(job, specimen) &&
         aptc_default_cutoff(job, specimen, o->metric.method, 24, &s->options.cutoff) &&
         aptc_alone(job, percolate, s);
}

aptc_status aptc_percolation(aptc_context *context, aptc_specimen *specimen,
                             const aptc_percolation_options *options, aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    run_study(&job, specimen, options);
  aptc_digest_percolation(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
