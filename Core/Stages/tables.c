/* The results of the stages, as the tables of the report. */
#include "Stages/stages.h"

#include "Clusters/score.h"
#include "Profiles/bins.h"
#include "Support/report.h"
#include "Theory/evidence.h"
#include "Theory/threshold.h"

#include <stdio.h>

static aptc_table *report_parameters(aptc_job *job, const aptc_request *request,
                                     const aptc_findings *found) {
  static const char *const methods[] = {"kmcn", "kvcn", "dbscan"};
  const aptc_cluster_options *o = request->options;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "atoms", request->specimen->census.atom_total);
  aptc_put_count(job, summary, 0, "solutes", request->specimen->census.solute_total);
  aptc_put_text(job, summary, 0, "method", methods[o->metric.method]);
  aptc_put_count(job, summary, 0, "k", o->order);
  aptc_put(job, summary, 0, "cutoff", found->clusters.rule.cutoff);
  aptc_put(job, summary, 0, "link_cutoff", found->clusters.rule.link_cutoff);
  aptc_put_count(job, summary, 0, "min_size", found->clusters.candidates.minimum_size);
  aptc_put_count(job, summary, 0, "cutoff_chosen", !o->cutoff);
  aptc_put_count(job, summary, 0, "min_size_chosen", !o->minimum_size);
  aptc_put(job, summary, 0, "envelope_cutoff", o->envelope ? found->envelope.cutoff : NAN);
  aptc_put(job, summary, 0, "erosion_cutoff", o->envelope ? found->envelope.erosion_cutoff : NAN);
  return summary;
}

static void report_decision(aptc_job *job, aptc_table *summary, const aptc_decision *decision) {
  aptc_put_count(job, summary, 0, "adaptive", decision->adapts);
  aptc_put_text(job, summary, 0, "adaptive_reason", aptc_explain(decision).text);
}

bool aptc_report_counts(aptc_job *job, const aptc_request *request, const aptc_findings *found) {
  const aptc_candidates *candidates = &found->clusters.candidates;
  const aptc_feature_map *map = found->labels.features.map;
  const size_t rows = found->clusters.numbering.count;
  aptc_table *summary = report_parameters(job, request, found);
  aptc_put_count(job, summary, 0, "clusters", (int64_t)rows);
  aptc_put_count(job, summary, 0, "clustered_solutes",
                 (int64_t)aptc_at_least(&candidates->sizes, candidates->minimum_size).solutes);
  aptc_put_count(job, summary, 0, "clustered_atoms", found->labels.clustered_atoms);
  report_decision(job, summary, &found->clusters.decision);
  aptc_put_count(job, summary, 0, "features", map ? aptc_feature_count(map) : 0);
  aptc_report_pattern(job, found);
  aptc_table *table = aptc_add_table(job, "clusters", rows);
  COLUMN(APTC_INTEGER, (double)row + 1, "id");
  COLUMN(APTC_INTEGER, (double)found->clusters.numbering.clusters[row].size, "solutes");
  return aptc_ok(job);
}

static void report_phases(aptc_job *job, aptc_table *summary, const aptc_request *request,
                          const aptc_clustering *c) {
  const aptc_method method = request->options->metric.method;
  const int k = c->rule.order;
  const double density = aptc_density(request->specimen), cutoff = c->rule.cutoff;
  const double z = aptc_neighbours_within(method, cutoff, density);
  const bool lengths = method == APTC_DBSCAN;
  const double other =
      aptc_convert_cutoff(method, k, cutoff, lengths ? APTC_KMCN : APTC_DBSCAN, k, density);
  aptc_put(job, summary, 0, "equivalent_z0", lengths ? other : cutoff);
  aptc_put(job, summary, 0, "equivalent_dc_nm", lengths ? cutoff : other);
  aptc_put(job, summary, 0, "density_per_nm3", density);
  aptc_put(job, summary, 0, "matrix_concentration", c->phases.matrix);
  aptc_put(job, summary, 0, "precipitate_concentration", c->phases.precipitate);
  aptc_put(job, summary, 0, "matrix_zeta", aptc_zeta(method, k, z, c->phases.matrix));
  aptc_put(job, summary, 0, "precipitate_zeta", aptc_zeta(method, k, z, c->phases.precipitate));
  aptc_put(job, summary, 0, "expected_by_chance",
           exp(c->bodies ? aptc_log_chance_bodies(c->selection.least_score,
                                                  c->selection.matrix_solutes, k)
                         : aptc_log_expected(&c->candidates.chance, c->candidates.minimum_size)));
}

bool aptc_need_true_matrix(aptc_job *job, const aptc_request *request,
                           const aptc_solute_survey *solutes, double reach) {
  const aptc_cluster_options *o = request->options;
  const double given = o->true_matrix_concentration;
  return aptc_need_random_links(job, request->specimen, &request->specimen->true_matrix_links,
                                o->metric, fmax(reach, aptc_wider_cutoff(solutes->rule)),
                                given < 0 ? solutes->phases.matrix : given, o->seed);
}

