/* What lies behind a sharp interface. If it spans the specimen it is a region, with a matrix of its
 * own; if it is compact it is a particle, which the matrix passes through. Each zone is split at
 * the concentration that shows the surest step, until none is left. */
#include "Features/interfaces.h"

#include "Theory/evidence.h"

/* In coarse voxels. The wider one finds faint steps, and the narrower one small particles. */
static const double smoothings[2] = {2, 1};

typedef struct {
  double concentration, smoothing, score;
  aptc_rejection rejection; /* the best that was no step */
} choice;

static bool is_region(aptc_interface found) {
  return found.spans && found.thick && found.contrast > aptc_least_contrast;
}

static bool is_particle(aptc_interface found) {
  return !found.spans && found.score > aptc_step_score && found.contrast > aptc_least_odds_ratio;
}

static aptc_interface interface_of(const aptc_cut *cut, size_t piece, double smoothing) {
  return aptc_judge_interface(cut, (aptc_piece *)cut->pieces.items + piece, smoothing);
}

/* Marks the particles that it shows. */
static bool try_cut(aptc_cut *cut, int zone, double concentration, double smoothing, choice *best) {
  aptc_search *s = cut->search;
  if (!aptc_cut_zone(cut, zone, concentration, smoothing))
    return false;
  SCOPED uint8_t *particle = ZEROS(s->job, uint8_t, cut->pieces.count);
  double squares = 0;
  bool any = false;
  for (size_t i = 1; particle && i < cut->pieces.count; i++) {
    const aptc_interface found = interface_of(cut, i, smoothing);
    const aptc_piece *piece = (aptc_piece *)cut->pieces.items + i;
    any |= particle[i] = is_particle(found);
    if (is_region(found) && found.score > aptc_step_score) {
      squares += found.score * found.score;
    } else if (is_region(found) && (!best->rejection.kind || found.score > best->rejection.score)) {
      const aptc_vector middle =
          aptc_out_of_picture(&cut->all, aptc_scaled(piece->sum, 1 / piece->voxels));
      best->rejection = (aptc_rejection){
          aptc_kind_name(APTC_REGION), "a slope of the matrix explains it as well as a step",
          aptc_position_at(&s->map->field.frame, middle), found.score, aptc_step_score};
    }
  }
  for (size_t voxel = 0; any && voxel < cut->all.raster.count; voxel++)
    s->in_particle[voxel] |= particle[cut->owner[voxel]] && cut->from[1][voxel] <= 2;
  if (sqrt(squares) > best->score)
    *best = (choice){concentration, smoothing, sqrt(squares), best->rejection};
  return particle != NULL;
}

/* The odds between which a cut may part anything. */
static void find_range(const aptc_cut *cut, int zone, double range[2]) {
  const aptc_picture *p = &cut->search->coarse;
  const double one = 1 / (cut->search->map->field.full * p->worth); /* solute in a sample */
  double low = 1, high = 0;
  for (size_t voxel = 0; voxel < p->raster.count; voxel++)
    if (aptc_in_zone(cut, voxel, zone) && p->atoms[voxel] > 3 * p->least) {
      low = fmin(low, p->solutes[voxel] / p->atoms[voxel]);
      high = fmax(high, p->solutes[voxel] / p->atoms[voxel]);
    }
  range[0] = aptc_odds(fmax(low, one / 2)) * sqrt(aptc_least_contrast);
  range[1] = aptc_odds(fmin(high, 1 - one / 2)) / sqrt(aptc_least_contrast);
}

/* The side with fewer atoms leaves the zone, and each of its pieces becomes a region. */
static bool split(aptc_cut *cut, int zone, const choice *best) {
  aptc_search *s = cut->search;
  const aptc_raster *r = &cut->all.raster;
  if (!aptc_cut_zone(cut, zone, best->concentration, best->smoothing))
    return false;
  SCOPED uint8_t *taken = ZEROS(s->job, uint8_t, cut->pieces.count);
  for (size_t i = 1; taken && i < cut->pieces.count; i++) {
    const aptc_interface found = interface_of(cut, i, best->smoothing);
    taken[i] = is_region(found) && found.score > aptc_step_score;
  }
  for (size_t voxel = 0; taken && voxel < r->count; voxel++)
    if (cut->side[voxel])
      cut->side[voxel] = taken[cut->piece[voxel]] ? APTC_RICH : APTC_LEAN;
  /* Lean pockets that are too thin to be regions go to the rich side around them. */
  if (!taken || !aptc_measure_distances(s->job, r, cut->side, APTC_RICH, cut->from[1]))
    return false;
  SCOPED double *deep = ZEROS(s->job, double, aptc_number_pieces(r, cut->side, cut->piece) + 1);
  double atoms[3] = {0};
  for (size_t voxel = 0; deep && voxel < r->count; voxel++)
    deep[cut->piece[voxel]] += cut->from[1][voxel] >= APTC_FAR / 4;
  for (size_t voxel = 0; deep && voxel < r->count; voxel++) {
    if (cut->side[voxel] == APTC_LEAN && deep[cut->piece[voxel]] < 27)
      cut->side[voxel] = cut->from[1][voxel] < APTC_FAR ? APTC_RICH : APTC_ELSEWHERE;
    atoms[cut->side[voxel]] += cut->all.atoms[voxel];
  }
  const int leaving = atoms[APTC_RICH] < atoms[APTC_LEAN] ? APTC_RICH : APTC_LEAN;
  SCOPED uint8_t *zone_of =
      ZEROS(s->job, uint8_t, aptc_number_pieces(r, cut->side, cut->piece) + 1);
  for (size_t voxel = 0; deep && zone_of && voxel < r->count; voxel++) {
    uint8_t *own = &zone_of[cut->piece[voxel]];
    if (cut->side[voxel] != leaving)
      continue;
    if (!*own) /* those beyond the last share it */
      *own = (uint8_t)(s->map->zone_count < APTC_MOST_ZONES ? s->map->zone_count++
                                                            : APTC_MOST_ZONES - 1);
    s->zone[voxel] = *own;
    s->parents[*own] = (uint8_t)zone;
    s->map->step_scores[*own] = best->score;
  }
  return aptc_ok(s->job);
}

