/* The tuned path, in batches of balls of a trial radius. A source is put off for the exact search
 * if no radius fits, or if its ball reaches into another block. */
#include "Metrics/scan.h"

#include "Search/ranks.h"

#include <omp.h>

enum { TRIALS = 4, REMEMBERED = 256 };

/* The ball that is tried first for a reach. */
typedef struct {
  uint32_t depth;
  float atoms, radius; /* at the grid's own density */
} trial;

typedef struct {
  uint32_t source, depth;
  double atoms, radius;
} attempt;

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  const aptc_grid *grid;
  bool ranked;
  double stretch; /* of the radii, which follows the density */
  trial trials[REMEMBERED];
  aptc_batch *batch;
  aptc_ranker ranker;
  aptc_list hits;
  aptc_list again, *put_off; /* attempts, and sources */
} scanner;

static double atoms_for(const aptc_scan *scan, double depth) {
  return depth * scan->surplus + sqrt(depth) + 2;
}

static attempt first_attempt(scanner *s, uint32_t source) {
  if (!s->ranked)
    return (attempt){source, .radius = s->scan->reach};
  const uint32_t depth = GREATER((uint32_t)aptc_reach_of(s->scan, source), 1);
  trial *t = &s->trials[depth % REMEMBERED];
  if (t->depth != depth) {
    const double atoms = atoms_for(s->scan, depth);
    *t = (trial){depth, (float)atoms, (float)(s->grid->spacing * cbrt(atoms * 3 / (4 * M_PI)))};
  }
  return (attempt){source, depth, t->atoms, t->radius * s->stretch};
}

static bool leaves_block(const scanner *s, uint32_t slot, double radius) {
  const aptc_block *block = s->grid->block;
  if (!block->boxes)
    return false;
  double position[3];
  aptc_slot_position(s->grid, slot, position);
  const bool deep = aptc_deep_in_block(block, s->job->rank, position, radius);
  for (int rank = 0; !deep && rank < s->job->size; rank++)
    if (rank != s->job->rank && aptc_reaches(block, rank, position, radius))
      return true;
  return false;
}

static void scan_lengths(scanner *s, int ball, uint32_t source, uint32_t own) {
  if (!aptc_batch_gather(s->batch, ball)) {
    PUSH(s->job, s->put_off, uint32_t, source);
    return;
  }
  const aptc_gather *gather = &s->batch->gather;
  aptc_hit *hits = s->hits.items;
  double position[3], offset[3];
  aptc_slot_position(s->grid, own, position);
  size_t count = 0;
  for (size_t i = 0; i < gather->slot_count; i++) {
    uint32_t slot = gather->slots[i];
    double length = sqrt(aptc_slot_separation(s->grid, position, slot, offset));
    hits[count] = (aptc_hit){aptc_node_at(s->scan->targets, slot), s->job->rank, length};
    count += (slot != own) & (length <= s->scan->reach);
  }
  s->scan->visit(s->scan->data, source, hits, count, 0);
}

/* Returns the atoms in the ball, over those that are wanted. */
static double scan_ranks(scanner *s, int ball, attempt a, uint32_t own) {
  const aptc_ranker *ranker = &s->ranker;
  if (!aptc_rank_ball(&s->ranker, ball, a.radius, own, a.depth)) {
    PUSH(s->job, &s->again, attempt, a.source, a.depth, a.atoms, 0.6 * a.radius);
    return 3;
  }
  const double filled = (ranker->known + 1.0) / a.atoms;
  if (ranker->known < a.depth) {
    const double growth = 1.05 + 0.55 * (1 - filled) * (1 - filled);
    PUSH(s->job, &s->again, attempt, a.source, a.depth, a.atoms, growth * a.radius);
    return filled;
  }
  const aptc_standing *standings = ranker->standings.items;
  const aptc_sites targets = *s->scan->targets;
  aptc_hit *hits = s->hits.items;
  for (size_t i = 0, count = ranker->standings.count; i < count; i++)
    hits[i] =
        (aptc_hit){aptc_node_at(&targets, standings[i].slot), s->job->rank, standings[i].below};
  s->scan->visit(s->scan->data, a.source, hits, ranker->standings.count, ranker->known);
  return filled;
}

