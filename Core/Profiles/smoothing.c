/* A Gaussian, cut off at three standard deviations, along each axis in turn. */
#include "Profiles/voxels.h"

#include <string.h>

enum { LONGEST_REACH = 128 };

typedef struct {
  int reach;
  float weights[2 * LONGEST_REACH + 1];
} gaussian;

static gaussian gaussian_along(const aptc_lattice *lattice, int axis, int power) {
  double deviation = lattice->smoothing / lattice->spacing[axis], sum = 0;
  gaussian g = {(int)fmin(ceil(3 * deviation - 1e-9), LONGEST_REACH), {0}};
  double weights[2 * LONGEST_REACH + 1] = {0};
  for (int step = -g.reach; step <= g.reach; step++)
    sum += weights[g.reach + step] = step ? exp(-0.5 * step * step / (deviation * deviation)) : 1;
  /* Around a small periodic box, several weights meet on one voxel. */
  for (int i = lattice->size[axis]; lattice->block->periodic && i <= 2 * g.reach; i++) {
    weights[i % lattice->size[axis]] += weights[i];
    weights[i] = 0;
  }
  for (int i = 0; i <= 2 * g.reach; i++) {
    double weight = weights[i] > 1e-5 * sum ? weights[i] / sum : 0; /* no denormal products */
    g.weights[i] = (float)(power == 2 ? weight * weight : weight);
  }
  return g;
}

double aptc_smoothing_gain(const aptc_lattice *lattice) {
  double gain = 1;
  for (int axis = 0; axis < 3; axis++) {
    gaussian g = gaussian_along(lattice, axis, 2);
    double sum = 0;
    for (int i = 0; i <= 2 * g.reach; i++)
      sum += g.weights[i];
    gain /= sum;
  }
  return gain;
}

APTC_VECTORISED static void add_row(float *restrict to, const float *restrict from, float weight,
                                    int count) {
  for (int i = 0; i < count; i++)
    to[i] += weight * from[i];
}

static void smooth_row(const aptc_lattice *lattice, const gaussian *g, int axis, size_t row,
                       const float *from, float *to) {
  int length = lattice->size[0], size = lattice->size[axis];
  bool periodic = lattice->block->periodic;
  ptrdiff_t stride = axis == 1 ? length : (ptrdiff_t)length * lattice->size[1];
  int place = (int)(axis == 1 ? row % lattice->size[1] : row / lattice->size[1]);
  from += row * length;
  to += row * length;
  memset(to, 0, length * sizeof *to);
  for (int step = -g->reach; step <= g->reach; step++) {
    float weight = g->weights[g->reach + step];
    int other = (axis ? place : 0) + step;
    other = periodic ? (other % size + size) % size : other;
    if (axis) {
      if (other >= 0 && other < size)
        add_row(to, from + (other - place) * stride, weight, length);
    } else if (periodic) {
      add_row(to, from + other, weight, length - other);
      add_row(to + length - other, from, weight, other);
    } else if (abs(step) < length) {
      add_row(to + GREATER(-step, 0), from + GREATER(step, 0), weight, length - abs(step));
    }
  }
}

bool aptc_smooth_voxels(aptc_job *job, const aptc_lattice *lattice, int power, float *field) {
  size_t count = lattice->count, rows = count / lattice->size[0];
  float *const steps[4] = {lattice->spare, field, lattice->spare, field};
#pragma omp parallel for num_threads(job->threads) if (count > 100000)
  for (size_t voxel = 0; voxel < count; voxel++)
    steps[0][voxel] = (float)lattice->counts[voxel];
  for (int axis = 0; axis < 3 && aptc_poll(job); axis++) {
    const gaussian g = gaussian_along(lattice, axis, power);
#pragma omp parallel for num_threads(job->threads) if (count > 100000)
    for (size_t row = 0; row < rows; row++)
      if (row % 256 ? aptc_ok(job) : aptc_poll(job))
        smooth_row(lattice, &g, axis, row, steps[axis], steps[axis + 1]);
  }
  return aptc_ok(job);
}
