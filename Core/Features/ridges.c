/* What all ridges have in common: the verdict on their cross-section, and the voxels they take. */
#include "Features/search.h"

enum { MOST_RIDGES = UINT16_MAX - APTC_MOST_ZONES, STEPS = 13, MOST_SAMPLES = 400 };
static const double picture_blur = 0.75; /* a standard deviation, in its voxels */

void aptc_reject(aptc_search *s, const aptc_candidate *c, const char *reason) {
  const aptc_vector middle = c->patches[c->kind == APTC_LINE ? c->count / 2 : 0].centre;
  PUSH(s->job, &s->map->rejections, aptc_rejection, aptc_kind_name(c->kind), reason,
       aptc_position_at(&s->map->field.frame, middle), c->evidence, c->margin);
}

/* The medians along the candidate, at a distance across it. Its concentration is times its sign. */
static aptc_sample sample_across(const aptc_candidate *c, const aptc_picture *p, double distance) {
  float atoms[MOST_SAMPLES], values[MOST_SAMPLES];
  const size_t ways = c->dimensions == 2 ? 1 : 4, all = c->count * ways;
  size_t count = 0;
  for (size_t i = 0, samples = LESSER(all, MOST_SAMPLES); i < samples; i++) {
    const aptc_patch *patch = &c->patches[i * all / samples / ways];
    aptc_vector across[2] = {patch->axis};
    if (c->dimensions == 1)
      aptc_perpendiculars(patch->axis, across);
    const aptc_sample sample = aptc_sample_at(
        p, aptc_moved(patch->centre, across[i % ways / 2], i % ways % 2 ? -distance : distance));
    atoms[count] = sample.atoms;
    values[count] = (float)c->sign * sample.concentration;
    count += !isnan(sample.concentration);
  }
  if (4 * count < LESSER(all, MOST_SAMPLES))
    return (aptc_sample){NAN, NAN};
  return (aptc_sample){aptc_quantile(atoms, count, 0.5), aptc_quantile(values, count, 0.5)};
}

/* From the middle to where one side has fallen halfway to its lowest; infinite if it never falls.
 */
static double half_width_on(const aptc_candidate *c, const aptc_picture *p, int side) {
  const double step = c->scale / 2.0;
  double values[STEPS], lowest = INFINITY;
  for (int i = 0; i < STEPS; i++) {
    values[i] = sample_across(c, p, side * i * step).concentration;
    lowest = fmin(lowest, values[i]);
  }
  const double half = (values[0] + lowest) / 2;
  for (int i = 1; i < STEPS; i++)
    if (values[i] < half)
      return step *
             (isnan(values[i - 1]) ? i : i - (half - values[i]) / (values[i - 1] - values[i]));
  return INFINITY;
}

static bool is_pole(const aptc_search *s, const aptc_candidate *c) {
  const aptc_picture *whole = aptc_whole_picture(s, c->scale);
  double along = 0;
  for (size_t i = 0; i < c->count; i++)
    along += fabs(aptc_dot(c->patches[i].axis, s->axis)) / (double)c->count;
  const double flank = 2 * c->half_width + c->scale;
  const double beside =
      (sample_across(c, whole, flank).atoms + sample_across(c, whole, -flank).atoms) / 2;
  return (c->dimensions == 2 ? along < sin(aptc_pole_angle) : along > cos(aptc_pole_angle)) &&
         sample_across(c, whole, 0).atoms < (1 - aptc_pole_sparseness) * beside;
}

bool aptc_beats_chance(aptc_search *s, const aptc_candidate *c) {
  if (c->evidence < c->margin && c->evidence > c->margin / 4)
    aptc_reject(s, c, "the matrix and its clusters could give as much");
  return c->evidence >= c->margin;
}

