/* The tuned path. A kernel gathers the squared distances within a trial radius, and a target's
 * rank is the number of smaller ones; nothing is sorted. A source is put off for the exact search
 * if float cannot settle a rank, if no radius fits, or if its ball reaches into another block. */
#include "Metrics/scan.h"

#include "Search/ball.h"

#include <omp.h>

enum { RUNS = 64, TRIALS = 4 };

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  const aptc_grid *grid;
  const aptc_kernels *kernels;
  size_t depth, capacity;
  double wanted; /* atoms in the trial ball */
  double radius, largest_radius;
  aptc_gather gather;
  aptc_hit *hits;
} scanner;

static bool flush(scanner *s, const aptc_run *runs, size_t count, size_t slots) {
  if (s->gather.square_count + slots > s->capacity)
    return false;
  s->kernels->gather(&s->gather, runs, count);
  return true;
}

/* False if the rows hold more than there is room for. */
static bool gather_image(scanner *s, const double centre[3], double reach) {
  const aptc_grid *grid = s->grid;
  double at[3];
  int low[3], home[3], high[3];
  at[0] = aptc_in_cells(grid, 0, centre[0]);
  for (int axis = 1; axis < 3; axis++) {
    at[axis] = aptc_in_cells(grid, axis, centre[axis]);
    low[axis] = aptc_cell_at(grid, axis, at[axis] - reach * grid->scale[axis]);
    home[axis] = aptc_cell_at(grid, axis, at[axis]);
    high[axis] = aptc_cell_at(grid, axis, at[axis] + reach * grid->scale[axis]);
  }
  aptc_aim(grid, centre, &s->gather);
  aptc_run runs[RUNS];
  size_t count = 0, slots = 0;
  for (int z = low[2]; z <= high[2]; z++) {
    double in_plane = reach * reach - aptc_squared_gap(grid, 2, at[2], home[2], z);
    for (int y = low[1]; y <= high[1]; y++) {
      double in_row = in_plane - aptc_squared_gap(grid, 1, at[1], home[1], y);
      aptc_run run = runs[count] = aptc_chord(grid, y, z, at[0], sqrt(fabs(in_row)));
      slots += run.end - run.begin;
      count += (in_row >= 0) & (run.begin < run.end);
      if (count == RUNS) {
        if (!flush(s, runs, count, slots))
          return false;
        count = slots = 0;
      }
    }
  }
  return flush(s, runs, count, slots);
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

static void scan_quickly(scanner s, aptc_list *put_off) {
  const aptc_sites *sources = s.scan->sources;
  SCOPED float *squares = ZEROS(s.job, float, s.capacity + APTC_SPARE);
  SCOPED uint32_t *slots = NEW(s.job, uint32_t, s.capacity + APTC_SPARE);
  SCOPED aptc_hit *hits = s.hits = NEW(s.job, aptc_hit, s.capacity + 1);
  s.gather = (aptc_gather){.marks = s.scan->targets->marks, .squares = squares, .slots = slots};
  size_t between_ticks = s.depth > 1000 ? 1 : 256;
#pragma omp for schedule(dynamic, s.depth > 1000 ? 8 : 1024)
  for (size_t source = 0; source < sources->count; source++) {
    if (source & (between_ticks - 1) ? !aptc_ok(s.job)
                                     : !aptc_tick(s.job, (double)source / (double)sources->count))
      continue;
    uint32_t slot = aptc_slot_of(sources, source);
    double position[3];
    aptc_slot_position(s.grid, slot, position);
    if (!(s.depth ? scan_ranks : scan_lengths)(&s, (uint32_t)source, slot, position))
      PUSH(s.job, put_off, uint32_t, (uint32_t)source);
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
  scanner s = {.job = job, .scan = scan, .grid = grid, .capacity = 1 << 15};
  s.kernels = aptc_choose_kernels(job->context->kernel);
  if (scan->method != APTC_DBSCAN) {
    s.depth = (size_t)scan->reach;
    s.wanted = scan->reach * scan->surplus + 1.5 * sqrt(scan->reach) + 3;
    s.capacity = LESSER((size_t)(16 * s.wanted), 8 * grid->count) + 2048;
    s.radius = grid->spacing * cbrt(s.wanted * 3 / (4 * M_PI));
    s.largest_radius = 4 * s.radius;
  }
  SCOPED_BY(aptc_lists_free) aptc_lists put_off = {0};
  SCOPED_BY(aptc_list_free) aptc_list sources = {0};
  if (!aptc_lists_create(job, &put_off))
    return false;
#pragma omp parallel num_threads(job->threads)
  scan_quickly(s, &put_off.of[omp_get_thread_num()]);
  return aptc_lists_join(job, &put_off, sizeof(uint32_t), &sources) &&
         scan_exactly(job, scan, &sources);
}
