/* The tuned path. A kernel gathers the squared distances within a trial radius, and a target's
 * rank is the number of smaller ones; nothing is sorted. A source is put off for the exact search
 * if float cannot settle a rank, if no radius fits, or if its ball reaches into another block. */
#include "Metrics/scan.h"

#include "Search/ball.h"

#include <omp.h>

enum { TRIALS = 4 };

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  const aptc_grid *grid;
  const aptc_kernels *kernels;
  size_t depth, capacity;
  double wanted; /* atoms in the trial ball */
  double radius, largest_radius;
  aptc_gather gather;
  aptc_run *pieces;
  aptc_hit *hits;
} scanner;

/* Four by four rows of cells at a time, measured from the centre in float. */
typedef struct {
  float y, z;             /* of the first row's lower corner, in cells */
  int home_y, home_z;     /* the centre's own row, from the first */
  float width_y, width_z; /* nm */
  float reach, scale_x;   /* nm, and cells per nm */
  float x;                /* within the cell `cell_x` */
  int cell_x, last_x;
} tile;

/* The cells from `first` to before `end` of each row; none if the ball misses the row. */
APTC_VECTORISED static void find_chords(const tile *rows, int *restrict first, int *restrict end) {
  const tile t = *rows;
  for (int row = 0; row < 16; row++) {
    float y = t.y + (float)(row & 3), z = t.z + (float)(row >> 2);
    y = (row & 3) == t.home_y ? 0 : GREATER(y, -1 - y) * t.width_y;
    z = (row >> 2) == t.home_z ? 0 : GREATER(z, -1 - z) * t.width_z;
    float left = t.reach * t.reach - y * y - z * z;
    float half = sqrtf(fabsf(left)) * t.scale_x + 1e-3f;
    half = LESSER(half, 2e5f);
    int low = t.cell_x - (int)(half - t.x + 1), high = t.cell_x + (int)(half + t.x);
    first[row] = CLAMP(low, 0, t.last_x);
    end[row] = left >= 0 ? CLAMP(high, 0, t.last_x) + 1 : first[row];
  }
}

/* False if the rows hold more than there is room for. */
static bool gather_image(scanner *s, const double centre[3], double reach) {
  const aptc_grid *grid = s->grid;
  double at[3];
  int low[3], home[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    at[axis] = aptc_in_cells(grid, axis, centre[axis]);
    low[axis] = aptc_cell_at(grid, axis, at[axis] - reach * grid->scale[axis]);
    home[axis] = aptc_cell_at(grid, axis, at[axis]);
    high[axis] = aptc_cell_at(grid, axis, at[axis] + reach * grid->scale[axis]);
  }
  /* A centre beyond the grid is nearer to every cell if it is taken to be at the edge. */
  tile rows = {.width_y = (float)grid->width[1],
               .width_z = (float)grid->width[2],
               .reach = (float)(reach * 1.00001),
               .scale_x = grid->scale[0],
               .x = (float)CLAMP(at[0] - home[0], 0, 1),
               .cell_x = home[0],
               .last_x = grid->cells[0] - 1};
  aptc_run *next = s->pieces;
  size_t slots = s->gather.square_count;
  for (int z = low[2]; z <= high[2]; z += 4)
    for (int y = low[1]; y <= high[1]; y += 4) {
      int first[16], end[16];
      rows.y = (float)(y - at[1]);
      rows.z = (float)(z - at[2]);
      rows.home_y = home[1] - y;
      rows.home_z = home[2] - z;
      find_chords(&rows, first, end);
      for (int up = 0; up <= LESSER(high[2] - z, 3); up++)
        for (int across = 0; across <= LESSER(high[1] - y, 3); across++) {
          const uint32_t *row =
              grid->start + ((size_t)(z + up) * grid->cells[1] + y + across) * grid->cells[0];
          aptc_run run = {row[first[4 * up + across]], row[end[4 * up + across]]};
          if ((slots += run.end - run.begin) > s->capacity)
            return false;
          next = aptc_cut_run(run, next);
        }
    }
  aptc_aim(grid, centre, &s->gather);
  s->kernels->gather(&s->gather, s->pieces, next - s->pieces);
  return true;
}

static bool leaves_block(const scanner *s, const double position[3], double radius) {
  const aptc_block *block = s->grid->block;
  if (!block->boxes)
    return false;
  /* Most atoms are far from every face of their block, and of the periodic box. */
  const aptc_box *own = &block->boxes[s->job->rank];
  bool deep = true;
  for (int axis = 0; axis < 3; axis++) {
    double low = position[axis] - 1.001 * radius, high = position[axis] + 1.001 * radius;
    deep &= (low > own->low[axis]) & (high < own->high[axis]);
    deep &= !block->periodic || (low > block->box.low[axis] && high < block->box.high[axis]);
  }
  for (int rank = 0; !deep && rank < s->job->size; rank++)
    if (rank != s->job->rank && aptc_reaches(block, rank, position, radius))
      return true;
  return false;
}

