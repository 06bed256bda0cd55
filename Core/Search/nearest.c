/* The nearest atoms among those of this process. */
#include "Search/nearest.h"

static const double inclusive = 1 + 1e-12; /* covers the rounding of a radius that is a root */

static inline bool precedes(const aptc_neighbour *a, const aptc_neighbour *b) {
  return a->square < b->square || (a->square == b->square && a->index < b->index);
}

static int compare_neighbours(const void *a, const void *b) {
  return precedes(b, a) - precedes(a, b);
}

/* Buckets by distance leave an insertion sort little to do, unless they are crowded. */
void aptc_sort_found(aptc_searcher *s, size_t depth) {
  size_t count = s->found.count;
  if (count < 2 ||
      !aptc_list_reserve(s->job, &s->spare, s->found.capacity, sizeof(aptc_neighbour)) ||
      !aptc_list_reserve(s->job, &s->buckets, 2 * count + 2, sizeof(uint32_t)))
    return;
  aptc_neighbour *from = s->found.items, *to = s->spare.items;
  uint32_t *start = memset(s->buckets.items, 0, (2 * count + 2) * sizeof *start), fullest = 0;
  double largest = 1e-200;
  for (size_t i = 0; i < count; i++) {
    double square = from[i].square;
    largest = GREATER(largest, square);
  }
  double scale = 2 * (double)count / largest;
  for (size_t i = 0; i < count; i++)
    start[(size_t)(from[i].square * scale) + 1]++;
  for (size_t bucket = 1; bucket < 2 * count + 2; bucket++) {
    fullest = GREATER(fullest, start[bucket]);
    start[bucket] += start[bucket - 1];
  }
  for (size_t i = 0; i < count; i++)
    to[start[(size_t)(from[i].square * scale)]++] = from[i];
  if (fullest > 64)
    qsort(to, count, sizeof *to, compare_neighbours);
  for (size_t i = 1; i < count; i++)
    for (size_t at = i; at > 0 && precedes(&to[at], &to[at - 1]); at--) {
      aptc_neighbour lower = to[at];
      to[at] = to[at - 1];
      to[at - 1] = lower;
    }
  aptc_list sorted = s->spare;
  s->spare = s->found;
  s->spare.count = 0;
  s->found = sorted;
  s->found.count = LESSER(count, depth);
}

typedef struct {
  aptc_searcher *searcher;
  const aptc_point *point;
  aptc_reach reach;
} collector;

static double farthest_square(const aptc_list *found) {
  return ((const aptc_neighbour *)found->items)[found->count - 1].square;
}

static inline aptc_neighbour neighbour_in(const aptc_searcher *s, aptc_reach reach, uint32_t slot,
                                          double square, const double offset[3]) {
  return (aptc_neighbour){square,
                          aptc_slot_index(reach.targets->grid, slot),
                          {(float)offset[0], (float)offset[1], (float)offset[2]},
                          aptc_node_at(reach.targets, slot),
                          s->job->rank};
}

static void collect(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  const collector *c = walk->data;
  aptc_searcher *s = c->searcher;
  if (square > walk->squared_radius || aptc_slot_index(walk->grid, slot) == c->point->index)
    return;
  aptc_neighbour *added = aptc_list_grow(s->job, &s->found, 1, sizeof *added);
  if (added)
    *added = neighbour_in(s, c->reach, slot, square, offset);
  if (s->found.count > 32 && (s->found.count - 32) / 2 > c->reach.depth) {
    aptc_sort_found(s, c->reach.depth);
    walk->squared_radius = aptc_ok(s->job) ? farthest_square(&s->found) : -1;
  }
}

static double trial_radius(aptc_searcher *s, aptc_reach reach) {
  if (s->trial_radius == 0) {
    double depth = (double)reach.depth;
    s->margin = cbrt(1 + 2.2 / sqrt(depth));
    s->trial_radius = s->margin * reach.targets->grid->spacing * cbrt(depth * 3 / (4 * M_PI));
  }
  return s->trial_radius;
}

