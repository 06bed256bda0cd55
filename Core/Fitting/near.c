/* The atoms near a cluster. Offsets are exact before they are rounded, and so the same in any team.
 */
#include "Fitting/outlines.h"

#include "Search/cover.h"

typedef struct {
  const aptc_outlines *all;
  uint32_t cluster;
  double squared_radius;
  void (*visit)(void *data, const aptc_near_atoms *atoms);
  void *data;
  int filled, kept[APTC_NEAR_RUN];
  aptc_near_atoms run;
} visitor;

/* An outline, as seen from the centre of the cluster that is visited. */
typedef struct {
  float centre[3], axes[3][3], inverse[APTC_BEYOND][3];
} frame;

APTC_INLINE frame frame_of(const aptc_outline *o, const double shift[3]) {
  frame f = {.centre = {(float)shift[0], (float)shift[1], (float)shift[2]}};
  for (int i = 0; i < 9; i++)
    f.axes[i / 3][i % 3] = (float)o->shape->axes[i / 3][i % 3];
  memcpy(f.inverse, o->inverse, sizeof f.inverse);
  return f;
}

/* Below 1 inside the layer's ellipsoid. */
APTC_INLINE float size_in(const frame *f, aptc_layer layer, const aptc_near_atoms *run, int i) {
  const float x = run->offset[0][i] - f->centre[0], y = run->offset[1][i] - f->centre[1],
              z = run->offset[2][i] - f->centre[2];
  float parts[3];
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; axis++) {
    const float along = f->axes[axis][0] * x + f->axes[axis][1] * y + f->axes[axis][2] * z;
    parts[axis] = along * along * f->inverse[layer][axis];
  }
  return parts[0] + parts[1] + parts[2];
}

/* How far an atom lies beyond the outline, along the ray from its centre. */
APTC_INLINE float beyond(const frame *f, const aptc_near_atoms *run, int i) {
  const float x = run->offset[0][i] - f->centre[0], y = run->offset[1][i] - f->centre[1],
              z = run->offset[2][i] - f->centre[2];
  return sqrtf(x * x + y * y + z * z) *
         (1 - 1 / ((float)aptc_core_size * sqrtf(size_in(f, APTC_CORE, run, i)) + 1e-9F));
}

/* An atom in a neighbour's generous ellipsoid is kept only if it is deeper in the cluster's own. */
APTC_INLINE void yield_to(visitor *v, const frame *own, const frame *other) {
  const aptc_near_atoms *run = &v->run;
  int shared[APTC_NEAR_RUN], any = 0;
  for (int i = 0, count = v->filled; i < count; i++) {
    const int theirs = size_in(other, APTC_GENEROUS, run, i) < 1;
    v->kept[i] &= !theirs | (run->layer[i] <= APTC_GENEROUS);
    any |= shared[i] = theirs & v->kept[i];
  }
  for (int i = 0, count = any ? v->filled : 0; i < count; i++)
    v->kept[i] &= !shared[i] | (beyond(own, run, i) <= beyond(other, run, i));
}

/* Fills in the layers, and finds the box of the atoms that are kept. */
APTC_INLINE void place_run(visitor *v, const frame *own, float low[3], float high[3]) {
  aptc_near_atoms *run = &v->run;
  const int count = v->filled, any_layer = v->squared_radius != 0;
  for (int i = 0; i < count; i++) {
    run->layer[i] = (size_in(own, APTC_CORE, run, i) >= 1) +
                    (size_in(own, APTC_GENEROUS, run, i) >= 1) +
                    (size_in(own, APTC_SHELL, run, i) >= 1);
    v->kept[i] &= any_layer | (run->layer[i] != APTC_BEYOND);
  }
  for (int axis = 0; axis < 3; axis++) {
    float least = INFINITY, most = -INFINITY;
#if defined(__clang__) || __GNUC__ >= 11 /* GCC 8 gets such a reduction wrong */
#pragma omp simd reduction(min : least) reduction(max : most)
#endif
    for (int i = 0; i < count; i++) {
      const float at = run->offset[axis][i];
      const float for_least = v->kept[i] ? at : INFINITY, for_most = v->kept[i] ? at : -INFINITY;
      least = LESSER(least, for_least);
      most = GREATER(most, for_most);
    }
    low[axis] = least;
    high[axis] = most;
  }
}

