/* Which voxels belong to the specimen. */
#include "Profiles/bins.h"
#include "Profiles/voxels.h"
#include "Support/report.h"

#include <string.h>

/* The leading bits of a float are a logarithmic scale, here with 32 steps to a doubling. */
static float median_atoms_value(aptc_job *job, const float *atoms, size_t count) {
  enum { SHIFT = 18, STEPS = 1 << (32 - SHIFT) };
  SCOPED double *weight = ZEROS(job, double, STEPS);
  if (!weight)
    return 0;
  double total = 0;
  uint32_t bits, step = 0;
  for (size_t voxel = 0; voxel < count; voxel++) {
    memcpy(&bits, &atoms[voxel], sizeof bits);
    weight[bits >> SHIFT] += atoms[voxel];
    total += atoms[voxel];
  }
  for (double below = weight[0]; 2 * below < total;)
    below += weight[++step];
  float value;
  bits = step << SHIFT;
  memcpy(&value, &bits, sizeof value);
  return value;
}

/* Adds one for each voxel that is dense, or lies between dense ones along the axis. */
static void enclose(aptc_job *job, const aptc_lattice *lattice, const float *atoms, float dense,
                    int axis) {
  size_t size = lattice->size[axis], stride = 1;
  for (int lower = 0; lower < axis; lower++)
    stride *= lattice->size[lower];
#pragma omp parallel for num_threads(job->threads) if (lattice->count > 100000)
  for (size_t line = 0; line < lattice->count / size; line++) {
    size_t start = line / stride * stride * size + line % stride, first = 0, end = size;
    while (first < end && atoms[start + first * stride] < dense)
      first++;
    while (first < end && atoms[start + (end - 1) * stride] < dense)
      end--;
    for (size_t step = first; step < end; step++)
      lattice->inside[start + step * stride]++;
  }
}

bool aptc_find_inside(aptc_job *job, const aptc_lattice *lattice, const float *atoms, double total,
                      double *atoms_per_value) {
  /* The smoothed density is half of the local one at the surface, and the local one may be half of
   * the typical one. What is thinner still, such as an oxide or a pole, counts if it is enclosed.
   */
  const float thinnest = 0.25f;
  double gain = aptc_smoothing_gain(lattice);
  float typical = median_atoms_value(job, atoms, lattice->count);
  float fewest = (float)(APTC_FEWEST_ATOMS / gain), dense = fmaxf(thinnest * typical, fewest);
  *atoms_per_value = typical * gain;
  aptc_fill(job, lattice->inside, 0, lattice->count);
  for (int axis = 0; axis < 3 && aptc_poll(job); axis++)
    enclose(job, lattice, atoms, dense, axis);
  int64_t inside = 0;
  for (size_t voxel = 0; voxel < lattice->count; voxel++) {
    lattice->inside[voxel] = lattice->inside[voxel] == 3 && atoms[voxel] >= fewest;
    inside += lattice->inside[voxel] * lattice->counts[voxel];
  }
  if (inside < APTC_FEWEST_ATOMS)
    return aptc_refuse(job,
                       "A voxel rests on only about %.2g atoms, and needs %d; raise the voxel size "
                       "or the smoothing.",
                       fmin(*atoms_per_value, total), APTC_FEWEST_ATOMS);
  if ((double)inside < 0.9 * total)
    aptc_warn(job, "%.0f %% of the atoms are in voxels that are blank, %s.",
              100 - 100 * (double)inside / total,
              dense == fewest ? "with too few atoms; raise the voxel size or the smoothing"
                              : "as they are far less dense than the rest, or far from it");
  return aptc_ok(job);
}
