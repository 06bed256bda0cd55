/* Atoms sorted into cells that are short along x, so that the part of a row of cells that a ball
 * touches is one run of "slots". The outermost cells have no outer
 * bound: they take the stray points, which thus cannot coarsen the grid.
 *
 * A "lean" grid keeps only the order of the atoms, in under a third of the memory. Its packs are
 * loaded from the block as searches need them. */
#ifndef APTC_GRID_H
#define APTC_GRID_H

#include "Atoms/block.h"
#include "Search/kernel.h"

typedef struct {
  uint32_t begin, end;
} aptc_run;

typedef struct {
  const aptc_block *block;
  size_t count;
  uint32_t *atoms;  /* of each slot, and 0 up to the end of a pack */
  aptc_pack *packs; /* NULL if lean; coordinates are wrapped, less `shift`, and rounded */
  uint32_t *start;  /* the first slot of each cell, x fastest, and the end */
  int cells[3];
  double shift[3];
  float origin[3], scale[3]; /* cell = (coordinate - origin) * scale */
  double width[3];           /* 1 / scale */
  double padding;            /* covers the rounding of an atom's cell, nm */
  double spacing;            /* the typical distance between atoms, nm */
  bool verbatim;             /* the coordinates are exactly the stored ones */
} aptc_grid;

/* Sorts the listed atoms, which rise, or with NULL all that take part. Not a team step. */
bool aptc_grid_create(aptc_job *job, const aptc_block *block, const uint32_t *atoms, size_t count,
                      aptc_grid *grid);
void aptc_grid_free(aptc_grid *grid);
bool aptc_calls_for_lean(size_t atoms);
/* Sets the fields from `cells` to `spacing`, from a sample of the atoms. */
bool aptc_grid_lay_out(aptc_job *job, const uint32_t *atoms, size_t count, aptc_grid *grid);

/* The `spacing` that one process would find with all atoms, in the order of their indices. */
bool aptc_whole_spacing(aptc_job *job, const aptc_block *block, double *spacing);

/* Keeps a place, in units of cells, from 0 to `highest`. Branch-free; NaN goes to 0. */
static inline float aptc_clamp_cells(float place, float highest) {
  place = place > 0 ? place : 0;
  return place < highest ? place : highest;
}

static inline uint32_t aptc_slot_atom(const aptc_grid *grid, size_t slot) {
  return grid->atoms[slot];
}

/* What a pack holds for an atom at that position. */
static inline void aptc_grid_coordinates(const aptc_grid *grid, const double position[3],
                                         float at[3]) {
  double wrapped[3] = {position[0], position[1], position[2]};
  aptc_wrap(grid->block, wrapped);
  for (int axis = 0; axis < 3; axis++)
    at[axis] = (float)(wrapped[axis] - grid->shift[axis]);
}

/* Makes a pack of the first `count` of those atoms, or of as many as it holds. */
void aptc_pack_atoms(const aptc_grid *grid, const uint32_t *atoms, size_t count, aptc_pack *pack);

static inline void aptc_load_pack(const aptc_grid *grid, size_t number, aptc_pack *pack) {
  aptc_pack_atoms(grid, grid->atoms + number * APTC_PACK, grid->count - number * APTC_PACK, pack);
}

/* Fetches ahead the positions of a pack's worth of atoms. */
APTC_INLINE void aptc_prefetch_atoms(const aptc_grid *grid, const uint32_t *atoms) {
#pragma GCC unroll 16
  for (int lane = 0; lane < APTC_PACK; lane++)
    aptc_prefetch_position(&grid->block->atoms, atoms[lane]);
}

/* Whether the packs are at hand, and can stand in for the block's positions. */
static inline bool aptc_keeps_positions(const aptc_grid *grid) {
  return grid->verbatim && grid->packs;
}

static inline void aptc_slot_position(const aptc_grid *grid, uint32_t slot, double position[3]) {
  if (!aptc_keeps_positions(grid))
    aptc_position(&grid->block->atoms, aptc_slot_atom(grid, slot), position);
  else
    for (int axis = 0; axis < 3; axis++)
      position[axis] = grid->packs[slot / APTC_PACK].at[axis][slot % APTC_PACK];
}

/* Fetches ahead what aptc_slot_position reads. */
APTC_INLINE void aptc_prefetch_slot(const aptc_grid *grid, uint32_t slot) {
  if (aptc_keeps_positions(grid))
    aptc_prefetch(grid->packs + slot / APTC_PACK);
  else
    aptc_prefetch_position(&grid->block->atoms, aptc_slot_atom(grid, slot));
}

/* The squared distance that defines ranks, from a point to the atom in a slot. */
static inline double aptc_slot_separation(const aptc_grid *grid, const double from[3],
                                          uint32_t slot, double offset[3]) {
  double to[3];
  aptc_slot_position(grid, slot, to);
  return aptc_separation(grid->block, from, to, offset);
}

static inline int64_t aptc_slot_index(const aptc_grid *grid, uint32_t slot) {
  return aptc_index(grid->block, aptc_slot_atom(grid, slot));
}

#endif
