/* A path as a line, against the matrix with its clusters. */
#include "Features/paths.h"

/* A step's evidence against clusters and plates. A line is as rich just before and after, and
 * leaner on every side. Where a cluster sits on it, the step says nothing either way. */
static double evidence_at(const aptc_path *p, const aptc_step *before, const aptc_step *own,
                          const aptc_step *after) {
  if (!own->flanked || own->gain <= 0)
    return fmin(own->gain, 0);
  const double noise = aptc_noise_of(p->picture, own->core);
  const double level = (double)p->sign * own->core.concentration,
               base = level - own->patch.contrast;
  const double ends[2] = {(double)p->sign * before->core.concentration,
                          (double)p->sign * after->core.concentration};
  const double least = fmin(fmin(ends[0], ends[1]), level);
  const double along = fmax(fmax(fmax(ends[0], ends[1]), level) - least - 3 * noise, 0);
  aptc_vector across[2];
  aptc_perpendiculars(own->patch.axis, across);
  const aptc_ranking ring = aptc_ring_around(p, own->patch.centre, across, aptc_ring_radius / 2);
  const double beside = ring.count ? ring.values[ring.count - 1] - noise - base : 0;
  const double aside = 3 * fmax(beside - aptc_richest_flank * own->patch.contrast, 0);
  const double left =
      p->sign * (fmin(level, least + 2 * noise) - aptc_cluster_tail * along - aside);
  const double score =
      p->sign * aptc_score_of(p->picture, (aptc_sample){own->core.atoms, (float)CLAMP(left, 0, 1)},
                              CLAMP(p->sign * base, 0, 1));
  return own->flanked * fmax(aptc_faintest_line * (score - aptc_faintest_line / 2) / 2, 0);
}

static bool is_on_loop(const aptc_path *p, aptc_vector place) {
  for (size_t i = 0; p->ending == APTC_CLOSED && i < p->steps.count; i++)
    if (aptc_length(aptc_minus(aptc_step_at(p, i)->patch.centre, place)) < 2 * p->stride)
      return true;
  return false;
}

/* The share of the places around the path that have about its contrast. A far richer one would
 * count for nothing as a step. */
static double crowding_of(const aptc_path *p, double contrast) {
  double places = 1, rich = 0;
  for (size_t i = 0; i < p->steps.count; i++) {
    const aptc_step *own = aptc_step_at(p, i);
    const double level = (double)p->sign * own->core.concentration - own->patch.contrast + contrast;
    aptc_vector across[2];
    aptc_perpendiculars(own->patch.axis, across);
    for (int j = 0; j < APTC_RING && !isnan(level); j++) {
      const aptc_vector place = aptc_moved(own->patch.centre, aptc_way_around(across, j),
                                           (1.5 + j % 2) * aptc_ring_radius * p->picture->scale);
      const double found = (double)p->sign * aptc_sample_at(p->picture, place).concentration;
      if (isnan(found) || is_on_loop(p, place))
        continue;
      places++;
      rich += found > level - contrast / 2 &&
              found < level + contrast / 2 + aptc_noise_of(p->picture, own->core);
    }
  }
  return rich / places;
}

/* A loop is round and hollow. Inside the rim of a plate, it stays rich on the way inward. */
static bool is_ring(const aptc_path *p, double contrast) {
  aptc_vector middle = {0}, area = {0};
  double length = 0;
  for (size_t i = 0; i < p->steps.count; i++)
    middle = aptc_moved(middle, aptc_step_at(p, i)->patch.centre, 1 / (double)p->steps.count);
  size_t filled = 0;
  for (size_t i = 0; i < p->steps.count; i++) {
    const aptc_step *own = aptc_step_at(p, i);
    const aptc_vector inward = aptc_unit(aptc_minus(middle, own->patch.centre));
    const aptc_vector next = aptc_step_at(p, (i + 1) % p->steps.count)->patch.centre;
    area = aptc_moved(
        area, aptc_cross(aptc_minus(own->patch.centre, middle), aptc_minus(next, middle)), 0.5);
    length += aptc_length(aptc_minus(next, own->patch.centre));
    double least = INFINITY;
    for (int far = 2; far <= 4; far++)
      least = fmin(least, (double)p->sign *
                              aptc_sample_at(p->picture, aptc_moved(own->patch.centre, inward,
                                                                    far * p->stride / 2))
                                  .concentration);
    filled +=
        least > (double)p->sign * own->core.concentration - own->patch.contrast + contrast / 2;
  }
  return 2 * filled <= p->steps.count &&
         4 * M_PI * aptc_length(area) > aptc_least_roundness * length * length;
}

/* Among crowded clusters a step is rich by chance, and counts only for the odds against that. And
 * each turn is one more choice with which to find rich places. */
double aptc_weigh_path(const aptc_path *p) {
  const size_t count = p->steps.count;
  const bool closed = p->ending == APTC_CLOSED;
  const double contrast = aptc_usual_contrast(p);
  const double most = CLAMP(aptc_step_length * log(aptc_most_crowding / crowding_of(p, contrast)),
                            0, 1.5 * aptc_faintest_line);
  if (closed && !is_ring(p, contrast))
    return 0;
  double evidence = 0, lost = 0, turning = closed ? -2 * M_PI : 0;
  for (size_t i = 0; i < count; i++) {
    const aptc_step *own = aptc_step_at(p, i);
    const aptc_step *before = aptc_step_at(p, i ? i - 1 : closed ? count - 1 : 0);
    const aptc_step *after = aptc_step_at(p, i + 1 < count ? i + 1 : closed ? 0 : i);
    const double gap = aptc_score_against_half(p, own, contrast) + aptc_faintest_line / 2;
    const bool uneven =
        fabs(own->patch.contrast - contrast) >
        aptc_line_unevenness * contrast + 1.5 * aptc_noise_of(p->picture, own->core);
    const double found = gap < 0  ? aptc_evidence_of(gap, aptc_faintest_line) / 2
                         : uneven ? fmin(own->gain, 0)
                                  : evidence_at(p, before, own, after);
    evidence += fmin(found, most);
    if ((lost = fmax(lost - fmax(aptc_score_against_half(p, own, 1.3 * contrast), -1.5), 0)) >
        aptc_deepest_gap)
      return 0;
    turning += aptc_length(aptc_minus(own->patch.axis, before->patch.axis));
  }
  return evidence - aptc_price_of_turning * fmax(turning, 0);
}
