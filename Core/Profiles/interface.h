/* The signed distance to the surface on which a field has one level.
 *
 * The surface is known by its crossings of the lattice's edges, which are the vertices of a
 * contour. Each stands for a small disc across the field's gradient. Blank voxels are NaN and have
 * no crossings, so the specimen's own surface is no interface. */
#ifndef APTC_INTERFACE_H
#define APTC_INTERFACE_H

#include "Profiles/bins.h"
#include "Profiles/voxels.h"

/* In nm from the lattice's origin. */
typedef struct {
  float at[3], normal[3];
} aptc_crossing;

typedef struct {
  const aptc_lattice *lattice;
  const float *field;
  float level;
  float period[3];     /* infinite where the lattice is open */
  aptc_list crossings; /* none if the field does not pass the level */
  uint32_t *nearest;   /* the crossing, by voxel; APTC_NONE beyond the reach */
} aptc_interface;

/* Good for distances up to `reach`. O(voxels). Not a team step. */
bool aptc_interface_create(aptc_job *job, const aptc_lattice *lattice, const float *field,
                           float level, double reach, aptc_interface *interface);
void aptc_interface_free(aptc_interface *interface);

/* The surface must have crossings. Positive where the field is above the level. NaN in blank
 * voxels, and perhaps infinite beyond the reach. */
void aptc_interface_distances(const aptc_interface *interface, const aptc_span *span,
                              float *distances);

#endif
