/* Sheets that grow from their seeds, tile by tile, for as long as the tiles are present. */
#ifndef APTC_MOSAIC_H
#define APTC_MOSAIC_H

#include "Features/tiles.h"

typedef struct {
  aptc_tile tile;
  aptc_vector outward; /* the way in which it was reached */
  uint32_t sheet, next_in_cell;
} aptc_laid_tile;

typedef struct {
  aptc_search *search;
  const aptc_picture *picture;
  int sign;
  bool skins;
  double spacing;    /* of the tiles, in the field's voxels */
  aptc_list tiles;   /* with the first ones beyond each sheet, which are not present */
  aptc_list sheets;  /* each a list of its tiles' numbers; empty once it has joined another */
  aptc_raster cells; /* which find tiles by place */
  uint32_t *in_cell; /* the last tile of each, from 1 */
} aptc_mosaic;

bool aptc_mosaic_create(aptc_search *s, int scale, int sign, bool skins, aptc_mosaic *mosaic);
void aptc_mosaic_free(aptc_mosaic *mosaic);
/* Does nothing where a sheet lies already. */
void aptc_grow_sheet(aptc_mosaic *mosaic, const aptc_seed *seed);

/* Tilts the tile into the plane of its own middle and the sheet's tiles around it. */
void aptc_align_tile(const aptc_mosaic *mosaic, aptc_tile *tile, uint32_t sheet);
/* A sheet also grows along a line that leaves it. This drops such ribbons: the tiles
 * that are near a rim, and among tiles that clusters or a line explain better. */
bool aptc_drop_ribbons(aptc_mosaic *mosaic);
/* Afterwards the sheets are the parts of those that were `kept`. `contrasts` are those of their
 * usual tiles. */
bool aptc_cut_at_junctions(aptc_mosaic *mosaic, const bool *kept, const double *contrasts);

static inline aptc_laid_tile *aptc_tile_at(const aptc_mosaic *m, uint32_t number) {
  return (aptc_laid_tile *)m->tiles.items + number;
}

/* Tiles within so many spacings touch. */
static const double aptc_adjacent = 1.35;

enum { APTC_MOST_NEAR_TILES = 128 };
/* The tiles within so many spacings, which must be 2.5 at most. Returns how many there are. */
int aptc_tiles_near(const aptc_mosaic *mosaic, aptc_vector place, double spacings,
                    uint32_t near[APTC_MOST_NEAR_TILES]);

#endif
