/* A zone is split where most voxels around are richer than a threshold, if that part spans the
 * specimen and its matrix differs from that of the rest. A vote, unlike a mean, is not swayed by
 * precipitates and leaves an edge where it is. */
#include "Features/zones.h"

#include "Theory/evidence.h"

static const double least_evidence = 6; /* standard deviations */
static const size_t least_voxels = 500;

typedef struct {
  aptc_job *job;
  const uint8_t *ridge;
  const aptc_zoning *zoning;
  int parent;
} splitter;

/* A wide vote rounds off corners, as where an edge meets the surface. So within its radius of the
 * edge, a narrower one decides. */
static void sharpen(const splitter *s, const uint32_t *votes, int radius, uint8_t *rich) {
  const aptc_field *field = s->zoning->field;
  SCOPED uint32_t *sides = NEW(s->job, uint32_t, field->count);
  for (size_t i = 0; sides && i < field->count; i++)
    sides[i] = !votes[i] ? 0 : rich[i] ? 1 << 16 : 1;
  SCOPED uint32_t *near = aptc_box_sums(s->job, field, sides, radius);
  SCOPED uint32_t *lead = aptc_box_sums(s->job, field, votes, radius / 2);
  for (size_t i = 0; near && lead && i < field->count; i++)
    if (s->zoning->zone[i] == s->parent && near[i] >> 16 && near[i] & UINT16_MAX && lead[i])
      rich[i] = (int32_t)lead[i] > 0;
}

/* Flags the zone's voxels around which most are above the threshold, and counts them. */
static size_t vote(const splitter *s, double threshold, bool sharp, uint8_t *rich) {
  const aptc_field *field = s->zoning->field;
  int blur = (int)CLAMP(cbrt(8 / (threshold * field->full)) / 2, 1, 6);
  SCOPED uint32_t *solutes = blur > 1 ? aptc_box_sums(s->job, field, field->solutes, blur) : NULL;
  SCOPED uint32_t *atoms = blur > 1 ? aptc_box_sums(s->job, field, field->atoms, blur) : NULL;
  SCOPED uint32_t *votes = NEW(s->job, uint32_t, field->count);
  if (!aptc_ok(s->job))
    return 0;
  const uint32_t *near_solutes = solutes ? solutes : field->near_solutes;
  const uint32_t *near_atoms = atoms ? atoms : field->near_atoms;
  const uint8_t *zone = s->zoning->zone;
#pragma omp parallel for num_threads(s->job->threads)
  for (size_t i = 0; i < field->count; i++) {
    const int asked = (zone[i] == s->parent) & aptc_inside(field, i) & !s->ridge[i];
    votes[i] = (uint32_t)(asked * (2 * (near_solutes[i] > threshold * near_atoms[i]) - 1));
  }
  SCOPED uint32_t *lead = aptc_box_sums(s->job, field, votes, GREATER(4, 2 * blur));
  if (!lead)
    return 0;
  size_t count = 0;
#pragma omp parallel for num_threads(s->job->threads) reduction(+ : count)
  for (size_t i = 0; i < field->count; i++) {
    const bool leads = (zone[i] == s->parent) & ((int32_t)lead[i] > 0);
    count += leads & aptc_inside(field, i);
    rich[i] = leads;
  }
  if (sharp)
    sharpen(s, votes, GREATER(4, 2 * blur), rich);
  return count;
}

/* Small lean pieces are holes in the rich ones. Returns false if no lean piece is left. */
static bool fill_holes(const splitter *s, uint8_t *rich) {
  const aptc_field *field = s->zoning->field;
  SCOPED uint8_t *lean = NEW(s->job, uint8_t, field->count);
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  for (size_t i = 0; lean && i < field->count; i++)
    lean[i] = s->zoning->zone[i] == s->parent && !rich[i];
  SCOPED uint32_t *piece = lean ? aptc_find_pieces(s->job, field, lean, &list) : NULL;
  bool any = false;
  for (size_t i = 0; piece && i < field->count; i++)
    if (piece[i]) {
      rich[i] = ((aptc_piece *)list.items)[piece[i] - 1].size < least_voxels;
      any |= !rich[i];
    }
  return any;
}

/* Gives a zone of its own, in a copy of the zoning, to each rich piece that spans the specimen. */
static bool part(const splitter *s, uint8_t *rich, aptc_zoning *trial) {
  const aptc_field *field = s->zoning->field;
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  SCOPED uint32_t *piece =
      fill_holes(s, rich) ? aptc_find_pieces(s->job, field, rich, &list) : NULL;
  if (!piece)
    return false;
  uint8_t *zone = memcpy(trial->zone, s->zoning->zone, field->count);
  *trial = *s->zoning;
  trial->zone = zone;
  /* Only the largest can span, and a specimen may have thousands of particles. */
  aptc_piece *pieces = list.items;
  for (int tried = 0; list.count && tried < 8 && trial->count < APTC_MOST_ZONES; tried++) {
    aptc_piece *largest = pieces;
    for (size_t i = 0; i < list.count; i++)
      largest = pieces[i].size > largest->size ? &pieces[i] : largest;
    uint32_t number = piece[largest->first];
    if (largest->size < least_voxels)
      break;
    largest->size = 0;
    if (!aptc_spans(s->job, field, piece, number))
      continue;
    SCOPED uint32_t *own = NEW(s->job, uint32_t, field->count);
    for (size_t i = 0; own && i < field->count; i++)
      own[i] = piece[i] == number;
    SCOPED uint32_t *near = aptc_box_sums(s->job, field, own, 3); /* the ragged surface too */
    for (size_t i = 0; near && i < field->count; i++)
      if (own[i] || (near[i] && rich[i] && !piece[i]))
        zone[i] = (uint8_t)trial->count;
    trial->zones[trial->count++].spans = true;
  }
  return trial->count > s->zoning->count && aptc_measure_levels(s->job, trial, s->ridge);
}

