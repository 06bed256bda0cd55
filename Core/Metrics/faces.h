/* The Voronoi diagram as a plain graph of faces with their solid angles, over a grid's slots. */
#ifndef APTC_FACES_H
#define APTC_FACES_H

#include "Search/nearest.h"

typedef struct {
  uint32_t neighbour;
  uint32_t angle; /* in 2^-28 sr: whole numbers, so that equal paths have equal sums */
} aptc_face;

/* Faces are stored in pages of consecutive slots, so that threads need no second copy. */
enum { APTC_PAGE_SLOTS = 4096 };

typedef struct {
  const aptc_grid *grid;
  const aptc_tessellator *tessellator;
  double largest_bound; /* on the reach of any cell, nm */
  aptc_face **pages;
  uint32_t *first; /* each slot's first face within its page */
  uint16_t *count;
  float *volume;
  uint8_t *bounded;
  size_t duplicates; /* atoms without a cell, as an earlier one is in their place */
} aptc_faces;

/* For a process that owns all the atoms. */
bool aptc_tessellate(aptc_job *job, const aptc_grid *grid, const aptc_tessellator *tessellator,
                     aptc_faces *faces);
void aptc_faces_free(aptc_faces *faces);
void aptc_warn_of_duplicates(aptc_job *job, const aptc_faces *faces);

static inline aptc_face *aptc_faces_of(const aptc_faces *faces, uint32_t slot) {
  return faces->pages[slot / APTC_PAGE_SLOTS] + faces->first[slot];
}

/* One thread's means of making cells. */
typedef struct {
  const aptc_faces *faces;
  void *workspace;
  aptc_searcher searcher;
  aptc_list points, labels, slots;
} aptc_cell_maker;

bool aptc_cell_maker_create(aptc_job *job, const aptc_faces *faces, aptc_cell_maker *maker);
/* The cell's neighbours are places in `maker->slots`. It has no faces for a duplicate atom. */
bool aptc_make_cell(aptc_cell_maker *maker, uint32_t slot, aptc_cell *cell);
void aptc_cell_maker_free(aptc_cell_maker *maker);

/* An atom in the shells around another. */
typedef struct {
  uint64_t path; /* the largest sum of solid angles that leads to it */
  int64_t index;
  uint32_t slot, shell;
} aptc_shell_atom;

/* One thread's memory for ranking shells. Start it with the job and the faces. */
typedef struct {
  aptc_job *job;
  const aptc_faces *faces;
  aptc_list atoms; /* the centre, then the others by Voronoi rank */
  aptc_list table; /* finds an atom by its slot */
} aptc_shell_walk;

/* Adds whole shells until there are `depth` ranks or `shells` shells, or `goal` is among them. */
void aptc_walk_shells(aptc_shell_walk *walk, uint32_t centre, size_t depth, uint32_t shells,
                      uint32_t goal);
void aptc_shell_walk_free(aptc_shell_walk *walk);

#endif