bool aptc_is_ridge(aptc_search *s, aptc_candidate *c) {
  const aptc_picture *p = &s->unclaimed[c->scale - 1];
  c->half_width = half_width_on(c, p, 1);
  if (c->dimensions == 2 && c->kind != APTC_SURFACE)
    c->half_width = (c->half_width + half_width_on(c, p, -1)) / 2;
  const double width = (c->kind == APTC_SURFACE ? 1 : 2) * c->half_width;
  if (isfinite(width) && (c->kind == APTC_BOUNDARY || c->kind == APTC_LINE) && is_pole(s, c))
    c->kind = APTC_POLE;
  /* A pole is known by its sparseness, and two zone lines may run side by side. */
  const double widest = c->scale == 1 && c->kind != APTC_POLE          ? aptc_widest_ridge
                        : c->kind == APTC_LINE || c->kind == APTC_LOOP ? aptc_widest_line
                                                                       : 2.355 * aptc_finest_matrix;
  if (width > widest) {
    aptc_reject(s, c, "it is too wide for its kind");
    return false;
  }
  return true;
}

/* How far a patch reaches along its ridge: over one that is missing beside it. */
static double patch_reach(double spacing, int dimensions) {
  return dimensions == 2 ? 1.5 * spacing : spacing;
}

static bool is_beside(const aptc_ridge *ridge, const aptc_patch *patch, aptc_vector place,
                      double across) {
  const aptc_vector offset = aptc_minus(place, patch->centre);
  const double off = aptc_across(ridge->dimensions, patch, place);
  return fabs(off) < across && aptc_dot(offset, offset) - off * off < ridge->along * ridge->along;
}

static void claim(aptc_search *s, const aptc_ridge *ridge, const aptc_patch *patch) {
  const aptc_raster *fine = &s->map->picture.raster;
  const aptc_picture *p = &s->unclaimed[ridge->scale - 1];
  const double across = ridge->slab + 0.5;
  const aptc_window near = aptc_window_around(fine, patch->centre, hypot(across, ridge->along));
  FOR_WINDOW(near, x, y, z) {
    if (!is_beside(ridge, patch, (aptc_vector){x, y, z}, across))
      continue;
    const size_t voxel = aptc_voxel(&p->raster, x / p->scale, y / p->scale, z / p->scale);
    uint8_t *kind = &s->claimed[aptc_voxel(fine, x, y, z)];
    *kind = *kind ? *kind : (uint8_t)ridge->kind;
    p->atoms[voxel] = p->solutes[voxel] = 0;
  }
}

void aptc_add_ridge(aptc_search *s, const aptc_candidate *c) {
  aptc_feature_map *map = s->map;
  SCOPED float *contrasts = NEW(s->job, float, c->count);
  if (map->ridges.count == MOST_RIDGES)
    aptc_set_failure(s->job, APTC_BAD_INPUT, "There are over %d boundaries and lines.",
                     MOST_RIDGES);
  size_t count = 0;
  for (size_t i = 0; contrasts && i < c->count; i++)
    count += !isnan(contrasts[count] = c->patches[i].contrast);
  if (!aptc_ok(s->job))
    return;
  const float usual = aptc_quantile(contrasts, count, 0.5);
  /* A Gaussian's half width is 1.18 standard deviations. Its tails end within three of them, and
   * those of a wide layer within a few nanometres. */
  const double blur = 1.18 * picture_blur * c->scale;
  const double half =
      fmax(sqrt(fmax(c->half_width * c->half_width - blur * blur, 0)), 0.7 * c->scale);
  const double tail = c->kind == APTC_SURFACE ? 2 * half : fmin(1.5 * half, 3);
  const aptc_ridge ridge = {c->kind,
                            c->dimensions,
                            c->scale,
                            patch_reach(c->spacing, c->dimensions),
                            half + tail / 2,
                            half + tail,
                            half + tail + 1.5 + 2 * c->scale,
                            .evidence = c->evidence,
                            map->patches.count,
                            c->count};
  for (size_t i = 0; i < c->count; i++) {
    const aptc_patch *own = &c->patches[i];
    PUSH(s->job, &map->patches, aptc_patch, own->centre, own->axis, own->contrast,
         isnan(own->contrast) ? 0 : own->contrast / usual, (int)map->ridges.count);
    claim(s, &ridge, own);
  }
  aptc_ridge *added = aptc_list_grow(s->job, &map->ridges, 1, sizeof ridge);
  if (added)
    *added = ridge;
}

