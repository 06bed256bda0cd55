/* What the solutes are as a whole, and so which numbers describe them. */
#include "Stages/stages.h"

#include "Support/report.h"
#include "Theory/evidence.h"

/* A matrix that varies is known less well than the law of chance takes it to be. A few clusters in
 * it are then precipitates only if one has so many times the least score. */
static const double sure_factor = 2;
static const size_t few_clusters = 10;
static const double least_spot_share = 0.01;

static bool own_cutoffs_find_any(const aptc_clustering *c, bool varies) {
  bool sure = c->numbering.count >= few_clusters;
  for (size_t i = 0; i < c->numbering.count; i++)
    sure |= !varies || c->bodies[i]->score > sure_factor * c->selection.least_score;
  return sure;
}

static bool one_cutoff_finds_any(const aptc_clustering *c) {
  const aptc_candidates *candidates = &c->candidates;
  const double count = (double)c->numbering.count;
  if (!count || isnan(candidates->chance.weight))
    return count > 0;
  const double expected = exp(aptc_log_expected(&candidates->chance, candidates->minimum_size));
  return aptc_log_expected_like(c, 0) < log(aptc_chance_anywhere) ||
         count > 2 * expected + 3 * sqrt(expected) + 2;
}

aptc_pattern aptc_find_pattern(const aptc_solute_survey *solutes,
                               const aptc_surroundings *surroundings, const aptc_clustering *c) {
  const aptc_feature_map *map = surroundings->map;
  const aptc_circumstances *known = &surroundings->circumstances;
  if (solutes->only_solutes || (!map && known->mappable))
    return APTC_UNKNOWN_PATTERN;
  if (known->interconnected)
    return APTC_INTERCONNECTED;
  /* One cutoff takes any feature, slope or burst for clusters, and then only the map can tell. */
  const bool plain = aptc_is_plain(known);
  if (c->bodies ? own_cutoffs_find_any(c, known->varies)
                : (plain && one_cutoff_finds_any(c)) ||
                      (map && map->spot_share > (known->varies ? least_spot_share : 0)))
    return APTC_PRECIPITATES;
  return (map && map->uneven) || (plain && solutes->phases.second_phase) ? APTC_UNEVEN
                                                                         : APTC_RANDOM;
}

void aptc_report_pattern(aptc_job *job, const aptc_findings *found) {
  static const char *const names[] = {"", "random", "uneven", "precipitates", "interconnected"};
  const aptc_feature_map *map = found->surroundings.map;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_text(job, summary, 0, "pattern", names[found->pattern]);
  aptc_put(job, summary, 0, "wavelength_nm", map && map->wavelength ? map->wavelength : NAN);
  aptc_put(job, summary, 0, "correlated_share", map ? map->bursts.share : NAN);
}

void aptc_warn_of_pattern(aptc_job *job, const aptc_findings *found) {
  const aptc_feature_map *map = found->surroundings.map;
  const bool any = found->clusters.numbering.count;
  if (found->pattern == APTC_INTERCONNECTED)
    aptc_warn(job,
              "The solutes form a phase that is interconnected, and not separate precipitates%s. "
              "Report its wavelength, and the two phases of the composition spectrum.",
              any ? ", so the clusters are arbitrary pieces of it and have no fitted values" : "");
  else if (found->pattern == APTC_UNEVEN)
    aptc_warn(job,
              "The matrix is uneven, and holds no precipitates%s. Report a concentration map or a "
              "profile.",
              any ? " that are beyond doubt, so the clusters have no fitted values" : "");
  else if (found->pattern == APTC_RANDOM && any)
    aptc_warn(job,
              "Outside any features the solutes are random, so the clusters are no precipitates "
              "and have no fitted values.");
  if (map && map->bursts.share && found->clusters.bodies)
    aptc_warn(job,
              "The solutes come in bursts: %.0f %% of them follow another in the file and land "
              "beside it. A burst counts once as evidence for a cluster, but in full in its size.",
              100 * map->bursts.share);
  if (map && map->coarsened)
    aptc_warn(job,
              "The specimen is so large that its features were sought in voxels of %.2g nm, and "
              "thin or faint ones may be missed. Crop it to look closer.",
              map->field.frame.width);
}
