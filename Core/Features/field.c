#include "Features/field.h"

#include <gsl/gsl_statistics_double.h>
#include <gsl/gsl_statistics_float.h>
#include <limits.h>
#include <omp.h>

static const double most_voxels = 1 << 23;

/* The box of all but the stray atoms, from a sample that is the same for any team. */
static bool find_box(aptc_job *job, const aptc_block *block, int64_t atom_total, aptc_box *box) {
  SCOPED uint64_t *marks = aptc_mark_at_random(job, block, 0, 2e4 / (double)atom_total);
  SCOPED_BY(aptc_list_free) aptc_list atoms = {0};
  if (!marks || !aptc_list_marked(job, block, marks, &atoms))
    return false;
  for (int axis = 0; axis < 3; axis++) {
    SCOPED_BY(aptc_list_free) aptc_list sample = {0};
    double *values = aptc_list_grow(job, &sample, atoms.count, sizeof *values);
    for (size_t i = 0; values && i < atoms.count; i++) {
      double at[3];
      aptc_position(&block->atoms, ((uint32_t *)atoms.items)[i], at);
      values[i] = at[axis];
    }
    if (!aptc_share(job, &sample, sizeof *values))
      return false;
    values = sample.items;
    size_t last = sample.count - 1, outer = sample.count / 100;
    const double low = gsl_stats_select(values, 1, sample.count, outer);
    const double high = gsl_stats_select(values, 1, sample.count, last - outer), span = high - low;
    box->low[axis] = fmax(low - 0.3 * span, gsl_stats_min(values, 1, sample.count) - 0.04 * span);
    box->high[axis] = fmin(high + 0.3 * span, gsl_stats_max(values, 1, sample.count) + 0.04 * span);
  }
  if (block->periodic)
    *box = block->box;
  return true;
}

static void lay_out(const aptc_box *box, double density, aptc_field *field) {
  double cells[3];
  field->width = cbrt(APTC_VOXEL_ATOMS / density);
  for (;; field->width *= 1.05) {
    for (int axis = 0; axis < 3; axis++)
      cells[axis] = ceil((box->high[axis] - box->low[axis]) / field->width) + 2;
    if (!(cells[0] * cells[1] * cells[2] > most_voxels))
      break;
  }
  for (int axis = 0; axis < 3; axis++)
    field->size[axis] = (int)fmax(cells[axis], 1);
  field->count = aptc_voxel(field, 0, 0, field->size[2]);
  field->origin = aptc_moved(aptc_vector_at(box->low), (aptc_vector){1, 1, 1}, -field->width / 2);
  field->full = density * pow(field->width, 3);
}

static bool smooth(aptc_job *job, aptc_field *field) {
  field->near_atoms = aptc_box_sums(job, field, field->atoms, 1);
  field->near_solutes = aptc_box_sums(job, field, field->solutes, 1);
  return aptc_ok(job);
}

enum { RUN = APTC_VOXEL_RUN, GROUP = 3 * 8 }; /* the coordinates that fill whole vectors */

/* Each coordinate's share of its voxel's number, or a vast negative number outside the field. */
APTC_INLINE void find_shares(const aptc_field *field, const double *restrict at,
                             int *restrict shares) {
  const double scale = 1 / field->width,
               corner[3] = {field->origin.x, field->origin.y, field->origin.z};
  const int strides[3] = {1, field->size[0], field->size[0] * field->size[1]};
  double origin[GROUP], size[GROUP];
  int stride[GROUP];
  for (int i = 0; i < GROUP; i++) {
    origin[i] = corner[i % 3];
    size[i] = field->size[i % 3];
    stride[i] = strides[i % 3];
  }
  for (int first = 0; first < 3 * RUN; first += GROUP)
#pragma omp simd
    for (int i = 0; i < GROUP; i++) {
      const double place = (at[first + i] - origin[i]) * scale + 0.5;
      const int cell = (int)(((place > 0) & (place < size[i])) ? place : -1);
      shares[first + i] = cell < 0 ? INT_MIN / 4 : cell * stride[i];
    }
}

