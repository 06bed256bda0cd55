/* Whether each cluster gets a cutoff of its own, and why. */
#include "Analyses/analysis.h"

#include "Statistics/feature_tables.h"
#include "Support/report.h"

#include <stdio.h>

/* Below that, neither a matrix nor a feature can be told from noise. */
static const int64_t fewest_atoms = 20000, fewest_solutes = 50;
/* One cutoff is given up if it gets so many clusters surely wrong. */
static const double wrong_share = 0.04, fewest_wrong = 3, satellite_share = 0.005;

static bool can_be_mapped(const aptc_analysis *analysis) {
  const aptc_specimen *specimen = analysis->specimen;
  return !analysis->only_solutes && specimen->census.atom_total >= fewest_atoms &&
         specimen->census.solute_total >= fewest_solutes && specimen->volume > 0 &&
         isfinite(specimen->volume);
}

/* Why there must be one cutoff, or NULL. */
static const char *obstacle(const aptc_analysis *analysis) {
  const aptc_cluster_options *o = &analysis->options;
  if (!analysis->cutoff_chosen || o->link_cutoff)
    return "it was given";
  if (o->metric.method != APTC_KMCN || o->metric.iterations)
    return "only kMCN without re-ranking adapts";
  return can_be_mapped(analysis) ? NULL : "the atoms or the solutes are too few to adapt to";
}

/* If it is to be compared with one cutoff, its search gives the links of that too. */
static bool need_hierarchy(aptc_job *job, const aptc_analysis *analysis, bool compared) {
  aptc_specimen *specimen = analysis->specimen;
  const aptc_cluster_options *o = &analysis->options;
  aptc_hierarchy *kept = &specimen->hierarchy;
  if (kept->order == o->order && kept->symmetrization == o->metric.symmetrization)
    return true;
  aptc_hierarchy_free(kept);
  aptc_graph *single =
      compared ? aptc_missing_solute_links(job, specimen, o->metric, o->cutoff) : NULL;
  return aptc_hierarchy_create(job, &specimen->grid, specimen->solute_marks, &specimen->features,
                               o->metric.symmetrization, o->order, kept, single);
}

/* Such as "the specimen has 1 boundary and 2 lines". */
static void describe_features(const aptc_feature_map *map, char *text, size_t size) {
  static const char *const names[3][2] = {
      {"region", "regions"}, {"boundary", "boundaries"}, {"line", "lines"}};
  int left = aptc_feature_count(map), counts[3] = {0};
  for (int feature = 1; feature <= left; feature++)
    for (int kind = 0; kind < 3; kind++)
      counts[kind] += strcmp(aptc_feature_kind(map, feature), names[kind][0]) == 0;
  const char *joint = "the specimen has";
  for (int kind = 0, used = 0; kind < 3; kind++) {
    if (!counts[kind])
      continue;
    left -= counts[kind];
    used += snprintf(text + used, size - used, "%s %d %s", joint, counts[kind],
                     names[kind][counts[kind] > 1]);
    joint = kind == 0 && counts[1] && left > counts[1] ? "," : " and";
  }
}

/* Leaves the text empty if one cutoff does well enough. */
static bool describe_disagreement(aptc_job *job, const aptc_analysis *analysis, char *text,
                                  size_t size) {
  aptc_disagreement d;
  if (!aptc_compare_with_single(job, &analysis->specimen->hierarchy, &analysis->selection,
                                &analysis->grouping, analysis->options.minimum_size, &d))
    return false;
  bool wrong = d.merged + d.lost + d.fragments >= fmax(wrong_share * d.bodies, fewest_wrong);
  if (wrong && d.fragments > fmax(d.merged, d.lost))
    snprintf(text, size, "one cutoff breaks %.0f fragments off %.0f clusters", d.fragments,
             d.bodies);
  else if (wrong)
    snprintf(text, size, "one cutoff %s %.0f of %.0f clusters",
             d.merged > d.lost ? "merges" : "misses or breaks up", fmax(d.merged, d.lost),
             d.bodies);
  else if (d.satellites > satellite_share * d.bodies)
    snprintf(text, size, "one cutoff adds %.0f %s to %.0f clusters", d.satellites,
             d.satellites > 1 ? "satellites" : "satellite", d.bodies);
  return true;
}

static bool adapt(aptc_job *job, aptc_analysis *analysis) {
  analysis->adaptive = true;
  analysis->sizes.count = 0;
  aptc_chance_free(&analysis->chance);
  analysis->chance = (aptc_chance){0};
  aptc_grouping_free(&analysis->grouping);
  analysis->grouping = analysis->selection.grouping;
  analysis->selection.grouping = (aptc_grouping){0};
  if (analysis->size_chosen)
    analysis->options.minimum_size = GREATER(analysis->options.order, 2);
  return aptc_group_sizes(job, &analysis->grouping, -1, &analysis->sizes);
}

bool aptc_analysis_adapt(aptc_job *job, aptc_analysis *analysis, aptc_adaptive mode, double end) {
  aptc_specimen *specimen = analysis->specimen;
  const char *fixed = obstacle(analysis);
  char fault[120] = "";
  if ((unsigned)mode > APTC_ADAPTIVE_OFF)
    return aptc_refuse(job, "The adaptive mode is unknown.");
  if (can_be_mapped(analysis) && !specimen->features.block &&
      !aptc_map_features(job, &specimen->block, &specimen->census, specimen->solute_marks,
                         aptc_density(specimen), &specimen->features))
    return false;
  describe_features(&specimen->features, fault, sizeof fault);
  bool adapts = !fixed && (mode == APTC_ADAPTIVE_ON || (mode == APTC_ADAPTIVE_AUTO && *fault));
  bool compares = !fixed && !adapts && !*fault;
  if (adapts || compares) {
    aptc_stage(job, compares ? (job->stage_end + end) / 2 : end);
    if (!need_hierarchy(job, analysis, compares) ||
        !aptc_select_bodies(job, &specimen->hierarchy, &analysis->selection))
      return false;
  }
  if ((!adapts && !aptc_analysis_group(job, analysis, end)) ||
      (compares && !describe_disagreement(job, analysis, fault, sizeof fault)))
    return false;
  if (adapts || (compares && mode == APTC_ADAPTIVE_AUTO && *fault)) {
    snprintf(analysis->reason, sizeof analysis->reason, "Each cluster has its own cutoff, as %s.",
             *fault ? fault : "that was asked for");
    return adapt(job, analysis);
  }
  snprintf(analysis->reason, sizeof analysis->reason, "One cutoff serves all clusters, as %s.",
           fixed                       ? fixed
           : mode == APTC_ADAPTIVE_OFF ? "adapting is off"
                                       : "the matrix is uniform and adapting would change little");
  if (*fault)
    aptc_warn(job,
              "The specimen is not uniform, so the clusters may be wrong: %s. Adaptive kMCN, with "
              "no cutoff given, allows for that.",
              fault);
  else if (fixed && mode == APTC_ADAPTIVE_ON)
    aptc_warn(job, "%s", analysis->reason);
  return true;
}
