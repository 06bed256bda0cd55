/* Everything here is a median or is clipped, since precipitates tower over most ridges. */
#include "Features/relief.h"

#include <omp.h>

static const float least_summit = 3;
static const float least_crest = 1.2F;
static const double flank_distance = 4;

bool aptc_relief_create(aptc_job *job, const aptc_field *field, aptc_relief *relief) {
  *relief = (aptc_relief){field, NEW(job, float, field->count), NEW(job, float, field->count)};
  SCOPED uint32_t *atoms = aptc_box_sums(job, field, field->atoms, 6);
  SCOPED uint32_t *solutes = aptc_box_sums(job, field, field->solutes, 6);
  if (!aptc_ok(job))
    return false;
  const float full = (float)(27 * field->full);
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < field->count; i++) {
    relief->height[i] = relief->rise[i] = NAN;
    if (!aptc_inside(field, i))
      continue;
    relief->height[i] =
        aptc_stabilised(full * (float)field->near_solutes[i] / (float)field->near_atoms[i]);
    relief->rise[i] =
        relief->height[i] - aptc_stabilised(full * (float)solutes[i] / (float)atoms[i]);
  }
  return true;
}

void aptc_relief_rebase(aptc_job *job, aptc_relief *relief, const aptc_field *finest,
                        const float *matrix) {
  const aptc_field *field = relief->field;
  const int scale = (int)lrint(field->width / finest->width);
  const float full = (float)(27 * field->full);
#pragma omp parallel for num_threads(job->threads)
  for (int z = 0; z < field->size[2]; z++)
    for (int y = 0; y < field->size[1]; y++)
      for (int x = 0; x < field->size[0]; x++) {
        size_t voxel = aptc_voxel(field, x, y, z);
        float usual = matrix[aptc_voxel(finest, scale * x, scale * y, scale * z)];
        for (int corner = 0; scale > 1 && corner < 8; corner++) {
          aptc_vector at = {x + (corner & 1 ? 1.25 : -0.75), y + (corner & 2 ? 1.25 : -0.75),
                            z + (corner & 4 ? 1.25 : -0.75)};
          usual = GREATER(usual, matrix[aptc_voxel_at(finest, aptc_scaled(at, scale))]);
        }
        relief->rise[voxel] = relief->height[voxel] - aptc_stabilised(full * usual);
      }
}

void aptc_relief_free(aptc_relief *relief) {
  aptc_free(relief->height);
  aptc_free(relief->rise);
}

static bool is_summit(const aptc_relief *relief, size_t voxel) {
  const aptc_window near =
      aptc_window_around(relief->field, aptc_voxel_place(relief->field, voxel), 1);
  FOR_WINDOW(near, x, y, z) {
    size_t other = aptc_voxel(relief->field, x, y, z);
    if (relief->rise[other] > relief->rise[voxel] ||
        (relief->rise[other] == relief->rise[voxel] && other < voxel))
      return false;
  }
  return true;
}

enum { DIRECTIONS = 120, SPOKES = 8 };

/* For each direction of the axis, the places that a ridge would also pass through. */
typedef struct {
  aptc_vector axis[DIRECTIONS], spokes[DIRECTIONS][SPOKES];
  ptrdiff_t steps[DIRECTIONS][SPOKES]; /* the same, in voxels of the field */
} fan;

static void open_fan(const aptc_field *field, aptc_ridge_kind kind, fan *f) {
  for (int i = 0; i < DIRECTIONS; i++) {
    aptc_vector across[2], axis = f->axis[i] = aptc_spread_direction(i, DIRECTIONS);
    aptc_perpendiculars(axis, across);
    for (int j = 0, ring = 0; j < SPOKES; ring += j++ % 2)
      f->spokes[i][j] = kind == APTC_SHEET
                            ? aptc_around((aptc_vector){0}, across, 4.5, (double)j / SPOKES)
                            : aptc_scaled(axis, (j % 2 ? 1 : -1) * (2.5 + 1.7 * ring));
    for (int j = 0; j < SPOKES; j++) {
      const aptc_vector *s = &f->spokes[i][j];
      f->steps[i][j] = (lrint(s->z) * field->size[1] + lrint(s->y)) * field->size[0] + lrint(s->x);
    }
  }
}

static aptc_patch best_direction(const aptc_relief *relief, const fan *f, size_t voxel) {
  aptc_patch best = {.centre = aptc_voxel_place(relief->field, voxel)};
  const aptc_vector reach = {8, 8, 8};
  const bool clear = aptc_field_covers(relief->field, aptc_moved(best.centre, reach, 1)) &&
                     aptc_field_covers(relief->field, aptc_moved(best.centre, reach, -1));
  for (int i = 0; i < DIRECTIONS; i++) {
    float sum = 0;
    for (int j = 0; j < SPOKES; j++) {
      float rise = clear ? relief->rise[voxel + f->steps[i][j]]
                         : aptc_rise_at(relief, aptc_moved(best.centre, f->spokes[i][j], 1));
      sum += isnan(rise) ? 0 : CLAMP(rise, -3, 3);
    }
    if (sum / SPOKES > best.crest) {
      best.crest = sum / SPOKES;
      best.axis = f->axis[i];
    }
  }
  return best;
}

/* A summit is often a precipitate, so the crest is what most of the line beside it has. */
static bool rate_line(const aptc_relief *relief, aptc_patch *seed) {
  float rises[10];
  size_t count = 0;
  for (int i = 0; i < 10; i++) {
    double along = (i % 2 ? 1 : -1) * (2 + 0.65 * i);
    rises[count] = aptc_rise_at(relief, aptc_moved(seed->centre, seed->axis, along));
    count += !isnan(rises[count]);
  }
  if (count < 5 || aptc_quantile(rises, count, 0.3) < least_crest)
    return false;
  seed->crest = fmaxf(aptc_quantile(rises, count, 0.5), least_summit);
  return true;
}

