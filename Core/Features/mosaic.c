#include "Features/mosaic.h"

static const double cell_width = 2.5; /* spacings */
/* Tiles that are nearer than this, in spacings, are one. */
static const double overlap = 0.75;

bool aptc_mosaic_create(aptc_search *s, int scale, int sign, bool skins, aptc_mosaic *m) {
  /* A tip's surface is more curved than a boundary, and needs more tiles. */
  *m = (aptc_mosaic){s, &s->unclaimed[scale - 1], sign, skins,
                     .spacing = aptc_column_spacing * (skins ? 1.2 : scale)};
  const int *size = s->map->picture.raster.size;
  const double width = cell_width * m->spacing;
  m->cells = aptc_raster_of((int)(size[0] / width) + 2, (int)(size[1] / width) + 2,
                            (int)(size[2] / width) + 2);
  return (m->in_cell = ZEROS(s->job, uint32_t, m->cells.count)) != NULL;
}

void aptc_mosaic_free(aptc_mosaic *m) {
  for (size_t i = 0; i < m->sheets.count; i++)
    aptc_list_free((aptc_list *)m->sheets.items + i);
  aptc_list_free(&m->sheets);
  aptc_list_free(&m->tiles);
  aptc_free(m->in_cell);
}

int aptc_tiles_near(const aptc_mosaic *m, aptc_vector place, double spacings,
                    uint32_t near[APTC_MOST_NEAR_TILES]) {
  const aptc_window cells = aptc_window_around(
      &m->cells, aptc_scaled(place, 1 / (cell_width * m->spacing)), spacings / cell_width + 0.5);
  const double limit = pow(spacings * m->spacing, 2);
  int count = 0;
  FOR_WINDOW(cells, x, y, z) {
    for (uint32_t next = m->in_cell[aptc_voxel(&m->cells, x, y, z)];
         next && count < APTC_MOST_NEAR_TILES; next = aptc_tile_at(m, next - 1)->next_in_cell) {
      const aptc_vector offset = aptc_minus(aptc_tile_at(m, next - 1)->tile.patch.centre, place);
      if (aptc_dot(offset, offset) < limit)
        near[count++] = next - 1;
    }
  }
  return count;
}

static void lay(aptc_mosaic *m, const aptc_tile *tile, aptc_vector outward, uint32_t sheet) {
  aptc_job *job = m->search->job;
  const aptc_vector cell = aptc_scaled(tile->patch.centre, 1 / (cell_width * m->spacing));
  uint32_t *last = &m->in_cell[aptc_voxel_at(&m->cells, cell)];
  PUSH(job, &m->tiles, aptc_laid_tile, *tile, outward, sheet, *last);
  PUSH(job, (aptc_list *)m->sheets.items + sheet, uint32_t, (uint32_t)m->tiles.count - 1);
  if (aptc_ok(job))
    *last = (uint32_t)m->tiles.count;
}

static void join(aptc_mosaic *m, uint32_t sheet, uint32_t other, bool turned) {
  aptc_list *sheets = m->sheets.items;
  for (size_t i = 0; i < sheets[other].count; i++) {
    const uint32_t number = ((uint32_t *)sheets[other].items)[i];
    aptc_laid_tile *laid = aptc_tile_at(m, number);
    laid->sheet = sheet;
    laid->tile.patch.axis = aptc_scaled(laid->tile.patch.axis, turned ? -1 : 1);
    PUSH(m->search->job, &sheets[sheet], uint32_t, number);
  }
  aptc_list_free(&sheets[other]);
}

/* Whether the sheet has a tile there, if need be by joining another sheet that it runs into. */
static bool is_covered(aptc_mosaic *m, const aptc_patch *patch, uint32_t sheet) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  bool covered = false;
  for (int i = 0, count = aptc_tiles_near(m, patch->centre, overlap, near); i < count; i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    const double cosine = aptc_dot(other->tile.patch.axis, patch->axis);
    if (other->sheet != sheet && other->tile.verdict == APTC_PRESENT &&
        (m->skins || fabs(cosine) > cos(aptc_least_angle)))
      join(m, sheet, other->sheet, !m->skins && cosine < 0);
    covered |= other->sheet == sheet;
  }
  return covered;
}

/* Its present tilt counts as much as one tile. */
void aptc_align_tile(const aptc_mosaic *m, aptc_tile *tile, uint32_t sheet) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  const aptc_vector u = tile->across, v = aptc_cross(tile->patch.axis, u);
  aptc_vector sum = {0}, by_u = {0}, by_v = {0};
  double count = 1;
  for (int i = 0, all = aptc_tiles_near(m, tile->patch.centre, 2.5, near); i < all; i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    if (other->sheet != sheet || other->tile.verdict != APTC_PRESENT)
      continue;
    const aptc_vector offset = aptc_minus(other->tile.patch.centre, tile->patch.centre);
    const aptc_vector own = {aptc_dot(offset, u), aptc_dot(offset, v),
                             aptc_dot(offset, tile->patch.axis)};
    sum = aptc_moved(sum, own, 1);
    by_u = aptc_moved(by_u, own, own.x);
    by_v = aptc_moved(by_v, own, own.y);
    count++;
  }
  by_u = aptc_moved(by_u, sum, -sum.x / count);
  by_v = aptc_moved(by_v, sum, -sum.y / count);
  const double uu = by_u.x + m->spacing * m->spacing, vv = by_v.y + m->spacing * m->spacing;
  const double determinant = uu * vv - by_u.y * by_u.y;
  aptc_tilt_tile(tile, aptc_moved(aptc_moved(tile->patch.axis, u,
                                             (by_u.y * by_v.z - vv * by_u.z) / determinant),
                                  v, (by_u.y * by_u.z - uu * by_v.z) / determinant));
}

