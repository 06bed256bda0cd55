#include "Features/raster.h"

#include <string.h>

enum { MOST_TAPS = 32 };
static const size_t fewest_for_threads = 100000;

aptc_window aptc_window_around(const aptc_raster *r, aptc_vector place, double radius) {
  const double at[3] = {place.x, place.y, place.z};
  aptc_window window;
  for (int axis = 0; axis < 3; axis++) {
    window.low[axis] = (int)CLAMP(ceil(at[axis] - radius), 0, r->size[axis]);
    window.high[axis] = (int)CLAMP(floor(at[axis] + radius), -1, r->size[axis] - 1);
  }
  return window;
}

void aptc_neighbours_of(const aptc_raster *r, int x, int y, int z, size_t neighbours[6]) {
  const int at[3] = {x, y, z};
  const size_t voxel = aptc_voxel(r, x, y, z), strides[3] = {1, r->size[0], aptc_voxel(r, 0, 0, 1)};
  for (size_t axis = 0; axis < 3; axis++) {
    neighbours[2 * axis] = at[axis] > 0 ? voxel - strides[axis] : r->count;
    neighbours[2 * axis + 1] = at[axis] + 1 < r->size[axis] ? voxel + strides[axis] : r->count;
  }
}

typedef struct {
  int reach;
  float weights[MOST_TAPS + 1];
} kernel;

static kernel kernel_of(double width) {
  if (!width)
    return (kernel){1, {0.5F, 0.25F}};
  kernel k = {(int)LESSER(ceil(3 * width), MOST_TAPS), {0}};
  double sum = 0;
  for (int i = -k.reach; i <= k.reach; i++)
    sum += exp(-i * i / (2 * width * width));
  for (int i = 0; i <= k.reach; i++)
    k.weights[i] = (float)(exp(-i * i / (2 * width * width)) / sum);
  return k;
}

/* Along `length` runs of `run` values each, which lie `stride` apart. Opposite values are added
 * first, so that a mirror image is rounded alike. */
APTC_VECTORISED static void blur_runs(const kernel *k, const float *restrict in,
                                      float *restrict out, size_t run, size_t stride, int length) {
  for (int step = 0; step < length; step++, in += stride, out += stride) {
    for (size_t i = 0; i < run; i++)
      out[i] = k->weights[0] * in[i];
    for (int tap = 1; tap <= k->reach; tap++) {
      const float weight = k->weights[tap];
      const bool back = tap <= step, ahead = step + tap < length;
      const float *a = back ? in - tap * stride : NULL, *b = ahead ? in + tap * stride : NULL;
      if (a && b)
        for (size_t i = 0; i < run; i++)
          out[i] += weight * (a[i] + b[i]);
      else if ((a = a ? a : b))
        for (size_t i = 0; i < run; i++)
          out[i] += weight * a[i];
    }
  }
}

/* `padded` has room for the row, and for zeros on either side. */
APTC_VECTORISED static void blur_row(const kernel *k, float *restrict row, float *restrict padded,
                                     int length) {
  memcpy(padded, row, length * sizeof *row);
  for (int i = 0; i < length; i++)
    row[i] = k->weights[0] * padded[i];
  for (int tap = 1; tap <= k->reach; tap++)
    for (int i = 0; i < length; i++)
      row[i] += k->weights[tap] * (padded[i - tap] + padded[i + tap]);
}

bool aptc_blur(aptc_job *job, const aptc_raster *r, float *values, double width) {
  const kernel k = kernel_of(width);
  const size_t row = r->size[0], plane = row * r->size[1], wide = row + 2 * (size_t)MOST_TAPS;
  SCOPED float *flat = NEW(job, float, r->count), *padded = ZEROS(job, float, wide * r->size[2]);
  if (!values || !flat || !padded)
    return false;
#pragma omp parallel num_threads(job->threads) if (r->count > fewest_for_threads)
  {
#pragma omp for
    for (int z = 0; z < r->size[2]; z++) {
      for (int y = 0; y < r->size[1]; y++)
        blur_row(&k, values + z * plane + y * row, padded + z * wide + MOST_TAPS, r->size[0]);
      blur_runs(&k, values + z * plane, flat + z * plane, row, row, r->size[1]);
    }
#pragma omp for
    for (size_t first = 0; first < plane; first += 512)
      blur_runs(&k, flat + first, values + first, LESSER(512, plane - first), plane, r->size[2]);
  }
  return aptc_poll(job);
}

static uint32_t root_of(uint32_t *parent, uint32_t voxel) {
  while (parent[voxel] != voxel)
    voxel = parent[voxel] = parent[parent[voxel]];
  return voxel;
}

uint32_t aptc_number_pieces(const aptc_raster *r, const uint8_t *kind, uint32_t *piece) {
  const aptc_window all = aptc_whole_of(r);
  const uint32_t strides[3] = {1, r->size[0], (uint32_t)aptc_voxel(r, 0, 0, 1)};
  uint32_t voxel = 0, count = 0;
  FOR_WINDOW(all, x, y, z) {
    const int at[3] = {x, y, z};
    piece[voxel] = voxel;
    for (int axis = 0; kind[voxel] && axis < 3; axis++)
      if (at[axis] && kind[voxel - strides[axis]] == kind[voxel]) {
        const uint32_t a = root_of(piece, voxel), b = root_of(piece, voxel - strides[axis]);
        piece[GREATER(a, b)] = LESSER(a, b);
      }
    voxel++;
  }
  /* A parent comes before its children, and so has its number by then. */
  for (voxel = 0; voxel < r->count; voxel++)
    piece[voxel] = !kind[voxel] ? 0 : piece[voxel] == voxel ? ++count : piece[piece[voxel]];
  return count;
}

APTC_VECTORISED static void take_nearer(uint8_t *restrict to, const uint8_t *restrict from,
                                        size_t count, uint8_t further) {
  for (size_t i = 0; i < count; i++)
    to[i] = LESSER(to[i], (uint8_t)(from[i] + further));
}

bool aptc_measure_distances(aptc_job *job, const aptc_raster *r, const uint8_t *kind, int wanted,
                            uint8_t *squares) {
  SCOPED uint8_t *before = NEW(job, uint8_t, r->count);
  if (!before || !squares)
    return false;
  for (size_t voxel = 0; voxel < r->count; voxel++)
    squares[voxel] = kind[voxel] == wanted ? 0 : APTC_FAR;
  for (size_t axis = 0, stride = 1; axis < 3; stride *= r->size[axis++]) {
    const size_t span = stride * r->size[axis];
    memcpy(before, squares, r->count);
    for (size_t first = 0; first < r->count; first += span)
      for (int step = 1; step <= APTC_FARTHEST && step < r->size[axis]; step++) {
        const size_t shift = step * stride;
        take_nearer(squares + first, before + first + shift, span - shift, step * step);
        take_nearer(squares + first + shift, before + first, span - shift, step * step);
      }
  }
  return true;
}
