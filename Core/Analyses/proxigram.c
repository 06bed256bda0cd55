/* The composition by signed distance from an iso-concentration surface. */
#include "Analyses/digests.h"
#include "Profiles/bins.h"
#include "Profiles/interface.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"

aptc_proxigram_options aptc_proxigram_defaults(void) {
  return (aptc_proxigram_options){.bin_width = APTC_DEFAULT_PROXIGRAM_BIN_WIDTH,
                                  .range = APTC_DEFAULT_PROXIGRAM_RANGE};
}

/* Among n atoms of the matrix, chance reaches the level with a probability of about exp(-n times
 * this): the relative entropy of the two concentrations. */
static double surprise(double level, double matrix) {
  matrix = CLAMP(matrix, 1e-9, 1 - 1e-9);
  return level * log(level / matrix) + (1 - level) * log((1 - level) / (1 - matrix));
}

/* The least smoothing at which the matrix's noise stays clear of the level, in steps of 0.05 nm.
 * A Gaussian is as precise as the atoms in a volume of (4 pi sigma^2)^(3/2). */
static double choose_smoothing(const aptc_specimen *specimen, double level) {
  double atoms = fmax(12 / surprise(level, specimen->phases.matrix), 4 * APTC_FEWEST_ATOMS);
  double smoothing = cbrt(atoms / aptc_density(specimen)) / sqrt(4 * M_PI);
  return fmin(fmax(ceil(20 * smoothing) / 20, 0.5), 3);
}

static bool settle_options(aptc_job *job, aptc_specimen *specimen, aptc_proxigram_options *o) {
  const aptc_phase_estimate *phases = &specimen->phases;
  if (!(o->concentration >= 0 && o->concentration < 1))
    return aptc_refuse(job,
                       "The concentration must be a fraction from 0 to below 1, such as 0.1 for "
                       "10 %%, not %g.",
                       o->concentration);
  if ((o->voxel_size != 0 && !aptc_check_length(job, o->voxel_size, "voxel size")) ||
      (o->smoothing != 0 && !aptc_check_length(job, o->smoothing, "smoothing")) ||
      !aptc_need_solutes(job, specimen, o->solutes))
    return false;
  if (!specimen->census.solute_total)
    return aptc_refuse(job, "There is no atom of the chosen solutes.");
  if (!aptc_need_volume(job, specimen) || !aptc_need_phases(job, specimen))
    return false;
  if (o->concentration == 0 && !phases->second_phase)
    return aptc_refuse(job,
                       "The solutes show no second phase to take a level from; give a "
                       "concentration. Their mean is %.3g.",
                       aptc_concentration(&specimen->census));
  if (o->concentration == 0)
    o->concentration = (phases->matrix + phases->precipitate) / 2;
  if (o->smoothing == 0)
    o->smoothing = choose_smoothing(specimen, o->concentration);
  if (o->voxel_size == 0)
    o->voxel_size = o->smoothing;
  return true;
}

/* The solutes' share of the ions, NaN outside the specimen. Gives its highest value, and the number
 * of atoms on which a typical one rests. */
static bool map_solutes(aptc_job *job, const aptc_census *census, const aptc_lattice *lattice,
                        float *field, double *highest, double *atoms_per_value) {
  int ions = census->chemistry.ion_count;
  SCOPED int64_t *weights = NEW(job, int64_t, ions);
  SCOPED float *atoms = NEW(job, float, lattice->count);
  float most = 0;
  if (!weights || !atoms)
    return false;
  for (int ion = 0; ion < ions; ion++)
    weights[ion] = 1;
  if (!aptc_sum_voxels(job, lattice, weights) || !aptc_smooth_voxels(job, lattice, 1, atoms) ||
      !aptc_find_inside(job, lattice, atoms, (double)census->atom_total, atoms_per_value))
    return false;
  for (int ion = 0; ion < ions; ion++)
    weights[ion] = census->is_solute[ion];
  if (!aptc_sum_voxels(job, lattice, weights) || !aptc_smooth_voxels(job, lattice, 1, field))
    return false;
  for (size_t voxel = 0; voxel < lattice->count; voxel++) {
    field[voxel] = lattice->inside[voxel] ? field[voxel] / atoms[voxel] : NAN;
    most = GREATER(field[voxel], most);
  }
  *highest = most;
  return true;
}

typedef struct {
  aptc_interface interface;
  aptc_bins bins;
  size_t ions;
} shells;

