/* The matrix and the features that the clusterer works with, as an image. */
#include "Analyses/digests.h"
#include "Profiles/bins.h"
#include "Profiles/voxels.h"
#include "Stages/stages.h"
#include "Support/defaults.h"
#include "Support/report.h"

enum { MATRIX, FEATURE_ID, ARRAYS };

aptc_matrix_options aptc_matrix_defaults(void) {
  return (aptc_matrix_options){.voxel_size = APTC_DEFAULT_VOXEL_SIZE};
}

/* The clusterer's own stage decides whether there can be a map, and keeps it in the specimen. */
static const aptc_feature_map *need_map(aptc_job *job, aptc_specimen *specimen) {
  const aptc_census *census = &specimen->census;
  const aptc_cluster_options defaults = aptc_cluster_defaults();
  const aptc_request request = {.specimen = specimen, .options = &defaults};
  const aptc_solute_survey solutes = {.only_solutes = aptc_only_solutes(census)};
  aptc_surroundings surroundings = {0};
  if (!aptc_need_grid(job, specimen) || !aptc_need_volume(job, specimen) ||
      !aptc_need_three_dimensions(job, specimen) ||
      !aptc_map_surroundings(job, &request, &solutes, &surroundings))
    return NULL;
  if (solutes.only_solutes)
    aptc_set_failure(job, APTC_BAD_INPUT, "Without the solvent atoms there is no matrix to map.");
  else if (!surroundings.map)
    aptc_set_failure(job, APTC_BAD_INPUT,
                     "%lld solutes among %lld atoms are too few to tell a matrix from noise.",
                     (long long)census->solute_total, (long long)census->atom_total);
  return surroundings.map;
}

/* Fills the lattice's `inside`, on rank 0. The smoothing serves only that, and is widened where the
 * atoms are too sparse for it. A Gaussian weighs as much as a volume of (4 pi sigma^2)^(3/2). */
static bool find_outline(aptc_job *job, const aptc_specimen *specimen, aptc_lattice *lattice) {
  const int ions = specimen->census.chemistry.ion_count;
  const double least = cbrt(4 * APTC_FEWEST_ATOMS / aptc_density(specimen)) / sqrt(4 * M_PI);
  lattice->smoothing = fmin(fmax(APTC_DEFAULT_SMOOTHING, least), 8 * lattice->spacing[0]);
  if (!aptc_lattice_fill(job, lattice, job->rank ? 0 : ARRAYS + 1))
    return false;
  SCOPED int64_t *weights = NEW(job, int64_t, ions);
  SCOPED float *atoms = NEW(job, float, job->rank ? 0 : lattice->count);
  if (!weights || !atoms)
    return false;
  for (int ion = 0; ion < ions; ion++)
    weights[ion] = 1;
  double atoms_per_value;
  return aptc_sum_voxels(job, lattice, weights) &&
         (job->rank != 0 ||
          (aptc_smooth_voxels(job, lattice, 1, atoms) &&
           aptc_find_inside(job, lattice, atoms, (double)specimen->census.atom_total,
                            &atoms_per_value)));
}

/* At the middle of each voxel. */
static bool sample(aptc_job *job, const aptc_feature_map *map, const aptc_lattice *lattice,
                   aptc_voxels *voxels) {
  for (int array = 0; array < ARRAYS; array++)
    voxels->arrays[array] = aptc_allocate_for_caller(job, lattice->count, sizeof(float));
  float *matrix = voxels->arrays[MATRIX], *feature = voxels->arrays[FEATURE_ID];
  if (!matrix || !feature)
    return false;
#pragma omp parallel for num_threads(job->threads) if (lattice->count > 100000)
  for (size_t voxel = 0; voxel < lattice->count; voxel++) {
    matrix[voxel] = feature[voxel] = NAN;
    if (!lattice->inside[voxel])
      continue;
    double position[3];
    for (size_t axis = 0, rest = voxel; axis < 3; rest /= lattice->size[axis++])
      position[axis] =
          lattice->origin[axis] + lattice->spacing[axis] * (double)(rest % lattice->size[axis]);
    const aptc_whereabouts at = aptc_locate(map, position);
    matrix[voxel] = (float)aptc_matrix_at(map, &at);
    feature[voxel] = (float)aptc_feature_at(map, &at, 0);
  }
  return aptc_poll(job);
}

static void report_map(aptc_job *job, const aptc_feature_map *map, const aptc_voxels *voxels,
                       size_t count) {
  double lowest = INFINITY, highest = 0;
  for (size_t voxel = 0; voxel < count; voxel++) {
    lowest = fmin(lowest, voxels->arrays[MATRIX][voxel]);
    highest = fmax(highest, voxels->arrays[MATRIX][voxel]);
  }
  aptc_table *arrays = aptc_add_table(job, "arrays", ARRAYS);
  aptc_put_text(job, arrays, MATRIX, "Name", "Matrix");
  aptc_put_text(job, arrays, FEATURE_ID, "Name", "FeatureId");
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "voxels", (int64_t)count);
  aptc_put_count(job, summary, 0, "main_array", MATRIX);
  aptc_put(job, summary, 0, "lowest_concentration", lowest);
  aptc_put(job, summary, 0, "highest_concentration", highest);
  aptc_put_count(job, summary, 0, "features", aptc_feature_count(map));
  if (map->wavelength > 0)
    aptc_warn(job, "The phases are interconnected, so there is no matrix, and this image does not "
                   "show them. Map the concentration instead.");
}

static bool map_matrix(aptc_job *job, aptc_specimen *specimen, const aptc_matrix_options *o,
                       aptc_voxels *voxels) {
  SCOPED_BY(aptc_lattice_free) aptc_lattice lattice = {0};
  aptc_plan_stages(job, 3);
  aptc_stage(job, "Extent");
  if (!aptc_lattice_create(job, &specimen->block, specimen->census.atom_total, o->voxel_size, 0,
                           &lattice) ||
      !aptc_offer_voxels(job, &lattice, o->layout_only ? 0 : ARRAYS, voxels))
    return false;
  if (o->layout_only)
    return true;
  aptc_stage(job, "Surroundings");
  const aptc_feature_map *map =
      aptc_need_solutes(job, specimen, o->solutes) ? need_map(job, specimen) : NULL;
  if (!map)
    return false;
  aptc_stage(job, "Voxels");
  if (!find_outline(job, specimen, &lattice))
    return false;
  if (job->rank == 0 && sample(job, map, &lattice, voxels))
    report_map(job, map, voxels, lattice.count);
  return aptc_ok(job);
}

aptc_status aptc_matrix_map(aptc_context *context, aptc_specimen *specimen,
                            const aptc_matrix_options *options, aptc_voxels *voxels,
                            aptc_report **report) {
  aptc_job job;
  *voxels = (aptc_voxels){0};
  if (aptc_specimen_job_begin(&job, context, specimen))
    map_matrix(&job, specimen, options, voxels);
  aptc_digest_matrix(&job);
  const aptc_status status = aptc_specimen_job_end(&job, specimen, report);
  if (status != APTC_OK)
    aptc_voxels_free(voxels);
  return status;
}