void aptc_join_last_ridge(aptc_search *s, size_t earlier) {
  aptc_ridge *ridges = s->map->ridges.items;
  aptc_patch *patches = s->map->patches.items;
  const aptc_ridge last = ridges[--s->map->ridges.count];
  const size_t place = ridges[earlier].first_patch + ridges[earlier].patch_count;
  for (size_t i = 0; i < last.patch_count; i++) {
    aptc_patch moved = patches[last.first_patch + i];
    moved.ridge = (int)earlier;
    memmove(patches + place + i + 1, patches + place + i,
            (last.first_patch - place) * sizeof moved);
    patches[place + i] = moved;
  }
  for (size_t i = earlier + 1; i < s->map->ridges.count; i++)
    ridges[i].first_patch += last.patch_count;
  ridges[earlier].patch_count += last.patch_count;
  ridges[earlier].evidence += last.evidence;
}

/* A voxel goes to the nearest patch. A line has none of what lies in a sheet. */
static void paint(aptc_feature_map *map, uint32_t number) {
  const aptc_raster *r = &map->picture.raster;
  const aptc_patch *patches = map->patches.items, *own = patches + number;
  const aptc_ridge *ridges = map->ridges.items, *ridge = ridges + own->ridge;
  const double across = ridge->reach + 1;
  const aptc_window near = aptc_window_around(r, own->centre, hypot(across, ridge->along));
  FOR_WINDOW(near, x, y, z) {
    const aptc_vector place = {x, y, z};
    if (!is_beside(ridge, own, place, across))
      continue;
    uint32_t *nearest = &map->nearest[aptc_voxel(r, x, y, z)];
    const aptc_patch *rival = *nearest ? patches + *nearest - 1 : NULL;
    if (rival && ridges[rival->ridge].dimensions > ridge->dimensions) {
      if (fabs(aptc_across(2, rival, place)) > ridges[rival->ridge].slab &&
          aptc_across(1, own, place) < ridge->slab + 1)
        *nearest = number + 1;
    } else if (!rival || aptc_length(aptc_minus(place, own->centre)) <
                             aptc_length(aptc_minus(place, rival->centre))) {
      *nearest = number + 1;
    }
  }
}

/* From the voxels at the middle of each ridge. A voxel counts as far as it is filled,
 * against the flanks' density; so a ridge whose atoms are crowded or sparse keeps its extent. */
static bool measure_extents(aptc_search *s) {
  aptc_feature_map *map = s->map;
  const aptc_picture *p = &map->picture;
  aptc_ridge *ridges = map->ridges.items;
  SCOPED double *flanks = NEW(s->job, double, map->ridges.count);
  for (size_t i = 0; flanks && i < map->ridges.count; i++) {
    const aptc_candidate c = {.dimensions = ridges[i].dimensions,
                              .patches = (aptc_patch *)map->patches.items + ridges[i].first_patch,
                              .count = ridges[i].patch_count};
    flanks[i] = fmin(fmax(fmaxf(sample_across(&c, p, ridges[i].reach).atoms,
                                sample_across(&c, p, -ridges[i].reach).atoms),
                          p->least),
                     map->field.full);
  }
  const aptc_window all = aptc_whole_of(&p->raster);
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(&p->raster, x, y, z);
    if (!flanks || !map->nearest[voxel])
      continue;
    const aptc_patch *patch = (aptc_patch *)map->patches.items + map->nearest[voxel] - 1;
    aptc_ridge *ridge = ridges + patch->ridge;
    const double depth = ridge->kind == APTC_SURFACE ? ridge->scale : 0;
    const double across =
        fabs(aptc_across(ridge->dimensions, patch, (aptc_vector){x, y, z}) - depth);
    const double filled = CLAMP(4 * (p->atoms[voxel] / flanks[patch->ridge] - 0.375), 0, 1);
    /* Weights that add up to 1 across the ridge. */
    const double weight = ridge->dimensions == 1
                              ? 3 * fmax(ridge->edge - across, 0) / (M_PI * pow(ridge->edge, 3))
                              : fmax(1 - across, 0);
    ridge->extent += filled * weight;
  }
  return flanks != NULL;
}

bool aptc_paint_ridges(aptc_search *s) {
  aptc_feature_map *map = s->map;
  if (!map->ridges.count)
    return true;
  map->nearest = ZEROS(s->job, uint32_t, map->picture.raster.count);
  for (uint32_t i = 0; i < map->patches.count && aptc_poll(s->job); i++)
    paint(map, i);
  return aptc_ok(s->job) && measure_extents(s);
}
