#include "Stages/stages.h"

#include "Features/thresholds.h"

/* Below that, neither a matrix nor a feature can be told from noise. */
static const int64_t fewest_atoms = 20000, fewest_solutes = 50;

static bool can_be_mapped(const aptc_specimen *specimen, const aptc_solute_survey *solutes) {
  return !solutes->only_solutes && specimen->census.atom_total >= fewest_atoms &&
         specimen->census.solute_total >= fewest_solutes && specimen->volume > 0 &&
         isfinite(specimen->volume);
}

static aptc_obstacle find_obstacle(const aptc_cluster_options *o, bool mappable) {
  if (o->cutoff || o->link_cutoff)
    return APTC_CUTOFF_GIVEN;
  if (o->metric.method != APTC_KMCN || o->metric.iterations)
    return APTC_OTHER_METRIC;
  return mappable ? APTC_NO_OBSTACLE : APTC_TOO_FEW;
}

bool aptc_map_surroundings(aptc_job *job, const aptc_request *request,
                           const aptc_solute_survey *solutes, aptc_surroundings *surroundings) {
  aptc_specimen *specimen = request->specimen;
  aptc_circumstances *c = &surroundings->circumstances;
  const bool mappable = can_be_mapped(specimen, solutes);
  *c = (aptc_circumstances){request->plan.adaptive,
                            .obstacle = find_obstacle(request->options, mappable), mappable};
  /* Where they cannot change the labels, only the checks want the features. */
  const bool may_adapt = !c->obstacle && c->mode != APTC_ADAPTIVE_OFF;
  if (!mappable || (request->plan.labels_only && !may_adapt))
    return true;
  const aptc_feature_map *map = surroundings->map = &specimen->features;
  if (!map->block &&
      !aptc_map_features(job, &specimen->grid, &specimen->census, specimen->solute_marks,
                         aptc_density(specimen), &specimen->features))
    return false;
  for (int feature = 1; feature <= aptc_feature_count(map); feature++)
    c->features[aptc_kind_of(map, feature)]++;
  c->varies = map->spread > aptc_least_unevenness;
  c->interconnected = map->wavelength > 0;
  c->bursts = map->bursts.share > 0;
  return true;
}
