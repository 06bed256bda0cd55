/* From the positions of atoms, in whatever form, to a pack. */
#include "Search/grid.h"

typedef float four __attribute__((vector_size(4 * sizeof(float))));

/* Reads four floats of each atom, and so must not get the last of the input. */
static inline void pack_floats(const float *positions, const uint32_t *atoms, aptc_pack *pack) {
#pragma GCC unroll 4
  for (int lane = 0; lane < APTC_PACK; lane += 4) {
    four in[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
      memcpy(&in[i], positions + 3 * (size_t)atoms[lane + i], sizeof *in);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
      const four out = {in[0][axis], in[1][axis], in[2][axis], in[3][axis]};
      memcpy(pack->at[axis] + lane, &out, sizeof out);
    }
  }
}

void aptc_pack_atoms(const aptc_grid *grid, const uint32_t *atoms, size_t count, aptc_pack *pack) {
  const aptc_atoms *input = &grid->block->atoms;
  const uint32_t last = (uint32_t)input->count - 1;
  uint32_t has_last = 0;
#pragma omp simd reduction(| : has_last)
  for (int lane = 0; lane < APTC_PACK; lane++)
    has_last |= -(uint32_t)(atoms[lane] == last);
  if (grid->verbatim && count >= APTC_PACK && !has_last) {
    pack_floats(input->positions, atoms, pack);
    return;
  }
  for (size_t lane = 0; lane < APTC_PACK; lane++) {
    float at[3] = {NAN, NAN, NAN};
    if (lane < count) {
      double position[3];
      aptc_position(input, atoms[lane], position);
      aptc_grid_coordinates(grid, position, at);
    }
    for (int axis = 0; axis < 3; axis++)
      pack->at[axis][lane] = at[axis];
  }
}
