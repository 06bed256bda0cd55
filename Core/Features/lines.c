/* Lines and loops. A path is followed from a seed in both directions, and each of its steps is
 * compared with a ring around it. A line differs from a needle or a row of clusters in its ends: it
 * leaves the specimen, meets another feature, or closes. */
#include "Features/search.h"

enum { RING = 12, LOOKAHEAD = 3, LONGEST_GAP = 8, SMALLEST_LOOP = 8, MOST_TRIALS = 4 };
/* In the picture's voxels. Samples are nearly independent from two steps apart. */
static const double step_length = 1.5, ring_radius = 3;
static const double likeness = 0.25; /* by which the logarithm of a line's concentration may vary */
static const double turn = 0.2;      /* radians; a step turns by up to three of them */

typedef struct {
  aptc_patch patch; /* with a contrast of NaN where another feature hides the line */
  aptc_sample core;
  double gain;  /* in evidence, against the matrix */
  double rival; /* the richest place of its ring, less its noise */
  bool flanked; /* it has all of its ring */
} node;

typedef enum { FREE, ANCHORED, CLOSED } ending;

typedef struct {
  aptc_search *search;
  const aptc_picture *picture;
  int sign;
  double step;
  aptc_list nodes, patches;
  aptc_vector bend; /* by which the last steps have turned, on average */
  uint8_t *tried;   /* by voxel of the picture: how many paths have passed */
  bool loops;       /* they are sought first, as a part of one could pass for a line */
} tracer;

static void free_tracer(tracer *t) {
  aptc_list_free(&t->nodes);
  aptc_list_free(&t->patches);
  aptc_free(t->tried);
}

static aptc_vector around(const aptc_vector across[2], int number) {
  static const double root = 0.86602540378443865;
  static const double cosines[RING] = {1, root, 0.5, 0, -0.5, -root, -1, -root, -0.5, 0, 0.5, root};
  return aptc_moved(aptc_scaled(across[0], cosines[number]), across[1],
                    cosines[(number + 9) % RING]);
}

static void turn_frame(aptc_vector axis, aptc_vector across[2]) {
  across[0] = aptc_unit(aptc_moved(across[0], axis, -aptc_dot(across[0], axis)));
  across[1] = aptc_cross(axis, across[0]);
}

static node judge(const tracer *t, aptc_vector place, aptc_vector axis,
                  const aptc_vector across[2]) {
  const aptc_picture *p = t->picture;
  node n = {{place, axis, .contrast = NAN}, .core = aptc_sample_at(p, place)};
  aptc_ranking ring = {0};
  for (int i = 0; i < RING; i++) {
    const aptc_vector at = aptc_moved(place, around(across, i), ring_radius * p->scale);
    aptc_rank(&ring, (float)t->sign * aptc_sample_at(p, at).concentration);
  }
  if (isnan(n.core.concentration) || ring.count < 3)
    return n;
  const double score =
      t->sign * aptc_score_of(p, n.core, (double)t->sign * ring.values[ring.count * 2 / 3]);
  const float richest = (float)t->sign * ring.values[ring.count - 1];
  n.rival = CLAMP(richest - t->sign * aptc_noise_of(p, (aptc_sample){n.core.atoms, richest}), 0, 1);
  n.patch.contrast = (float)((double)t->sign * n.core.concentration - aptc_middle_of(&ring));
  n.gain = aptc_evidence_of(score, aptc_faintest_line) / 2;
  n.flanked = ring.count >= RING - 2;
  return n;
}

static node *node_at(const tracer *t, size_t number) {
  return (node *)t->nodes.items + number;
}

/* The middle of the last nodes' concentrations or contrasts, times the sign. */
static double usual(const tracer *t, bool contrast) {
  aptc_ranking values = {0};
  for (size_t i = t->nodes.count; i-- > 0 && values.count < 20;) {
    const node *n = node_at(t, i);
    aptc_rank(&values, contrast ? n->patch.contrast : (float)t->sign * n->core.concentration);
  }
  return values.count ? values.values[(values.count - 1) / 2] : NAN;
}

/* The direction of the next step: that of the arc ahead whose concentration is most like the
 * line's, and which bends as the line has. A cluster beside it is too rich, and so does not pull it
 * off. */
static aptc_vector steer(tracer *t, const node *from, const aptc_vector across[2]) {
  const double level = t->sign * usual(t, false), noise = aptc_noise_of(t->picture, from->core);
  const aptc_vector axis = from->patch.axis;
  aptc_vector best_bend = {0};
  double best = -INFINITY;
  t->bend = aptc_moved(t->bend, axis, -aptc_dot(t->bend, axis));
  for (int arc = 0; arc <= 3 * RING; arc++) {
    const int turns = (arc + RING - 1) / RING;
    if (turns == 1 && arc % 2)
      continue;
    aptc_vector way = axis, toward = around(across, arc % RING), place = from->patch.centre;
    const aptc_vector bend = aptc_scaled(toward, turns * turn), change = aptc_minus(bend, t->bend);
    double worth = -aptc_stiffness * LOOKAHEAD * aptc_dot(change, change);
    for (int i = 0; i < LOOKAHEAD; i++) {
      way = aptc_unit(aptc_moved(way, toward, turns * turn));
      toward = aptc_unit(aptc_moved(toward, way, -aptc_dot(toward, way)));
      place = aptc_moved(place, way, t->step);
      const double found = aptc_sample_at(t->picture, place).concentration;
      const double more = t->sign * log((found + noise) / (level + noise));
      worth += (isnan(found) ? -likeness : fmin(more, fmax(2 * likeness - more, 0))) / sqrt(i + 1);
    }
    if (worth > best) {
      best = worth;
      best_bend = bend;
    }
  }
  t->bend = aptc_moved(aptc_scaled(t->bend, 0.7), best_bend, 0.3);
  return aptc_unit(aptc_moved(axis, best_bend, 1));
}

