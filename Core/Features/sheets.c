/* Which of the sheets that grew are boundaries or skins. A boundary differs from a plate in its
 * rim: that lies at the surface or on other boundaries, and not in the matrix. */
#include "Features/mosaic.h"

typedef struct {
  aptc_candidate candidate;
  aptc_list patches;
  double level, contrast; /* its usual tile's */
} sheet;

typedef struct {
  aptc_mosaic mosaic;
  size_t count;
  sheet *sheets;
  bool *kept;
} trial;

static void free_verdicts(trial *t) {
  for (size_t i = 0; t->sheets && i < t->count; i++)
    aptc_list_free(&t->sheets[i].patches);
  aptc_free(t->sheets);
  aptc_free(t->kept);
}

static void free_trial(trial *t) {
  free_verdicts(t);
  aptc_mosaic_free(&t->mosaic);
}

static const aptc_list *tiles_of(const trial *t, size_t number) {
  return (aptc_list *)t->mosaic.sheets.items + number;
}

static bool meets_sheet(const trial *t, aptc_vector place, double spacings, size_t but) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (int i = 0, count = aptc_tiles_near(&t->mosaic, place, spacings, near); i < count; i++) {
    const aptc_laid_tile *other = aptc_tile_at(&t->mosaic, near[i]);
    if (other->tile.verdict == APTC_PRESENT && other->sheet != but && t->kept[other->sheet])
      return true;
  }
  return false;
}

/* The mean evidence of the tiles around one. Where clusters or another boundary explain those
 * better, they hide the sheet, and say nothing against it. */
static double evidence_around(const aptc_mosaic *m, const aptc_laid_tile *own) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  double sum = 0, count = 0;
  for (int i = 0, all = aptc_tiles_near(m, own->tile.patch.centre, aptc_adjacent, near); i < all;
       i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    sum += other->sheet == own->sheet && other->tile.verdict == APTC_PRESENT ? other->tile.evidence
                                                                             : 0;
    count += other->sheet == own->sheet;
  }
  return fmax(sum / fmax(count, 1), 0);
}

/* False if it has no tiles. */
static bool weigh_sheet(const trial *t, size_t number, sheet *own) {
  const aptc_mosaic *m = &t->mosaic;
  aptc_search *s = m->search;
  const aptc_list *tiles = tiles_of(t, number);
  SCOPED float *levels = tiles->count ? NEW(s->job, float, tiles->count) : NULL;
  double evidence = 0;
  for (size_t i = 0; levels && i < tiles->count; i++) {
    const aptc_tile *tile = &aptc_tile_at(m, ((uint32_t *)tiles->items)[i])->tile;
    if (tile->verdict != APTC_PRESENT)
      continue;
    levels[own->patches.count] = (float)tile->level;
    PUSH(s->job, &own->patches, aptc_patch, tile->patch.centre, tile->patch.axis,
         .contrast = tile->patch.contrast);
    evidence += evidence_around(m, aptc_tile_at(m, ((uint32_t *)tiles->items)[i]));
  }
  if (!levels || !own->patches.count)
    return false;
  own->level = aptc_quantile(levels, own->patches.count, 0.5);
  for (size_t i = 0; i < own->patches.count; i++)
    levels[i] = ((aptc_patch *)own->patches.items)[i].contrast;
  own->contrast = aptc_quantile(levels, own->patches.count, 0.5);
  own->candidate = (aptc_candidate){
      m->skins ? APTC_SURFACE : APTC_BOUNDARY,
      2,
      m->picture->scale,
      m->sign,
      own->patches.items,
      own->patches.count,
      m->spacing,
      evidence * pow(m->spacing / (aptc_column_spacing * m->picture->scale), 2),
      .margin = aptc_margin_for(s, m->skins ? aptc_skin_margin : aptc_sheet_margin)};
  return true;
}

/* Whether the sheet ends in the matrix at this tile. It does not if it runs into something as rich,
 * or if one more step leads out of the specimen, or onto a sheet again. */
static bool is_free(const trial *t, const aptc_laid_tile *end) {
  const aptc_mosaic *m = &t->mosaic;
  const aptc_vector beyond = aptc_moved(end->tile.patch.centre, end->outward, m->spacing);
  return end->tile.verdict == APTC_ABSENT &&
         end->tile.level < t->sheets[end->sheet].level - t->sheets[end->sheet].contrast / 2 &&
         !isnan(aptc_sample_at(m->picture, beyond).concentration) &&
         !meets_sheet(t, beyond, 1, SIZE_MAX) &&
         !meets_sheet(t, end->tile.patch.centre, 1.5, end->sheet);
}

static bool has_free_rim(const trial *t, size_t number) {
  const aptc_list *tiles = tiles_of(t, number);
  double rim = 0, free_rim = 0;
  for (size_t i = 0; i < tiles->count; i++) {
    const aptc_laid_tile *laid = aptc_tile_at(&t->mosaic, ((uint32_t *)tiles->items)[i]);
    rim += laid->tile.verdict == APTC_EMPTY || laid->tile.verdict == APTC_ABSENT;
    free_rim += is_free(t, laid);
  }
  return free_rim > aptc_most_free_rim * rim;
}

