#include "Search/cover.h"

/* Packs that are listed before any is visited, and those whose atoms are on their way. */
enum { PACKS = 96, AHEAD = 4 };

typedef struct {
  const aptc_grid *grid;
  const double *centre, *image;
  bool direct; /* the grid's coordinates less the centre are the offsets */
  aptc_pack_function *visit;
  void *data;
  int count;
  uint32_t numbers[PACKS], lanes[PACKS];
} cover;

static void place_carefully(const cover *c, aptc_near_pack *near) {
  const aptc_grid *grid = c->grid;
  memset(near->offset, 0, sizeof near->offset);
  for (uint32_t lanes = near->lanes; lanes; lanes &= lanes - 1) {
    const uint32_t lane = __builtin_ctz(lanes);
    double position[3], offset[3];
    float at[3];
    aptc_slot_position(grid, near->number * APTC_PACK + lane, position);
    aptc_separation(grid->block, c->centre, position, offset);
    aptc_grid_coordinates(grid, position, at);
    for (int axis = 0; axis < 3; axis++) {
      const double seen = at[axis] - c->image[axis];
      if (grid->block->periodic && 2 * fabs(seen - offset[axis]) > grid->block->period[axis])
        near->lanes &= ~(1U << lane); /* another image is the nearest */
      near->offset[axis][lane] = offset[axis];
    }
  }
}