static void find_shells(const void *data, const aptc_span *span, size_t *places) {
  const shells *s = data;
  float distances[APTC_SPAN];
  aptc_interface_distances(&s->interface, span, distances);
  for (int i = 0; i < span->count; i++) {
    size_t bin = aptc_bin_of(&s->bins, distances[i]);
    places[i] = bin == SIZE_MAX ? bin : bin * s->ions + span->ion[i];
  }
}

static void free_shells(shells *s) {
  aptc_interface_free(&s->interface);
}

static void report_settings(aptc_job *job, const aptc_specimen *specimen,
                            const aptc_proxigram_options *o, double atoms_per_value) {
  const aptc_phase_estimate *phases = &specimen->phases;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put(job, summary, 0, "concentration", o->concentration);
  aptc_put(job, summary, 0, "matrix_concentration", phases->matrix);
  aptc_put(job, summary, 0, "precipitate_concentration", phases->precipitate);
  aptc_put(job, summary, 0, "voxel_size_nm", o->voxel_size);
  aptc_put(job, summary, 0, "smoothing_nm", o->smoothing);
  if (atoms_per_value * surprise(o->concentration, phases->matrix) < 8)
    aptc_warn(job,
              "The noise of the matrix, at %.3g, can reach the level of %.3g, and surfaces drawn "
              "by chance show an enrichment that is not there; move the level, or smooth more.",
              phases->matrix, o->concentration);
}

static bool find_proxigram(aptc_job *job, aptc_specimen *specimen, aptc_proxigram_options o,
                           aptc_voxels *voxels) {
  const aptc_census *census = &specimen->census;
  SCOPED_BY(aptc_lattice_free) aptc_lattice lattice = {0};
  SCOPED_BY(free_shells) shells s = {.ions = census->chemistry.ion_count};
  bool chosen = o.concentration == 0;
  if (!aptc_check_length(job, o.range, "range") ||
      !aptc_lay_bins(job, -o.range, o.range, o.bin_width, &s.bins))
    return false;
  /* Whole bins on either side, so that the surface is at an edge. */
  size_t each_side = (s.bins.count + 1) / 2;
  double range = (double)each_side * o.bin_width, highest, atoms_per_value;
  s.bins = (aptc_bins){-range, range, o.bin_width, 2 * each_side};
  aptc_plan_stages(job, 4);
  aptc_stage(job, "Phases");
  if (!settle_options(job, specimen, &o))
    return false;
  aptc_stage(job, "Voxels");
  if (!aptc_lattice_create(job, &specimen->block, census->atom_total, o.voxel_size, o.smoothing,
                           &lattice) ||
      !aptc_lattice_fill(job, &lattice, 4))
    return false;
  SCOPED float *field = NEW(job, float, lattice.count);
  if (!field || !map_solutes(job, census, &lattice, field, &highest, &atoms_per_value))
    return false;
  /* Smoothing lowers small precipitates, perhaps to below the level. */
  if (chosen && highest < specimen->phases.precipitate)
    o.concentration = (specimen->phases.matrix + highest) / 2;
  aptc_stage(job, "Surface");
  if (!aptc_interface_create(job, &lattice, field, (float)o.concentration, range, &s.interface))
    return false;
  if (!s.interface.crossings.count)
    return aptc_refuse(job,
                       "There is no surface at a concentration of %.3g: smoothed by %.3g nm, the "
                       "solutes have a mean of %.3g and reach %.3g.",
                       o.concentration, o.smoothing, aptc_concentration(census), highest);
  aptc_stage(job, "Profile");
  SCOPED int64_t *counts =
      aptc_count_atoms(job, &specimen->block, s.bins.count * s.ions, find_shells, &s);
  if (!counts || !aptc_report_profile(job, &s.bins, census, counts))
    return false;
  report_settings(job, specimen, &o, atoms_per_value);
  if (!aptc_offer_voxels(job, &lattice, 1, voxels))
    return false;
  if (voxels->arrays &&
      (*voxels->arrays = aptc_allocate_for_caller(job, lattice.count, sizeof *field)))
    memcpy(*voxels->arrays, field, lattice.count * sizeof *field);
  return aptc_ok(job);
}

aptc_status aptc_proxigram(aptc_context *context, aptc_specimen *specimen,
                           const aptc_proxigram_options *options, aptc_voxels *voxels,
                           aptc_report **report) {
  aptc_job job;
  *voxels = (aptc_voxels){0};
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_proxigram(&job, specimen, *options, voxels);
  aptc_digest_proxigram(&job);
  aptc_status status = aptc_specimen_job_end(&job, specimen, report);
  if (status != APTC_OK)
    aptc_voxels_free(voxels);
  return status;
}