static bool closes(tracer *t, const node *n) {
  for (size_t i = 0; i + SMALLEST_LOOP < t->nodes.count; i++)
    if (aptc_length(aptc_minus(node_at(t, i)->patch.centre, n->patch.centre)) < t->step) {
      memmove(t->nodes.items, node_at(t, i + 1), (t->nodes.count - i - 1) * sizeof *n);
      t->nodes.count -= i + 1;
      return true;
    }
  return false;
}

/* By how much a node beats half of the line's contrast. */
static double score_against_half(const tracer *t, const node *n, double contrast) {
  const double half = n->core.concentration + t->sign * (contrast / 2 - n->patch.contrast);
  return isnan(half) ? 0 : t->sign * aptc_score_of(t->picture, n->core, CLAMP(half, 0, 1));
}

/* Whether the line may still be there in the last nodes before the matrix ends. */
static bool lasts(const tracer *t) {
  const double contrast = usual(t, true);
  double score = 0;
  for (size_t i = t->nodes.count, left = 2; i-- > 0 && left; left--)
    score += fmin(score_against_half(t, node_at(t, i), contrast), 0);
  return score > -aptc_faintest_line;
}

/* Goes on from the last node. It passes straight through a feature that is in its way, and ends
 * there unless it resumes on the other side. */
static ending follow(tracer *t, aptc_vector across[2]) {
  const aptc_picture *whole = aptc_whole_picture(t->search, t->picture->scale);
  size_t kept = t->nodes.count;
  ending end = FREE;
  double lost = 0;
  t->bend = (aptc_vector){0};
  for (int gap = 0; lost < aptc_line_patience && gap <= LONGEST_GAP && aptc_ok(t->search->job);) {
    const node last = *node_at(t, t->nodes.count - 1);
    aptc_vector way = gap ? last.patch.axis : steer(t, &last, across);
    turn_frame(way, across);
    node n = judge(t, aptc_moved(last.patch.centre, way, t->step), way, across);
    if (isnan(n.patch.contrast)) {
      if (!gap++ && end == FREE && lasts(t)) {
        end = ANCHORED;
        kept = t->nodes.count;
        lost = aptc_faintest_line;
      }
      if (isnan(aptc_sample_at(whole, n.patch.centre).concentration))
        break;
      const node *before = node_at(t, t->nodes.count - LESSER(t->nodes.count, 6));
      n.patch.axis = aptc_unit(aptc_minus(n.patch.centre, before->patch.centre));
    } else {
      gap = 0;
    }
    PUSH(t->search->job, &t->nodes, node, n.patch, n.core, n.gain, n.rival, n.flanked);
    lost -= n.gain;
    if (lost < 0) {
      lost = 0;
      kept = t->nodes.count;
      end = FREE;
    }
    if (closes(t, &n))
      return CLOSED;
  }
  t->nodes.count = kept;
  return end;
}

static void reverse(tracer *t) {
  for (size_t i = 0, j = t->nodes.count - 1; i < j; i++, j--) {
    const node swapped = *node_at(t, i);
    *node_at(t, i) = *node_at(t, j);
    *node_at(t, j) = swapped;
  }
  for (size_t i = 0; i < t->nodes.count; i++)
    node_at(t, i)->patch.axis = aptc_scaled(node_at(t, i)->patch.axis, -1);
}

/* A step's evidence against clusters and sheets. A line is as rich just before and after, whereas a
 * cluster rises and falls; where one sits on the line, the step says nothing either way. */
static double evidence_at(const tracer *t, const node *before, const node *n, const node *after) {
  const double noise = aptc_noise_of(t->picture, n->core);
  const double levels[3] = {(double)t->sign * before->core.concentration,
                            (double)t->sign * n->core.concentration,
                            (double)t->sign * after->core.concentration};
  const double least = fmin(fmin(levels[0], levels[1]), levels[2]);
  const double surplus = fmax(fmax(fmax(levels[0], levels[1]), levels[2]) - least - 3 * noise, 0);
  if (!n->flanked || n->gain <= 0)
    return fmin(n->gain, 0);
  const double level = t->sign * (fmin(levels[1], least + 2 * noise) - aptc_cluster_tail * surplus);
  const aptc_sample own = {n->core.atoms, (float)CLAMP(level, 0, 1)};
  return fmax(
      aptc_evidence_of(t->sign * aptc_score_of(t->picture, own, n->rival), aptc_faintest_line) / 2,
      0);
}

