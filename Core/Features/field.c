#include "Features/field.h"

#include <gsl/gsl_statistics_float.h>
#include <omp.h>

static const double voxel_atoms = 32; /* about 1 nm^3 of a metal */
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
    qsort(values, sample.count, sizeof *values, aptc_compare_doubles);
    size_t last = sample.count - 1, outer = sample.count / 100;
    double span = values[last - outer] - values[outer];
    box->low[axis] = fmax(values[outer] - 0.3 * span, values[0] - 0.04 * span);
    box->high[axis] = fmin(values[last - outer] + 0.3 * span, values[last] + 0.04 * span);
  }
  if (block->periodic)
    *box = block->box;
  return true;
}

static void lay_out(const aptc_box *box, double density, aptc_field *field) {
  double cells[3];
  field->width = cbrt(voxel_atoms / density);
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
  field->near_volume = 27 * pow(field->width, 3);
  field->full = density * pow(field->width, 3);
}

static bool smooth(aptc_job *job, aptc_field *field) {
  field->near_atoms = aptc_box_sums(job, field, field->atoms, 1);
  field->near_solutes = aptc_box_sums(job, field, field->solutes, 1);
  return aptc_ok(job);
}

enum { RUN = 256 };

/* A count has the solutes in its upper half. The last one takes what lies in no voxel. */
APTC_VECTORISED static void count_run(const aptc_block *block, const uint64_t *solute_marks,
                                      const aptc_field *field, int64_t first, int64_t *counts) {
  const int count = (int)LESSER(RUN, block->atoms.count - first);
  const double scale = 1 / field->width,
               origin[3] = {field->origin.x, field->origin.y, field->origin.z};
  const int size[3] = {field->size[0], field->size[1], field->size[2]}, none = (int)field->count;
  double at[3 * RUN];
  int voxels[RUN];
  if (block->atoms.double_precision)
    memcpy(at, (const double *)block->atoms.positions + 3 * first, sizeof *at * 3 * count);
  else
    for (int i = 0; i < count; i++)
      for (int axis = 0; axis < 3; axis++)
        at[3 * i + axis] = ((const float *)block->atoms.positions)[3 * (first + i) + axis];
  for (int i = 0; block->periodic && i < count; i++)
    aptc_wrap(block, at + 3 * i);
  for (int i = 0; i < count; i++) {
    int voxel = 0, inside = 1;
    for (int axis = 2; axis >= 0; axis--) {
      const double place = (at[3 * i + axis] - origin[axis]) * scale + 0.5;
      const int within = (place > 0) & (place < size[axis]);
      voxel = voxel * size[axis] + (int)(within ? place : 0);
      inside &= within;
    }
    voxels[i] = inside ? voxel : none;
  }
  for (int i = 0; i < count; i++)
    counts[voxels[i]] +=
        aptc_takes_part(block, first + i) + ((int64_t)aptc_marked(solute_marks, first + i) << 32);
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
  SCOPED int64_t *counts = ZEROS(job, int64_t, (field->count + 1) * own_counts);
  if (!aptc_ok(job))
    return false;
#pragma omp parallel for num_threads(own_counts)
  for (int64_t first = 0; first < block->atoms.count; first += RUN)
    count_run(block, solute_marks, field, first,
              counts + (field->count + 1) * omp_get_thread_num());
  for (int copy = 1; copy < own_counts; copy++)
    for (size_t voxel = 0; voxel < field->count; voxel++)
      counts[voxel] += counts[(field->count + 1) * copy + voxel];
  if (!aptc_sum(job, counts, field->count))
    return false;
  for (size_t voxel = 0; voxel < field->count; voxel++) {
    field->atoms[voxel] = (uint32_t)counts[voxel];
    field->solutes[voxel] = (uint32_t)(counts[voxel] >> 32);
  }
  return smooth(job, field);
}

bool aptc_field_coarsen(aptc_job *job, const aptc_field *fine, aptc_field *coarse) {
  *coarse =
      (aptc_field){.origin = aptc_moved(fine->origin, (aptc_vector){1, 1, 1}, fine->width / 2),
                   .width = 2 * fine->width,
                   .near_volume = 8 * fine->near_volume,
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
static inline void slide(const uint32_t *restrict in, uint32_t *restrict out, size_t run,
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
      for (size_t start = first; start < first + plane; start += row)
        slide(values + start, sums + start, 1, 1, field->size[0], radius);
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