/* The fringe of the specimen takes the zone of the fullest voxel beside it. */
static void spread_zones(const aptc_cut *cut) {
  const aptc_picture *p = &cut->all;
  const aptc_window all = aptc_whole_of(&p->raster);
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(&p->raster, x, y, z);
    const aptc_window near = aptc_window_around(&p->raster, (aptc_vector){x, y, z}, 1);
    size_t fullest = voxel;
    if (p->atoms[voxel] > p->least)
      continue;
    FOR_WINDOW(near, i, j, k) {
      const size_t other = aptc_voxel(&p->raster, i, j, k);
      fullest = p->atoms[other] > fmax(p->atoms[fullest], p->least) ? other : fullest;
    }
    cut->search->zone[voxel] = cut->search->zone[fullest];
  }
}

bool aptc_measure_from_interfaces(const aptc_search *s, uint8_t *squares) {
  const aptc_raster *r = &s->coarse.raster;
  const aptc_window all = aptc_whole_of(r);
  SCOPED uint8_t *at_interface = ZEROS(s->job, uint8_t, r->count);
  if (!at_interface)
    return false;
  if (s->map->zone_count > 1)
    FOR_WINDOW(all, x, y, z) {
      const size_t voxel = aptc_voxel(r, x, y, z);
      size_t around[6];
      aptc_neighbours_of(r, x, y, z, around);
      for (int i = 0; i < 6 && s->coarse.atoms[voxel] > 2 * s->coarse.least; i++)
        at_interface[voxel] |= around[i] < r->count && s->zone[around[i]] != s->zone[voxel] &&
                               s->coarse.atoms[around[i]] > 2 * s->coarse.least;
    }
  return aptc_measure_distances(s->job, r, at_interface, 1, squares);
}

bool aptc_dissolve_regions(aptc_search *s) {
  aptc_feature_map *map = s->map;
  uint8_t renamed[APTC_MOST_ZONES] = {0};
  double levels[APTC_MOST_ZONES];
  int count = 1;
  memcpy(levels, map->levels, sizeof levels);
  for (int zone = 1; zone < map->zone_count; zone++) {
    const int parent = s->parents[zone];
    const double ratio = aptc_odds(levels[zone]) / aptc_odds(levels[parent]);
    renamed[zone] = renamed[parent];
    if (fmax(ratio, 1 / ratio) < aptc_least_contrast)
      continue;
    s->parents[count] = renamed[parent];
    map->levels[count] = levels[zone];
    map->step_scores[count] = map->step_scores[zone];
    renamed[zone] = (uint8_t)count++;
  }
  if (count == map->zone_count)
    return false;
  for (size_t voxel = 0; voxel < s->coarse.raster.count; voxel++)
    s->zone[voxel] = renamed[s->zone[voxel]];
  map->zone_count = count;
  return true;
}

bool aptc_find_zones(aptc_search *s) {
  SCOPED_BY(aptc_cut_free) aptc_cut cut = {0};
  if (!aptc_cut_create(s, &cut))
    return false;
  for (int zone = 0; zone < s->map->zone_count && aptc_ok(s->job);) {
    const int zones = s->map->zone_count;
    choice best = {0};
    double range[2];
    if (!aptc_measure_from_interfaces(s, cut.from_interface))
      return false;
    find_range(&cut, zone, range);
    for (int step = (int)ceil(2 * log2(fmin(range[0], 1e9))); exp2(step / 2.0) < range[1]; step++)
      for (int i = 0; i < 2; i++)
        try_cut(&cut, zone, 1 / (1 + exp2(-step / 2.0)), smoothings[i], &best);
    if (best.score && zones < APTC_MOST_ZONES)
      split(&cut, zone, &best);
    else if (best.rejection.kind)
      PUSH(s->job, &s->map->rejections, aptc_rejection, best.rejection.kind, best.rejection.reason,
           best.rejection.position, best.rejection.score, best.rejection.needed);
    zone += s->map->zone_count == zones;
  }
  if (s->map->zone_count > 1)
    spread_zones(&cut);
  return aptc_ok(s->job);
}
