#include "Search/ranks.h"

enum {
  HIGHEST_EDGE = 60000, /* above INT16_MIN */
  WIDEST_WINDOW = 5000,
  MOST_COUNTED = 96, /* standings; for more, sorting the levels is quicker */
  PACKS_PER_WORD = 4
};

bool aptc_ranker_prepare(aptc_ranker *r) {
  aptc_job *job = r->batch->job;
  const size_t room = r->batch->most_slots + APTC_SPARE;
  r->standings.count = 0;
  bool ready = aptc_list_reserve(job, &r->levels, room, sizeof(int16_t)) &&
               aptc_list_reserve(job, &r->listed, room / APTC_PACK, sizeof(uint16_t)) &&
               aptc_list_reserve(job, &r->standings, room, sizeof(aptc_standing));
  r->grading.levels = r->levels.items;
  r->grading.listed = r->listed.items;
  return ready;
}

void aptc_ranker_free(aptc_ranker *r) {
  aptc_list_free(&r->standings);
  aptc_list_free(&r->levels);
  aptc_list_free(&r->listed);
  aptc_list_free(&r->sorted);
  aptc_list_free(&r->buckets);
}

/* Levels that differ by more than the window are in their true order. The edge is so far inside the
 * ball that no level within a window of it is outside. */
static bool choose_scale(double square, double error, aptc_grading *g) {
  const float least_unit = (float)(square * (1.0 / HIGHEST_EDGE));
  uint32_t bits;
  memcpy(&bits, &least_unit, sizeof bits);
  bits = (bits & 0x7f800000) + (24 << 23); /* the next power of two, times 2^23 */
  memcpy(&g->base, &bits, sizeof bits);
  const double per_unit = 0x1p23 / g->base, doubt = 1.501 + error * per_unit;
  if (!(2 * doubt < WIDEST_WINDOW && least_unit > 1e-36F && least_unit < 1e30F))
    return false;
  g->window = (int16_t)(2 * doubt);
  g->edge = (int16_t)((int)(square * per_unit - 3 * doubt) + INT16_MIN);
  return true;
}

/* One ball's levels, each by its "place" among them. */
typedef struct {
  const aptc_grid *grid;
  const uint32_t *numbers;
  const int16_t *levels;
  int window;
  uint32_t centre;
} graded;

static inline uint32_t slot_at(const graded *ball, size_t place) {
  return ball->numbers[place / APTC_PACK] * APTC_PACK + place % APTC_PACK;
}

/* The places that are listed, from a pack on. */
static inline uint64_t listed_from(const aptc_grading *g, size_t pack) {
  uint64_t bits;
  memcpy(&bits, g->listed + pack, sizeof bits);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
  bits = bits << 32 | bits >> 32;
  bits = (bits & 0xffff0000ffff) << 16 | (bits >> 16 & 0xffff0000ffff);
#endif
  return bits;
}

static size_t list_standings(const graded *ball, const aptc_grading *g, aptc_standing *standings) {
  size_t count = 0;
  for (size_t pack = 0; pack < g->pack_count; pack += PACKS_PER_WORD)
    for (uint64_t bits = listed_from(g, pack); bits; bits &= bits - 1) {
      const size_t place = pack * APTC_PACK + __builtin_ctzll(bits);
      const uint32_t slot = standings[count].slot = slot_at(ball, place);
      standings[count].level = ball->levels[place];
      count += slot != ball->centre;
    }
  return count;
}

/* Lists the nearest alone, unless another is too close to tell. */
static size_t list_nearest(const graded *ball, const aptc_grading *g, aptc_standing *standings) {
  int64_t least = INT64_MAX, second = INT64_MAX; /* a level, above 32 bits of its place */
  for (size_t pack = 0; pack < g->pack_count; pack += PACKS_PER_WORD)
    for (uint64_t bits = listed_from(g, pack); bits; bits &= bits - 1) {
      const size_t place = pack * APTC_PACK + __builtin_ctzll(bits);
      const int64_t key = ball->levels[place] * ((int64_t)1 << 32) + (int64_t)place;
      second = LESSER(second, GREATER(least, key));
      least = LESSER(least, key);
    }
  if (least == INT64_MAX)
    return 0;
  if (second >> 32 <= (least >> 32) + ball->window)
    return list_standings(ball, g, standings);
  *standings = (aptc_standing){(int32_t)(least >> 32), .slot = slot_at(ball, (uint32_t)least)};
  return 1;
}

/* The centre precedes all others, which makes the ranks start at 1. */
static bool precedes(const graded *ball, uint32_t slot, uint32_t other) {
  if (slot == other || slot == ball->centre)
    return slot != other;
  double centre[3], offset[3];
  aptc_slot_position(ball->grid, ball->centre, centre);
  const double square = aptc_slot_separation(ball->grid, centre, slot, offset);
  const double other_square = aptc_slot_separation(ball->grid, centre, other, offset);
  return square != other_square
             ? square < other_square
             : aptc_slot_index(ball->grid, slot) < aptc_slot_index(ball->grid, other);
}

