#include "Search/ball.h"

enum { PIECE = 32 }; /* packs that are gathered before the ball may shrink */

typedef struct {
  aptc_walk *walk;
  aptc_ball ball;
  const double *image;
  double in_cells[3];
  int home[3];
  double seen_radius, error, squared_reach; /* the last two follow from the first */
  aptc_gather gather;
  uint32_t numbers[PIECE], places[PIECE + APTC_SPARE];
  aptc_pack *loaded; /* of a lean grid */
  aptc_packs piece;
} walker;

static void follow_radius(walker *w) {
  double squared = w->walk->squared_radius;
  if (squared == w->seen_radius)
    return;
  w->seen_radius = squared;
  w->squared_reach = squared;
  w->error = 0;
  if (squared >= 0 && isfinite(squared)) {
    w->error = aptc_square_error(&w->ball, sqrt(squared));
    double reach = sqrt(squared + w->error) + 2 * w->walk->grid->padding;
    w->squared_reach = reach * reach;
  }
  w->gather.squared_radius = (float)(squared + w->error);
}

static void add_inside(aptc_walk *walk, int64_t count) {
  if ((*walk->inside += count) > walk->inside_limit)
    walk->squared_radius = -1;
}

static void take_slot(const walker *w, uint32_t slot) {
  const aptc_grid *grid = w->walk->grid;
  double offset[3], square = aptc_slot_separation(grid, w->walk->centre, slot, offset);
  const aptc_pack *pack = w->piece.packs + w->piece.places[slot / APTC_PACK - w->numbers[0]];
  for (int axis = 0; w->ball.overlapping && axis < 3; axis++) {
    double seen = pack->at[axis][slot % APTC_PACK] - w->image[axis];
    if (2 * fabs(seen - offset[axis]) > grid->block->period[axis])
      return; /* another image is the nearest */
  }
  w->walk->take(w->walk, slot, square, offset);
}

static void take_piece(walker *w, uint32_t first, uint32_t count) {
  const aptc_grid *grid = w->walk->grid;
  for (uint32_t i = 0; i < count; i++) {
    w->numbers[i] = first + i;
    w->places[i] = grid->packs ? first + i : i;
    if (!grid->packs)
      aptc_load_pack(grid, first + i, w->loaded + i);
  }
  w->piece = (aptc_packs){grid->packs ? grid->packs : w->loaded, w->places, w->numbers, count};
}

static void walk_run(walker *w, aptc_run run) {
  aptc_walk *walk = w->walk;
  aptc_gather *gather = &w->gather;
  uint32_t pack = run.begin / APTC_PACK, end = (run.end + APTC_PACK - 1) / APTC_PACK;
  while (run.begin < run.end && pack < end && walk->squared_radius >= 0) {
    take_piece(w, pack, LESSER(end - pack, PIECE));
    pack += w->piece.count;
    gather->square_count = gather->slot_count = 0;
    walk->kernels->gather(gather, &w->piece);
    float sure = walk->inside && !w->ball.overlapping ? (float)(w->seen_radius - w->error) : -1;
    int64_t inside = 0;
    for (size_t i = 0; i < gather->slot_count; i++) {
      bool in_run = gather->slots[i] - run.begin < run.end - run.begin;
      if (gather->squares[i] < sure)
        inside += in_run;
      else if (in_run)
        take_slot(w, gather->slots[i]);
    }
    if (walk->inside)
      add_inside(walk, inside);
    follow_radius(w);
  }
}

/* The whole cells of a row that lie inside the ball, which need no look at their atoms. */
static aptc_run inner_cells(const walker *w, int y, int z) {
  const aptc_grid *grid = w->walk->grid;
  double radius = sqrt(GREATER(w->seen_radius - w->error, 0)) - 2 * grid->padding;
  double left = radius > 0 ? radius * radius : 0;
  const int cell[3] = {0, y, z};
  for (int axis = 1; axis < 3; axis++) {
    double far = (fabs(cell[axis] + 0.5 - w->in_cells[axis]) + 0.5) * grid->width[axis];
    left -= cell[axis] > 0 && cell[axis] < grid->cells[axis] - 1 ? far * far : INFINITY;
  }
  if (!(left > 0))
    return (aptc_run){0, 0};
  double half = sqrt(left) * grid->scale[0];
  const uint32_t *row = grid->start + ((size_t)z * grid->cells[1] + y) * grid->cells[0];
  return (aptc_run){row[aptc_cell_at(grid, 0, w->in_cells[0] - half) + 1],
                    row[aptc_cell_at(grid, 0, w->in_cells[0] + half)]};
}

static void walk_row(walker *w, int y, int z, double squared_gap) {
  aptc_run run =
      aptc_chord(w->walk->grid, y, z, w->in_cells[0], sqrt(w->squared_reach - squared_gap));
  if (w->walk->inside && !w->ball.overlapping && run.end - run.begin > 64) {
    aptc_run inner = inner_cells(w, y, z);
    if (inner.begin < inner.end) {
      add_inside(w->walk, inner.end - inner.begin);
      walk_run(w, (aptc_run){run.begin, inner.begin});
      run.begin = inner.end;
    }
  }
  walk_run(w, run);
  follow_radius(w);
}

/* Planes along axis 2, and in each the rows along axis 1: upward from home, then downward. */
static void walk_layers(walker *w, int axis, int z, double squared_gap) {
  const aptc_grid *grid = w->walk->grid;
  for (int step = 1; step >= -1; step -= 2)
    for (int cell = w->home[axis] - (step < 0); cell >= 0 && cell < grid->cells[axis];
         cell += step) {
      double gap =
          squared_gap + aptc_squared_gap(grid, axis, w->in_cells[axis], w->home[axis], cell);
      if (gap > w->squared_reach)
        break;
      if (axis == 2)
        walk_layers(w, 1, cell, gap);
      else
        walk_row(w, cell, z, gap);
    }
}

void aptc_walk_ball(aptc_walk *walk) {
  float squares[PIECE * APTC_PACK + APTC_SPARE];
  uint32_t slots[PIECE * APTC_PACK + APTC_SPARE];
  aptc_pack loaded[PIECE];
  walker w;
  w.loaded = loaded;
  w.walk = walk;
  w.seen_radius = NAN;
  memset(w.places, 0, sizeof w.places);
  w.gather = (aptc_gather){.squares = squares, .slots = slots};
  aptc_place_ball(walk->grid, walk->centre, sqrt(walk->squared_radius), &w.ball);
  follow_radius(&w);
  for (int image = 0; image < w.ball.image_count; image++) {
    w.image = w.ball.images[image];
    for (int axis = 0; axis < 3; axis++) {
      w.gather.centre[axis] = (float)w.image[axis];
      w.in_cells[axis] = aptc_in_cells(walk->grid, axis, w.image[axis]);
      w.home[axis] = aptc_cell_at(walk->grid, axis, w.in_cells[axis]);
    }
    walk_layers(&w, 2, 0, 0);
  }
}