static void learn_radius(aptc_searcher *s, double gain) {
  if (s->found.count)
    s->trial_radius += (s->margin * sqrt(farthest_square(&s->found)) - s->trial_radius) * gain;
}

static void walk_to_nearest(aptc_searcher *s, const aptc_point *point, aptc_reach reach,
                            double radius) {
  enum { TRIALS = 3 };
  const aptc_grid *grid = reach.targets->grid;
  for (int trial = 0;; trial++, radius *= 1.4) {
    bool last = trial == TRIALS || reach.depth >= grid->count || radius >= reach.radius;
    radius = last ? reach.radius : radius;
    s->found.count = 0;
    aptc_walk walk = {.grid = grid,
                      .kernels = aptc_choose_kernels(s->job->context->kernel),
                      .centre = point->position,
                      .squared_radius = radius * radius * inclusive,
                      .take = collect,
                      .data = &(collector){s, point, reach}};
    aptc_walk_ball(&walk);
    if (!last && s->found.count < reach.depth)
      continue;
    aptc_sort_found(s, reach.depth);
    if (!last)
      learn_radius(s, 1.0 / 8);
    return;
  }
}

void aptc_nearest_here(aptc_searcher *s, const aptc_point *point, aptc_reach reach) {
  walk_to_nearest(s, point, reach, trial_radius(s, reach));
}

/* For a point whose ball of that radius is planned in the searcher's batch. */
static void nearest_in_batch(aptc_searcher *s, int ball, const aptc_point *point, aptc_reach reach,
                             double radius) {
  if (!aptc_batch_gather(s->batch, ball)) {
    aptc_nearest_here(s, point, reach);
    return;
  }
  const aptc_gather *gather = &s->batch->gather;
  s->found.count = 0;
  aptc_neighbour *found = aptc_list_grow(s->job, &s->found, gather->slot_count, sizeof *found);
  size_t count = 0;
  for (size_t i = 0; found && i < gather->slot_count; i++) {
    uint32_t slot = gather->slots[i];
    double offset[3], square = aptc_slot_separation(s->batch->grid, point->position, slot, offset);
    found[count] = neighbour_in(s, reach, slot, square, offset);
    count += (square <= radius * radius * inclusive) & (found[count].index != point->index);
  }
  s->found.count = count;
  if (count < reach.depth && radius < reach.radius) {
    walk_to_nearest(s, point, reach, 1.25 * radius);
    return;
  }
  aptc_sort_found(s, reach.depth);
  if (radius < reach.radius)
    learn_radius(s, 1.0 / APTC_BATCH);
}

void aptc_nearest_each(aptc_searcher *s, const aptc_question *questions, int count,
                       aptc_reach reach, aptc_found_function *take, void *data) {
  if (!s->batch)
    s->batch =
        aptc_batch_create(s->job, reach.targets->grid, 16.0 * (double)LESSER(reach.depth, 2000));
  if (!s->batch)
    return;
  /* A limit that is not much larger than the trial is the better guess, as it needs no second. */
  double trial = trial_radius(s, reach), radii[APTC_BATCH];
  for (int i = 0; i < count; i++) {
    radii[i] = questions[i].radius < 1.6 * trial ? questions[i].radius : trial;
    aptc_batch_add(s->batch, questions[i].point.position, radii[i] * inclusive, 0);
  }
  if (!aptc_batch_plan(s->batch))
    return;
  for (int i = 0; i < count && (reach.depth < 1000 ? aptc_ok : aptc_poll)(s->job); i++) {
    if (i + 2 < count)
      aptc_batch_prefetch_atoms(s->batch, i + 2);
    reach.radius = questions[i].radius;
    nearest_in_batch(s, i, &questions[i].point, reach, radii[i]);
    if (aptc_ok(s->job))
      take(data, &questions[i], s);
  }
}

void aptc_searcher_free(aptc_searcher *searcher) {
  aptc_batch_free(&searcher->batch);
  aptc_list_free(&searcher->found);
  aptc_list_free(&searcher->spare);
  aptc_list_free(&searcher->buckets);
}
