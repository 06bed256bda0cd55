#include "Features/paths.h"

enum { SMOOTHINGS = 3, SHORTEST = 6 /* steps */ };

aptc_ranking aptc_ring_around(const aptc_path *t, aptc_vector place, const aptc_vector across[2],
                              double radius) {
  aptc_ranking ring = {0};
  for (int i = 0; i < APTC_RING; i++) {
    const aptc_vector at =
        aptc_moved(place, aptc_way_around(across, i), radius * t->picture->scale);
    aptc_rank(&ring, (float)t->sign * aptc_sample_at(t->picture, at).concentration);
  }
  return ring;
}

static aptc_step judge(const aptc_path *t, aptc_vector place, aptc_vector axis,
                       const aptc_vector across[2]) {
  aptc_step n = {{place, axis, .contrast = NAN}, .core = aptc_sample_at(t->picture, place)};
  const aptc_ranking ring = aptc_ring_around(t, place, across, aptc_ring_radius);
  if (isnan(n.core.concentration) || ring.count < 3)
    return n;
  /* Clusters may touch most of the ring, so the matrix shows in its leanest places. */
  const double lean = ring.values[ring.count / 6];
  const double base =
      fmin(aptc_middle_of(&ring),
           lean + aptc_noise_of(t->picture, (aptc_sample){n.core.atoms, (float)fabs(lean)}));
  const double score = t->sign * aptc_score_of(t->picture, n.core, CLAMP(t->sign * base, 0, 1));
  n.patch.contrast = (float)((double)t->sign * n.core.concentration - base);
  n.gain = aptc_evidence_of(score, aptc_faintest_line) / 2;
  n.flanked = fmax(2.0 * ring.count / APTC_RING - 1, 0);
  return n;
}

/* Under the median, as clusters on the line raise that. */
double aptc_usual_contrast(const aptc_path *t) {
  aptc_ranking values = {0};
  for (size_t i = 0, count = LESSER(t->steps.count, 64); i < count; i++)
    aptc_rank(&values, aptc_step_at(t, i * t->steps.count / count)->patch.contrast);
  return values.count ? values.values[(values.count - 1) * 2 / 5] : NAN;
}

double aptc_score_against_half(const aptc_path *t, const aptc_step *n, double contrast) {
  const double half = n->core.concentration + t->sign * (contrast / 2 - n->patch.contrast);
  return isnan(half) ? 0 : t->sign * aptc_score_of(t->picture, n->core, CLAMP(half, 0, 1));
}

void aptc_reverse_steps(aptc_path *t, size_t first) {
  for (size_t end = t->steps.count; first + 1 < end; first++, end--) {
    const aptc_step swapped = *aptc_step_at(t, first);
    *aptc_step_at(t, first) = *aptc_step_at(t, end - 1);
    *aptc_step_at(t, end - 1) = swapped;
  }
}

/* Beyond an end, the path is its own image through that. */
static aptc_vector place_along(const aptc_path *t, ptrdiff_t number) {
  const ptrdiff_t count = (ptrdiff_t)t->steps.count, end = CLAMP(number, 0, count - 1);
  if (t->ending == APTC_CLOSED)
    return aptc_step_at(t, (number + count) % count)->patch.centre;
  const aptc_vector image = aptc_step_at(t, CLAMP(2 * end - number, 0, count - 1))->patch.centre;
  return aptc_minus(aptc_scaled(aptc_step_at(t, end)->patch.centre, 2), image);
}

/* The weights fit a parabola, which does not shrink a loop. */
static void smooth(aptc_path *t, aptc_patch *patches) {
  static const double weights[] = {-2, 3, 6, 7, 6, 3, -2};
  const ptrdiff_t count = (ptrdiff_t)t->steps.count;
  for (ptrdiff_t i = 0; i < count; i++) {
    patches[i].centre = (aptc_vector){0};
    for (int j = -3; j <= 3; j++)
      patches[i].centre = aptc_moved(patches[i].centre, place_along(t, i + j), weights[j + 3] / 21);
  }
  for (ptrdiff_t i = 0; i < count; i++)
    aptc_step_at(t, i)->patch.centre = patches[i].centre;
}

static void judge_all(aptc_path *t, aptc_patch *patches) {
  for (ptrdiff_t i = 0; i < (ptrdiff_t)t->steps.count; i++) {
    aptc_vector across[2];
    const aptc_vector axis = aptc_unit(aptc_minus(place_along(t, i + 1), place_along(t, i - 1)));
    aptc_perpendiculars(axis, across);
    *aptc_step_at(t, i) = judge(t, aptc_step_at(t, i)->patch.centre, axis, across);
    patches[i] = aptc_step_at(t, i)->patch;
  }
}

/* Moves each step uphill, but for those beside a cluster. */
static void centre(aptc_path *t) {
  const double contrast = aptc_usual_contrast(t);
  for (size_t i = 0; i < t->steps.count && contrast > 0; i++) {
    aptc_step *own = aptc_step_at(t, i);
    const double base = (double)t->sign * own->core.concentration - own->patch.contrast;
    aptc_vector across[2], pull = {0};
    double sum = fmax(own->patch.contrast, contrast), most = 0;
    aptc_perpendiculars(own->patch.axis, across);
    for (int j = 0; j < APTC_RING; j += 2) {
      const aptc_vector way = aptc_scaled(aptc_way_around(across, j), t->stride);
      const double excess = fmax(
          (double)t->sign *
                  aptc_sample_at(t->picture, aptc_moved(own->patch.centre, way, 1)).concentration -
              base,
          0);
      pull = aptc_moved(pull, way, excess);
      sum += excess;
      most = fmax(most, excess);
    }
    if (most < 2 * contrast)
      own->patch.centre = aptc_moved(own->patch.centre, pull, 1.5 / sum);
  }
}