/* Returns how full the balls were. */
static double scan_batch(scanner *s, const attempt *attempts, int count) {
  aptc_batch *batch = s->batch;
  uint32_t slots[APTC_BATCH];
  double filled = 0;
  for (int i = 0; i < count; i++) {
    slots[i] = aptc_slot_of(s->scan->sources, attempts[i].source);
    aptc_prefetch_slot(s->grid, slots[i]);
  }
  for (int i = 0; i < count; i++)
    aptc_batch_add_slot(batch, slots[i], attempts[i].radius, s->scan->one_way ? slots[i] : 0);
  if (!aptc_batch_plan(batch) || (s->ranked && !aptc_ranker_prepare(&s->ranker)) ||
      !aptc_list_reserve(s->job, &s->hits, batch->slots.capacity, sizeof(aptc_hit)))
    return 0;
  for (int i = 0; i < count && (attempts[i].depth < 1000 || aptc_poll(s->job)); i++)
    if (leaves_block(s, slots[i], attempts[i].radius)) {
      PUSH(s->job, s->put_off, uint32_t, attempts[i].source);
      filled++;
    } else if (s->ranked) {
      filled += scan_ranks(s, i, attempts[i], slots[i]);
    } else {
      scan_lengths(s, i, attempts[i].source, slots[i]);
    }
  return filled / count;
}

static void scan_first_time(scanner *s, const attempt *attempts, int count) {
  double shortfall = 1 - scan_batch(s, attempts, count);
  double stretch = s->stretch * (1 + GREATER(shortfall, -2) * LESSER(count, 16) / 64);
  s->stretch = CLAMP(stretch, 0.004, 4);
}

static void scan_again(scanner *s) {
  for (int round = 1; s->again.count; round++) {
    size_t waiting = s->again.count;
    s->again.count = 0; /* it fills up behind the attempts that have been read */
    for (size_t first = 0; first < waiting; first += APTC_BATCH) {
      attempt attempts[APTC_BATCH];
      int count = (int)LESSER(waiting - first, APTC_BATCH);
      memcpy(attempts, (attempt *)s->again.items + first, count * sizeof *attempts);
      if (round < TRIALS)
        scan_batch(s, attempts, count);
      for (int i = 0; round == TRIALS && i < count; i++)
        PUSH(s->job, s->put_off, uint32_t, attempts[i].source);
    }
  }
}

static void scan_brick(scanner *s, size_t brick, double progress) {
  attempt attempts[APTC_BATCH];
  int count = 0;
  for (int layer = 0; layer < APTC_BRICK_ROWS; layer++) {
    aptc_run nodes = aptc_brick_layer(s->scan->sources, brick, layer);
    for (uint32_t source = nodes.begin; source < nodes.end; source++) {
      attempts[count++] = first_attempt(s, source);
      if (count < APTC_BATCH)
        continue;
      if (!aptc_tick(s->job, progress))
        return;
      scan_first_time(s, attempts, count);
      count = 0;
      if (s->again.count >= APTC_BATCH)
        scan_again(s);
    }
  }
  if (count && aptc_tick(s->job, progress))
    scan_first_time(s, attempts, count);
  scan_again(s);
}

static void scan_quickly(aptc_job *job, const aptc_scan *scan, aptc_list *put_off) {
  scanner s = {job, scan, scan->sources->grid, scan->method != APTC_DBSCAN, 1, .put_off = put_off};
  const double most_atoms = 16 * (s.ranked ? atoms_for(scan, scan->reach) : 500);
  SCOPED_BY(aptc_batch_free) aptc_batch *batch = aptc_batch_create(job, s.grid, most_atoms);
  s.batch = batch;
  s.ranker =
      (aptc_ranker){batch, {.marks = scan->targets->marks}, .nearest_only = scan->nearest_only};
  if (batch)
    batch->gather.marks = scan->targets->marks;
  size_t bricks = aptc_brick_count(s.grid);
#pragma omp for schedule(dynamic)
  for (size_t brick = 0; brick < bricks; brick++)
    if (batch)
      scan_brick(&s, brick, (double)brick / (double)bricks);
  aptc_list_free(&s.hits);
  aptc_ranker_free(&s.ranker);
  aptc_list_free(&s.again);
}

bool aptc_scan_grid(aptc_job *job, const aptc_scan *scan) {
  SCOPED_BY(aptc_lists_free) aptc_lists put_off = {0};
  SCOPED_BY(aptc_list_free) aptc_list sources = {0};
  if (!aptc_lists_create(job, &put_off))
    return false;
#pragma omp parallel num_threads(job->threads)
  scan_quickly(job, scan, &put_off.of[omp_get_thread_num()]);
  return aptc_lists_join(job, &put_off, sizeof(uint32_t), &sources) &&
         aptc_scan_exactly(job, scan, &sources);
}
