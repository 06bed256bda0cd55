/* The atoms and the solutes, counted in voxels. Every process has the whole field, which is small
 * beside the atoms, and so all come to the same conclusions without talking. */
#ifndef APTC_FIELD_H
#define APTC_FIELD_H

#include "Atoms/census.h"
#include "Features/frame.h"

typedef struct {
  uint32_t atoms, solutes;
} aptc_voxel_count;

typedef struct {
  aptc_frame frame;
  aptc_voxel_count *counts;
  double full; /* the atoms in the voxel of a usual atom */
} aptc_field;

/* `width` is as for aptc_frame_create. */
bool aptc_field_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double width, aptc_field *field);
void aptc_field_free(aptc_field *field);

#endif
