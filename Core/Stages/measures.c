#include "Stages/stages.h"

bool aptc_measure(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                  const aptc_envelope *envelope, const aptc_labelling *labels,
                  aptc_measurement *measures) {
  const aptc_specimen *specimen = request->specimen;
  const aptc_roster rosters[2] = {clusters->solutes, envelope->solvent};
  SCOPED_BY(aptc_members_free) aptc_members members = {0};
  measures->survey = (aptc_survey){.grid = &specimen->grid,
                                   .census = &specimen->census,
                                   .chance = &clusters->candidates.chance,
                                   .volume = labels->features.volume,
                                   .envelope = request->options->envelope,
                                   .feature_ions = labels->features.ions};
  return aptc_members_create(job, &specimen->block, &specimen->census, &clusters->numbering,
                             rosters, &members) &&
         aptc_measure_clusters(job, &measures->survey, &members, &measures->clusters);
}

void aptc_measurement_free(aptc_measurement *measures) {
  aptc_measures_free(&measures->clusters);
}

bool aptc_fit_measures(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                       aptc_pattern pattern, const aptc_labelling *labels,
                       const aptc_measurement *measures, aptc_fit *fit) {
  const bool solid = request->specimen->geometry.dimensions == 3;
  const double *given = request->plan.resolution;
  SCOPED aptc_cluster_facts *known = NEW(job, aptc_cluster_facts, clusters->numbering.count);
  const aptc_feature_map *map = labels->features.map;
  for (size_t i = 0; known && i < clusters->numbering.count; i++)
    known[i] = (aptc_cluster_facts){exp(aptc_log_expected_like(clusters, i)),
                                    map && aptc_feature_of(map, clusters, i) >= map->zone_count};
  *fit = (aptc_fit){&measures->survey, &measures->clusters,
                    solid ? cbrt(1 / aptc_density(request->specimen)) : NAN,
                    .resolution = {given[0], given[1]}, .withheld = pattern != APTC_PRECIPITATES};
  return known && aptc_fit_clusters(job, labels->ids.values, known, fit);
}