APTC_VECTORISED static int find_voxels(const aptc_field *field, const aptc_block *block,
                                       int64_t first, uint32_t *restrict voxels) {
  const int count = (int)LESSER(RUN, block->atoms.count - first);
  double at[3 * RUN];
  int shares[3 * RUN];
  memset(at + 3 * count, 0, sizeof *at * 3 * (RUN - count));
  if (block->atoms.double_precision)
    memcpy(at, (const double *)block->atoms.positions + 3 * first, sizeof *at * 3 * count);
  else
    for (int i = 0; i < 3 * count; i++)
      at[i] = ((const float *)block->atoms.positions)[3 * first + i];
  for (int i = 0; block->periodic && i < count; i++)
    aptc_wrap(block, at + 3 * i);
  const size_t stride = 3 * (block->atoms.double_precision ? sizeof(double) : sizeof(float));
  for (size_t byte = 0; first + 2 * RUN <= block->atoms.count && byte < RUN * stride; byte += 64)
    __builtin_prefetch((const char *)block->atoms.positions + (first + RUN) * stride + byte);
  find_shares(field, at, shares);
  const uint32_t none = (uint32_t)field->count;
  for (int i = 0; i < RUN; i++)
    voxels[i] = LESSER((uint32_t)(shares[3 * i] + shares[3 * i + 1] + shares[3 * i + 2]), none);
  return count;
}

int aptc_find_voxels(const aptc_field *field, const aptc_block *block, int64_t first,
                     uint32_t voxels[APTC_VOXEL_RUN]) {
  return find_voxels(field, block, first, voxels);
}

/* The counts are of atoms and of solutes by turns. The last two take what lies in no voxel. */
static void count_run(const aptc_block *block, const uint64_t *solute_marks,
                      const aptc_field *field, int64_t first, uint32_t *counts) {
  uint32_t voxels[RUN];
  const int count = find_voxels(field, block, first, voxels), absent = block->absent_ion;
  const uint16_t *ion = block->atoms.ion;
  for (int i = 0; i < count; i++)
    counts[2 * (size_t)voxels[i]] += !ion || ion[first + i] != absent;
  for (int word = 0; 64 * word < count; word++)
    for (uint64_t bits = solute_marks[first / 64 + word]; bits; bits &= bits - 1)
      counts[2 * voxels[64 * word + __builtin_ctzll(bits)] + 1]++;
}

bool aptc_field_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_field *field) {
  aptc_box box;
  if (!find_box(job, block, census->atom_total, &box))
    return false;
  lay_out(&box, density, field);
  field->atoms = NEW(job, uint32_t, field->count);
  field->solutes = NEW(job, uint32_t, field->count);
  const int own_counts = LESSER(job->threads, 4);
  const size_t stride = 2 * (field->count + 1);
  SCOPED uint32_t *counts = ZEROS(job, uint32_t, stride * own_counts);
  SCOPED int64_t *both = job->team ? NEW(job, int64_t, field->count) : NULL;
  if (!aptc_ok(job))
    return false;
#pragma omp parallel for num_threads(own_counts)
  for (int64_t first = 0; first < block->atoms.count; first += RUN)
    count_run(block, solute_marks, field, first, counts + stride * omp_get_thread_num());
  for (int copy = 1; copy < own_counts; copy++)
    for (size_t i = 0; i < stride; i++)
      counts[i] += counts[stride * copy + i];
  if (both) { /* no sum carries from one half into the other */
    if (!aptc_sum(job, memcpy(both, counts, field->count * sizeof *both), field->count))
      return false;
    memcpy(counts, both, field->count * sizeof *both);
  }
  for (size_t voxel = 0; voxel < field->count; voxel++) {
    field->atoms[voxel] = counts[2 * voxel];
    field->solutes[voxel] = counts[2 * voxel + 1];
  }
  return smooth(job, field);
}

bool aptc_field_coarsen(aptc_job *job, const aptc_field *fine, aptc_field *coarse) {
  *coarse =
      (aptc_field){.origin = aptc_moved(fine->origin, (aptc_vector){1, 1, 1}, fine->width / 2),
                   .width = 2 * fine->width,
                   .full = 8 * fine->full};
  for (int axis = 0; axis < 3; axis++)
    coarse->size[axis] = (fine->size[axis] + 1) / 2;
  coarse->count = aptc_voxel(coarse, 0, 0, coarse->size[2]);
  coarse->atoms = ZEROS(job, uint32_t, coarse->count);
  coarse->solutes = ZEROS(job, uint32_t, coarse->count);
  if (!aptc_ok(job))
    return false;
  const aptc_window all = aptc_window_around(fine, (aptc_vector){0}, INFINITY);
  FOR_WINDOW(all, x, y, z) {
    size_t from = aptc_voxel(fine, x, y, z), to = aptc_voxel(coarse, x / 2, y / 2, z / 2);
    coarse->atoms[to] += fine->atoms[from];
    coarse->solutes[to] += fine->solutes[from];
  }
  return smooth(job, coarse);
}

