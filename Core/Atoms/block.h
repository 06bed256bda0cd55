/* The atoms that this process owns: all of them when alone, and else those in its block of
 * space. An "atom" is a number within the block; an "index" is a place in the whole input. */
#ifndef APTC_BLOCK_H
#define APTC_BLOCK_H

#include "Support/team.h"

#include <math.h>

typedef struct {
  double low[3], high[3];
} aptc_box;

typedef struct {
  aptc_atoms atoms; /* with `index` only for the atoms from `counted` on; see aptc_index */
  int64_t input_count, first_index;
  size_t counted;
  bool include_unranged, periodic;
  int absent_ion;    /* atoms of this ion take no part; -1: there is none */
  uint16_t *own_ion; /* replaces a borrowed `atoms.ion` once atoms have been left out */
  aptc_box box;      /* the periodic one */
  double period[3];

  /* Only in a team, where the arrays of `atoms` are copies: the input's atoms that stayed, in
   * their order, and then those that arrived. */
  aptc_box *boxes; /* of every process */
  aptc_route route;
  uint32_t *left; /* the input's atoms that went elsewhere, rising */
  uint32_t *gone; /* how many of them came before every APTC_STRIDE-th atom that stayed */
} aptc_block;

enum { APTC_STRIDE = 256 };

bool aptc_block_create(aptc_job *job, const aptc_atoms *input, const aptc_specimen_options *options,
                       aptc_block *block);
void aptc_block_free(aptc_block *block);
/* Makes the listed atoms, as uint32_t, take no part. The ions from `ion_count` on are unused. */
bool aptc_leave_out(aptc_job *job, aptc_block *block, const aptc_list *atoms, int ion_count);
/* The steps of aptc_block_create in a team: fills `route` and `left`, and then copies the atoms. */
bool aptc_plan_moves(aptc_job *job, aptc_block *block);
bool aptc_move_atoms(aptc_job *job, aptc_block *block, const aptc_atoms *input);

/* Where to write one result for each of the block's atoms, so that aptc_block_return can bring
 * them to `output`, which is in the input's order. Alone, that is `output` itself. */
typedef struct {
  void *values, *output;
  size_t size;
} aptc_results;

enum { APTC_LASTING_ZEROS = -1 }; /* a fill of zeros that nothing will overwrite */

/* Sets every byte of the results to `fill`. With no output there are no values. */
bool aptc_results_create(aptc_job *job, const aptc_block *block, void *output, size_t size,
                         int fill, aptc_results *results);
bool aptc_block_return(aptc_job *job, const aptc_block *block, const aptc_results *results);
void aptc_results_free(aptc_results *results);

/* Cuts space into a box for each process, with about as many atoms in each. */
bool aptc_partition(aptc_job *job, const aptc_block *input, bool gather, aptc_box *boxes);
/* Whether a ball, around a point that need not be wrapped, reaches into a process's box. */
bool aptc_reaches(const aptc_block *block, int rank, const double centre[3], double radius);

/* A quick test that a ball is far from every face of a process's box, and of the periodic one. */
static inline bool aptc_deep_in_block(const aptc_block *block, int rank, const double centre[3],
                                      double radius) {
  const aptc_box *own = &block->boxes[rank];
  bool deep = true;
  for (int axis = 0; axis < 3; axis++) {
    double low = centre[axis] - 1.001 * radius, high = centre[axis] + 1.001 * radius;
    deep &= (low > own->low[axis]) & (high < own->high[axis]);
    deep &= !block->periodic || (low > block->box.low[axis] && high < block->box.high[axis]);
  }
  return deep;
}

static inline int aptc_ion(const aptc_block *block, size_t atom) {
  return block->atoms.ion ? block->atoms.ion[atom] : 1;
}

static inline bool aptc_takes_part(const aptc_block *block, size_t atom) {
  return aptc_ion(block, atom) != block->absent_ion;
}

/* Indices that merely count are not stored: looking them up would be a cache miss for each. */
static inline int64_t aptc_index(const aptc_block *block, size_t atom) {
  if (atom >= block->counted)
    return block->atoms.index[atom - block->counted];
  size_t gone = block->gone ? block->gone[atom / APTC_STRIDE] : 0;
  for (size_t most = block->gone ? block->gone[atom / APTC_STRIDE + 1] : 0; gone < most;) {
    size_t middle = (gone + most) / 2;
    if (block->left[middle] - middle <= atom)
      gone = middle + 1;
    else
      most = middle;
  }
  return block->first_index + (int64_t)(atom + gone);
}

static inline const void *aptc_position_address(const aptc_atoms *atoms, size_t atom) {
  return (const char *)atoms->positions +
         3 * atom * (atoms->double_precision ? sizeof(double) : sizeof(float));
}

/* A position may lie across two cache lines, and one of floats may be read as four. */
APTC_INLINE void aptc_prefetch_position(const aptc_atoms *atoms, size_t atom) {
  const char *first = aptc_position_address(atoms, atom);
  __builtin_prefetch(first, 0, 2);
  __builtin_prefetch(first + (atoms->double_precision ? 23 : 15), 0, 2);
}

static inline void aptc_position(const aptc_atoms *atoms, size_t atom, double position[3]) {
  for (int axis = 0; axis < 3; axis++)
    position[axis] = atoms->double_precision ? ((const double *)atoms->positions)[3 * atom + axis]
                                             : ((const float *)atoms->positions)[3 * atom + axis];
}

/* Strictly, and without a branch. */
static inline int aptc_between(const float at[3], const float low[3], const float high[3]) {
  return (at[0] > low[0]) & (at[0] < high[0]) & (at[1] > low[1]) & (at[1] < high[1]) &
         (at[2] > low[2]) & (at[2] < high[2]);
}

/* Moves a point into the periodic box, if there is one. */
static inline void aptc_wrap(const aptc_block *block, double point[3]) {
  for (int axis = 0; block->periodic && axis < 3; axis++) {
    double low = block->box.low[axis], period = block->period[axis];
    if (point[axis] < low || point[axis] > block->box.high[axis])
      point[axis] -= period * floor((point[axis] - low) / period);
  }
}

/* The squared distance that defines every rank, with the way to the nearest image of `to`.
 * Core is compiled without fused multiply-add, so this is the same on every processor. */
static inline double aptc_separation(const aptc_block *block, const double from[3],
                                     const double to[3], double offset[3]) {
  for (int axis = 0; axis < 3; axis++) {
    offset[axis] = to[axis] - from[axis];
    if (block->periodic && 2 * fabs(offset[axis]) > block->period[axis])
      offset[axis] -= block->period[axis] * rint(offset[axis] / block->period[axis]);
  }
  return offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
}

#endif
