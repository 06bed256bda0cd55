/* Atoms counted into voxels and smoothed. A field is a float for each voxel, x fastest, and every
 * process of a team holds all of it. */
#ifndef APTC_VOXELS_H
#define APTC_VOXELS_H

#include "Atoms/block.h"

typedef struct {
  const aptc_block *block;
  int size[3];
  size_t count;
  double origin[3], spacing[3]; /* the origin is the middle of the first voxel */
  double smoothing;             /* the Gaussian's standard deviation, nm */
  uint32_t *voxel_of;           /* by atom; APTC_NONE outside, and for those that take no part */
  int64_t *counts;              /* room for the sums */
  float *spare;                 /* and for the smoothing */
  uint8_t *inside;              /* by voxel; 0 where it is blank */
} aptc_lattice;

/* Covers the specimen without its strays. Refuses bad sizes. */
bool aptc_lattice_create(aptc_job *job, const aptc_block *block, int64_t atom_total,
                         double voxel_size, double smoothing, aptc_lattice *lattice);
/* Finds each atom's voxel. Refuses if the memory, with that many fields, would not do. */
bool aptc_lattice_fill(aptc_job *job, aptc_lattice *lattice, double fields);
void aptc_lattice_free(aptc_lattice *lattice);
/* Describes the lattice to the caller, with room for that many arrays, all NULL as yet. */
bool aptc_offer_voxels(aptc_job *job, const aptc_lattice *lattice, int arrays, aptc_voxels *voxels);

/* Sums the team's atoms in each voxel, each with the weight of its ion. */
bool aptc_sum_voxels(aptc_job *job, const aptc_lattice *lattice, const int64_t *weights);
/* Makes a field of the last sums. A `power` of 2 squares the Gaussian, which gives variances. */
bool aptc_smooth_voxels(aptc_job *job, const aptc_lattice *lattice, int power, float *field);
/* The number of equally weighted atoms that would be as precise as a smoothed count of one. */
double aptc_smoothing_gain(const aptc_lattice *lattice);

/* Fills `inside` from the smoothed field of all atoms, while the sums are still theirs, and gives
 * the number of atoms on which a typical value rests. Refuses a field with nothing inside, and
 * warns if many of the `total` that were summed, or should have been, lie outside. Not a team step.
 */
bool aptc_find_inside(aptc_job *job, const aptc_lattice *lattice, const float *atoms, double total,
                      double *atoms_per_value);

#endif