static int compare_seeds(const void *left, const void *right) {
  const aptc_patch *a = left, *b = right;
  const double order[4] = {b->crest - a->crest, a->centre.z - b->centre.z,
                           a->centre.y - b->centre.y, a->centre.x - b->centre.x};
  int first = 0;
  while (first < 3 && order[first] == 0)
    first++;
  return COMPARE(order[first], 0);
}

bool aptc_find_seeds(aptc_job *job, const aptc_relief *relief, aptc_ridge_kind kind,
                     aptc_list *seeds) {
  SCOPED_BY(aptc_lists_free) aptc_lists found = {0};
  fan f;
  open_fan(relief->field, kind, &f);
  if (!aptc_lists_create(job, &found))
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 4096)
  for (size_t voxel = 0; voxel < relief->field->count; voxel++) {
    if (!(relief->rise[voxel] > least_summit) || !is_summit(relief, voxel) || !aptc_poll(job))
      continue;
    aptc_patch seed = best_direction(relief, &f, voxel);
    if (seed.crest > least_crest &&
        (kind == APTC_SHEET ? aptc_fit_sheet(relief, &seed) : rate_line(relief, &seed)))
      PUSH(job, &found.of[omp_get_thread_num()], aptc_patch, seed.centre, seed.axis, seed.base,
           seed.crest, seed.one_sided);
  }
  if (!aptc_lists_join(job, &found, sizeof(aptc_patch), seeds))
    return false;
  if (seeds->count)
    qsort(seeds->items, seeds->count, sizeof(aptc_patch), compare_seeds);
  return true;
}

/* Of those that are inside the specimen; NaN if they are fewer than `least`. */
static float median_inside(const float *heights, int count, int least) {
  float inside[16];
  int found = 0;
  for (int i = 0; i < count; i++)
    if (!isnan(heights[i]))
      inside[found++] = heights[i];
  if (found < least)
    return NAN;
  float upper = aptc_quantile(inside, found, 0.5);
  return found % 2 ? upper : (upper + aptc_quantile(inside, found, 0.49)) / 2;
}

static void rate_sheet(const aptc_relief *relief, aptc_patch *patch) {
  enum { PLACES = 10 };
  aptc_vector across[2];
  aptc_perpendiculars(patch->axis, across);
  float heights[3][PLACES];
  for (int i = 0; i < PLACES; i++) {
    aptc_vector place = i < 3 ? aptc_around(patch->centre, across, 1.6, i / 3.0)
                              : aptc_around(patch->centre, across, 4, i / 7.0);
    for (int side = 0; side < 3; side++)
      heights[side][i] =
          aptc_height(relief, aptc_moved(place, patch->axis, (side - 1) * flank_distance));
  }
  float below = median_inside(heights[0], PLACES, 2), above = median_inside(heights[2], PLACES, 2);
  patch->one_sided = isnan(below) || isnan(above);
  patch->base = fmaxf(below, above);
  patch->crest = median_inside(heights[1], PLACES, 3) - patch->base;
}

void aptc_centre_patch(const aptc_relief *relief, aptc_ridge_kind kind, aptc_patch *patch) {
  const double stiffness = 1.5; /* against turning, in voxels squared */
  aptc_vector frame[3] = {patch->axis};
  aptc_perpendiculars(patch->axis, frame + 1);
  const bool along[3] = {kind == APTC_LINE, kind == APTC_SHEET, kind == APTC_SHEET};
  const double crest = fmax(patch->crest, 2.5);
  double total = 0, mean[3] = {0}, product[3][3] = {{0}};
  const aptc_window steps = {{-3, -3, -3}, {3, 3, 3}};
  FOR_WINDOW(steps, i, j, k) {
    double at[3] = {i, j, k};
    aptc_vector place = patch->centre;
    for (int a = 0; a < 3; a++)
      place = aptc_moved(place, frame[a], at[a] *= along[a] ? 1.5 : 0.9);
    double weight = aptc_height(relief, place) - patch->base - 0.4 * crest;
    if (!(weight > 0))
      continue;
    total += weight = LESSER(weight, 0.7 * crest);
    for (int a = 0; a < 3; a++) {
      mean[a] += weight * at[a];
      product[0][a] += weight * at[0] * at[a];
      product[1][a] += weight * at[a] * at[a];
    }
  }
  if (!total)
    return;
  double shift[3];
  for (int a = 0; a < 3; a++)
    shift[a] = mean[a] /= total;
  for (int a = 1; a < 3; a++) {
    int runs = along[0] ? 0 : a, rises = a - runs;
    double slope = (product[0][a] / total - mean[0] * mean[a]) /
                   (product[1][runs] / total - mean[runs] * mean[runs] + stiffness);
    shift[rises] -= slope * mean[runs];
    patch->axis = aptc_moved(patch->axis, frame[a], along[0] ? slope : -slope);
  }
  for (int a = 0; a < 3; a++)
    patch->centre = aptc_moved(patch->centre, frame[a], along[a] ? 0 : shift[a]);
  patch->axis = aptc_unit(patch->axis);
}

bool aptc_fit_sheet(const aptc_relief *relief, aptc_patch *patch) {
  const aptc_vector start = patch->axis;
  for (int round = 0;; round++) {
    rate_sheet(relief, patch);
    if (round == 2 || isnan(patch->crest))
      return patch->crest > least_crest && aptc_dot(start, patch->axis) > 0.8;
    aptc_centre_patch(relief, APTC_SHEET, patch);
  }
}
