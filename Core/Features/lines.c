/* Which paths are lines or loops. A line differs from a needle in its ends: it leaves the specimen,
 * meets another feature, or closes. Several paths may follow one line, and the best speaks for it.
 */
#include "Features/paths.h"

enum { MOST_TRIALS = 4, FEWEST_NEEDLES = 2, BATCH = 64 };

typedef struct {
  double rank; /* the best has the lowest */
  aptc_ending ending;
  size_t first, count; /* of its patches */
  aptc_seed seed;
} trace;

typedef struct {
  aptc_path path; /* with no steps: what all paths share */
  aptc_path batch[BATCH], spares[BATCH];
  aptc_list seeds, traces, patches;
  uint8_t *marks; /* by voxel of the picture */
  int needles;    /* among the better traces of this round */
} tracer;

static void free_tracer(tracer *t) {
  for (int i = 0; i < BATCH; i++) {
    aptc_path_free(&t->batch[i]);
    aptc_path_free(&t->spares[i]);
  }
  aptc_list_free(&t->seeds);
  aptc_list_free(&t->traces);
  aptc_list_free(&t->patches);
  aptc_free(t->marks);
}

static int mark_at(const tracer *t, aptc_vector place) {
  return t
      ->marks[aptc_voxel_at(&t->path.picture->raster, aptc_into_picture(t->path.picture, place))];
}

static void raise_marks(const tracer *t, const aptc_patch *patches, size_t count, double to) {
  const aptc_picture *p = t->path.picture;
  const uint8_t value = (uint8_t)CLAMP(to, 1, UINT8_MAX);
  for (size_t i = 0; i < count; i++) {
    const aptc_window near =
        aptc_window_around(&p->raster, aptc_into_picture(p, patches[i].centre), aptc_step_length);
    FOR_WINDOW(near, x, y, z) {
      uint8_t *mark = &t->marks[aptc_voxel(&p->raster, x, y, z)];
      *mark = GREATER(*mark, value);
    }
  }
}

/* Only a pole is sought among lean lines. */
static bool starts_path(const void *data, aptc_seed *seed) {
  const aptc_path *p = data;
  if (p->sign < 0 && !(fabs(aptc_dot(seed->along, p->search->axis)) > cos(aptc_pole_angle)))
    return false;
  const double evidence = aptc_glance_at(p, seed);
  /* All along a strong line the evidence is at its cap, and the old rank breaks the tie. */
  seed->rank = 1e-6 * seed->rank - evidence;
  return evidence > 0;
}

/* A path that went astray uses up no trial but at its own seed. */
static void keep_path(tracer *t, const aptc_path *p, const aptc_seed *seed, double evidence) {
  aptc_job *job = p->search->job;
  const int tried = mark_at(t, seed->place) + 1;
  aptc_patch *kept =
      evidence > 0 ? aptc_list_grow(job, &t->patches, p->patches.count, sizeof *kept) : NULL;
  if (!kept) {
    raise_marks(t, &(aptc_patch){.centre = seed->place}, 1, MOST_TRIALS);
    return;
  }
  raise_marks(t, memcpy(kept, p->patches.items, p->patches.count * sizeof *kept), p->patches.count,
              tried);
  PUSH(job, &t->traces, trace, -evidence, p->ending, t->patches.count - p->patches.count,
       p->patches.count, *seed);
}

static double try_path(aptc_path *path, const aptc_seed *seed, bool straight) {
  path->straight = straight;
  return aptc_follow_path(path, seed) ? aptc_weigh_path(path) : 0;
}

/* Leaves the better of a supple path and a straight one in `best`, and returns its evidence. */
static double follow_seed(aptc_path *best, aptc_path *spare, const aptc_seed *seed) {
  const double supple = try_path(best, seed, false), straight = try_path(spare, seed, true);
  if (straight <= supple)
    return supple;
  const aptc_path swapped = *best;
  *best = *spare;
  *spare = swapped;
  return straight;
}

/* The marks count the paths that have passed. Another seed may do better, but few get the chance.
 * The batches are the same for any number of threads. */
static void trace_seeds(tracer *t) {
  aptc_job *job = t->path.search->job;
  const aptc_seed *next = t->seeds.items;
  const size_t patience = aptc_patience(t->path.search), size = LESSER(patience / 3, BATCH);
  memset(t->marks, 0, t->path.picture->raster.count);
  t->traces.count = t->patches.count = 0;
  for (size_t left = t->seeds.count, fruitless = 0;
       left && fruitless < patience && aptc_poll(job);) {
    const aptc_seed *seeds[BATCH];
    double evidence[BATCH];
    size_t count = 0;
    for (; left && count < size; left--, next++)
      if (mark_at(t, next->place) < MOST_TRIALS)
        seeds[count++] = next;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic) if (count > 1)
    for (size_t i = 0; i < count; i++)
      evidence[i] = follow_seed(&t->batch[i], &t->spares[i], seeds[i]);
    for (size_t i = 0; i < count; i++) {
      keep_path(t, &t->batch[i], seeds[i], evidence[i]);
      fruitless =
          evidence[i] > aptc_margin_for(t->path.search, aptc_line_margin) ? 0 : fruitless + 1;
    }
  }
}

static int compare_traces(const void *left, const void *right) {
  const trace *a = left, *b = right;
  return a->rank != b->rank ? COMPARE(a->rank, b->rank) : COMPARE(a->first, b->first);
}