typedef enum { GATHERED, TOO_MANY, PUT_OFF } outcome;

/* Gathers every atom within the radius, and perhaps some within `error` beyond its square. */
static outcome gather_ball(scanner *s, const double position[3], double radius, double *error) {
  aptc_ball ball;
  aptc_place_ball(s->grid, position, radius, &ball);
  if (ball.overlapping || leaves_block(s, position, radius))
    return PUT_OFF;
  *error = aptc_square_error(&ball, radius);
  s->gather.squared_radius = (float)(radius * radius + *error);
  s->gather.square_count = s->gather.slot_count = 0;
  double reach = radius + *error / radius + 2 * s->grid->padding;
  for (int image = 0; image < ball.image_count; image++)
    if (!gather_image(s, ball.images[image], reach))
      return TOO_MANY;
  return GATHERED;
}

static inline double square_to(const scanner *s, const double position[3], uint32_t slot) {
  double other[3], offset[3];
  aptc_slot_position(s->grid, slot, other);
  return aptc_separation(s->grid->block, position, other, offset);
}

static bool scan_lengths(scanner *s, uint32_t source, uint32_t own, const double position[3]) {
  double error;
  if (gather_ball(s, position, s->scan->reach, &error) != GATHERED)
    return false;
  size_t count = 0;
  for (size_t i = 0; i < s->gather.slot_count; i++) {
    uint32_t slot = s->gather.slots[i];
    double length = sqrt(square_to(s, position, slot));
    s->hits[count] = (aptc_hit){aptc_node_at(s->scan->targets, slot), s->job->rank, length};
    count += (slot != own) & (length <= s->scan->reach);
  }
  s->scan->visit(s->scan->data, source, s->hits, count, 0);
  return true;
}

static void keep_nearest_target(scanner *s, const double position[3]) {
  uint32_t *slots = s->gather.slots, nearest = slots[0];
  double least = INFINITY;
  for (size_t i = 0; i < s->gather.slot_count; i++) {
    double square = square_to(s, position, slots[i]);
    nearest = square < least ? slots[i] : nearest;
    least = LESSER(least, square);
  }
  slots[0] = nearest;
  s->gather.slot_count = 1;
}

/* The source's own distance is among those counted, which makes the ranks start at 1. */
static bool rank_targets(scanner *s, uint32_t source, uint32_t own, const double position[3],
                         double sure_square, double error, uint32_t known) {
  const aptc_gather *gather = &s->gather;
  size_t count = 0;
  bool near_tie = false;
  if (s->scan->nearest_only && gather->slot_count > 1)
    keep_nearest_target(s, position);
  for (size_t i = 0; i < gather->slot_count; i++) {
    uint32_t slot = gather->slots[i], counts[2];
    double square = square_to(s, position, slot);
    s->kernels->count(gather->squares, gather->square_count, (float)(square - error),
                      (float)(square + error), counts);
    bool hit = (slot != own) & (square < sure_square);
    near_tie |= hit & (counts[1] - counts[0] != 1);
    s->hits[count] = (aptc_hit){aptc_node_at(s->scan->targets, slot), s->job->rank, counts[0]};
    count += hit;
  }
  if (!near_tie)
    s->scan->visit(s->scan->data, source, s->hits, count, known);
  return !near_tie;
}

static bool scan_ranks(scanner *s, uint32_t source, uint32_t own, const double position[3]) {
  double radius = s->radius, error;
  for (int trial = 0; trial < TRIALS; trial++) {
    outcome result = gather_ball(s, position, radius, &error);
    if (result == PUT_OFF)
      return false;
    if (result == TOO_MANY) {
      radius *= 0.6;
      continue;
    }
    /* Atoms below this mark are surely nearer than any target that is left out. */
    float mark = (float)(radius * radius - 2 * error);
    uint32_t counts[2];
    s->kernels->count(s->gather.squares, s->gather.square_count, mark, mark, counts);
    double shortfall = 1 - (double)s->gather.square_count / s->wanted;
    if (counts[0] > s->depth) {
      double next = radius * (1 + GREATER(shortfall, -2) / 12);
      s->radius = CLAMP(next, s->largest_radius / 1e3, s->largest_radius);
      return rank_targets(s, source, own, position, radius * radius - error, error, counts[0] - 1);
    }
    radius *= 1.05 + 0.55 * GREATER(shortfall, 0) * shortfall;
  }
  return false;
}

