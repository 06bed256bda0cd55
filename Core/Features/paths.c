#include "Features/paths.h"

enum { BEAM = 24, WAYS = 7, SCOUT_BEAM = 3, SCOUT_STEPS = 7 };

/* A step on the crest earns 1. */
static const double turn = 0.24; /* radians */
static const float turn_cost = 0.4F, known_cost = 0.2F;
static const float hopeless = 4; /* behind the best so far */
static const float least_per_step = 0.35F;

typedef struct {
  aptc_vector place, way;
  float worth;
  uint32_t before;
  int gaps; /* in a row */
  bool known;
} step;

typedef struct {
  const aptc_tracer *tracer;
  const aptc_patch *seed;
  size_t beam;
  step offers[BEAM * WAYS], end;
  int offer_count;
  float best;
  bool loop;
} search;

static void offer(search *s, step next, bool turned, bool may_loop) {
  const aptc_relief *relief = s->tracer->relief;
  const aptc_vector from = next.place;
  const bool was_known = next.known;
  next.place = aptc_moved(from, next.way, aptc_path_step);
  next.worth -= turned ? turn_cost : 0;
  next.known = aptc_known(s->tracer, next.place);
  bool outside = isnan(aptc_height(relief, next.place));
  bool loop =
      may_loop && aptc_length(aptc_minus(next.place, s->seed->centre)) < 0.7 * aptc_path_step;
  if ((outside || loop || next.known) && !was_known && next.worth > s->end.worth) {
    s->end = next;
    s->loop = loop;
  }
  if (outside || loop)
    return;
  const float crest = s->seed->crest, here = aptc_rise_at(relief, next.place);
  const float between = aptc_rise_at(relief, aptc_moved(from, next.way, aptc_path_step / 2));
  const float rise = (LESSER(here, crest) + LESSER(between, crest)) / 2;
  next.worth += next.known ? -known_cost : GREATER(2 * rise / crest - 1, -1.5F);
  next.gaps = !next.known && aptc_is_gap(here, crest) ? next.gaps + 1 : 0;
  if (next.gaps < 2 && next.worth > s->best - hopeless)
    s->offers[s->offer_count++] = next;
}

/* Keeps the best offers, and one of any that are much the same. */
static void keep_best(aptc_job *job, search *s, aptc_list *steps) {
  const size_t first = steps->count;
  while (s->offer_count && steps->count - first < s->beam) {
    step *best = s->offers;
    for (int i = 1; i < s->offer_count; i++)
      best = s->offers[i].worth > best->worth ? &s->offers[i] : best;
    step *kept = aptc_list_grow(job, steps, 1, sizeof *kept);
    if (!kept)
      return;
    *kept = *best;
    s->best = fmaxf(s->best, kept->worth);
    int left = 0;
    for (int i = 0; i < s->offer_count; i++) {
      aptc_vector apart = aptc_moved(aptc_minus(s->offers[i].place, kept->place),
                                     aptc_minus(s->offers[i].way, kept->way), 2);
      if (aptc_dot(apart, apart) > 0.8)
        s->offers[left++] = s->offers[i];
    }
    s->offer_count = left;
  }
}

static bool on_known(const aptc_list *steps, size_t best) {
  return ((step *)steps->items)[best].known;
}

static void explore(aptc_job *job, search *s, aptc_vector start, int rounds, aptc_list *steps) {
  static const double sixths[WAYS][2] = {{0, 0},  {0.5, 0.8660254},   {-0.5, 0.8660254},
                                         {-1, 0}, {-0.5, -0.8660254}, {0.5, -0.8660254},
                                         {1, 0}};
  s->end.worth = -INFINITY;
  s->best = 0;
  steps->count = 0;
  PUSH(job, steps, step, s->seed->centre, start, .before = APTC_NONE);
  size_t first = 0;
  for (int round = 0; first < steps->count && round < rounds && !s->loop; round++) {
    if (round > SCOUT_STEPS && s->best < least_per_step * (float)round - 1 &&
        !on_known(steps, first))
      break;
    for (s->offer_count = 0; first < steps->count; first++) {
      step next = ((step *)steps->items)[first];
      aptc_vector across[2], way = next.way;
      aptc_perpendiculars(way, across);
      next.before = (uint32_t)first;
      for (int i = 0; i < WAYS; i++) {
        next.way = aptc_moved(
            aptc_moved(aptc_scaled(way, i ? cos(turn) : 1), across[0], sin(turn) * sixths[i][0]),
            across[1], sin(turn) * sixths[i][1]);
        offer(s, next, i > 0, round > 8);
      }
    }
    keep_best(job, s, steps);
  }
}

float aptc_scout_path(aptc_job *job, const aptc_tracer *tracer, const aptc_patch *seed,
                      aptc_list *steps) {
  search s;
  s.tracer = tracer;
  s.seed = seed;
  s.beam = SCOUT_BEAM;
  s.loop = false;
  float worth = 0;
  for (int way = -1; way <= 1; way += 2) {
    explore(job, &s, aptc_scaled(seed->axis, way), SCOUT_STEPS, steps);
    worth += s.best;
  }
  return worth;
}

bool aptc_find_path(aptc_job *job, const aptc_tracer *tracer, const aptc_patch *seed,
                    aptc_list *steps, aptc_list *places, bool *loop) {
  const int *size = tracer->relief->field->size;
  search s = {tracer, seed, .beam = BEAM};
  explore(job, &s, seed->axis, size[0] + size[1] + size[2], steps);
  if (!(s.end.worth > s.best - hopeless))
    return false;
  size_t count = 0;
  const step *all = steps->items;
  for (const step *at = &s.end; at->before != APTC_NONE; at = &all[at->before])
    count++;
  aptc_vector *added = aptc_list_grow(job, places, count, sizeof *added);
  for (const step *at = &s.end; added && count; at = &all[at->before])
    added[--count] = at->place;
  *loop = s.loop;
  return added != NULL;
}