/* Returns whether any is kept. `parts` have the evidence of their wholes behind them. */
static bool judge_sheets(trial *t, bool parts) {
  aptc_search *s = t->mosaic.search;
  free_verdicts(t);
  t->count = t->mosaic.sheets.count;
  t->sheets = ZEROS(s->job, sheet, t->count);
  t->kept = ZEROS(s->job, bool, t->count);
  for (size_t i = 0; i < t->count && aptc_poll(s->job); i++)
    t->kept[i] = weigh_sheet(t, i, &t->sheets[i]) &&
                 (parts ? t->sheets[i].candidate.evidence > aptc_faintest_sheet
                        : aptc_beats_chance(s, &t->sheets[i].candidate)) &&
                 aptc_is_ridge(s, &t->sheets[i].candidate);
  /* One that falls may have held up another. */
  bool any = false;
  for (bool fell = true; fell && aptc_ok(s->job);) {
    fell = any = false;
    for (size_t i = 0; i < t->count; i++) {
      if (t->kept[i] && !t->mosaic.skins && has_free_rim(t, i)) {
        t->kept[i] = !(fell = true);
        aptc_reject(s, &t->sheets[i].candidate, "its rim lies in the matrix, as a plate's does");
      }
      any |= t->kept[i];
    }
  }
  return any && aptc_ok(s->job);
}

static bool keep_sheets(trial *t) {
  aptc_search *s = t->mosaic.search;
  if (judge_sheets(t, false) && !t->mosaic.skins) {
    SCOPED double *contrasts = NEW(s->job, double, t->count);
    for (size_t i = 0; contrasts && i < t->count; i++)
      contrasts[i] = t->sheets[i].contrast;
    if (contrasts && aptc_cut_at_junctions(&t->mosaic, t->kept, contrasts))
      judge_sheets(t, true);
  }
  for (size_t i = 0; i < t->count && aptc_ok(s->job); i++)
    if (t->kept[i])
      aptc_add_ridge(s, &t->sheets[i].candidate);
  return aptc_ok(s->job);
}

/* A sheet that beats its margin has many tiles that speak for it, so it can start at one. */
static bool starts_sheet(const void *data, aptc_seed *seed) {
  const aptc_mosaic *m = data;
  aptc_tile tile = {.patch = {.centre = seed->place}, .across = seed->along};
  aptc_tilt_tile(&tile, seed->normal);
  aptc_centre_tile(m->picture, m->sign, &tile);
  aptc_judge_tile(m->picture, m->sign, &tile);
  return tile.verdict == APTC_PRESENT && tile.evidence > aptc_faintest_sheet / 4;
}

static bool beats_margin(const trial *t, size_t number) {
  sheet own = {0};
  const bool beats = weigh_sheet(t, number, &own) && own.candidate.evidence > own.candidate.margin;
  aptc_list_free(&own.patches);
  return beats;
}

bool aptc_trace_sheets(aptc_search *s, int scale, int sign) {
  SCOPED_BY(free_trial) trial t = {0};
  SCOPED_BY(aptc_list_free) aptc_list seeds = {0};
  if (!aptc_mosaic_create(s, scale, sign, false, &t.mosaic) ||
      !aptc_choose_seeds(s, scale, sign, starts_sheet, &t.mosaic, &seeds))
    return false;
  for (size_t i = 0, fruitless = 0;
       i < seeds.count && fruitless < aptc_patience(s) && aptc_poll(s->job); i++) {
    const size_t next = t.mosaic.sheets.count;
    aptc_grow_sheet(&t.mosaic, (aptc_seed *)seeds.items + i);
    if (t.mosaic.sheets.count > next)
      fruitless = beats_margin(&t, next) ? 0 : fruitless + 1;
  }
  return aptc_drop_ribbons(&t.mosaic) && keep_sheets(&t);
}

static aptc_vector density_slope(const aptc_picture *p, aptc_vector place) {
  const aptc_vector ways[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  aptc_vector slope = {0};
  for (int i = 0; i < 6; i++) {
    const double step = i < 3 ? p->scale : -p->scale;
    slope = aptc_moved(slope, ways[i % 3],
                       step * aptc_sample_at(p, aptc_moved(place, ways[i % 3], step)).atoms);
  }
  return aptc_unit(slope);
}

/* The seeds are the voxels at the surface that stand out from the matrix under them. */
bool aptc_trace_skins(aptc_search *s, int scale, int sign) {
  const aptc_picture *whole = aptc_whole_picture(s, scale);
  SCOPED_BY(free_trial) trial t = {0};
  SCOPED_BY(aptc_list_free) aptc_list seeds = {0};
  if (s->map->block->periodic)
    return true;
  if (!aptc_mosaic_create(s, scale, sign, true, &t.mosaic))
    return false;
  const aptc_picture *p = t.mosaic.picture;
  const aptc_window all = aptc_whole_of(&p->raster);
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(&p->raster, x, y, z);
    const aptc_sample own = aptc_sample_voxel(p, voxel);
    if (isnan(own.concentration) || whole->atoms[voxel] > 3 * p->least)
      continue;
    const aptc_vector place = aptc_out_of_picture(p, (aptc_vector){x, y, z});
    const aptc_vector inward = density_slope(whole, place);
    const double under = aptc_sample_at(p, aptc_moved(place, inward, 4 * scale)).concentration;
    const double score = isnan(under) ? 0 : aptc_score_of(p, own, under);
    aptc_vector across[2];
    aptc_perpendiculars(inward, across);
    if (score > aptc_seed_score)
      PUSH(s->job, &seeds, aptc_seed, -score, place, across[0], inward);
  }
  aptc_order_seeds(&seeds);
  for (size_t i = 0; i < seeds.count && aptc_poll(s->job); i++)
    aptc_grow_sheet(&t.mosaic, (aptc_seed *)seeds.items + i);
  return aptc_ok(s->job) && keep_sheets(&t);
}
