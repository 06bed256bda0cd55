#include "Search/cover.h"

enum { RUNS = 32 }; /* that are on their way from memory */

typedef struct {
  const aptc_grid *grid;
  const double *centre, *image;
  bool direct; /* the grid's coordinates less the centre are the offsets */
  aptc_pack_function *visit;
  void *data;
  int count;
  aptc_run runs[RUNS];
} cover;

static void place_carefully(const cover *c, aptc_near_pack *near) {
  const aptc_grid *grid = c->grid;
  memset(near->offset, 0, sizeof near->offset);
  for (uint32_t lanes = near->lanes; lanes; lanes &= lanes - 1) {
    const uint32_t lane = __builtin_ctz(lanes), slot = near->number * APTC_PACK + lane;
    double offset[3];
    aptc_slot_separation(grid, c->centre, slot, offset);
    for (int axis = 0; axis < 3; axis++) {
      const double seen = aptc_slot_coordinate(grid, slot, axis) - c->image[axis];
      if (grid->block->periodic && 2 * fabs(seen - offset[axis]) > grid->block->period[axis])
        near->lanes &= ~(1U << lane); /* another image is the nearest */
      near->offset[axis][lane] = offset[axis];
    }
  }
}

APTC_VECTORISED static void visit_runs(cover *c) {
  const double centre[3] = {c->centre[0], c->centre[1], c->centre[2]};
  aptc_near_pack near;
  for (const aptc_run *run = c->runs; run < c->runs + c->count; run++)
    for (uint32_t first = run->begin / APTC_PACK * APTC_PACK; first < run->end;
         first += APTC_PACK) {
      near.number = first / APTC_PACK;
      near.lanes = (1U << LESSER(run->end - first, APTC_PACK)) -
                   (1U << (GREATER(run->begin, first) - first));
      const aptc_pack *pack = c->grid->packs + near.number;
      if (!c->direct)
        place_carefully(c, &near);
      else
        for (int axis = 0; axis < 3; axis++)
#pragma omp simd
          for (int lane = 0; lane < APTC_PACK; lane++)
            near.offset[axis][lane] = pack->at[axis][lane] - centre[axis];
      c->visit(c->data, &near);
    }
  c->count = 0;
}

static void cover_image(cover *c, double reach) {
  const aptc_grid *grid = c->grid;
  double at[3];
  int home[3], low[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    at[axis] = aptc_in_cells(grid, axis, c->image[axis]);
    home[axis] = aptc_cell_at(grid, axis, at[axis]);
    low[axis] = aptc_cell_at(grid, axis, at[axis] - reach * grid->scale[axis]);
    high[axis] = aptc_cell_at(grid, axis, at[axis] + reach * grid->scale[axis]);
  }
  for (int z = low[2]; z <= high[2]; z++) {
    const double in_plane = reach * reach - aptc_squared_gap(grid, 2, at[2], home[2], z);
    for (int y = low[1]; y <= high[1]; y++) {
      const double left = in_plane - aptc_squared_gap(grid, 1, at[1], home[1], y);
      if (left < 0)
        continue;
      const aptc_run run = c->runs[c->count] = aptc_chord(grid, y, z, at[0], sqrt(left));
      aptc_prefetch(grid->packs + run.begin / APTC_PACK);
      aptc_prefetch(grid->packs + run.end / APTC_PACK);
      if ((c->count += run.begin < run.end) == RUNS)
        visit_runs(c);
    }
  }
  visit_runs(c);
}

void aptc_cover_ball(const aptc_grid *grid, const double centre[3], double radius,
                     aptc_pack_function *visit, void *data) {
  aptc_ball ball;
  aptc_place_ball(grid, centre, radius, &ball);
  cover c = {grid, centre, .direct = grid->verbatim && ball.image_count == 1, visit, data};
  for (int axis = 0; axis < 3; axis++)
    c.direct &= ball.images[0][axis] == centre[axis];
  const double reach = sqrt(radius * radius + aptc_square_error(&ball, radius)) + 2 * grid->padding;
  for (int image = 0; image < ball.image_count; image++) {
    c.image = ball.images[image];
    cover_image(&c, reach);
  }
}

enum { COLUMN_ROWS = 8 };

static size_t column_of(const aptc_grid *grid, const double *at) {
  size_t column = 0;
  for (int axis = 2; axis > 0; axis--)
    column = column * (grid->cells[axis] / COLUMN_ROWS + 1) +
             aptc_cell_at(grid, axis, aptc_in_cells(grid, axis, at[axis] - grid->shift[axis])) /
                 COLUMN_ROWS;
  return column;
}

uint32_t *aptc_order_in_space(aptc_job *job, const aptc_grid *grid, const double *points,
                              size_t stride, size_t count) {
  const size_t columns =
      (size_t)(grid->cells[1] / COLUMN_ROWS + 1) * (grid->cells[2] / COLUMN_ROWS + 1);
  SCOPED uint32_t *start = ZEROS(job, uint32_t, columns + 1);
  uint32_t *order = start ? NEW(job, uint32_t, count) : NULL;
  if (!order)
    return NULL;
  stride /= sizeof *points;
  for (size_t i = 0; i < count; i++)
    start[column_of(grid, points + i * stride) + 1]++;
  for (size_t column = 0; column < columns; column++)
    start[column + 1] += start[column];
  for (size_t i = 0; i < count; i++)
    order[start[column_of(grid, points + i * stride)]++] = (uint32_t)i;
  return order;
}