/* A path that is free to waver finds rich places in any matrix, so it is judged once it is as
 * smooth as a dislocation. */
static void settle(aptc_path *t) {
  t->patches.count = 0;
  aptc_patch *patches =
      aptc_list_grow(t->search->job, &t->patches, t->steps.count, sizeof *patches);
  for (int round = 0; patches && round < SMOOTHINGS; round++) {
    if (round)
      centre(t);
    for (int i = 0; i <= round; i++)
      smooth(t, patches);
    judge_all(t, patches);
  }
}

/* The two halves of a path may meet where neither has run into itself. Only the loop is left. */
static bool close_halves(aptc_path *t, size_t seed) {
  double nearest = 2 * t->stride;
  size_t ends[2] = {0};
  for (size_t i = 0; i <= seed; i++)
    for (size_t j = GREATER(seed, i + APTC_SMALLEST_LOOP); j < t->steps.count; j++) {
      const double apart = aptc_length(
          aptc_minus(aptc_step_at(t, i)->patch.centre, aptc_step_at(t, j)->patch.centre));
      if (fmax(apart, t->stride) < nearest || (apart < t->stride && j - i < ends[1] - ends[0])) {
        nearest = fmax(apart, t->stride);
        ends[0] = i;
        ends[1] = j;
      }
    }
  if (ends[1])
    memmove(t->steps.items, aptc_step_at(t, ends[0]),
            (t->steps.count = ends[1] - ends[0] + 1) * sizeof(aptc_step));
  return ends[1];
}

static aptc_step judge_seed(const aptc_path *t, const aptc_seed *seed) {
  const aptc_vector across[2] = {seed->normal, aptc_cross(seed->along, seed->normal)};
  return judge(t, seed->place, seed->along, across);
}

static bool starts_line(aptc_step first) {
  return first.gain > aptc_faintest_line / 2;
}

bool aptc_follow_path(aptc_path *t, const aptc_seed *seed) {
  aptc_job *job = t->search->job;
  const aptc_step first = judge_seed(t, seed);
  if (!starts_line(first))
    return false;
  t->steps.count = 0;
  PUSH(job, &t->steps, aptc_step, .patch = first.patch);
  t->ending = aptc_extend_path(t, &first, seed->along, seed->normal);
  if (t->ending != APTC_CLOSED && aptc_ok(job)) {
    const size_t ahead = t->steps.count - 1;
    aptc_reverse_steps(t, 0);
    const aptc_ending other =
        aptc_extend_path(t, &first, aptc_scaled(seed->along, -1), seed->normal);
    t->ending =
        other == APTC_CLOSED || close_halves(t, ahead) ? APTC_CLOSED : LESSER(t->ending, other);
  }
  if (t->steps.count < SHORTEST)
    return false;
  settle(t);
  /* A faint seed is noise that has led to a line, and may as well lead on to the next. */
  return aptc_ok(job) && first.patch.contrast > 0.7 * aptc_usual_contrast(t);
}

/* The richest place one step on, but for clusters. */
static aptc_vector step_greedily(const aptc_path *t, aptc_vector from, aptc_vector *way,
                                 double most) {
  const double turn = 0.4;
  aptc_vector across[2], best = *way;
  double richest = -INFINITY;
  aptc_perpendiculars(*way, across);
  for (int i = 0; i < 7; i++) {
    const aptc_vector tried = i ? aptc_moved(aptc_scaled(*way, sqrt(1 - turn * turn)),
                                             aptc_way_around(across, 2 * (i - 1)), turn)
                                : *way;
    const double found =
        (double)t->sign *
        aptc_sample_at(t->picture, aptc_moved(from, tried, t->stride)).concentration;
    if (found > richest && richest < most) {
      richest = found;
      best = tried;
    }
  }
  return aptc_moved(from, *way = best, t->stride);
}

double aptc_glance_at(const aptc_path *shared, const aptc_seed *seed) {
  enum { HALF = 2, COUNT = 2 * HALF + 1 };
  aptc_step steps[COUNT];
  aptc_patch patches[COUNT];
  aptc_path t = *shared;
  t.steps = (aptc_list){.items = steps, .count = COUNT};
  if (!starts_line(steps[HALF] = judge_seed(&t, seed)))
    return 0;
  for (int end = -1; end <= 1; end += 2) {
    aptc_vector way = aptc_scaled(seed->along, end), place = seed->place;
    for (int i = 1; i <= HALF; i++)
      steps[HALF + end * i].patch.centre = place =
          step_greedily(&t, place, &way, (double)t.sign * steps[HALF].core.concentration);
  }
  judge_all(&t, patches);
  return aptc_weigh_path(&t);
}

void aptc_path_free(aptc_path *t) {
  aptc_list_free(&t->steps);
  aptc_list_free(&t->patches);
  aptc_list_free(&t->states);
}