static void settle(const aptc_mosaic *m, aptc_tile *tile, uint32_t sheet) {
  if (m->skins) {
    aptc_judge_skin_tile(aptc_whole_picture(m->search, m->picture->scale), m->picture, tile);
    return;
  }
  aptc_centre_tile(m->picture, m->sign, tile);
  aptc_align_tile(m, tile, sheet);
  aptc_judge_tile(m->picture, m->sign, tile);
}

static bool lies_on_a_sheet(const aptc_mosaic *m, const aptc_seed *seed) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (int i = 0, count = aptc_tiles_near(m, seed->place, 1, near); i < count; i++)
    if (aptc_tile_at(m, near[i])->tile.verdict == APTC_PRESENT)
      return true;
  return false;
}

void aptc_grow_sheet(aptc_mosaic *m, const aptc_seed *seed) {
  aptc_job *job = m->search->job;
  const uint32_t sheet = (uint32_t)m->sheets.count;
  aptc_tile first = {.patch = {.centre = seed->place}, .across = seed->along};
  if (lies_on_a_sheet(m, seed))
    return;
  aptc_tilt_tile(&first, seed->normal);
  settle(m, &first, sheet);
  if (first.verdict != APTC_PRESENT)
    return;
  PUSH(job, &m->sheets, aptc_list, 0);
  if (aptc_ok(job))
    lay(m, &first, seed->along, sheet);
  for (size_t number = m->tiles.count - 1; aptc_ok(job) && number < m->tiles.count; number++) {
    const aptc_tile parent = aptc_tile_at(m, (uint32_t)number)->tile;
    for (int i = 0; i < 6 && parent.verdict == APTC_PRESENT && aptc_ok(job); i++) {
      const aptc_vector outward = aptc_way_in_tile(&parent, i);
      aptc_tile tile = parent;
      tile.patch.centre = aptc_moved(parent.patch.centre, outward, m->spacing);
      if (is_covered(m, &tile.patch, sheet))
        continue;
      settle(m, &tile, sheet);
      if (!is_covered(m, &tile.patch, sheet))
        lay(m, &tile, outward, sheet);
    }
  }
}

typedef struct {
  double evidence; /* of the tiles of its own sheet around it */
  int absent;      /* those at which it has ended, and is not only hidden */
} support;

static support support_of(const aptc_mosaic *m, uint32_t number) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  const aptc_laid_tile *own = aptc_tile_at(m, number);
  support found = {0};
  for (int i = 0, all = aptc_tiles_near(m, own->tile.patch.centre, 2.2, near); i < all; i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    if (other->sheet != own->sheet)
      continue;
    found.evidence += other->tile.verdict == APTC_PRESENT ? other->tile.evidence : 0;
    found.absent += other->tile.verdict == APTC_ABSENT &&
                    other->tile.level < own->tile.level - own->tile.patch.contrast / 2;
  }
  return found;
}

/* Whether a tile that is marked lies so near: of its own sheet, or else of another. */
static bool has_beside(const aptc_mosaic *m, uint32_t number, const uint8_t *marks, double spacings,
                       bool own_sheet) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  const aptc_laid_tile *own = aptc_tile_at(m, number);
  for (int i = 0, all = aptc_tiles_near(m, own->tile.patch.centre, spacings, near); i < all; i++)
    if (marks[near[i]] && (aptc_tile_at(m, near[i])->sheet == own->sheet) == own_sheet)
      return true;
  return false;
}

bool aptc_drop_ribbons(aptc_mosaic *m) {
  enum { ONE_SIDE = 4 }; /* the absent tiles near one that lies at a rim */
  const uint32_t count = (uint32_t)m->tiles.count;
  SCOPED uint8_t *sure = ZEROS(m->search->job, uint8_t, 2 * (size_t)count);
  if (!sure)
    return false;
  uint8_t *kept = sure + count;
  for (uint32_t i = 0; i < count; i++)
    if (aptc_tile_at(m, i)->tile.verdict == APTC_PRESENT) {
      const support found = support_of(m, i);
      sure[i] = found.evidence > 2 * aptc_faintest_sheet;
      kept[i] = sure[i] || found.absent < ONE_SIDE;
    }
  /* At a junction, each sheet is clutter to the other. */
  for (uint32_t i = 0; i < count; i++)
    kept[i] = kept[i] ||
              (aptc_tile_at(m, i)->tile.verdict == APTC_PRESENT &&
               (has_beside(m, i, sure, aptc_adjacent, true) || has_beside(m, i, sure, 2.5, false)));
  for (uint32_t i = 0; i < count; i++) {
    aptc_tile *tile = &aptc_tile_at(m, i)->tile;
    if (!kept[i])
      tile->verdict = !has_beside(m, i, kept, aptc_adjacent, true) ? APTC_DROPPED
                      : tile->verdict == APTC_EMPTY                ? APTC_EMPTY
                                                                   : APTC_ABSENT;
  }
  return true;
}
