#include "Stages/stages.h"

static double analysed_volume(const aptc_request *request) {
  const aptc_specimen *specimen = request->specimen;
  const double detected = request->options->detection_efficiency * request->options->atomic_density;
  if (aptc_only_solutes(&specimen->census))
    return NAN;
  return detected > 0 ? (double)specimen->census.atom_total / detected : specimen->volume;
}

bool aptc_label_atoms(aptc_job *job, const aptc_request *request,
                      const aptc_surroundings *surroundings, const aptc_clustering *clusters,
                      const aptc_envelope *envelope, aptc_label_arrays arrays, aptc_labelling *l) {
  const aptc_block *block = &request->specimen->block;
  const aptc_feature_map *map = clusters->decision.adapts ? surroundings->map : NULL;
  l->features =
      (aptc_feature_measures){.map = map,
                              .census = &request->specimen->census,
                              .volume = analysed_volume(request),
                              .stretch = analysed_volume(request) / request->specimen->volume,
                              .efficiency = request->options->detection_efficiency};
  l->clustered_atoms = (int64_t)(clusters->solutes.count + envelope->solvent.count);
  if (!aptc_results_create(job, block, arrays.cluster_id, sizeof *arrays.cluster_id, 0, &l->ids) ||
      !aptc_results_create(job, block, arrays.role, sizeof *arrays.role, 0, &l->roles) ||
      !aptc_results_create(job, block, arrays.feature_id, sizeof *arrays.feature_id,
                           map && aptc_feature_count(map) ? 0 : APTC_LASTING_ZEROS,
                           &l->feature_ids))
    return false;
  const aptc_labels labels = {l->ids.values, l->roles.values};
  aptc_write_labels(job, &clusters->solutes, labels);
  aptc_write_labels(job, &envelope->solvent, labels);
  return aptc_measure_features(job, &l->features, labels, l->feature_ids.values) &&
         aptc_sum(job, &l->clustered_atoms, 1) && aptc_block_return(job, block, &l->ids) &&
         aptc_block_return(job, block, &l->roles) && aptc_block_return(job, block, &l->feature_ids);
}

void aptc_labelling_free(aptc_labelling *labels) {
  aptc_results_free(&labels->ids);
  aptc_results_free(&labels->roles);
  aptc_results_free(&labels->feature_ids);
  aptc_feature_measures_free(&labels->features);
}
