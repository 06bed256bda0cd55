/* A sheet grows round a junction into the next boundary. Here it is cut at its junctions and
 * creases, and each part is smoothed: a tile that follows the noise would add that to the excess.
 */
#include "Features/mosaic.h"

enum { SMALLEST_PART = 5 }; /* tiles */

typedef enum { SMOOTH, CREASE, JUNCTION } joint;

typedef struct {
  aptc_mosaic *mosaic;
  const bool *kept;
  size_t kept_count;
  uint32_t *part; /* by tile: the sheet that it goes to, from 1 */
} cutter;

static bool is_kept(const cutter *c, const aptc_laid_tile *laid) {
  return laid->tile.verdict == APTC_PRESENT &&
         (laid->sheet >= c->kept_count || c->kept[laid->sheet]);
}

/* Whether the plane of another sheet passes through it, or else its own sheet has a crease there.
 */
static joint joint_at(const cutter *c, uint32_t number) {
  const aptc_mosaic *m = c->mosaic;
  const aptc_laid_tile *own = aptc_tile_at(m, number);
  uint32_t near[APTC_MOST_NEAR_TILES];
  double square = 0, count = 0, nearest = INFINITY, height = NAN;
  for (int i = 0, all = aptc_tiles_near(m, own->tile.patch.centre, 2.5, near); i < all; i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    const double apart = aptc_length(aptc_minus(other->tile.patch.centre, own->tile.patch.centre));
    if (is_kept(c, other) && other->sheet != own->sheet && apart < nearest) {
      nearest = apart;
      height = aptc_across(2, &other->tile.patch, own->tile.patch.centre);
    } else if (is_kept(c, other) && other->sheet == own->sheet && apart < 1.6 * m->spacing) {
      square += 2 - 2 * aptc_dot(other->tile.patch.axis, own->tile.patch.axis);
      count++;
    }
  }
  if (nearest < 1.6 * m->spacing)
    return fabs(height) < aptc_adjacent / 2 * m->spacing ? JUNCTION : SMOOTH;
  return square > count * pow(aptc_sharpest_bend * aptc_column_spacing, 2) ? CREASE : SMOOTH;
}

/* Hands the part of each tile in the queue on to those beside it that are open, and queues them. */
static void spread(const cutter *c, aptc_list *queue, size_t first, const uint8_t *closed) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (size_t next = first; next < queue->count; next++) {
    const uint32_t number = ((uint32_t *)queue->items)[next];
    const aptc_laid_tile *own = aptc_tile_at(c->mosaic, number);
    for (int i = 0, all = aptc_tiles_near(c->mosaic, own->tile.patch.centre, aptc_adjacent, near);
         i < all; i++) {
      const aptc_laid_tile *other = aptc_tile_at(c->mosaic, near[i]);
      if (c->part[near[i]] || !is_kept(c, other) || other->sheet != own->sheet ||
          (closed && closed[near[i]]))
        continue;
      c->part[near[i]] = c->part[number];
      PUSH(c->mosaic->search->job, queue, uint32_t, near[i]);
    }
  }
}

static uint32_t whole_of(const uint32_t *joined, uint32_t part) {
  while (joined[part])
    part = joined[part];
  return part;
}

/* Clusters on a sheet feign creases. Parts that meet at one, and face the same way, are one again.
 */
static bool rejoin(const cutter *c, const aptc_list *tiles, const uint8_t *joints) {
  const aptc_mosaic *m = c->mosaic;
  const uint32_t *numbers = tiles->items;
  SCOPED aptc_vector *normals = ZEROS(m->search->job, aptc_vector, m->sheets.count + 1);
  SCOPED uint32_t *joined = ZEROS(m->search->job, uint32_t, m->sheets.count + 1);
  if (!normals || !joined)
    return false;
  for (size_t i = 0; i < tiles->count; i++)
    normals[c->part[numbers[i]]] =
        aptc_moved(normals[c->part[numbers[i]]], aptc_tile_at(m, numbers[i])->tile.patch.axis, 1);
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (size_t i = 0; i < tiles->count; i++) {
    const aptc_laid_tile *own = aptc_tile_at(m, numbers[i]);
    for (int j = 0, all = joints[numbers[i]] == CREASE
                              ? aptc_tiles_near(m, own->tile.patch.centre, aptc_adjacent, near)
                              : 0;
         j < all; j++) {
      const uint32_t a = c->part[numbers[i]], b = c->part[near[j]];
      if (b && joints[near[j]] != JUNCTION && aptc_tile_at(m, near[j])->sheet == own->sheet &&
          whole_of(joined, a) != whole_of(joined, b) &&
          aptc_dot(aptc_unit(normals[a]), aptc_unit(normals[b])) > cos(aptc_least_angle))
        joined[whole_of(joined, a)] = whole_of(joined, b);
    }
  }
  for (size_t i = 0; i < tiles->count; i++)
    c->part[numbers[i]] = whole_of(joined, c->part[numbers[i]]);
  return true;
}