static bool differ(const aptc_zone *lean, const aptc_zone *rich) {
  double pooled = (lean->solutes + rich->solutes) / (lean->atoms + rich->atoms);
  double error = sqrt(pooled * (1 / lean->atoms + 1 / rich->atoms));
  return rich->level > aptc_least_contrast * lean->level &&
         rich->level - lean->level > least_evidence * error;
}

/* Returns the level of the leanest new zone, or 0 if one of them is no richer than the rest. */
static double new_level(const splitter *s, const aptc_zoning *trial) {
  double level = 1;
  for (int i = 0; i < trial->count; i++) /* what is all edge is no zone */
    level = trial->zones[i].atoms < 100 * trial->field->full ? 0 : level;
  for (int i = s->zoning->count; i < trial->count; i++)
    level =
        LESSER(differ(&trial->zones[s->parent], &trial->zones[i]) * trial->zones[i].level, level);
  return level;
}

static bool split_at(const splitter *s, double threshold, uint8_t *rich, aptc_zoning *trial) {
  for (int round = 0;; round++) {
    double level = part(s, rich, trial) ? new_level(s, trial) : 0;
    if (!level)
      return false;
    /* A count above this mean of the two levels is likelier in the richer zone. */
    double lean = trial->zones[s->parent].level, between = (level - lean) / log(level / lean);
    if (round == 2 || (round == 1 && fabs(log(between / threshold)) < 0.1))
      return true;
    vote(s, threshold = between, true, rich);
  }
}

static double threshold_at(double level, int step) {
  return step >= 0 ? ldexp(level * 1.25, step) : ldexp(level / 1.25, step + 1);
}

static bool split(const splitter *s, aptc_zoning *trial) {
  const aptc_field *field = s->zoning->field;
  SCOPED uint8_t *rich = NEW(s->job, uint8_t, field->count);
  size_t size = 0;
  for (size_t i = 0; i < field->count; i++)
    size += s->zoning->zone[i] == s->parent && aptc_inside(field, i);
  const double level = s->zoning->zones[s->parent].level;
  /* From the top down, since a threshold in the tail of a rich zone would misjudge its level. */
  int step = 0;
  while (rich && step < 20 && vote(s, threshold_at(level, step), false, rich) >= least_voxels)
    step++;
  while (rich && step-- > -2 && aptc_poll(s->job)) {
    size_t count = vote(s, threshold_at(level, step), false, rich);
    if (size - count < least_voxels)
      break;
    if (count >= least_voxels && split_at(s, threshold_at(level, step), rich, trial))
      return true;
  }
  return false;
}

static bool zone_spans(aptc_job *job, const aptc_zoning *zoning, int number) {
  SCOPED uint32_t *zone = NEW(job, uint32_t, zoning->field->count);
  for (size_t i = 0; zone && i < zoning->field->count; i++)
    zone[i] = zoning->zone[i];
  return zone && aptc_spans(job, zoning->field, zone, number);
}

static bool comes_before(const aptc_zone *a, const aptc_zone *b) {
  return a->spans != b->spans ? a->spans : a->level < b->level;
}

static void put_in_order(aptc_zoning *zoning) {
  const aptc_zoning before = *zoning;
  uint8_t place[APTC_MOST_ZONES] = {0};
  for (int i = 0; i < before.count; i++) {
    for (int j = 0; j < before.count; j++)
      place[i] += j < i ? !comes_before(&before.zones[i], &before.zones[j])
                        : comes_before(&before.zones[j], &before.zones[i]);
    zoning->zones[place[i]] = before.zones[i];
  }
  for (size_t voxel = 0; voxel < zoning->field->count; voxel++)
    zoning->zone[voxel] = place[zoning->zone[voxel]];
}

bool aptc_find_zones(aptc_job *job, const aptc_field *field, const uint8_t *ridge,
                     aptc_zoning *zoning) {
  *zoning = (aptc_zoning){field, 1, {{.spans = true}}, ZEROS(job, uint8_t, field->count)};
  SCOPED_BY(aptc_zoning_free) aptc_zoning trial = {.zone = NEW(job, uint8_t, field->count)};
  if (!aptc_ok(job) || !aptc_measure_levels(job, zoning, ridge))
    return false;
  for (int parent = 0; parent < zoning->count; parent++)
    while (split(&(splitter){job, ridge, zoning, parent}, &trial)) {
      const aptc_zoning former = *zoning;
      *zoning = trial;
      trial = former;
      zoning->zones[parent].spans = zone_spans(job, zoning, parent);
    }
  put_in_order(zoning);
  return aptc_ok(job);
}

void aptc_zoning_free(aptc_zoning *zoning) {
  aptc_free(zoning->zone);
  zoning->zone = NULL;
}
