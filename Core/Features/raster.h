/* A box of voxels, and what can be done with any array over one. A "place" is in voxels, with the
 * middle of the first at 0. Nothing here prefers an axis or a direction. */
#ifndef APTC_RASTER_H
#define APTC_RASTER_H

#include "Support/lists.h"
#include "Support/vectors.h"

typedef struct {
  int size[3];
  size_t count;
} aptc_raster;

static inline aptc_raster aptc_raster_of(int x, int y, int z) {
  return (aptc_raster){{x, y, z}, (size_t)x * y * z};
}

/* With voxels twice as wide. The sizes must be even. */
static inline aptc_raster aptc_halved(const aptc_raster *r) {
  return aptc_raster_of(r->size[0] / 2, r->size[1] / 2, r->size[2] / 2);
}

static inline size_t aptc_voxel(const aptc_raster *r, int x, int y, int z) {
  return ((size_t)z * r->size[1] + y) * r->size[0] + x;
}

static inline bool aptc_in_raster(const aptc_raster *r, int x, int y, int z) {
  return (unsigned)x < (unsigned)r->size[0] && (unsigned)y < (unsigned)r->size[1] &&
         (unsigned)z < (unsigned)r->size[2];
}

/* The nearest one. */
static inline size_t aptc_voxel_at(const aptc_raster *r, aptc_vector place) {
  return aptc_voxel(r, (int)CLAMP(place.x + 0.5, 0, r->size[0] - 1),
                    (int)CLAMP(place.y + 0.5, 0, r->size[1] - 1),
                    (int)CLAMP(place.z + 0.5, 0, r->size[2] - 1));
}

/* Voxels from `low` to `high`, both included. */
typedef struct {
  int low[3], high[3];
} aptc_window;

aptc_window aptc_window_around(const aptc_raster *r, aptc_vector place, double radius);

static inline aptc_window aptc_whole_of(const aptc_raster *r) {
  return (aptc_window){{0, 0, 0}, {r->size[0] - 1, r->size[1] - 1, r->size[2] - 1}};
}

#define FOR_WINDOW(window, x, y, z)                                                                \
  for (int(z) = (window).low[2]; (z) <= (window).high[2]; (z)++)                                   \
    for (int(y) = (window).low[1]; (y) <= (window).high[1]; (y)++)                                 \
      for (int(x) = (window).low[0]; (x) <= (window).high[0]; (x)++)

/* The voxel across each of the six faces. Where the raster ends, it is `count`. */
void aptc_neighbours_of(const aptc_raster *r, int x, int y, int z, size_t neighbours[6]);

/* In place, by a Gaussian of that width in voxels; or with 0, by the weights 1/4, 1/2, 1/4. Beyond
 * the raster are zeros. */
bool aptc_blur(aptc_job *job, const aptc_raster *r, float *values, double width);

/* The voxels that would give a plain mean the noise of a blurred value. */
static inline double aptc_voxels_in_blur(double width) {
  return width ? pow(2 * sqrt(M_PI) * width, 3) : pow(8.0 / 3, 3);
}

/* Numbers the pieces from 1. A piece is voxels of one kind, other than 0, that share faces. Returns
 * how many there are. */
uint32_t aptc_number_pieces(const aptc_raster *r, const uint8_t *kind, uint32_t *piece);

/* Each voxel's squared distance, in voxels, from the nearest of the kind that is wanted; or
 * APTC_FAR. */
enum { APTC_FARTHEST = 4, APTC_FAR = APTC_FARTHEST * APTC_FARTHEST + 1 };
bool aptc_measure_distances(aptc_job *job, const aptc_raster *r, const uint8_t *kind, int wanted,
                            uint8_t *squares);

#endif