static bool cut_sheets(const cutter *c) {
  aptc_mosaic *m = c->mosaic;
  aptc_job *job = m->search->job;
  SCOPED uint8_t *closed = NEW(job, uint8_t, m->tiles.count);
  SCOPED_BY(aptc_list_free) aptc_list queue = {0};
  for (uint32_t i = 0; closed && i < m->tiles.count; i++)
    closed[i] = is_kept(c, aptc_tile_at(m, i)) ? joint_at(c, i) : JUNCTION;
  for (uint32_t i = 0; closed && i < m->tiles.count && aptc_ok(job); i++) {
    const size_t first = queue.count;
    if (closed[i] || c->part[i])
      continue;
    c->part[i] = (uint32_t)m->sheets.count + 1;
    PUSH(job, &queue, uint32_t, i);
    spread(c, &queue, first, closed);
    if (queue.count >= first + SMALLEST_PART) {
      PUSH(job, &m->sheets, aptc_list, 0);
      continue;
    }
    for (; queue.count > first; queue.count--) {
      const uint32_t number = ((uint32_t *)queue.items)[queue.count - 1];
      c->part[number] = 0;
      closed[number] = CREASE;
    }
  }
  spread(c, &queue, 0, NULL);
  return aptc_ok(job) && rejoin(c, &queue, closed);
}

/* On any sphere, the line between two places is at right angles to the mean of their normals. */
static double height_above(const aptc_mosaic *m, const aptc_laid_tile *own) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  double sum = 0, count = 0;
  for (int i = 0, all = aptc_tiles_near(m, own->tile.patch.centre, 2.5, near); i < all; i++) {
    const aptc_laid_tile *other = aptc_tile_at(m, near[i]);
    if (other->sheet != own->sheet || other->tile.verdict != APTC_PRESENT)
      continue;
    sum += aptc_dot(aptc_minus(own->tile.patch.centre, other->tile.patch.centre),
                    aptc_moved(own->tile.patch.axis, other->tile.patch.axis, 1)) /
           2;
    count++;
  }
  return sum / fmax(count, 1);
}

static void align_all(const cutter *c) {
  for (uint32_t i = 0; i < c->mosaic->tiles.count; i++) {
    aptc_laid_tile *own = aptc_tile_at(c->mosaic, i);
    if (is_kept(c, own))
      aptc_align_tile(c->mosaic, &own->tile, own->sheet);
  }
}

/* The tails of two sheets that branch off look like a faint sheet between them. */
static void trim_overshoots(const cutter *c, const double *contrasts) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (uint32_t i = 0; i < c->mosaic->tiles.count; i++) {
    aptc_laid_tile *own = aptc_tile_at(c->mosaic, i);
    if (!is_kept(c, own) || own->tile.patch.contrast > contrasts[own->sheet] / 3)
      continue;
    for (int j = 0, all = aptc_tiles_near(c->mosaic, own->tile.patch.centre, 2.5, near); j < all;
         j++)
      if (aptc_tile_at(c->mosaic, near[j])->sheet != own->sheet &&
          is_kept(c, aptc_tile_at(c->mosaic, near[j])))
        own->tile.verdict = APTC_ABSENT;
  }
}

static uint32_t part_beside(const cutter *c, const aptc_laid_tile *rim) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (int i = 0, all = aptc_tiles_near(c->mosaic, rim->tile.patch.centre, aptc_adjacent, near);
       i < all; i++)
    if (aptc_tile_at(c->mosaic, near[i])->sheet == rim->sheet &&
        aptc_tile_at(c->mosaic, near[i])->tile.verdict == APTC_PRESENT)
      return c->part[near[i]];
  return 0;
}

bool aptc_cut_at_junctions(aptc_mosaic *m, const bool *kept, const double *contrasts) {
  aptc_job *job = m->search->job;
  SCOPED uint32_t *part = ZEROS(job, uint32_t, m->tiles.count);
  SCOPED float *heights = NEW(job, float, m->tiles.count);
  const cutter c = {m, kept, m->sheets.count, part};
  if (!part || !heights)
    return false;
  trim_overshoots(&c, contrasts);
  align_all(&c);
  if (!cut_sheets(&c))
    return false;
  aptc_list *sheets = m->sheets.items;
  for (size_t i = 0; i < c.kept_count; i++)
    sheets[i].count = 0;
  /* The rim goes with the parts beside it. What no part has reached stays in its old sheet, if that
   * has no parts. */
  SCOPED bool *cut = ZEROS(job, bool, c.kept_count);
  for (uint32_t i = 0; cut && i < m->tiles.count; i++) {
    cut[aptc_tile_at(m, i)->sheet] |= part[i] != 0;
    if (aptc_tile_at(m, i)->tile.verdict != APTC_PRESENT)
      part[i] = part_beside(&c, aptc_tile_at(m, i));
  }
  for (uint32_t i = 0; cut && i < m->tiles.count; i++) {
    aptc_laid_tile *own = aptc_tile_at(m, i);
    if (!part[i] && (cut[own->sheet] || !kept[own->sheet])) {
      own->tile.verdict = APTC_DROPPED;
      continue;
    }
    own->sheet = part[i] ? part[i] - 1 : own->sheet;
    PUSH(job, &sheets[own->sheet], uint32_t, i);
  }
  for (int round = 0; round < 4; round++) {
    align_all(&c);
    for (uint32_t i = 0; i < m->tiles.count; i++)
      heights[i] = is_kept(&c, aptc_tile_at(m, i)) ? (float)height_above(m, aptc_tile_at(m, i)) : 0;
    for (uint32_t i = 0; i < m->tiles.count; i++) {
      aptc_patch *patch = &aptc_tile_at(m, i)->tile.patch;
      patch->centre = aptc_moved(patch->centre, patch->axis, -heights[i]);
    }
  }
  return aptc_ok(job);
}
