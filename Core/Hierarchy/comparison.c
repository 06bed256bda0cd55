/* Where one cutoff and the hierarchy disagree beyond doubt. They always differ in clusters that are
 * barely significant, and in a few solutes of the others; that says nothing against either. */
#include "Hierarchy/hierarchy.h"

static const double sure_margin = 14;         /* in score, over the least that counts */
static const double satellite_size = 1.0 / 8; /* of the usual body's, at most */
static const double tail_size = 1.8;          /* over that of a body's ellipsoid */

typedef struct {
  int64_t body, group, group_size, solutes; /* the group by its `first` */
  int64_t in_tails;
} overlap;

static int compare_overlaps(const void *left, const void *right) {
  const overlap *a = left, *b = right;
  return a->group != b->group ? COMPARE(a->group, b->group) : COMPARE(a->body, b->body);
}

static void add_up(aptc_list *list) {
  overlap *all = list->items;
  size_t kept = 0;
  if (list->count)
    qsort(all, list->count, sizeof *all, compare_overlaps);
  for (size_t i = 0; i < list->count; i++)
    if (kept && !compare_overlaps(&all[kept - 1], &all[i])) {
      all[kept - 1].solutes += all[i].solutes;
      all[kept - 1].in_tails += all[i].in_tails;
    } else {
      all[kept++] = all[i];
    }
  list->count = kept;
}

/* Marks the voxels in and around the sure bodies. For aptc_free(), or NULL. */
static uint8_t *mark_tails(aptc_job *job, const aptc_hierarchy *h, double sure) {
  const aptc_frame *frame = &h->map->field.frame;
  const aptc_body *bodies = h->bodies.items;
  uint8_t *tails = ZEROS(job, uint8_t, frame->raster.count);
  for (const aptc_body *body = bodies; tails && body < bodies + h->bodies.count; body++) {
    if (body->score <= sure)
      continue;
    const aptc_vector centre = aptc_place_of(frame, body->centre);
    const aptc_window near = aptc_window_around(
        &frame->raster, centre, tail_size * aptc_half_axis(body->axes, true) / frame->width);
    FOR_WINDOW(near, x, y, z) {
      const double offset[3] = {x - centre.x, y - centre.y, z - centre.z};
      tails[aptc_voxel(&frame->raster, x, y, z)] |=
          sqrt(aptc_squared_size(body->axes, offset)) * frame->width < tail_size;
    }
  }
  return tails;
}

static size_t voxel_of(const aptc_hierarchy *h, size_t node) {
  double position[3];
  aptc_position(&h->map->block->atoms, h->graph.atom[node], position);
  return aptc_locate(h->map, position).voxel;
}

/* The body is -1 for solutes in none. Only groups under `satellite` are sought in the tails. */
static bool find_overlaps(aptc_job *job, const aptc_hierarchy *h, const aptc_grouping *single,
                          int64_t minimum_size, double sure, double satellite,
                          aptc_list *overlaps) {
  SCOPED uint8_t *tails = mark_tails(job, h, (double)minimum_size < satellite ? sure : INFINITY);
  const aptc_group *groups = single->groups.items;
  SCOPED size_t *latest = ZEROS(job, size_t, 2 * single->groups.count); /* overlap, plus one */
  for (size_t node = 0; tails && latest && node < h->graph.count && aptc_ok(job); node++) {
    uint32_t group = single->group[node];
    if (group == APTC_NONE || groups[group].size < minimum_size)
      continue;
    int64_t body = h->body_of[node] == APTC_NONE ? -1 : (int64_t)h->body_of[node];
    size_t *last = &latest[2 * (size_t)group + (body < 0)];
    const bool in_tail = (double)groups[group].size < satellite && tails[voxel_of(h, node)];
    overlap *same = *last ? (overlap *)overlaps->items + *last - 1 : NULL;
    if (same && same->body == body) {
      same->solutes++;
      same->in_tails += in_tail;
    } else {
      PUSH(job, overlaps, overlap, body, groups[group].first, groups[group].size, 1, in_tail);
      *last = overlaps->count;
    }
  }
  add_up(overlaps);
  if (!aptc_share(job, overlaps, sizeof(overlap)))
    return false;
  add_up(overlaps);
  return true;
}

bool aptc_compare_with_single(aptc_job *job, const aptc_hierarchy *h,
                              const aptc_selection *selection, const aptc_grouping *single,
                              int64_t minimum_size, aptc_disagreement *found) {
  const aptc_body *bodies = h->bodies.items;
  const double sure = selection->least_score + sure_margin;
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  SCOPED int64_t *covered = ZEROS(job, int64_t, h->bodies.count); /* by its largest part */
  SCOPED int *parts = ZEROS(job, int, h->bodies.count);
  SCOPED float *sizes = NEW(job, float, h->bodies.count);
  if (!covered || !parts || !sizes)
    return false;
  size_t count = 0;
  for (size_t i = 0; i < h->bodies.count; i++)
    if (bodies[i].score > sure)
      sizes[count++] = (float)bodies[i].size;
  const double satellite = count ? satellite_size * aptc_quantile(sizes, count, 0.5) : 0;
  if (!find_overlaps(job, h, single, minimum_size, sure, satellite, &list))
    return false;
  const overlap *all = list.items;
  *found = (aptc_disagreement){.bodies = (double)selection->grouping.groups.count};
  for (size_t first = 0, end = 0; first < list.count; first = end) {
    int held = 0;
    int64_t in_tails = 0;
    bool backed = false;
    for (; end < list.count && all[end].group == all[first].group; end++) {
      const overlap *o = &all[end];
      in_tails += o->in_tails;
      if (o->body < 0)
        continue;
      held += bodies[o->body].score > sure && 2 * o->solutes > bodies[o->body].size;
      backed |=
          bodies[o->body].score >= selection->least_score && 4 * o->solutes > bodies[o->body].size;
      parts[o->body] += 2 * o->solutes > o->group_size;
      covered[o->body] = GREATER(covered[o->body], o->solutes);
    }
    found->merged += held > 1 ? held : 0;
    found->satellites += !backed && 3 * in_tails > all[first].group_size;
  }
  for (size_t i = 0; i < h->bodies.count; i++) {
    bool is_sure = bodies[i].score > sure;
    found->lost += is_sure && 2 * covered[i] < bodies[i].size;
    found->fragments += is_sure && parts[i] > 1 ? parts[i] - 1 : 0;
  }
  return true;
}
