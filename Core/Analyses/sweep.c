/* Clustering over a range of cutoffs. Where totals are enough, one process lets the groups grow.
 * Else it goes from the highest down, and each step sets aside the links that are too long. */
#include "Analyses/digests.h"
#include "Analyses/sweep_fits.h"
#include "Clusters/growth.h"
#include "Clusters/score.h"
#include "Stages/stages.h"
#include "Support/defaults.h"
#include "Support/report.h"
#include "Theory/threshold.h"

/* Copies of graphs that share their memory, but may use fewer of their links. */
static bool view_graphs(aptc_job *job, const aptc_graphs *graphs, aptc_graphs *view) {
  *view = *graphs;
  view->graphs = NEW(job, aptc_graph, graphs->count);
  for (int i = 0; view->graphs && i < graphs->count; i++)
    view->graphs[i] = graphs->graphs[i];
  return view->graphs != NULL;
}

static void free_view(aptc_graphs *view) {
  aptc_free(view->graphs);
}

/* Moves the longer links behind the others. The short ones keep their order, and so stay near
 * each other in memory. */
static void shorten(aptc_graphs *view, double cutoff) {
  for (aptc_graph *graph = view->graphs; graph < view->graphs + view->count; graph++) {
    aptc_link *links = graph->links.items;
    size_t kept = 0;
    for (size_t i = 0; i < graph->links.count; i++) {
      aptc_link link = links[i];
      links[i] = links[kept];
      links[kept] = link;
      kept += link.distance <= cutoff;
    }
    graph->links.count = kept;
  }
}

typedef struct {
  aptc_specimen *specimen;
  const aptc_cluster_options *options;
  const aptc_solute_survey *solutes;
  int64_t minimum_size;
  double lowest, highest;
  int steps;
  aptc_table *table;
} sweep;

static aptc_rule rule_at(const sweep *s, int step) {
  const aptc_cluster_options *o = s->options;
  double cutoff = s->lowest + (s->highest - s->lowest) * step / GREATER(s->steps - 1, 1);
  cutoff = fmin(cutoff, s->highest);
  return (aptc_rule){o->order, cutoff, o->link_cutoff ? o->link_cutoff : cutoff};
}

/* For aptc_free(), or NULL. */
static aptc_growth *grow(aptc_job *job, const sweep *s, const aptc_graphs *graphs) {
  SCOPED aptc_rule *rules = NEW(job, aptc_rule, s->steps);
  for (int step = 0; rules && step < s->steps; step++)
    rules[step] = rule_at(s, step);
  return rules ? aptc_grow_groups(job, graphs, (aptc_steps){rules, s->steps, s->minimum_size})
               : NULL;
}

static void report_solutes(aptc_job *job, const sweep *s, int step, aptc_totals kept) {
  aptc_put(job, s->table, step, "Cutoff", rule_at(s, step).cutoff);
  aptc_put_count(job, s->table, step, "Clusters", (int64_t)kept.clusters);
  aptc_put(job, s->table, step, "ClusteredFraction",
           kept.solutes / (double)s->specimen->census.solute_total);
}

static bool sweep_solutes(aptc_job *job, const sweep *s) {
  const aptc_specimen *specimen = s->specimen;
  const aptc_cluster_options *o = s->options;
  if (!s->solutes->has_truth && aptc_can_grow(job, &specimen->solute_links)) {
    SCOPED aptc_growth *grown = grow(job, s, &specimen->solute_links);
    for (int step = 0; grown && step < s->steps; step++)
      report_solutes(job, s, step,
                     (aptc_totals){(double)grown[step].clusters, (double)grown[step].solutes});
    return aptc_ok(job);
  }
  SCOPED_BY(free_view) aptc_graphs solutes = {0}, matrix = {0};
  SCOPED_BY(aptc_truth_free) aptc_truth truth = {0};
  if (!view_graphs(job, &specimen->solute_links, &solutes) ||
      (s->solutes->has_truth && (!view_graphs(job, &specimen->true_matrix_links, &matrix) ||
                                 !aptc_truth_create(job, solutes.graphs, o->score_region, &truth))))
    return false;
  aptc_parts parts = aptc_divide(job, s->steps);
  for (int step = s->steps; step-- > 0;) {
    SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
    SCOPED_BY(aptc_list_free) aptc_list found = {0};
    SCOPED_BY(aptc_chance_free) aptc_chance chance = {0};
    aptc_rule rule = rule_at(s, step);
    aptc_next_part(job, &parts);
#pragma omp parallel for num_threads(LESSER(job->threads, 2))
    for (int which = 0; which < 2; which++)
      shorten(which ? &matrix : &solutes, aptc_wider_cutoff(rule));
    if (!aptc_find_groups(job, solutes.graphs, rule, &grouping) ||
        !aptc_group_sizes(job, &grouping, -1, &found))
      return false;
    report_solutes(job, s, step, aptc_at_least(&found, s->minimum_size));
    if (!s->solutes->has_truth)
      continue;
    aptc_scores scores;
    found.count = 0;
    if (!aptc_group_sizes(job, &grouping, o->score_region, &found) ||
        !aptc_chance_create(job, &matrix, rule, o->score_region, truth.matrix_solutes, &chance) ||
        !aptc_score(job, &truth, &grouping, &found, &chance, s->minimum_size, &scores))
      return false;
    aptc_report_scores(job, s->table, step, &scores);
  }
  return aptc_ok(job);
}

