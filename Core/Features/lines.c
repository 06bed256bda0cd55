/* A path is a line if both its ends are closed, it has no gaps, and it stands over its surroundings
 * on every side. A needle ends in the matrix, and a row of precipitates has gaps. */
#include "Features/paths.h"

/* In voxels: of the whole path, and of its part outside the ridges that are known. */
static const double least_length = 16, least_seen = 8;
static const double freedom = 0.5; /* the surprise that choosing the way can earn by chance */
static const double least_surprise = 10;
static const double bend_cost = 4; /* for each radian */

/* Seeds are traced a few at a time, the most promising first, until so many in a row are in vain.
 */
enum { AT_A_TIME = 16, PATIENCE = 48 };

typedef struct {
  aptc_list places;
  float crest;
  double surprise; /* 0 if it is no line */
} path;

typedef struct {
  aptc_job *job;
  const aptc_tracer *tracer;
  aptc_trail trail;
  aptc_list seeds;
  path paths[AT_A_TIME];
} line_search;

static void free_search(line_search *s) {
  for (size_t i = 0; i < AT_A_TIME; i++)
    aptc_list_free(&s->paths[i].places);
  aptc_list_free(&s->seeds);
  aptc_trail_free(&s->trail);
}

static aptc_vector way_at(const path *p, size_t i) {
  const aptc_vector *places = p->places.items;
  return aptc_unit(aptc_minus(places[LESSER(i + 1, p->places.count - 1)], places[i ? i - 1 : 0]));
}

/* The rises along the path, or beside it, but not in known ridges. */
static void sample(const line_search *s, const path *p, double distance, double turn,
                   aptc_list *rises) {
  const aptc_vector *places = p->places.items;
  rises->count = 0;
  for (size_t i = 0; i + 1 < p->places.count; i++) {
    aptc_vector across[2];
    aptc_perpendiculars(way_at(p, i), across);
    for (int third = 0; third < 3; third++) {
      aptc_vector on = aptc_moved(places[i], aptc_minus(places[i + 1], places[i]), third / 3.0);
      aptc_vector place = aptc_around(on, across, distance, turn);
      float rise = aptc_rise_at(s->tracer->relief, place);
      if (!isnan(rise) && !aptc_known(s->tracer, place))
        PUSH(s->job, rises, float, rise);
    }
  }
}

static double surprise_of(const line_search *s, path *p, aptc_list *rises) {
  sample(s, p, 0, 0, rises);
  const size_t count = rises->count;
  const double length = (double)count * aptc_path_step / 3;
  if (length < least_seen || (double)(p->places.count - 1) * aptc_path_step < least_length)
    return 0;
  p->crest = aptc_quantile(rises->items, count, 0.5);
  size_t gaps = 0;
  for (size_t i = 0; i < count; i++)
    gaps += aptc_is_gap(((float *)rises->items)[i], p->crest);
  double bend = 0;
  for (size_t i = 0; i + 2 < p->places.count; i++)
    bend += aptc_length(aptc_minus(way_at(p, i + 2), way_at(p, i))) / 2;
  double ev = aptc_surprise(&s->trail, rises->items, count, p->crest);
  double surprise = length / 3 * (ev - freedom) - bend_cost * bend;
  if (16 * gaps > count || surprise < least_surprise)
    return 0;
  for (int turn = 0; turn < 12; turn++) {
    sample(s, p, 4, turn / 12.0, rises);
    if (2 * rises->count > count && aptc_quantile(rises->items, rises->count, 0.35) > p->crest / 2)
      return 0;
  }
  return surprise;
}

static void trace(const line_search *s, aptc_patch seed, path *p, aptc_list *memory) {
  bool loop = false;
  p->places.count = 0;
  p->surprise = 0;
  if (aptc_known(s->tracer, seed.centre) ||
      !aptc_find_path(s->job, s->tracer, &seed, &memory[0], &p->places, &loop))
    return;
  aptc_vector *places = p->places.items;
  for (size_t i = 0, j = p->places.count - 1; i < j; i++, j--) {
    const aptc_vector first = places[i];
    places[i] = places[j];
    places[j] = first;
  }
  PUSH(s->job, &p->places, aptc_vector, seed.centre.x, seed.centre.y, seed.centre.z);
  seed.axis = way_at(p, p->places.count - 1);
  if (loop || aptc_find_path(s->job, s->tracer, &seed, &memory[0], &p->places, &loop))
    p->surprise = surprise_of(s, p, &memory[1]);
}

