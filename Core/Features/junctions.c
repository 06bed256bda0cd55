/* A sheet grows round a junction into the next boundary. Here it is cut at its junctions and
 * creases, and each part is smoothed: a tile that follows the noise would add that to the excess.
 */
#include "Features/mosaic.h"

enum { SMALLEST_PART = 5 };         /* tiles */
static const double adjacent = 1.6; /* spacings */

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

static bool is_at_joint(const cutter *c, uint32_t number) {
  const aptc_laid_tile *own = aptc_tile_at(c->mosaic, number);
  uint32_t near[APTC_MOST_NEAR_TILES];
  double square = 0, count = 0;
  for (int i = 0, all = aptc_tiles_near(c->mosaic, own->tile.patch.centre, adjacent, near); i < all;
       i++) {
    const aptc_laid_tile *other = aptc_tile_at(c->mosaic, near[i]);
    if (!is_kept(c, other))
      continue;
    const aptc_vector offset = aptc_minus(other->tile.patch.centre, own->tile.patch.centre);
    if (other->sheet != own->sheet && aptc_length(offset) < c->mosaic->spacing)
      return true;
    if (other->sheet != own->sheet)
      continue;
    square += 2 - 2 * aptc_dot(other->tile.patch.axis, own->tile.patch.axis);
    count++;
  }
  return square >
         count * pow(aptc_sharpest_bend * c->mosaic->spacing / c->mosaic->picture->scale, 2);
}

/* Hands the part of each tile in the queue on to those beside it that are open, and queues them. */
static void spread(const cutter *c, aptc_list *queue, size_t first, const uint8_t *closed) {
  uint32_t near[APTC_MOST_NEAR_TILES];
  for (size_t next = first; next < queue->count; next++) {
    const uint32_t number = ((uint32_t *)queue->items)[next];
    const aptc_laid_tile *own = aptc_tile_at(c->mosaic, number);
    for (int i = 0, all = aptc_tiles_near(c->mosaic, own->tile.patch.centre, adjacent, near);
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

static bool cut_sheets(const cutter *c) {
  aptc_mosaic *m = c->mosaic;
  aptc_job *job = m->search->job;
  SCOPED uint8_t *closed = NEW(job, uint8_t, m->tiles.count);
  SCOPED_BY(aptc_list_free) aptc_list queue = {0};
  for (uint32_t i = 0; closed && i < m->tiles.count; i++)
    closed[i] = !is_kept(c, aptc_tile_at(m, i)) || is_at_joint(c, i);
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
      closed[number] = 1;
    }
  }
  spread(c, &queue, 0, NULL);
  return aptc_ok(job);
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

bool aptc_cut_at_junctions(aptc_mosaic *m, const bool *kept) {
  aptc_job *job = m->search->job;
  SCOPED uint32_t *part = ZEROS(job, uint32_t, m->tiles.count);
  SCOPED float *heights = NEW(job, float, m->tiles.count);
  const cutter c = {m, kept, m->sheets.count, part};
  if (!part || !heights)
    return false;
  align_all(&c);
  if (!cut_sheets(&c))
    return false;
  aptc_list *sheets = m->sheets.items;
  for (size_t i = 0; i < c.kept_count; i++)
    sheets[i].count = 0;
  /* What no part has reached stays in its old sheet, if that has no parts. */
  SCOPED bool *cut = ZEROS(job, bool, c.kept_count);
  for (uint32_t i = 0; cut && i < m->tiles.count; i++)
    cut[aptc_tile_at(m, i)->sheet] |= part[i] != 0;
  for (uint32_t i = 0; cut && i < m->tiles.count; i++) {
    aptc_laid_tile *own = aptc_tile_at(m, i);
    if (!is_kept(&c, own) || (!part[i] && cut[own->sheet]))
      continue;
    own->sheet = part[i] ? part[i] - 1 : own->sheet;
    PUSH(job, &sheets[own->sheet], uint32_t, i);
  }
  for (int round = 0; round < 2; round++) {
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
