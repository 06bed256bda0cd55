#include "Profiles/voxels.h"

#include "Profiles/bins.h"
#include "Profiles/extent.h"

#include <string.h>

enum { WIDEST_SMOOTHING = 16 }; /* voxels */

static bool lay_out(aptc_job *job, int64_t atom_total, double voxel_size, aptc_lattice *lattice) {
  const aptc_block *block = lattice->block;
  aptc_box box;
  if (!aptc_find_extent(job, block, atom_total, &box))
    return false;
  double size[3];
  for (int axis = 0; axis < 3; axis++) {
    /* Faces lie at multiples of the size, so that a Clip upstream does not move the voxels. */
    double first = floor(box.low[axis] / voxel_size);
    size[axis] = block->periodic ? fmax(1, rint(block->period[axis] / voxel_size))
                                 : floor(box.high[axis] / voxel_size) - first + 1;
    lattice->spacing[axis] = block->periodic ? block->period[axis] / size[axis] : voxel_size;
    lattice->origin[axis] =
        (block->periodic ? box.low[axis] : first * voxel_size) + lattice->spacing[axis] / 2;
  }
  double count = size[0] * size[1] * size[2];
  double most = CLAMP(8 * (double)atom_total, 2e7, 2e9);
  if (!(count <= most))
    return aptc_refuse(job,
                       "A voxel size of %g nm cuts the specimen, which is %.4g by %.4g by %.4g nm, "
                       "into %.3g voxels; %.3g is the most for these atoms.",
                       voxel_size, box.high[0] - box.low[0], box.high[1] - box.low[1],
                       box.high[2] - box.low[2], count, most);
  for (int axis = 0; axis < 3; axis++)
    lattice->size[axis] = (int)size[axis];
  lattice->count = (size_t)count;
  return true;
}

static uint32_t voxel_at(const aptc_lattice *lattice, double at[3]) {
  aptc_wrap(lattice->block, at);
  uint32_t voxel = 0;
  for (int axis = 2; axis >= 0; axis--) {
    double step = (at[axis] - lattice->origin[axis]) / lattice->spacing[axis] + 0.5;
    if (!(step > -1e-6 && step < lattice->size[axis] + 1e-6))
      return APTC_NONE;
    voxel = voxel * lattice->size[axis] + LESSER((int)step, lattice->size[axis] - 1);
  }
  return voxel;
}

bool aptc_lattice_create(aptc_job *job, const aptc_block *block, int64_t atom_total,
                         double voxel_size, double smoothing, aptc_lattice *lattice) {
  *lattice = (aptc_lattice){.block = block, .smoothing = smoothing};
  if (!aptc_check_length(job, voxel_size, "voxel size"))
    return false;
  if (!(smoothing >= 0 && isfinite(smoothing)))
    return aptc_refuse(job, "The smoothing must be 0 nm or more, not %g.", smoothing);
  if (!lay_out(job, atom_total, voxel_size, lattice))
    return false;
  if (smoothing > WIDEST_SMOOTHING * voxel_size)
    return aptc_refuse(job, "A smoothing of %g nm needs a voxel size of at least %g nm, not %g.",
                       smoothing, smoothing / WIDEST_SMOOTHING, voxel_size);
  return true;
}

bool aptc_lattice_fill(aptc_job *job, aptc_lattice *lattice, double fields) {
  const aptc_block *block = lattice->block;
  int64_t atoms = block->atoms.count;
  if (!aptc_afford(job, (double)lattice->count * (13 + 4 * fields) + 4 * (double)atoms,
                   "Voxels of this size"))
    return false;
  lattice->inside = NEW(job, uint8_t, lattice->count);
  lattice->voxel_of = NEW(job, uint32_t, atoms);
  lattice->counts = NEW(job, int64_t, lattice->count);
  lattice->spare = NEW(job, float, lattice->count);
  if (!lattice->inside || !lattice->voxel_of || !lattice->counts || !lattice->spare)
    return false;
#pragma omp parallel for num_threads(job->threads) if (atoms > 100000)
  for (int64_t atom = 0; atom < atoms; atom++) {
    double at[3];
    aptc_position(&block->atoms, atom, at);
    lattice->voxel_of[atom] = aptc_takes_part(block, atom) ? voxel_at(lattice, at) : APTC_NONE;
  }
  return aptc_poll(job);
}

void aptc_lattice_free(aptc_lattice *lattice) {
  aptc_free(lattice->voxel_of);
  aptc_free(lattice->counts);
  aptc_free(lattice->spare);
  aptc_free(lattice->inside);
}

bool aptc_offer_voxels(aptc_job *job, const aptc_lattice *lattice, int arrays,
                       aptc_voxels *voxels) {
  memcpy(voxels->size, lattice->size, sizeof voxels->size);
  memcpy(voxels->origin, lattice->origin, sizeof voxels->origin);
  memcpy(voxels->spacing, lattice->spacing, sizeof voxels->spacing);
  if (job->rank != 0 || !arrays)
    return true;
  voxels->arrays = calloc(arrays, sizeof *voxels->arrays);
  voxels->array_count = voxels->arrays ? arrays : 0;
  return voxels->arrays || aptc_fail(job, APTC_NO_MEMORY, "There is no memory for the voxels.");
}

void aptc_voxels_free(aptc_voxels *voxels) {
  for (int array = 0; array < voxels->array_count; array++)
    free(voxels->arrays[array]);
  free(voxels->arrays);
  *voxels = (aptc_voxels){0};
}

bool aptc_sum_voxels(aptc_job *job, const aptc_lattice *lattice, const int64_t *weights) {
  enum { SPAN = 1 << 18 };
  const aptc_block *block = lattice->block;
  int64_t atoms = block->atoms.count, *counts = lattice->counts;
  aptc_fill(job, counts, 0, lattice->count * sizeof *counts);
#pragma omp parallel for num_threads(job->threads) if (atoms > SPAN)
  for (int64_t first = 0; first < atoms; first += SPAN) {
    int64_t end = aptc_poll(job) ? LESSER(first + SPAN, atoms) : first;
    for (int64_t atom = first; atom < end; atom++) {
      int64_t weight = weights[aptc_ion(block, atom)];
      if (weight && lattice->voxel_of[atom] != APTC_NONE) {
#pragma omp atomic
        counts[lattice->voxel_of[atom]] += weight;
      }
    }
  }
  return aptc_sum(job, counts, lattice->count);
}
