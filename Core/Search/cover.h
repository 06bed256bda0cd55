/* The atoms in and around an ellipsoid, a pack at a time and with their exact offsets, so that the
 * caller can test them in vector lanes. */
#ifndef APTC_COVER_H
#define APTC_COVER_H

#include "Search/ball.h"
#include "Support/vectors.h"

typedef struct {
  uint32_t number;
  uint32_t lanes; /* a bit for each slot that is meant; the others have any offset */
  _Alignas(64) double offset[3][APTC_PACK]; /* within the ellipsoid, those of aptc_separation */
} aptc_near_pack;

typedef void aptc_pack_function(void *data, const aptc_near_pack *pack);

/* Every atom in the ellipsoid is meant once, and no other more often. Its axes are as for
 * aptc_half_axis. */
void aptc_cover(const aptc_grid *grid, const double centre[3], const aptc_vector axes[3],
                aptc_pack_function *visit, void *data);

/* This process's atoms in the ellipsoid. */
int64_t aptc_count_within(const aptc_grid *grid, const double centre[3], const aptc_vector axes[3]);

/* Numbers the points, which lie `stride` bytes apart, so that successive ones share their packs
 * more often. For aptc_free(), or NULL. */
uint32_t *aptc_order_in_space(aptc_job *job, const aptc_grid *grid, const double *points,
                              size_t stride, size_t count);

#endif
