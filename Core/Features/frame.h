/* Where the voxels lie. They are laid out from the atoms' centre of mass, so that a specimen that
 * is shifted, mirrored, shuffled or turned by a right angle is cut up in the same way. Empty
 * stretches of each axis are left out, and with them the strays and the room between two specimens.
 */
#ifndef APTC_FRAME_H
#define APTC_FRAME_H

#include "Atoms/block.h"
#include "Features/raster.h"

/* An axis is cut into slices of a few voxels, with the centre before the middle one. */
enum { APTC_SLICE = 4, APTC_SLICES = 1 << 14 };

typedef struct {
  const aptc_block *block;
  aptc_raster raster;
  double width; /* nm */
  double centre[3];
  /* By axis and slice: its place among those that are kept, or the complement of the nearest's. */
  int16_t (*kept)[APTC_SLICES];
} aptc_frame;

/* The voxels are wider than asked for if there would be too many. */
bool aptc_frame_create(aptc_job *job, const aptc_block *block, int64_t atom_total, double width,
                       aptc_frame *frame);
void aptc_frame_free(aptc_frame *frame);

/* In voxels from the start of the first slice, and within the last. */
static inline double aptc_along_axis(const aptc_frame *frame, int axis, double coordinate) {
  const double end = APTC_SLICE * APTC_SLICES;
  const double along = (coordinate - frame->centre[axis]) * (1 / frame->width) + end / 2;
  return along > 0 ? LESSER(along, end - 1) : 0;
}

/* What lies in no voxel gets a place in the nearest slice. */
static inline aptc_vector aptc_place_of(const aptc_frame *frame, const double position[3]) {
  double at[3] = {position[0], position[1], position[2]};
  aptc_wrap(frame->block, at);
  for (int axis = 0; axis < 3; axis++) {
    const double along = aptc_along_axis(frame, axis, at[axis]);
    const int slice = (int)along / APTC_SLICE, kept = frame->kept[axis][slice];
    at[axis] = along + APTC_SLICE * ((kept < 0 ? ~kept : kept) - slice) - 0.5;
  }
  return aptc_vector_at(at);
}

/* The way back, to nm. */
aptc_vector aptc_position_at(const aptc_frame *frame, aptc_vector place);

enum { APTC_VOXEL_RUN = 256 };

/* The voxels of the block's atoms from `first` on, with the raster's `count` for those that lie in
 * none. Returns how many atoms there were. */
int aptc_find_voxels(const aptc_frame *frame, int64_t first, uint32_t voxels[APTC_VOXEL_RUN]);

#endif