APTC_VECTORISED static void hand_over(visitor *v) {
  const aptc_outlines *all = v->all;
  const aptc_outline *own = &all->outlines[v->cluster];
  const frame own_frame = frame_of(own, (double[3]){0});
  aptc_near_atoms *run = &v->run;
  float low[3], high[3];
  place_run(v, &own_frame, low, high);
  for (size_t at = all->start[v->cluster]; at < all->start[v->cluster + 1]; at++) {
    const aptc_outline *other = &all->outlines[all->neighbours[at]];
    double shift[3], squared_gap = 0;
    aptc_separation(all->grid->block, own->shape->centre, other->shape->centre, shift);
    for (int axis = 0; axis < 3; axis++) {
      const double gap = GREATER(GREATER(low[axis] - shift[axis], shift[axis] - high[axis]), 0);
      squared_gap += gap * gap;
    }
    if (squared_gap > 1.01 * other->generous_reach * other->generous_reach)
      continue;
    const frame other_frame = frame_of(other, shift);
    yield_to(v, &own_frame, &other_frame);
  }
  for (int i = 0; own->dwarfs && i < v->filled; i++) {
    const int32_t id = v->kept[i] ? all->cluster_id[run->atom[i]] : 0;
    v->kept[i] &= !id || all->outlines[id - 1].shape->count >= aptc_dwarf_share * own->shape->count;
  }
  int count = 0;
  for (int first = 0, end = v->filled; first < end; first += APTC_PACK)
#pragma GCC unroll 16
    for (int lane = 0; lane < APTC_PACK; lane++) {
      run->place[count] = first + lane;
      count += v->kept[first + lane];
    }
  run->count = count;
  v->visit(v->data, run);
  v->filled = 0;
}

APTC_VECTORISED static void take(void *data, const aptc_near_pack *restrict pack) {
  visitor *restrict v = data;
  aptc_near_atoms *run = &v->run;
  const int first = v->filled;
  const double(*offset)[APTC_PACK] = pack->offset, limit = v->squared_radius;
  const uint32_t lanes = pack->lanes;
  memcpy(run->atom + first, v->all->grid->atoms + (size_t)pack->number * APTC_PACK,
         APTC_PACK * sizeof *run->atom);
#pragma omp simd
  for (int lane = 0; lane < APTC_PACK; lane++) {
    run->offset[0][first + lane] = (float)offset[0][lane];
    run->offset[1][first + lane] = (float)offset[1][lane];
    run->offset[2][first + lane] = (float)offset[2][lane];
    v->kept[first + lane] = (int)(lanes >> lane & 1);
  }
  if (limit)
#pragma omp simd
    for (int lane = 0; lane < APTC_PACK; lane++) {
      const double square = run->square[first + lane] = offset[0][lane] * offset[0][lane] +
                                                        offset[1][lane] * offset[1][lane] +
                                                        offset[2][lane] * offset[2][lane];
      v->kept[first + lane] &= square < limit;
    }
  if ((v->filled += APTC_PACK) == APTC_NEAR_RUN)
    hand_over(v);
}

void aptc_visit_near(const aptc_job *job, const aptc_outlines *all, size_t cluster, double radius,
                     void (*visit)(void *data, const aptc_near_atoms *atoms), void *data) {
  const aptc_outline *own = &all->outlines[cluster];
  const double reach = 1.001 * (radius ? radius : own->reach);
  if (!own->reach ||
      (job->team && !aptc_reaches(all->grid->block, job->rank, own->shape->centre, reach)))
    return;
  visitor v = {all, (uint32_t)cluster, radius * radius, visit, .data = data};
  aptc_vector axes[3];
  for (int axis = 0; axis < 3; axis++)
    axes[axis] = aptc_scaled(aptc_vector_at(own->shape->axes[axis]),
                             radius ? 1 / reach : sqrtf(own->inverse[APTC_SHELL][axis]) / 1.001);
  aptc_cover(all->grid, own->shape->centre, axes, take, &v);
  hand_over(&v);
}