static bool goes_on(const aptc_patch *end, const aptc_patch *other, double gap) {
  const aptc_vector way = aptc_minus(other->centre, end->centre);
  const double apart = aptc_length(way), straight = cos(2 * aptc_least_angle);
  return apart < gap && fabs(aptc_dot(end->axis, other->axis)) > straight &&
         aptc_across(1, end, other->centre) + aptc_across(1, other, end->centre) < gap / 2;
}

/* A line that a boundary hides for a stretch may be found from both sides. */
static void add_line(aptc_search *s, const aptc_candidate *c) {
  aptc_add_ridge(s, c);
  const aptc_ridge *ridges = s->map->ridges.items;
  for (size_t i = 0; aptc_ok(s->job) && c->kind != APTC_LOOP && i + 1 < s->map->ridges.count; i++) {
    const aptc_patch *others = (aptc_patch *)s->map->patches.items + ridges[i].first_patch;
    for (int ends = 0; ends < 4 && ridges[i].kind == c->kind && ridges[i].dimensions == 1; ends++)
      if (goes_on(c->patches + (ends & 1 ? c->count - 1 : 0),
                  others + (ends & 2 ? ridges[i].patch_count - 1 : 0),
                  APTC_LONGEST_GAP * c->spacing)) {
        aptc_join_last_ridge(s, i);
        return;
      }
  }
}

static bool is_hidden(const tracer *t, aptc_vector place) {
  return isnan(aptc_sample_at(t->path.picture, place).concentration);
}

/* The marks are the evidence of the better paths. Returns whether it is worth tracing again. */
static bool judge_trace(tracer *t, const trace *own, bool listed) {
  aptc_search *s = t->path.search;
  const bool closed = own->ending == APTC_CLOSED;
  aptc_candidate c = {closed ? APTC_LOOP : APTC_LINE,
                      1,
                      t->path.picture->scale,
                      t->path.sign,
                      (aptc_patch *)t->patches.items + own->first,
                      own->count,
                      t->path.stride,
                      -own->rank,
                      .margin = aptc_margin_for(s, closed ? aptc_loop_margin : aptc_line_margin)};
  size_t met = 0, beaten = 0, taken = 0;
  for (const aptc_patch *patch = c.patches; patch < c.patches + c.count; patch++) {
    met += mark_at(t, patch->centre) > 0;
    beaten += mark_at(t, patch->centre) * aptc_least_share_of_best > c.evidence;
    taken += !isnan(patch->contrast) && is_hidden(t, patch->centre);
  }
  raise_marks(t, c.patches, c.count, c.evidence);
  if (3 * taken > c.count || 3 * beaten > c.count)
    return 3 * taken <= 2 * c.count && taken;
  const size_t rejected = s->map->rejections.count;
  if (aptc_beats_chance(s, &c) && aptc_is_ridge(s, &c)) {
    t->needles += own->ending == APTC_FREE;
    if (own->ending == APTC_FREE)
      aptc_reject(s, &c, "it ends in the matrix, as a needle does");
    else if (c.kind == APTC_LINE && t->needles >= FEWEST_NEEDLES)
      aptc_reject(s, &c, "needles here stand out more, and the surface may cut one twice");
    else if (c.sign < 0 && c.kind != APTC_POLE)
      aptc_reject(s, &c, "it is depleted, and no pole");
    else
      add_line(s, &c);
  }
  if (!listed || 2 * met > c.count)
    s->map->rejections.count = rejected;
  return c.evidence > c.margin / 2;
}

/* For the next round. If another line has taken its seed, it starts in the middle of the rest. */
static void sow_again(tracer *t, const trace *own) {
  const aptc_patch *patches = (aptc_patch *)t->patches.items + own->first;
  aptc_seed seed = own->seed;
  size_t longest = 0;
  for (size_t i = 0, run = 0; is_hidden(t, own->seed.place) && i < own->count; i++)
    if ((run = is_hidden(t, patches[i].centre) ? 0 : run + 1) > longest) {
      const aptc_patch *middle = &patches[i - (longest = run) / 2];
      aptc_vector across[2];
      aptc_perpendiculars(middle->axis, across);
      seed = (aptc_seed){seed.rank, middle->centre, middle->axis, across[0]};
    }
  if (!is_hidden(t, seed.place))
    ((aptc_seed *)t->seeds.items)[t->seeds.count++] = seed;
}

bool aptc_trace_lines(aptc_search *s, int scale, int sign) {
  const aptc_picture *picture = &s->unclaimed[scale - 1];
  SCOPED_BY(free_tracer)
  tracer t = {{s, picture, sign, .stride = aptc_step_length * scale},
              .marks = NEW(s->job, uint8_t, picture->raster.count)};
  if (!t.marks || !aptc_choose_seeds(s, scale, sign, starts_path, &t.path, &t.seeds))
    return false;
  for (int i = 0; i < BATCH; i++)
    t.batch[i] = t.spares[i] = t.path;
  /* A line may end on one that has just been found, and is the less crowded for it. */
  for (size_t round = 0, known = SIZE_MAX; known != s->map->patches.count && aptc_ok(s->job);
       round++) {
    known = s->map->patches.count;
    trace_seeds(&t);
    const trace *traces = t.traces.items;
    if (t.traces.count)
      qsort(t.traces.items, t.traces.count, sizeof *traces, compare_traces);
    memset(t.marks, 0, picture->raster.count);
    t.seeds.count = t.needles = 0;
    for (size_t i = 0; i < t.traces.count && aptc_ok(s->job); i++)
      if (judge_trace(&t, traces + i, !round))
        sow_again(&t, traces + i);
  }
  return aptc_ok(s->job);
}