/* Evens out the wavering of the steps, and returns their evidence. */
static double take_patches(tracer *t, bool closed) {
  const size_t count = t->nodes.count;
  const double contrast = usual(t, true);
  double evidence = 0;
  t->patches.count = 0;
  for (size_t i = 0; i < count; i++) {
    const node *n = node_at(t, i);
    const bool inner = closed || (i > 0 && i + 1 < count);
    const node *before = node_at(t, i ? i - 1 : closed ? count - 1 : 0);
    const node *after = node_at(t, i + 1 < count ? i + 1 : closed ? 0 : i);
    const aptc_vector a = before->patch.centre, b = after->patch.centre;
    const aptc_vector middle =
        aptc_scaled(aptc_moved(aptc_moved(a, b, 1), n->patch.centre, 2), 0.25);
    PUSH(t->search->job, &t->patches, aptc_patch, inner ? middle : n->patch.centre,
         count > 1 ? aptc_unit(aptc_minus(b, a)) : n->patch.axis, .contrast = n->patch.contrast);
    const double gap = score_against_half(t, n, contrast) + aptc_faintest_line / 2;
    evidence +=
        gap < 0 ? aptc_evidence_of(gap, aptc_faintest_line) / 2 : evidence_at(t, before, n, after);
  }
  return evidence;
}

/* Another seed on the path may do better, but no more than a few get the chance. */
static void mark_tried(const tracer *t, int times) {
  const aptc_raster *r = &t->picture->raster;
  for (size_t i = 0; i < t->nodes.count; i++) {
    const aptc_window near =
        aptc_window_around(r, aptc_into_picture(t->picture, node_at(t, i)->patch.centre), 1.5);
    FOR_WINDOW(near, x, y, z) {
      uint8_t *tried = &t->tried[aptc_voxel(r, x, y, z)];
      *tried = (uint8_t)GREATER(*tried, times);
    }
  }
}

/* Returns whether the seed may yet give a line. */
static bool trace_line(tracer *t, const aptc_seed *seed) {
  aptc_search *s = t->search;
  aptc_vector across[2] = {seed->normal};
  turn_frame(seed->along, across);
  const node first = judge(t, seed->place, seed->along, across);
  const int tried =
      t->tried[aptc_voxel_at(&t->picture->raster, aptc_into_picture(t->picture, seed->place))];
  if (!(first.gain > 0) || tried == MOST_TRIALS)
    return first.gain > 0;
  t->nodes.count = 0;
  PUSH(s->job, &t->nodes, node, first.patch, first.core, first.gain, first.rival, first.flanked);
  ending ends[2] = {FREE, FREE};
  for (int i = 0; i < 2 && ends[0] != CLOSED && aptc_ok(s->job); i++) {
    across[0] = seed->normal;
    ends[i] = follow(t, across);
    reverse(t);
  }
  const bool closed = ends[0] == CLOSED || ends[1] == CLOSED;
  const double evidence = take_patches(t, closed);
  aptc_candidate c = {closed ? APTC_LOOP : APTC_LINE,
                      1,
                      t->picture->scale,
                      t->sign,
                      t->patches.items,
                      t->patches.count,
                      t->step,
                      evidence,
                      .margin = aptc_margin_for(s, closed ? aptc_loop_margin : aptc_line_margin)};
  mark_tried(t, tried + 1);
  if (!aptc_ok(s->job) || closed != t->loops)
    return !closed && evidence > c.margin / 4;
  const size_t rejected = s->map->rejections.count;
  if (aptc_is_ridge(s, &c)) {
    if (!closed && (ends[0] == FREE || ends[1] == FREE))
      aptc_reject(s, &c, "it ends in the matrix, as a needle does");
    else if (t->sign < 0 && c.kind != APTC_POLE)
      aptc_reject(s, &c, "it is depleted, and no pole");
    else
      aptc_add_ridge(s, &c);
  }
  if (tried) /* it is listed already */
    s->map->rejections.count = rejected;
  return false;
}

bool aptc_trace_lines(aptc_search *s, int scale, int sign) {
  const aptc_picture *picture = &s->unclaimed[scale - 1];
  SCOPED_BY(free_tracer)
  tracer t = {s, picture, sign, step_length * scale,
              .tried = ZEROS(s->job, uint8_t, picture->raster.count)};
  SCOPED_BY(aptc_list_free) aptc_list seeds = {0};
  if (!t.tried || !aptc_find_seeds(s->job, picture, sign, &seeds))
    return false;
  aptc_seed *all = seeds.items;
  for (int pass = 0; pass < 2; pass++) {
    size_t left = 0;
    t.loops = !pass;
    memset(t.tried, 0, picture->raster.count);
    for (size_t i = 0; i < seeds.count && aptc_poll(s->job); i++)
      if (trace_line(&t, all + i))
        all[left++] = all[i];
    seeds.count = left;
  }
  return aptc_ok(s->job);
}