static void scan_source(scanner *s, uint32_t source, aptc_list *put_off) {
  uint32_t slot = aptc_slot_of(s->scan->sources, source);
  double position[3];
  aptc_slot_position(s->grid, slot, position);
  if (!(s->depth ? scan_ranks : scan_lengths)(s, source, slot, position))
    PUSH(s->job, put_off, uint32_t, source);
}

static void scan_quickly(scanner s, aptc_list *put_off) {
  const aptc_sites *sources = s.scan->sources;
  SCOPED float *squares = ZEROS(s.job, float, s.capacity + APTC_SPARE);
  SCOPED uint32_t *slots = NEW(s.job, uint32_t, s.capacity + APTC_SPARE);
  SCOPED aptc_run *pieces = NEW(s.job, aptc_run, s.capacity + 3);
  SCOPED aptc_hit *hits = NEW(s.job, aptc_hit, s.capacity + 1);
  s.pieces = pieces;
  s.hits = hits;
  s.gather = (aptc_gather){.marks = s.scan->targets->marks, .squares = squares, .slots = slots};
  size_t bricks = aptc_brick_count(s.grid), tick_mask = s.depth > 1000 ? 0 : 255, done = 0;
#pragma omp for schedule(dynamic)
  for (size_t brick = 0; brick < bricks; brick++)
    for (int layer = 0; layer < APTC_BRICK_ROWS; layer++) {
      aptc_run nodes = aptc_brick_layer(sources, brick, layer);
      for (uint32_t source = nodes.begin; source < nodes.end; source++)
        if (done++ & tick_mask ? aptc_ok(s.job) : aptc_tick(s.job, (double)brick / (double)bricks))
          scan_source(&s, source, put_off);
    }
}

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  const uint32_t *sources;
  size_t depth;
  aptc_lists hits;
} exact_scan;

static void pass_on(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  exact_scan *e = data;
  aptc_list *hits = &e->hits.of[omp_get_thread_num()];
  hits->count = 0;
  for (size_t i = 0; i < count; i++) {
    double separation = e->depth < SIZE_MAX ? (double)i + 1 : sqrt(neighbours[i].square);
    if (neighbours[i].node != APTC_NONE && (e->depth < SIZE_MAX || separation <= e->scan->reach))
      PUSH(e->job, hits, aptc_hit, neighbours[i].node, neighbours[i].owner, separation);
  }
  e->scan->visit(e->scan->data, e->sources[point], hits->items, hits->count, (uint32_t)count);
}

static bool scan_exactly(aptc_job *job, const aptc_scan *scan, const aptc_list *sources) {
  bool ranked = scan->method != APTC_DBSCAN;
  aptc_reach reach = {scan->targets, ranked ? (size_t)(scan->reach * scan->surplus) : SIZE_MAX,
                      ranked ? INFINITY : scan->reach};
  exact_scan e = {.job = job, .scan = scan, .sources = sources->items, .depth = reach.depth};
  SCOPED aptc_point *points = NEW(job, aptc_point, sources->count);
  if (!points)
    return false;
  for (size_t i = 0; i < sources->count; i++)
    points[i] =
        aptc_point_of(scan->sources->grid->block, aptc_atom_of(scan->sources, e.sources[i]));
  aptc_stage(job, job->stage_end);
  bool done = aptc_lists_create(job, &e.hits) &&
              aptc_nearest(job, points, sources->count, reach, pass_on, &e);
  aptc_lists_free(&e.hits);
  return done;
}

bool aptc_scan_grid(aptc_job *job, const aptc_scan *scan) {
  const aptc_grid *grid = scan->sources->grid;
  scanner s = {.job = job, .scan = scan, .grid = grid, .wanted = 500};
  s.kernels = aptc_choose_kernels(job->context->kernel);
  if (scan->method != APTC_DBSCAN) {
    s.depth = (size_t)scan->reach;
    s.wanted = scan->reach * scan->surplus + 1.5 * sqrt(scan->reach) + 3;

    s.radius = grid->spacing * cbrt(s.wanted * 3 / (4 * M_PI));
    s.largest_radius = 4 * s.radius;
  }
  s.capacity = LESSER((size_t)(16 * s.wanted), 8 * grid->count) + 2048;
  SCOPED_BY(aptc_lists_free) aptc_lists put_off = {0};
  SCOPED_BY(aptc_list_free) aptc_list sources = {0};
  if (!aptc_lists_create(job, &put_off))
    return false;
#pragma omp parallel num_threads(job->threads)
  scan_quickly(s, &put_off.of[omp_get_thread_num()]);
  return aptc_lists_join(job, &put_off, sizeof(uint32_t), &sources) &&
         scan_exactly(job, scan, &sources);
}
