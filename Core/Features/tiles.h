/* A tile is a small disc of a sheet: seven columns across it, each of which is compared with the
 * flanks. A cluster fills few of the columns, and a sheet all. */
#ifndef APTC_TILES_H
#define APTC_TILES_H

#include "Features/search.h"

typedef enum {
  APTC_EMPTY,  /* there is no matrix here to see */
  APTC_ABSENT, /* the matrix explains it better */
  APTC_PRESENT,
  APTC_DROPPED /* it has turned out to be no part of a sheet, nor of its rim */
} aptc_tile_verdict;

typedef struct {
  aptc_patch patch;
  aptc_vector across; /* toward its first outer column */
  aptc_tile_verdict verdict;
  double level;    /* its concentration, times the sign */
  double evidence; /* of its mean column, against a cluster; 0 unless it has both flanks */
} aptc_tile;

/* The distance between columns, in the picture's voxels. At that they are nearly independent. */
static const double aptc_column_spacing = 2.5;

/* The six directions in its plane. */
aptc_vector aptc_way_in_tile(const aptc_tile *tile, int number);
/* Also turns `across` into the new plane. */
void aptc_tilt_tile(aptc_tile *tile, aptc_vector normal);

/* Moves the tile along its normal, by a voxel at most, to where a sheet is likeliest. */
void aptc_centre_tile(const aptc_picture *picture, int sign, aptc_tile *tile);
void aptc_judge_tile(const aptc_picture *picture, int sign, aptc_tile *tile);
/* Lays it just under the surface of `whole`, with its normal inward, and judges it there. */
void aptc_judge_skin_tile(const aptc_picture *whole, const aptc_picture *picture, aptc_tile *tile);

#endif