/* Sums over the labellings. */
typedef struct {
  aptc_totals kept;
  int64_t ends; /* of the links within the cutoff */
} random_totals;

static bool group_random(aptc_job *job, const sweep *s, aptc_graphs *random, int step,
                         aptc_parts *parts, random_totals *totals) {
  SCOPED_BY(aptc_chance_free) aptc_chance chance = {0};
  const aptc_rule rule = rule_at(s, step);
  aptc_next_part(job, parts);
  shorten(random, aptc_wider_cutoff(rule));
  if (!aptc_chance_create(job, random, rule, -1, 0, &chance))
    return false;
  *totals = (random_totals){aptc_at_least(&chance.sizes, s->minimum_size), 0};
  for (const aptc_graph *graph = random->graphs; graph < random->graphs + random->count; graph++) {
    const aptc_link *links = graph->links.items;
    for (size_t i = 0; i < graph->links.count; i++)
      totals->ends += (links[i].distance <= rule.cutoff) * (1 + (links[i].b < graph->count));
  }
  return aptc_sum(job, &totals->ends, 1);
}

static void report_random(aptc_job *job, const sweep *s, const aptc_graphs *random, int step,
                          random_totals totals) {
  const aptc_specimen *specimen = s->specimen;
  const aptc_cluster_options *o = s->options;
  double solutes = (double)specimen->census.solute_total, labelled = 0, pairs = 0;
  for (const aptc_graph *graph = random->graphs; graph < random->graphs + random->count; graph++) {
    labelled += (double)graph->site_total;
    pairs += (double)graph->site_total * ((double)graph->site_total - 1);
  }
  const double weight = labelled > 0 ? solutes / labelled : 0;
  /* The mean number of all atoms within the cutoff (Eq. 3, under DBSCAN). A random share of the
   * atoms has that share of each one's links. */
  const double z = (double)totals.ends / pairs * ((double)specimen->census.atom_total - 1);
  aptc_put(job, s->table, step, "Neighbours", z);
  aptc_put(job, s->table, step, "Zeta",
           aptc_zeta(o->metric.method, o->order, z, random->concentration));
  aptc_put(job, s->table, step, "ZetaMatrix",
           aptc_zeta(o->metric.method, o->order, z, specimen->phases.matrix));
  aptc_put(job, s->table, step, "RandomClusters", totals.kept.clusters * weight);
  aptc_put(job, s->table, step, "RandomFraction", totals.kept.solutes * weight / solutes);
}

static bool sweep_random(aptc_job *job, const sweep *s, double reach) {
  aptc_specimen *specimen = s->specimen;
  const aptc_cluster_options *o = s->options;
  SCOPED_BY(aptc_graphs_free) aptc_graphs random = {0};
  aptc_stage(job, "Chance");
  aptc_parts halves = aptc_divide(job, 2);
  aptc_next_part(job, &halves);
  if (!aptc_need_random_links(job, specimen, &random, o->metric, reach,
                              aptc_concentration(&specimen->census), o->seed))
    return false;
  aptc_next_part(job, &halves);
  SCOPED aptc_growth *grown = aptc_can_grow(job, &random) ? grow(job, s, &random) : NULL;
  aptc_parts parts = aptc_divide(job, s->steps);
  for (int step = s->steps; step-- > 0 && aptc_ok(job);) {
    random_totals totals;
    if (grown)
      totals = (random_totals){{(double)grown[step].clusters, (double)grown[step].solutes},
                               2 * grown[step].links};
    else if (!group_random(job, s, &random, step, &parts, &totals))
      return false;
    report_random(job, s, &random, step, totals);
  }
  return aptc_ok(job);
}

