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
    const four xy[2] = {__builtin_shufflevector(in[0], in[1], 0, 4, 1, 5),
                        __builtin_shufflevector(in[2], in[3], 0, 4, 1, 5)};
    const four z[2] = {__builtin_shufflevector(in[0], in[1], 2, 6, 3, 7),
                       __builtin_shufflevector(in[2], in[3], 2, 6, 3, 7)};
    const four out[3] = {__builtin_shufflevector(xy[0], xy[1], 0, 1, 4, 5),
                         __builtin_shufflevector(xy[0], xy[1], 2, 3, 6, 7),
                         __builtin_shufflevector(z[0], z[1], 0, 1, 4, 5)};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
      memcpy(pack->at[axis] + lane, &out[axis], sizeof *out);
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
