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
        if (isnan(relief->height[voxel]))
          continue;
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
  const aptc_field *field = relief->field;
  const float *own = relief->rise + voxel;
  const int x = (int)((uint32_t)voxel % field->size[0]);
  if ((x > 0 && own[-1] >= *own) || (x + 1 < field->size[0] && own[1] > *own))
    return false; /* which spares most the window */
  const aptc_window near = aptc_window_around(field, aptc_voxel_place(field, voxel), 1);
  FOR_WINDOW(near, i, j, k) {
    const float *other = relief->rise + aptc_voxel(field, i, j, k);
    if (*other > *own || (*other == *own && other < own))
      return false;
  }
  return true;
}

enum { DIRECTIONS = 120, SPOKES = 8 };

/* For each direction of the axis, the voxels that a ridge would also pass through. */
typedef struct {
  aptc_vector axis[DIRECTIONS];
  int steps[SPOKES][3][DIRECTIONS];
} fan;

static void open_fan(aptc_ridge_kind kind, fan *f) {
  for (int i = 0; i < DIRECTIONS; i++) {
    aptc_vector across[2], axis = f->axis[i] = aptc_spread_direction(i, DIRECTIONS);
    aptc_perpendiculars(axis, across);
    for (int j = 0, ring = 0; j < SPOKES; ring += j++ % 2) {
      const aptc_vector spoke = kind == APTC_SHEET
                                    ? aptc_around((aptc_vector){0}, across, 4.5, (double)j / SPOKES)
                                    : aptc_scaled(axis, (j % 2 ? 1 : -1) * (2.5 + 1.7 * ring));
      f->steps[j][0][i] = (int)lrint(spoke.x);
      f->steps[j][1][i] = (int)lrint(spoke.y);
      f->steps[j][2][i] = (int)lrint(spoke.z);
    }
  }
}

APTC_VECTORISED static aptc_patch best_direction(const aptc_relief *relief, const fan *f,
                                                 size_t voxel) {
  aptc_patch best = {.centre = aptc_voxel_place(relief->field, voxel)};
  const int centre[3] = {(int)best.centre.x, (int)best.centre.y, (int)best.centre.z};
  const aptc_field field = *relief->field;
  const float *rises = relief->rise;
  float sums[DIRECTIONS] = {0};
  for (int j = 0; j < SPOKES; j++)
    for (int i = 0; i < DIRECTIONS; i++) {
      int other = 0, covered = 1;
#pragma GCC unroll 3
      for (int axis = 2; axis >= 0; axis--) {
        const int at = centre[axis] + f->steps[j][axis][i];
        covered &= (at >= 0) & (at < field.size[axis]);
        other = other * field.size[axis] + at;
      }
      const float rise = rises[other & -covered], above = rise > -3 ? rise : -3;
      sums[i] += (covered & !isnan(rise)) ? LESSER(above, 3) : 0;
    }
  for (int i = 0; i < DIRECTIONS; i++)
    if (sums[i] / SPOKES > best.crest) {
      best.crest = sums[i] / SPOKES;
      best.axis = f->axis[i];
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
  open_fan(kind, &f);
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

enum { SIDE = 7, PLACES_AROUND = SIDE * SIDE * SIDE };

/* The heights on a lattice in the frame, with the first axis fastest. */
APTC_VECTORISED static void sample_lattice(const aptc_relief *relief, aptc_vector centre,
                                           const aptc_vector frame[3], const double spacing[3],
                                           float *restrict heights) {
  const aptc_field field = *relief->field;
  double row[3][SIDE + 1];
  for (int i = 0; i < SIDE + 1; i++) {
    const aptc_vector place = aptc_moved(centre, frame[0], (i - 3) * spacing[0]);
    row[0][i] = place.x, row[1][i] = place.y, row[2][i] = place.z;
  }
  for (int k = -3; k <= 3; k++)
    for (int j = -3; j <= 3; j++) {
      int voxels[SIDE + 1];
      for (int i = 0; i < SIDE + 1; i++) {
        const aptc_vector place =
            aptc_moved((aptc_vector){row[0][i], row[1][i], row[2][i]}, frame[1], j * spacing[1]);
        voxels[i] =
            aptc_voxel_in_lane(field.size, aptc_moved(place, frame[2], k * spacing[2]), true);
      }
      for (int i = 0; i < SIDE; i++)
        *heights++ = voxels[i] < 0 ? NAN : relief->height[voxels[i]];
    }
}

void aptc_centre_patch(const aptc_relief *relief, aptc_ridge_kind kind, aptc_patch *patch) {
  const double stiffness = 1.5; /* against turning, in voxels squared */
  aptc_vector frame[3] = {patch->axis};
  aptc_perpendiculars(patch->axis, frame + 1);
  const bool along[3] = {kind == APTC_LINE, kind == APTC_SHEET, kind == APTC_SHEET};
  const double crest = fmax(patch->crest, 2.5);
  double total = 0, mean[3] = {0}, product[3][3] = {{0}};
  const double spacing[3] = {along[0] ? 1.5 : 0.9, along[1] ? 1.5 : 0.9, along[2] ? 1.5 : 0.9};
  float heights[PLACES_AROUND];
  sample_lattice(relief, patch->centre, frame, spacing, heights);
  int high[PLACES_AROUND + 1], count = 0;
  for (int place = 0; place < PLACES_AROUND; place++) {
    high[count] = place;
    count += heights[place] - patch->base > 0.4 * crest;
  }
  for (int i = 0; i < count; i++) {
    const int steps[3] = {high[i] % SIDE - 3, high[i] / SIDE % SIDE - 3,
                          high[i] / (SIDE * SIDE) - 3};
    const double at[3] = {steps[0] * spacing[0], steps[1] * spacing[1], steps[2] * spacing[2]};
    double weight = heights[high[i]] - patch->base - 0.4 * crest;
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