/* From a quarter of the cutoff's neighbours to twice as many, in round numbers where possible. */
static void choose_range(sweep *s, double cutoff) {
  const aptc_cluster_options *o = s->options;
  if (o->metric.method == APTC_DBSCAN) {
    s->highest = s->highest ? s->highest : fmax(cutoff, s->lowest) * cbrt(2);
    s->lowest = s->lowest ? s->lowest : s->highest / 2;
    return;
  }
  double gaps = GREATER(s->steps - 1, 1), stride = fmax(0.5, rint(3.5 * cutoff / gaps) / 2);
  if (!s->lowest)
    s->lowest = fmax(1, rint(s->highest ? s->highest / 8 : cutoff / 4));
  s->highest = s->highest ? s->highest : s->lowest + stride * gaps;
}

/* One that is not given is the clusterer's, at the clusterer's cutoff. */
static bool settle_minimum_size(aptc_job *job, const aptc_request *request, sweep *s) {
  SCOPED_BY(aptc_candidates_free) aptc_candidates candidates = {0};
  s->minimum_size = s->options->minimum_size;
  if (!s->minimum_size && aptc_group_at_one_cutoff(job, request, s->solutes,
                                                   s->specimen->solute_links.graphs, &candidates))
    s->minimum_size = candidates.minimum_size;
  return aptc_ok(job);
}

static bool run_sweep(aptc_job *job, aptc_specimen *specimen, const aptc_cluster_options *given,
                      const aptc_sweep_options *range) {
  if (range->steps < 1 || range->steps > 10000)
    return aptc_refuse(job, "A sweep has from 1 to 10000 steps, not %d.", range->steps);
  if (range->highest && range->lowest > range->highest)
    return aptc_refuse(job, "The lowest cutoff, %g, is above the highest, %g.", range->lowest,
                       range->highest);
  /* With a range and a minimum size, nothing is left to choose. */
  const bool all_given = !given->cutoff && range->highest && given->minimum_size;
  aptc_cluster_options options = *given;
  options.cutoff = all_given ? range->highest : given->cutoff;
  const aptc_request request = {specimen, &options, {.adaptive = APTC_ADAPTIVE_OFF}};
  aptc_solute_survey solutes = {0};
  sweep s = {specimen, &options, &solutes, .lowest = range->lowest, range->highest, range->steps};

  aptc_plan_stages(job, 5);
  aptc_stage(job, "Solutes");
  if (!aptc_check_metric(job, options.metric, s.lowest, "lowest cutoff") ||
      !aptc_check_metric(job, options.metric, s.highest, "highest cutoff") ||
      !aptc_survey_solutes(job, &request, &solutes))
    return false;
  choose_range(&s, solutes.rule.cutoff);
  const double reach = fmax(s.highest, options.link_cutoff);
  const double clusterers_reach = options.minimum_size ? 0 : aptc_wider_cutoff(solutes.rule);
  aptc_stage(job, "Links");
  if (!aptc_afford_links_of(job, &request, &solutes, reach) ||
      !aptc_need_solute_links(job, specimen, options.metric, fmax(reach, clusterers_reach)))
    return false;
  aptc_stage(job, "Minimum size");
  if (!settle_minimum_size(job, &request, &s) ||
      (solutes.has_truth && !aptc_need_true_matrix(job, &request, &solutes, reach)))
    return false;
  s.table = aptc_add_table(job, "sweep", s.steps);
  aptc_stage(job, "Sweep");
  if (!sweep_solutes(job, &s) || !sweep_random(job, &s, reach))
    return false;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "k", options.order);
  aptc_put(job, summary, 0, "cutoff", all_given ? NAN : solutes.rule.cutoff);
  aptc_put_count(job, summary, 0, "min_size", s.minimum_size);
  aptc_put(job, summary, 0, "matrix_concentration", solutes.phases.matrix);
  return aptc_alone(job, aptc_fit_sweep, &(aptc_swept){&options, s.minimum_size});
}

aptc_sweep_options aptc_sweep_defaults(void) {
  return (aptc_sweep_options){.steps = APTC_DEFAULT_SWEEP_STEPS};
}

aptc_status aptc_sweep(aptc_context *context, aptc_specimen *specimen,
                       const aptc_cluster_options *options, const aptc_sweep_options *range,
                       aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    run_sweep(&job, specimen, options, range);
  aptc_digest_sweep(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
