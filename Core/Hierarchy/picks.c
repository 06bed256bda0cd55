/* Bodies that touch are apart only at cutoffs too low to hold all of their solutes, and so the pair
 * can outscore them. Here they get a fair trial, on all solutes of the pair: they are two if there
 * is a neck between them, and two ellipsoids score more than one. */
#include "Hierarchy/picks.h"

enum { MOST_TRIALS = 200 };
static const int64_t smallest_part = 10;
static const double smallest_trunk = 0.1; /* of the solutes */
static const double least_neck = 3.5;     /* standard deviations */

static aptc_body with_axes(const aptc_harvest *h, const aptc_pick *pick) {
  aptc_body body = pick->body;
  aptc_find_axes(h->job, body.axes);
  return body;
}

/* Counts the solutes in slices of a cylinder from the side's centre toward the trunk's. */
static bool has_neck(const aptc_harvest *h, const aptc_pick *whole, const aptc_body parts[2]) {
  enum { STEPS = 4, BINS = 10 * STEPS }; /* a slice is as thick as the side's radius */
  const aptc_body *side = &parts[1];
  double way[3], counts[BINS] = {0};
  double apart = sqrt(aptc_separation(h->tree->block, side->centre, parts[0].centre, way));
  double radius = 1 / cbrt(aptc_length(side->axes[0]) * aptc_length(side->axes[1]) *
                           aptc_length(side->axes[2]));
  const aptc_vector axis = aptc_unit(aptc_vector_at(way));
  uint32_t number = whole->first_leaf;
  for (int64_t i = 0; i < whole->body.size; i++, number = h->next_leaf[number]) {
    double offset[3];
    double square =
        aptc_separation(h->tree->block, side->centre, h->tree->leaves[number].position, offset);
    double along = aptc_dot(aptc_vector_at(offset), axis), bin = (along / radius + 0.5) * STEPS;
    if (square - along * along < 2 * radius * radius && bin >= 0 && bin < BINS)
      counts[(int)bin]++;
  }
  double own = 0, neck = INFINITY;
  for (int first = 0; first + STEPS <= BINS && first <= apart / radius * STEPS + 1; first++) {
    double slice = 0;
    for (int i = 0; i < STEPS; i++)
      slice += counts[first + i];
    own = first ? own : slice;
    neck = fmin(neck, slice);
    double peak = fmin(own, slice);
    if (peak - neck > least_neck * sqrt(peak + neck))
      return true;
  }
  return false;
}

static bool is_apart(const aptc_harvest *h, const aptc_pick *whole, const aptc_pick *trunk,
                     const aptc_pick *side) {
  const aptc_body parts[2] = {with_axes(h, trunk), with_axes(h, side)};
  if (!has_neck(h, whole, parts))
    return false;
  aptc_moments sums[2] = {{0}};
  uint32_t number = whole->first_leaf;
  for (int64_t i = 0; i < whole->body.size; i++, number = h->next_leaf[number]) {
    const aptc_leaf *leaf = &h->tree->leaves[number];
    double offsets[2][3];
    for (int part = 0; part < 2; part++)
      aptc_separation(h->tree->block, parts[part].centre, leaf->position, offsets[part]);
    int part =
        aptc_squared_size(parts[1].axes, offsets[1]) < aptc_squared_size(parts[0].axes, offsets[0]);
    aptc_add_moments(&sums[part], &(aptc_moments){1, .matrix = leaf->matrix, leaf->density},
                     offsets[part]);
  }
  if (LESSER(sums[0].count, sums[1].count) < (double)smallest_part)
    return false;
  aptc_vector covariance[3];
  double shift[3];
  double apart =
      aptc_score_moments(&sums[0], covariance) + aptc_score_moments(&sums[1], covariance);
  aptc_separation(h->tree->block, parts[0].centre, parts[1].centre, shift);
  aptc_add_moments(&sums[0], &sums[1], shift);
  return apart - aptc_body_price > aptc_score_moments(&sums[0], covariance);
}

static const aptc_pick *pick_at(const aptc_harvest *h, uint32_t number) {
  return number == APTC_NONE ? NULL : &h->picks[number];
}

/* The largest of the picks that one replaced, or NULL. */
static const aptc_pick *trunk_of(const aptc_harvest *h, const aptc_pick *pick) {
  const aptc_pick *trunk = pick_at(h, pick->replaced);
  for (const aptc_pick *other = trunk; other; other = pick_at(h, other->next))
    trunk = other->body.size > trunk->body.size ? other : trunk;
  return trunk;
}

/* Goes down the trunk, keeps the side picks that are bodies of their own, and returns the trunk as
 * it was before the first of them joined. */
static const aptc_pick *shed_sides(const aptc_harvest *h, const aptc_pick *whole) {
  const aptc_pick *rest = whole;
  int trials = 0;
  for (const aptc_pick *pick = whole, *trunk = trunk_of(h, pick);
       trunk && (double)trunk->body.size >= smallest_trunk * (double)whole->body.size;
       pick = trunk, trunk = trunk_of(h, pick))
    for (const aptc_pick *side = pick_at(h, pick->replaced); side; side = pick_at(h, side->next))
      if (side != trunk && side->body.size >= smallest_part && side->body.score > aptc_body_price &&
          trials++ < MOST_TRIALS && is_apart(h, whole, trunk, side)) {
        aptc_keep_pick(h, side);
        rest = trunk;
      }
  return rest;
}

void aptc_keep_pick(const aptc_harvest *h, const aptc_pick *pick) {
  for (const aptc_pick *rest = shed_sides(h, pick); rest != pick; rest = shed_sides(h, pick))
    pick = rest;
  aptc_body *body = aptc_list_grow(h->job, h->bodies, 1, sizeof *body);
  if (!body)
    return;
  *body = with_axes(h, pick);
  uint32_t leaf = pick->first_leaf;
  for (int64_t i = 0; i < body->size; i++, leaf = h->next_leaf[leaf])
    h->body_of[leaf] = body->first;
}
