/* The matrix while it is fitted, on the coarse raster. */
#ifndef APTC_MATRIX_H
#define APTC_MATRIX_H

#include "Features/search.h"

typedef struct {
  aptc_search *search;
  aptc_picture counts; /* unsmoothed, and without what is hidden */
  float *matrix;
  uint8_t *from_interface; /* a squared distance */
  uint8_t *hidden;         /* by voxel of the field: whether it is no matrix */
  float richest;           /* of the zones' levels */
} aptc_matrix_estimate;

/* Gives the map its `zone` and `matrix`, on the field's own raster. */
bool aptc_refine_matrix(const aptc_matrix_estimate *estimate);

#endif
