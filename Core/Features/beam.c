/* The likeliest way on from a seed. Several are followed at once, since a cluster beside a line
 * looks better for a step or two; only the line goes on. A step gains 1 at the seed's contrast, and
 * nothing at half of that. */
#include "Features/paths.h"

enum { BEAM = 12, TURNS = 19 };
static const double turns[3] = {0.16, 0.35, 0.58}; /* radians; the last makes a loop of 5 voxels */
static const double worst_step = -2;
static const double in_cluster = 0.6; /* the gain where it is far richer than the line */
static const double for_ending = 1.5; /* the gain of reaching an end that is not free */

typedef struct {
  aptc_vector place, way, across;
  aptc_vector bend;   /* by which the last steps have turned, on average */
  double score, peak; /* the best that it has had */
  uint32_t parent;
  int gap; /* the steps for which another feature has hidden it */
} state;

typedef struct {
  aptc_path *path;
  double base, contrast; /* times the sign */
  double atoms, noise;   /* of the seed's sample */
  state beam[BEAM];
  int count;
  double best;
  uint32_t last;
  aptc_ending ending;
} search;

static state *state_at(const search *s, uint32_t number) {
  return (state *)s->path->states.items + number;
}

static double distance(const state *a, const state *b) {
  return aptc_length(aptc_minus(a->place, b->place));
}

/* The beam is by falling score, and holds only the better of two that are nearly the same. */
static void offer(search *s, const state *child) {
  int end = s->count;
  for (int i = 0; i < s->count; i++)
    if (distance(&s->beam[i], child) < s->path->stride / 3 &&
        aptc_dot(s->beam[i].way, child->way) > 0.95) {
      if (s->beam[i].score >= child->score)
        return;
      end = i;
      break;
    }
  if (end == s->count && s->count < BEAM)
    s->count++;
  int place = LESSER(end, BEAM - 1);
  for (; place && s->beam[place - 1].score < child->score; place--)
    s->beam[place] = s->beam[place - 1];
  s->beam[place] = *child;
}

static void end_at(search *s, uint32_t number, aptc_ending ending) {
  const double score = state_at(s, number)->score + (ending == APTC_FREE ? 0 : for_ending);
  if (score > s->best) {
    s->best = score;
    s->last = number;
    s->ending = ending;
  }
}

static void branch(search *s, uint32_t number) {
  const aptc_path *p = s->path;
  const state *from = state_at(s, number);
  const aptc_vector across[2] = {from->across, aptc_cross(from->way, from->across)};
  for (int turn = 0; turn < TURNS; turn++) {
    const aptc_vector bend =
        turn ? aptc_scaled(aptc_way_around(across, (turn - 1) % 6 * 2 + (turn - 1) / 6 % 2),
                           turns[(turn - 1) / 6])
             : (aptc_vector){0};
    /* At the seed, nothing is known of the bend. */
    const aptc_vector before = number ? from->bend : bend, change = aptc_minus(bend, before);
    const double strain = p->straight ? 2 * aptc_dot(bend, bend) * (number > 0)
                                      : aptc_dot(change, change) + aptc_dot(bend, bend) / 8;
    const double score = from->score - aptc_stiffness * strain;
    if (turn && s->count == BEAM && score + 1 <= s->beam[BEAM - 1].score)
      continue;
    state child = {
        .way = aptc_unit(aptc_moved(from->way, bend, 1)), .score = score, .parent = number};
    child.place = aptc_moved(from->place, child.way, p->stride);
    const aptc_sample sample = aptc_sample_at(p->picture, child.place);
    const double excess = (double)p->sign * sample.concentration - s->base;
    if (isnan(excess)) {
      if (!turn && !from->gap && from->score > from->peak - for_ending)
        end_at(s, number, APTC_ANCHORED);
      if (turn || (child.gap = from->gap + 1) > APTC_LONGEST_GAP ||
          isnan(aptc_sample_at(aptc_whole_picture(p->search, p->picture->scale), child.place)
                    .concentration))
        continue;
    } else {
      const double gain = excess > 1.6 * s->contrast + 2 * s->noise
                              ? in_cluster
                              : CLAMP(2 * excess / s->contrast - 1, worst_step, 1);
      /* The fringe of the specimen is noisy, and no road to follow. */
      child.score += sample.atoms < 0.6 * s->atoms ? fmin(gain, 0) : gain;
    }
    if (s->count == BEAM && child.score <= s->beam[BEAM - 1].score)
      continue;
    child.peak = fmax(from->peak, child.score);
    child.across =
        aptc_unit(aptc_moved(from->across, child.way, -aptc_dot(from->across, child.way)));
    child.bend = aptc_moved(aptc_scaled(before, 0.6), bend, 0.4);
    child.bend = aptc_moved(child.bend, child.way, -aptc_dot(child.bend, child.way));
    offer(s, &child);
  }
}

/* Where it has run into its own track, or APTC_NONE. */
static uint32_t find_closure(const search *s, uint32_t last) {
  const state *own = state_at(s, last);
  double nearest = s->path->stride;
  uint32_t found = APTC_NONE;
  for (uint32_t number = last, back = 1; number; back++) {
    number = state_at(s, number)->parent;
    if (back >= APTC_SMALLEST_LOOP && distance(state_at(s, number), own) < nearest) {
      nearest = distance(state_at(s, number), own);
      found = number;
    }
  }
  return found;
}

static void follow_base(search *s, const state *own) {
  const aptc_vector across[2] = {own->across, aptc_cross(own->way, own->across)};
  const aptc_ranking ring = aptc_ring_around(s->path, own->place, across, aptc_ring_radius);
  if (ring.count >= APTC_RING / 2)
    s->base += (ring.values[ring.count / 3] + s->noise / 4 - s->base) / 4;
}

aptc_ending aptc_extend_path(aptc_path *p, const aptc_step *seed, aptc_vector way,
                             aptc_vector across) {
  aptc_job *job = p->search->job;
  const double noise = aptc_noise_of(p->picture, seed->core);
  /* A seed was chosen for being rich, so its line is a little leaner. */
  search s = {p, (double)p->sign * seed->core.concentration - seed->patch.contrast,
              fmax(seed->patch.contrast - noise / 2, 2.5 * noise), .atoms = seed->core.atoms,
              noise};
  uint32_t closure = APTC_NONE;
  p->states.count = 0;
  PUSH(job, &p->states, state, seed->patch.centre, way, .across = across);
  for (uint32_t first = 0; first < p->states.count && aptc_ok(job);) {
    const uint32_t end = (uint32_t)p->states.count;
    for (s.count = 0; first < end; first++)
      branch(&s, first);
    for (int i = 0; i < s.count && s.beam[i].score > s.best - aptc_line_patience; i++) {
      state *added = aptc_list_grow(job, &p->states, 1, sizeof *added);
      if (!added)
        return APTC_FREE;
      *added = s.beam[i];
      end_at(&s, (uint32_t)p->states.count - 1, APTC_FREE);
    }
    if (end == p->states.count)
      break;
    if ((closure = find_closure(&s, end)) != APTC_NONE) {
      s.last = end;
      s.ending = APTC_CLOSED;
      p->steps.count = 0;
      break;
    }
    follow_base(&s, s.beam);
  }
  const size_t start = p->steps.count;
  for (uint32_t number = s.last; number && number != closure && aptc_ok(job);
       number = state_at(&s, number)->parent)
    PUSH(job, &p->steps, aptc_step, .patch.centre = state_at(&s, number)->place);
  aptc_reverse_steps(p, start);
  return s.ending;
}