static void settle(const graded *ball, size_t packs, aptc_standing *s) {
  const uint16_t low = (uint16_t)(s->level - ball->window), width = (uint16_t)(2 * ball->window);
  for (const int16_t *pack = ball->levels; pack < ball->levels + packs * APTC_PACK;
       pack += APTC_PACK) {
    uint16_t any = 0;
#pragma omp simd reduction(| : any)
    for (int lane = 0; lane < APTC_PACK; lane++)
      any |= (uint16_t)(pack[lane] - low) <= width;
    for (int lane = 0; any && lane < APTC_PACK; lane++)
      if (abs(pack[lane] - s->level) <= ball->window)
        s->below += precedes(ball, slot_at(ball, pack + lane - ball->levels), s->slot);
  }
}

/* Sorts the places into buckets of levels, so that a standing looks at few of them. */
static bool rank_by_sorting(aptc_ranker *r, const graded *ball) {
  const size_t places = r->grading.pack_count * APTC_PACK;
  const int highest = r->grading.edge + ball->window;
  const int shift = GREATER(__builtin_clz(r->grading.inside | 1) - 16, 0);
  const size_t buckets = ((size_t)(highest - INT16_MIN) >> shift) + 1;
  if (!aptc_list_reserve(r->batch->job, &r->sorted, 2 * r->levels.capacity, sizeof(uint32_t)) ||
      !aptc_list_reserve(r->batch->job, &r->buckets, buckets + 1, sizeof(uint32_t)))
    return false;
  uint32_t *start = memset(r->buckets.items, 0, (buckets + 1) * sizeof *start);
  uint32_t *near = r->sorted.items, *sorted = near + places;
  size_t count = 0;
  for (uint32_t place = 0; place < places; place++) {
    near[count] = place;
    count += ball->levels[place] <= highest;
  }
  for (size_t i = 0; i < count; i++)
    start[(ball->levels[near[i]] - INT16_MIN) >> shift]++;
  for (size_t bucket = 0, end = 0; bucket <= buckets; bucket++)
    start[bucket] = (uint32_t)(end += start[bucket]);
  for (size_t i = 0; i < count; i++)
    sorted[--start[(ball->levels[near[i]] - INT16_MIN) >> shift]] = near[i];
  for (aptc_standing *s = r->standings.items, *end = s + r->standings.count; s < end; s++) {
    const int low = s->level - ball->window, high = s->level + ball->window;
    s->below = start[GREATER(low - INT16_MIN, 0) >> shift];
    for (size_t i = s->below, last = start[((high - INT16_MIN) >> shift) + 1]; i < last; i++) {
      const int level = ball->levels[sorted[i]];
      s->below +=
          level < low || (level <= high && precedes(ball, slot_at(ball, sorted[i]), s->slot));
    }
  }
  return true;
}

bool aptc_rank_ball(aptc_ranker *r, int number, double radius, uint32_t slot, size_t depth) {
  aptc_batch *batch = r->batch;
  const int first = batch->first_image[number], end = batch->first_image[number + 1];
  const uint32_t *numbers = batch->numbers.items, *first_number = batch->first_number;
  aptc_grading *g = &r->grading;
  g->pack_count = g->inside = r->standings.count = 0;
  if (first == end || first_number[end] - first_number[first] > APTC_MOST_GRADED ||
      !choose_scale(radius * radius, batch->error[number], g))
    return false;
  for (int image = first; image < end; image++) {
    if (batch->too_large[image])
      return false;
    for (int axis = 0; axis < 3; axis++)
      g->centre[axis] = batch->centre[axis][image];
    const aptc_packs packs = aptc_batch_packs(batch, image);
    batch->kernels->grade(g, &packs);
  }
  r->known = g->inside - (g->inside > 0);
  if (r->known < depth)
    return true;
  const graded ball = {batch->grid, numbers + first_number[first], g->levels, g->window, slot};
  aptc_standing *standings = r->standings.items;
  memset(g->listed + g->pack_count, 0, PACKS_PER_WORD * sizeof *g->listed);
  const size_t count = r->standings.count =
      r->nearest_only ? list_nearest(&ball, g, standings) : list_standings(&ball, g, standings);
  if (count > MOST_COUNTED)
    return rank_by_sorting(r, &ball);
  batch->kernels->count(g, standings, count);
  for (aptc_standing *s = standings; s < standings + count; s++)
    if (s->within - s->below > 1)
      settle(&ball, g->pack_count, s);
  return true;
}
