#include "Search/nearest.h"

#include "Search/batch.h"

#include <omp.h>

static inline bool precedes(const aptc_neighbour *a, const aptc_neighbour *b) {
  return a->square < b->square || (a->square == b->square && a->index < b->index);
}

static int compare_neighbours(const void *a, const void *b) {
  return precedes(b, a) - precedes(a, b);
}

/* Buckets by distance leave an insertion sort little to do, unless they are crowded. */
static void sort_and_trim(aptc_searcher *s, size_t depth) {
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
    sort_and_trim(s, c->reach.depth);
    walk->squared_radius = aptc_ok(s->job) ? farthest_square(&s->found) : -1;
  }
}

/* A ball of this many times the radius that the depth needs on average is seldom too small. */
static double margin_for(aptc_reach reach) {
  return cbrt(1 + 2.2 / sqrt((double)reach.depth));
}

static double trial_radius(aptc_searcher *s, aptc_reach reach) {
  if (s->trial_radius == 0) {
    s->margin = margin_for(reach);
    s->trial_radius =
        s->margin * reach.targets->grid->spacing * cbrt((double)reach.depth * 3 / (4 * M_PI));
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
                      .squared_radius = radius * radius * (1 + 1e-12),
                      .take = collect,
                      .data = &(collector){s, point, reach}};
    aptc_walk_ball(&walk);
    if (!last && s->found.count < reach.depth)
      continue;
    sort_and_trim(s, reach.depth);
    if (!last)
      learn_radius(s, 1.0 / 8);
    return;
  }
}

void aptc_nearest_here(aptc_searcher *s, const aptc_point *point, aptc_reach reach) {
  walk_to_nearest(s, point, reach, trial_radius(s, reach));
}

/* The same, for a point whose ball of that radius is planned in a batch. */
static void nearest_in_batch(aptc_searcher *s, aptc_batch *batch, int ball, const aptc_point *point,
                             aptc_reach reach, double radius) {
  if (!aptc_batch_gather(batch, ball)) {
    aptc_nearest_here(s, point, reach);
    return;
  }
  const aptc_gather *gather = &batch->gather;
  s->found.count = 0;
  aptc_neighbour *found = aptc_list_grow(s->job, &s->found, gather->slot_count, sizeof *found);
  size_t count = 0;
  for (size_t i = 0; found && i < gather->slot_count; i++) {
    uint32_t slot = gather->slots[i];
    double offset[3], square = aptc_slot_separation(batch->grid, point->position, slot, offset);
    found[count] = neighbour_in(s, reach, slot, square, offset);
    count += (square <= radius * radius) & (found[count].index != point->index);
  }
  s->found.count = count;
  if (count < reach.depth) {
    walk_to_nearest(s, point, reach, 1.25 * radius);
    return;
  }
  sort_and_trim(s, reach.depth);
  learn_radius(s, 1.0 / APTC_BATCH);
}

void aptc_searcher_free(aptc_searcher *searcher) {
  aptc_list_free(&searcher->found);
  aptc_list_free(&searcher->spare);
  aptc_list_free(&searcher->buckets);
}

/* A point whose ball reaches into another block. */
typedef struct {
  int32_t rank; /* where it goes */
  int64_t number;
  aptc_point point;
  double radius;
} question;

typedef struct {
  int64_t number;
  int32_t rank;
  aptc_neighbour neighbour;
} answer;

typedef struct {
  aptc_job *job;
  const aptc_point *points;
  aptc_reach reach;
  aptc_neighbours_function *visit;
  void *data;
} search;

static void settle_or_ask(const search *s, size_t i, const aptc_list *found, aptc_list *asked) {
  aptc_job *job = s->job;
  const aptc_block *block = s->reach.targets->grid->block;
  double radius = found->count == s->reach.depth ? sqrt(farthest_square(found)) : s->reach.radius;
  size_t before = asked->count;
  for (int rank = 0; rank < job->size; rank++)
    if (rank != job->rank && aptc_reaches(block, rank, s->points[i].position, radius))
      PUSH(job, asked, question, rank, (int64_t)i, s->points[i], radius);
  if (asked->count == before)
    s->visit(s->data, i, found->items, found->count);
}

static bool search_here(const search *s, size_t begin, size_t end, size_t total,
                        aptc_list *questions) {
  aptc_job *job = s->job;
  SCOPED_BY(aptc_lists_free) aptc_lists asked = {0};
  if (!aptc_lists_create(job, &asked))
    return false;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = job};
    SCOPED_BY(aptc_batch_free)
    aptc_batch *batch = aptc_batch_create(job, s->reach.targets->grid, 16 * (double)s->reach.depth);