/* Centres the path on the line, and smooths it. */
static void hand_over(const line_search *s, path *p) {
  const aptc_relief *relief = s->tracer->relief;
  const size_t count = p->places.count;
  aptc_vector *places = p->places.items;
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  aptc_patch *patches = aptc_list_grow(s->job, &list, count, sizeof *patches);
  for (int round = 0; patches && round < 2; round++) {
    for (size_t i = 0; i < count; i++) {
      float matrix = aptc_height(relief, places[i]) - aptc_rise_at(relief, places[i]);
      patches[i] = (aptc_patch){places[i], way_at(p, i), matrix, p->crest, false};
      if (!aptc_known(s->tracer, places[i]))
        aptc_centre_patch(relief, APTC_LINE, &patches[i]);
    }
    for (size_t i = 1; i + 1 < count; i++)
      places[i] = aptc_moved(aptc_scaled(patches[i].centre, 2.0 / 3),
                             aptc_moved(patches[i - 1].centre, patches[i + 1].centre, 1), 1.0 / 6);
  }
  for (size_t i = 0; patches && i < count; i++)
    patches[i] = (aptc_patch){.centre = places[i], .axis = way_at(p, i)};
  if (patches)
    s->tracer->take(s->tracer->data, APTC_LINE, s->tracer->scale, &list);
}

/* Many seeds find one line. Its best path is taken, and that leaves nothing of the others. */
static bool take_lines(line_search *s, size_t count) {
  SCOPED_BY(aptc_list_free) aptc_list rises = {0};
  for (bool any = false;;) {
    path *best = s->paths;
    for (size_t i = 0; i < count; i++)
      best = s->paths[i].surprise > best->surprise ? &s->paths[i] : best;
    if (!count || !best->surprise || !aptc_poll(s->job))
      return any && aptc_ok(s->job);
    const double before = best->surprise;
    best->surprise = 0;
    if (surprise_of(s, best, &rises) > 0.8 * before) {
      hand_over(s, best);
      any = true;
    }
  }
}

typedef struct {
  int64_t key; /* falls with the promise, and holds the seed's number below that */
} ranked;

static ranked *rank_seeds(const line_search *s) {
  ranked *order = NEW(s->job, ranked, s->seeds.count);
  if (!order)
    return NULL;
#pragma omp parallel num_threads(s->job->threads)
  {
    SCOPED_BY(aptc_list_free) aptc_list steps = {0};
#pragma omp for schedule(dynamic, 16)
    for (size_t i = 0; i < s->seeds.count; i++) {
      const float worth =
          aptc_scout_path(s->job, s->tracer, (aptc_patch *)s->seeds.items + i, &steps);
      order[i].key = (int64_t)(1e6 - 1e3 * worth) << 32 | (int64_t)i;
    }
  }
  qsort(order, s->seeds.count, sizeof *order, aptc_compare_keys);
  return order;
}

bool aptc_trace_lines(aptc_job *job, const aptc_tracer *tracer) {
  SCOPED_BY(free_search) line_search s = {.job = job, .tracer = tracer};
  if (!aptc_find_seeds(job, tracer->relief, APTC_LINE, &s.seeds) ||
      !aptc_trail_create(job, tracer, APTC_LINE, &s.trail))
    return false;
  SCOPED ranked *order = rank_seeds(&s);
  for (size_t next = 0, in_vain = 0; order && next < s.seeds.count && in_vain < PATIENCE;) {
    aptc_patch seeds[AT_A_TIME];
    size_t count = 0;
    for (; next < s.seeds.count && count < AT_A_TIME; next++) {
      seeds[count] = ((aptc_patch *)s.seeds.items)[(uint32_t)order[next].key];
      count += !aptc_known(tracer, seeds[count].centre);
    }
#pragma omp parallel num_threads(job->threads)
    {
      aptc_list memory[2] = {{0}};
#pragma omp for schedule(dynamic)
      for (size_t i = 0; i < count; i++)
        trace(&s, seeds[i], &s.paths[i], memory);
      aptc_list_free(&memory[0]);
      aptc_list_free(&memory[1]);
    }
    in_vain += count;
    if (take_lines(&s, count)) /* start again, for the lines that end on those just found */
      next = in_vain = 0;
  }
  return aptc_ok(job);
}
