/* The Voronoi diagram as a plain graph of faces with their solid angles. An atom goes by its slot
 * in the grid, or by a number after those if it is another process's: see ghosts.h. */
#ifndef APTC_FACES_H
#define APTC_FACES_H

#include "Metrics/cell.h"

typedef struct {
  uint32_t neighbour;
  uint32_t angle; /* in 2^-28 sr: whole numbers, so that equal paths have equal sums */
} aptc_face;

/* Faces are stored in pages of consecutive slots, so that threads need no second copy. */
enum { APTC_PAGE_SLOTS = 4096 };

typedef struct {
  const aptc_grid *grid;
  aptc_cell_rules rules;
  aptc_face **pages;
  uint32_t *first; /* each slot's first face within its page */
  uint16_t *count;
  float *volume;
  uint8_t *bounded;
  int64_t duplicates;         /* atoms without a cell, as an earlier one is in their place */
  struct aptc_ghosts *ghosts; /* NULL if this process owns all the atoms */
} aptc_faces;

bool aptc_tessellate(aptc_job *job, const aptc_grid *grid, const aptc_tessellator *tessellator,
                     aptc_faces *faces);
void aptc_faces_free(aptc_faces *faces);
void aptc_warn_of_duplicates(aptc_job *job, const aptc_faces *faces);

static inline aptc_face *aptc_faces_of(const aptc_faces *faces, uint32_t slot) {
  return faces->pages[slot / APTC_PAGE_SLOTS] + faces->first[slot];
}

#endif