void aptc_field_free(aptc_field *field) {
  aptc_free(field->atoms);
  aptc_free(field->solutes);
  aptc_free(field->near_atoms);
  aptc_free(field->near_solutes);
  *field = (aptc_field){0};
}

/* Running sums over `length` runs of `run` values each, which lie `stride` apart. */
APTC_VECTORISED static void slide(const uint32_t *restrict in, uint32_t *restrict out, size_t run,
                                  size_t stride, int length, int radius) {
  memset(out, 0, run * sizeof *out);
  for (int step = 0; step <= radius && step < length; step++)
    for (size_t i = 0; i < run; i++)
      out[i] += in[step * stride + i];
  for (int step = 1; step < length; step++) {
    const uint32_t enters = step + radius < length ? UINT32_MAX : 0;
    const uint32_t leaves = step > radius ? UINT32_MAX : 0;
    const uint32_t *ahead = in + LESSER(step + radius, length - 1) * stride;
    const uint32_t *behind = in + GREATER(step - radius - 1, 0) * stride;
    for (size_t i = 0; i < run; i++)
      out[step * stride + i] =
          out[(step - 1) * stride + i] + (ahead[i] & enters) - (behind[i] & leaves);
  }
}

/* The same along each of the rows of a plane. */
APTC_VECTORISED static void slide_rows(const uint32_t *restrict in, uint32_t *restrict out,
                                       int length, int rows, int radius) {
  for (int row = 0; row < rows; row++, in += length, out += length) {
    if (radius == 1 && length > 1) {
      out[0] = in[0] + in[1];
      for (int i = 1; i < length - 1; i++)
        out[i] = in[i - 1] + in[i] + in[i + 1];
      out[length - 1] = in[length - 2] + in[length - 1];
      continue;
    }
    uint32_t sum = 0;
    for (int i = 0; i < LESSER(radius, length); i++)
      sum += in[i];
    for (int i = 0; i < length; i++) {
      out[i] = sum += i + radius < length ? in[i + radius] : 0;
      sum -= i >= radius ? in[i - radius] : 0;
    }
  }
}

uint32_t *aptc_box_sums(aptc_job *job, const aptc_field *field, const uint32_t *values,
                        int radius) {
  SCOPED uint32_t *flat = values ? NEW(job, uint32_t, field->count) : NULL;
  uint32_t *sums = flat ? NEW(job, uint32_t, field->count) : NULL;
  if (!sums)
    return NULL;
  const size_t row = field->size[0], plane = row * field->size[1];
#pragma omp parallel num_threads(job->threads)
  {
#pragma omp for
    for (size_t first = 0; first < field->count; first += plane) {
      slide_rows(values + first, sums + first, field->size[0], field->size[1], radius);
      slide(sums + first, flat + first, row, row, field->size[1], radius);
    }
#pragma omp for
    for (size_t first = 0; first < plane; first += 1024)
      slide(flat + first, sums + first, LESSER(1024, plane - first), plane, field->size[2], radius);
  }
  return sums;
}

aptc_window aptc_window_around(const aptc_field *field, aptc_vector place, double radius) {
  const double at[3] = {place.x, place.y, place.z};
  aptc_window window;
  for (int axis = 0; axis < 3; axis++) {
    window.low[axis] = (int)CLAMP(ceil(at[axis] - radius), 0, field->size[axis]);
    window.high[axis] = (int)CLAMP(floor(at[axis] + radius), -1, field->size[axis] - 1);
  }
  return window;
}

aptc_vector aptc_spread_direction(int number, int count) {
  double height = (number + 0.5) / count, turn = number * M_PI * (3 - sqrt(5));
  double across = sqrt(1 - height * height);
  return (aptc_vector){across * cos(turn), across * sin(turn), height};
}

float aptc_quantile(float *values, size_t count, double share) {
  return gsl_stats_float_select(values, 1, count, (size_t)(share * (double)(count - 1) + 0.5));
}
