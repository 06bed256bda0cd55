/* Where a ball lies in a grid, and how far float distances within it can be trusted. */
#ifndef APTC_BALL_H
#define APTC_BALL_H

#include "Search/grid.h"

typedef struct {
  int image_count;      /* the ball itself, then its periodic images that reach into the box */
  double images[27][3]; /* centres, in the grid's coordinates */
  bool exact;           /* the centres and the grid's coordinates are not rounded */
  bool overlapping;     /* two images may hold the same atom */
  double magnitude;     /* of the centres */
} aptc_ball;

static inline void aptc_place_ball(const aptc_grid *grid, const double centre[3], double radius,
                                   aptc_ball *ball) {
  const aptc_block *block = grid->block;
  double at[3] = {centre[0], centre[1], centre[2]};
  aptc_wrap(block, at);
  ball->image_count = 1;
  ball->exact = grid->verbatim;
  ball->overlapping = false;
  ball->magnitude = 0;
  for (int axis = 0; axis < 3; axis++) {
    double x = ball->images[0][axis] = at[axis] - grid->shift[axis];
    ball->exact &= (float)x == centre[axis];
    ball->magnitude = GREATER(ball->magnitude, fabs(x) + block->period[axis]);
  }
  double reach = radius * 1.00001 + 1e-6 * ball->magnitude;
  for (int axis = 0; block->periodic && axis < 3; axis++) {
    bool crosses[2] = {at[axis] -
                       reach<block->box.low[axis], at[axis] + reach> block->box.high[axis]};
    ball->overlapping |= 2 * reach >= block->period[axis];
    for (int side = 0, before = ball->image_count; side < 2; side++)
      for (int image = 0; crosses[side] && image < before; image++) {
        double *copy = memcpy(ball->images[ball->image_count++], ball->images[image], sizeof at);
        copy[axis] += side ? -block->period[axis] : block->period[axis];
        ball->exact = false;
      }
  }
}

/* A bound on a kernel's own rounding of a squared distance, for atoms within the radius. */
static inline double aptc_kernel_error(double radius) {
  return 6e-7 * radius * radius + 1e-36;
}

/* The same with the rounding of the coordinates. */
static inline double aptc_square_error(const aptc_ball *ball, double radius) {
  double slack = ball->exact ? 0 : 1.2e-7 * (ball->magnitude + radius);
  return aptc_kernel_error(radius) + 4 * slack * (radius + slack);
}

/* A coordinate in units of cells. */
static inline double aptc_in_cells(const aptc_grid *grid, int axis, double coordinate) {
  return (coordinate - grid->origin[axis]) * grid->scale[axis];
}

static inline int aptc_cell_at(const aptc_grid *grid, int axis, double in_cells) {
  double last = grid->cells[axis] - 1;
  in_cells = in_cells > 0 ? in_cells : 0;
  return (int)(in_cells < last ? in_cells : last);
}

/* The squared distance from a point in cell `home` to another layer of cells. */
static inline double aptc_squared_gap(const aptc_grid *grid, int axis, double in_cells, int home,
                                      int cell) {
  double above = cell - in_cells, below = in_cells - (cell + 1);
  double gap = GREATER(above, below) * grid->width[axis] * (cell != home);
  return gap * gap;
}

/* The slots of the cells in row (y, z) that lie within `half_length` nm of x, which is in cells. */
static inline aptc_run aptc_chord(const aptc_grid *grid, int y, int z, double x,
                                  double half_length) {
  const uint32_t *row = grid->start + ((size_t)z * grid->cells[1] + y) * grid->cells[0];
  double half = half_length * grid->scale[0];
  return (aptc_run){row[aptc_cell_at(grid, 0, x - half)], row[aptc_cell_at(grid, 0, x + half) + 1]};
}

/* A search that goes through the rows of a ball from the middle outward, while the ball may
 * shrink. It is right for any radius and any atoms, if not the quickest. */
typedef struct aptc_walk {
  const aptc_grid *grid;
  const aptc_kernels *kernels;
  const double *centre;
  double squared_radius; /* `take` may lower it, and ends the walk with a negative one */
  /* If not NULL, atoms that are surely inside are counted here and not handed to `take`. */
  int64_t *inside;
  int64_t inside_limit; /* the walk ends when the count passes it */
  /* Gets each atom that is, or nearly is, within the ball, once. */
  void (*take)(struct aptc_walk *walk, uint32_t slot, double square, const double offset[3]);
  void *data;
} aptc_walk;

void aptc_walk_ball(aptc_walk *walk);

#endif