/* Table "sizes", and with a simulation's truth the scores. */
static bool report_distributions(aptc_job *job, const aptc_request *request,
                                 const aptc_findings *found) {
  const aptc_candidates *c = &found->clusters.candidates;
  const double solutes = (double)request->specimen->census.solute_total;
  if (!found->solutes.has_truth)
    return aptc_report_sizes(job, &c->sizes, &c->chance, NULL, solutes);

  const int region = request->options->score_region;
  SCOPED_BY(aptc_truth_free) aptc_truth truth = {0};
  SCOPED_BY(aptc_list_free) aptc_list sizes = {0};
  SCOPED_BY(aptc_chance_free) aptc_chance chance = {0};
  aptc_scores scores;
  if (!aptc_truth_create(job, c->grouping.graph, region, &truth) ||
      !aptc_group_sizes(job, &c->grouping, region, &sizes))
    return false;
  if (!found->clusters.decision.adapts &&
      !(aptc_need_true_matrix(job, request, &found->solutes, 0) &&
        aptc_chance_create(job, &request->specimen->true_matrix_links, found->clusters.rule, region,
                           truth.matrix_solutes, &chance)))
    return false;
  if (!aptc_score(job, &truth, &c->grouping, &sizes, &chance, c->minimum_size, &scores))
    return false;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "precipitates", (int64_t)aptc_at_least(&truth.sizes, 1).clusters);
  aptc_report_scores(job, summary, 0, &scores);
  return aptc_report_sizes(job, &sizes, &chance, &truth.sizes, solutes);
}

/* What each cluster has for itself, at one cutoff or at its own. */
static void report_own_cutoffs(aptc_job *job, const aptc_findings *found) {
  const aptc_clustering *c = &found->clusters;
  const size_t rows = c->numbering.count;
  aptc_table *table = aptc_add_table(job, "clusters", rows);
  COLUMN(APTC_REAL, c->bodies ? c->cutoffs[row] : c->rule.cutoff, "cutoff");
  COLUMN(APTC_REAL, c->bodies ? c->bodies[row]->matrix : c->phases.matrix, "matrix_concentration");
  COLUMN(APTC_INTEGER, aptc_feature_of(found->surroundings.map, c, row), "feature");
  if (c->bodies)
    COLUMN(APTC_REAL, aptc_significance_of(aptc_log_expected_like(c, row)), "significance");
}

static bool report_features(aptc_job *job, const aptc_findings *found) {
  const aptc_clustering *c = &found->clusters;
  const aptc_feature_map *map = found->surroundings.map;
  double clusters[APTC_MOST_ZONES][2] = {{0}};
  for (size_t i = 0; job->rank == 0 && i < c->numbering.count; i++) {
    const int zone = c->bodies ? map->zone[aptc_locate(map, c->bodies[i]->centre).voxel] : 0;
    clusters[zone][found->measures.clusters.at_surface[i]]++;
  }
  return aptc_report_features(job, &found->labels.features, clusters);
}

/* The composition by distance from each of the first lines and loops, without the clusters on it.
 */
static bool report_lines(aptc_job *job, const aptc_feature_measures *m) {
  enum { MOST_LINES = 20 };
  for (int id = 1, lines = 0; m->map && id <= aptc_feature_count(m->map) && lines < MOST_LINES;
       id++) {
    double width;
    const int64_t *rings = aptc_rings_of(m, id, &width);
    if (!rings)
      continue;
    const size_t rows = APTC_LINE_RINGS;
    char prefix[32];
    snprintf(prefix, sizeof prefix, "feature%d_", id);
    aptc_table *table = aptc_add_table(job, "lines", rows);
    COLUMN(APTC_REAL, ((double)row + 0.5) * width, "%sDistance", prefix);
    lines += aptc_add_compositions(job, table, prefix, &m->census->chemistry, rings);
  }
  return aptc_ok(job);
}

bool aptc_report_findings(aptc_job *job, const aptc_request *request, const aptc_findings *found) {
  aptc_table *summary = report_parameters(job, request, found);
  report_phases(job, summary, request, &found->clusters);
  if (!aptc_report_radial_profile(job, &found->fit))
    return false;
  if (job->rank == 0) {
    if (!aptc_report_statistics(job, &found->measures.survey, &found->measures.clusters) ||
        !aptc_report_fit(job, &found->estimates) || !aptc_report_radii(job, &found->estimates))
      return false;
    report_own_cutoffs(job, found);
    aptc_report_spacing(job, &request->specimen->block, &found->measures.clusters,
                        aptc_add_table(job, "clusters", found->measures.clusters.count));
  }
  if (!report_distributions(job, request, found))
    return false;
  report_decision(job, summary, &found->clusters.decision);
  if (!report_features(job, found) || !report_lines(job, &found->labels.features))
    return false;
  aptc_report_pattern(job, found);
  return aptc_report_rejections(job, found);
}