APTC_VECTORISED static void visit_packs(cover *c) {
  const aptc_grid *grid = c->grid;
  const double centre[3] = {c->centre[0], c->centre[1], c->centre[2]};
  const bool kept = aptc_keeps_positions(grid);
  aptc_near_pack near;
  aptc_pack loaded;
  for (int i = -AHEAD; i < c->count; i++) {
    if (!kept && i + AHEAD < c->count)
      aptc_prefetch_atoms(grid, grid->atoms + (size_t)c->numbers[i + AHEAD] * APTC_PACK);
    if (i < 0)
      continue;
    if (!kept && c->direct)
      aptc_load_pack(grid, c->numbers[i], &loaded);
    near.number = c->numbers[i];
    near.lanes = c->lanes[i];
    const aptc_pack *pack = kept ? grid->packs + near.number : &loaded;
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

static void add_run(cover *c, aptc_run run) {
  const aptc_grid *grid = c->grid;
  for (uint32_t first = run.begin / APTC_PACK * APTC_PACK; run.begin < run.end && first < run.end;
       first += APTC_PACK) {
    c->numbers[c->count] = first / APTC_PACK;
    c->lanes[c->count] =
        (1U << LESSER(run.end - first, APTC_PACK)) - (1U << (GREATER(run.begin, first) - first));
    __builtin_prefetch(grid->atoms + first);
    if (aptc_keeps_positions(grid))
      aptc_prefetch(grid->packs + first / APTC_PACK);
    if (++c->count == PACKS)
      visit_packs(c);
  }
}

/* An ellipsoid, as the points where the three (factor * (offset + shear))^2 add up to less than 1.
 * An axis is sheared only by the offsets along the later ones. */
typedef struct {
  double factor[3], x_by_y, x_by_z, y_by_z;
  double radius, slack; /* nm; the second covers the rounding of the grid */
} form;

static form form_of(const aptc_vector axes[3]) {
  const aptc_vector x = {axes[0].x, axes[1].x, axes[2].x};
  aptc_vector y = {axes[0].y, axes[1].y, axes[2].y}, z = {axes[0].z, axes[1].z, axes[2].z};
  form f = {.x_by_y = aptc_dot(x, y) / aptc_dot(x, x),
            .x_by_z = aptc_dot(x, z) / aptc_dot(x, x),
            .radius = aptc_half_axis(axes, true)};
  y = aptc_moved(y, x, -f.x_by_y);
  z = aptc_moved(z, x, -f.x_by_z);
  f.y_by_z = aptc_dot(y, z) / aptc_dot(y, y);
  f.factor[0] = aptc_length(x);
  f.factor[1] = aptc_length(y);
  f.factor[2] = aptc_length(aptc_moved(z, y, -f.y_by_z));
  return f;
}

typedef struct {
  double middle, half; /* of some offsets, nm */
} span;

/* The offsets that a layer of cells can have within the ellipsoid, whose centre is in cells. */
static inline span span_of(const aptc_grid *grid, const form *f, int axis, double centre,
                           int cell) {
  const double low = cell > 0 ? (cell - centre) * grid->width[axis] : -f->radius;
  const double high =
      cell + 1 < grid->cells[axis] ? (cell + 1 - centre) * grid->width[axis] : f->radius;
  return (span){(low + high) / 2, fabs(high - low) / 2 + f->slack};
}

static inline span sheared(span own, span later, double by) {
  return (span){own.middle + by * later.middle, own.half + fabs(by) * later.half};
}

static inline double least_square(span offsets, double factor) {
  const double gap = GREATER(fabs(offsets.middle) - offsets.half, 0) * factor;
  return gap * gap;
}

/* The cell of the first or the last offset that is within `left` of the ellipsoid's 1. */
static inline int end_cell(const aptc_grid *grid, const form *f, int axis, double centre,
                           span shear, double left, int way) {
  const double offset = way * (shear.half + sqrt(left) / f->factor[axis]) - shear.middle;
  return aptc_cell_at(grid, axis, centre + offset * grid->scale[axis]);
}

static void cover_image(cover *c, const form *f) {
  const aptc_grid *grid = c->grid;
  const span none = {0, f->slack};
  double at[3];
  for (int axis = 0; axis < 3; axis++)
    at[axis] = aptc_in_cells(grid, axis, c->image[axis]);
  const int last_z = end_cell(grid, f, 2, at[2], none, 1, 1);
  for (int z = end_cell(grid, f, 2, at[2], none, 1, -1); z <= last_z; z++) {
    const span up = span_of(grid, f, 2, at[2], z), of_y = sheared(none, up, f->y_by_z);
    const double in_plane = GREATER(1 - least_square(up, f->factor[2]), 0);
    const int last_y = end_cell(grid, f, 1, at[1], of_y, in_plane, 1);
    for (int y = end_cell(grid, f, 1, at[1], of_y, in_plane, -1); y <= last_y; y++) {
      const span across = span_of(grid, f, 1, at[1], y);
      const span of_x = sheared(sheared(none, up, f->x_by_z), across, f->x_by_y);
      const double left = in_plane - least_square(sheared(across, up, f->y_by_z), f->factor[1]);
      if (left >= 0)
        add_run(c, aptc_chord(grid, y, z, at[0] - of_x.middle * grid->scale[0],
                              of_x.half + sqrt(left) / f->factor[0]));
    }
  }
  visit_packs(c);
}

void aptc_cover(const aptc_grid *grid, const double centre[3], const aptc_vector axes[3],
                aptc_pack_function *visit, void *data) {
  form f = form_of(axes);
  aptc_ball ball;
  aptc_place_ball(grid, centre, f.radius, &ball);
  cover c = {grid, centre, .direct = grid->verbatim && ball.image_count == 1, visit, data};
  for (int axis = 0; axis < 3; axis++)
    c.direct &= ball.images[0][axis] == centre[axis];
  f.slack =
      sqrt(f.radius * f.radius + aptc_square_error(&ball, f.radius)) - f.radius + 2 * grid->padding;
  for (int image = 0; image < ball.image_count; image++) {
    c.image = ball.images[image];
    cover_image(&c, &f);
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

typedef struct {
  aptc_vector axes[3];
  int64_t count;
} counter;

APTC_VECTORISED static void count_pack(void *data, const aptc_near_pack *pack) {
  counter *c = data;
  const aptc_vector axes[3] = {c->axes[0], c->axes[1], c->axes[2]};
  const uint64_t lanes = pack->lanes;
  int64_t count = 0;
#pragma omp simd reduction(+ : count)
  for (uint64_t lane = 0; lane < APTC_PACK; lane++) {
    const aptc_vector at = {pack->offset[0][lane], pack->offset[1][lane], pack->offset[2][lane]};
    count += aptc_squared_size_of(axes, at) < 1 ? (int64_t)(lanes >> lane & 1) : 0;
  }
  c->count += count;
}

int64_t aptc_count_within(const aptc_grid *grid, const double centre[3],
                          const aptc_vector axes[3]) {
  counter c = {{axes[0], axes[1], axes[2]}, 0};
  aptc_vector wider[3];
  for (int axis = 0; axis < 3; axis++)
    wider[axis] = aptc_scaled(axes[axis], 1 / 1.001);
  aptc_cover(grid, centre, wider, count_pack, &c);
  return c.count;
}
