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

enum { OFFERS = BEAM * WAYS };

/* The steps that could come next, field by field for vector lanes. */
typedef struct {
  int count;
  double place[3][OFFERS], way[3][OFFERS];
  float worth[OFFERS];
  uint32_t before[OFFERS];
  int gaps[OFFERS];
  bool known[OFFERS];
} offers;

typedef struct {
  const aptc_tracer *tracer;
  const aptc_patch *seed;
  size_t beam;
  offers offers;
  step end;
  float best;
  bool loop;
} search;

static inline aptc_vector column(double parts[3][OFFERS], int i) {
  return (aptc_vector){parts[0][i], parts[1][i], parts[2][i]};
}

static inline void set_column(double parts[3][OFFERS], int i, aptc_vector value) {
  parts[0][i] = value.x;
  parts[1][i] = value.y;
  parts[2][i] = value.z;
}

static inline step step_at(offers *o, int i) {
  return (step){column(o->place, i), column(o->way, i), o->worth[i],
                o->before[i],        o->gaps[i],        o->known[i]};
}

/* The ways on from one step, with one lane to spare. */
typedef struct {
  double place[3][WAYS + 1], way[3][WAYS + 1];
  int here[WAYS + 1], between[WAYS + 1], finest[WAYS + 1]; /* voxels */
} branching;

APTC_INLINE void branch_out(const aptc_tracer *tracer, const step *from, branching *restrict f) {
  static const double sixths[2][WAYS + 1] = {{0, 0.5, -0.5, -1, -0.5, 0.5, 1},
                                             {0, 0.8660254, 0.8660254, 0, -0.8660254, -0.8660254}};
  const double ahead[WAYS + 1] = {1,         cos(turn), cos(turn), cos(turn),
                                  cos(turn), cos(turn), cos(turn)};
  const aptc_field field = *tracer->relief->field, finest = *tracer->finest;
  const aptc_vector start = from->place, straight = from->way;
  const int scale = tracer->scale;
  aptc_vector across[2];
  aptc_perpendiculars(straight, across);
  for (int i = 0; i < WAYS + 1; i++) {
    const aptc_vector way =
        aptc_moved(aptc_moved(aptc_scaled(straight, ahead[i]), across[0], sin(turn) * sixths[0][i]),
                   across[1], sin(turn) * sixths[1][i]);
    const aptc_vector place = aptc_moved(start, way, aptc_path_step);
    f->way[0][i] = way.x, f->way[1][i] = way.y, f->way[2][i] = way.z;
    f->place[0][i] = place.x, f->place[1][i] = place.y, f->place[2][i] = place.z;
    f->here[i] = aptc_voxel_in_lane(field.size, place, true);
    f->between[i] =
        aptc_voxel_in_lane(field.size, aptc_moved(start, way, aptc_path_step / 2), true);
    f->finest[i] = aptc_voxel_in_lane(finest.size, aptc_finest_place(place, scale), false);
  }
}

APTC_VECTORISED static void offer(search *s, const step *from, uint32_t number, bool may_loop) {
  const float *rises = s->tracer->relief->rise, crest = s->seed->crest;
  const float least = s->best - hopeless;
  offers *o = &s->offers;
  branching f;
  branch_out(s->tracer, from, &f);
  for (int i = 0; i < WAYS; i++) {
    const aptc_vector place = {f.place[0][i], f.place[1][i], f.place[2][i]};
    const aptc_vector way = {f.way[0][i], f.way[1][i], f.way[2][i]};
    const float here = f.here[i] < 0 ? NAN : rises[f.here[i]];
    const float between = f.between[i] < 0 ? NAN : rises[f.between[i]];
    const float worth = from->worth - (i ? turn_cost : 0);
    const bool known = s->tracer->known[f.finest[i]], outside = isnan(here);
    const bool loop =
        may_loop && aptc_length(aptc_minus(place, s->seed->centre)) < 0.7 * aptc_path_step;
    if ((outside || loop || known) && !from->known && worth > s->end.worth) {
      s->end = (step){place, way, worth, number, from->gaps, known};
      s->loop = loop;
    }
    const float rise = (LESSER(here, crest) + LESSER(between, crest)) / 2;
    const int at = o->count;
    set_column(o->place, at, place);
    set_column(o->way, at, way);
    o->worth[at] = worth + (known ? -known_cost : GREATER(2 * rise / crest - 1, -1.5F));
    o->gaps[at] = (!known & aptc_is_gap(here, crest)) * (from->gaps + 1);
    o->before[at] = number;
    o->known[at] = known;
    o->count += !outside & !loop & (o->gaps[at] < 2) & (o->worth[at] > least);
  }
}

APTC_INLINE bool differs(const step *kept, offers *o, int i) {
  const aptc_vector apart = aptc_moved(aptc_minus(column(o->place, i), kept->place),
                                       aptc_minus(column(o->way, i), kept->way), 2);
  return aptc_dot(apart, apart) > 0.8;
}

/* Keeps the best offers, and one of any that are much the same. */
APTC_VECTORISED static void keep_best(aptc_job *job, search *s, aptc_list *steps) {
  enum { LANES = 8 };
  offers *o = &s->offers;
  const int count = (o->count + LANES - 1) / LANES * LANES;
  for (int i = o->count; i < count; i++) {
    o->worth[i] = -INFINITY;
    set_column(o->place, i, (aptc_vector){0});
    set_column(o->way, i, (aptc_vector){0});
  }
  float most = -INFINITY;
  for (int i = 0; i < count; i++)
    most = GREATER(most, o->worth[i]);
  for (size_t left = s->beam; left && most > -INFINITY; left--) {
    int best = OFFERS;
    for (int i = 0; i < count; i++)
      best = LESSER(best, o->worth[i] == most ? i : OFFERS);
    step *added = aptc_list_grow(job, steps, 1, sizeof *added);
    if (!added)
      return;
    const step kept = *added = step_at(o, best);
    s->best = GREATER(s->best, most);
    most = -INFINITY;
#pragma omp simd reduction(max : most)
    for (int i = 0; i < count; i++) {
      const float worth = o->worth[i];
      o->worth[i] = differs(&kept, o, i) ? worth : -INFINITY;
      most = GREATER(most, o->worth[i]);
    }
  }
}

static bool on_known(const aptc_list *steps, size_t best) {
  return ((step *)steps->items)[best].known;
}

static void explore(aptc_job *job, search *s, aptc_vector start, int rounds, aptc_list *steps) {
  s->end.worth = -INFINITY;
  s->best = 0;
  steps->count = 0;
  PUSH(job, steps, step, s->seed->centre, start, .before = APTC_NONE);
  size_t first = 0;
  for (int round = 0; first < steps->count && round < rounds && !s->loop; round++) {
    if (round > SCOUT_STEPS && s->best < least_per_step * (float)round - 1 &&
        !on_known(steps, first))
      break;
    for (s->offers.count = 0; first < steps->count; first++)
      offer(s, (step *)steps->items + first, (uint32_t)first, round > 8);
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