#pragma omp for schedule(dynamic)
    for (size_t first = begin; first < end; first += APTC_BATCH) {
      int count = (int)LESSER(end - first, APTC_BATCH);
      double radius = trial_radius(&searcher, s->reach);
      bool batched = batch && radius < s->reach.radius && s->reach.depth < 10000;
      for (int i = 0; batched && i < count; i++)
        aptc_batch_add(batch, s->points[first + i].position, radius, 0);
      batched = batched && aptc_batch_plan(batch);
      for (int i = 0; i < count && (batched || aptc_poll(job)); i++) {
        if (batched && i + 2 < count)
          aptc_batch_prefetch_atoms(batch, i + 2);
        if (batched)
          nearest_in_batch(&searcher, batch, i, &s->points[first + i], s->reach, radius);
        else
          aptc_nearest_here(&searcher, &s->points[first + i], s->reach);
        settle_or_ask(s, first + i, &searcher.found, &asked.of[omp_get_thread_num()]);
      }
      aptc_tick(job, (double)first / (double)total);
    }
  }
  return aptc_lists_join(job, &asked, sizeof(question), questions);
}

/* Returns what other processes found for the questions, for aptc_free(). */
static answer *gather_answers(const search *s, const aptc_list *questions, size_t *count) {
  aptc_job *job = s->job;
  SCOPED_BY(aptc_route_free) aptc_route out = {0}, back = {0};
  SCOPED_BY(aptc_lists_free) aptc_lists found = {0};
  SCOPED_BY(aptc_list_free) aptc_list answers = {0};
  if (!aptc_route_plan(job, &out, questions->items, sizeof(question), questions->count))
    return NULL;
  SCOPED question *asked = aptc_route_send(job, &out, questions->items, sizeof(question));
  if (!asked || !aptc_lists_create(job, &found))
    return NULL;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = job};
#pragma omp for schedule(dynamic, 16)
    for (size_t i = 0; i < out.arrivals; i++) {
      aptc_reach reach = {s->reach.targets, s->reach.depth, asked[i].radius};
      aptc_nearest_here(&searcher, &asked[i].point, reach);
      for (size_t n = 0; n < searcher.found.count; n++)
        PUSH(job, &found.of[omp_get_thread_num()], answer, asked[i].number, out.sender[i],
             ((aptc_neighbour *)searcher.found.items)[n]);
    }
  }
  if (!aptc_lists_join(job, &found, sizeof(answer), &answers) ||
      !aptc_route_plan(job, &back, (char *)answers.items + offsetof(answer, rank), sizeof(answer),
                       answers.count))
    return NULL;
  *count = back.arrivals;
  return aptc_route_send(job, &back, answers.items, sizeof(answer));
}

static bool settle_across(const search *s, size_t begin, size_t end, const aptc_list *questions) {
  aptc_job *job = s->job;
  size_t count = 0;
  SCOPED answer *answers = gather_answers(s, questions, &count);
  /* Chains the answers of each point. A chain ends at 1, and 0 is a point that is settled. */
  SCOPED size_t *head = ZEROS(job, size_t, end - begin);
  SCOPED size_t *next = NEW(job, size_t, count);
  if (!answers || !head || !next)
    return false;
  for (size_t i = 0; i < questions->count; i++)
    head[((question *)questions->items)[i].number - begin] = 1;
  for (size_t i = 0; i < count; i++) {
    next[i] = head[answers[i].number - begin];
    head[answers[i].number - begin] = i + 2;
  }
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = job};
#pragma omp for schedule(dynamic, 16)
    for (size_t i = begin; i < end; i++) {
      if (!head[i - begin])
        continue;
      aptc_nearest_here(&searcher, &s->points[i], s->reach);
      for (size_t link = head[i - begin]; link > 1; link = next[link - 2]) {
        aptc_neighbour *added = aptc_list_grow(job, &searcher.found, 1, sizeof *added);
        if (added)
          *added = answers[link - 2].neighbour;
      }
      sort_and_trim(&searcher, s->reach.depth);
      if (aptc_ok(job))
        s->visit(s->data, i, searcher.found.items, searcher.found.count);
    }
  }
  return aptc_ok(job);
}

bool aptc_nearest(aptc_job *job, const aptc_point *points, size_t count, aptc_reach reach,
                  aptc_neighbours_function *visit, void *data) {
  const search s = {job, points, reach, visit, data};
  /* Rounds bound the memory that the answers take. */
  size_t per_round = !job->team ? count + 1 : (1 << 20) / CLAMP(reach.depth, 1, 1024);
  int64_t rounds = (int64_t)((count + per_round - 1) / per_round);
  if (!aptc_maximum(job, &rounds, 1))
    return false;
  for (int64_t round = 0; round < rounds; round++) {
    size_t begin = LESSER(round * per_round, count), end = LESSER(begin + per_round, count);
    SCOPED_BY(aptc_list_free) aptc_list questions = {0};
    if (!search_here(&s, begin, end, count, &questions) ||
        (job->team && !settle_across(&s, begin, end, &questions)))
      return false;
  }
  return true;
}
