/* The atoms near a cluster. Offsets are exact before they are rounded, and so the same in any team.
 */
#include "Fitting/outlines.h"

#include "Search/ball.h"

typedef struct {
  const aptc_outlines *all;
  uint32_t cluster;
  double squared_radius;
  void (*visit)(void *data, const aptc_near_atoms *atoms);
  void *data;
  aptc_near_atoms run;
} visitor;

/* How far each atom lies beyond an outline, along the ray from its centre, which is `shift` away;
 * and the layer that it is in. */
static inline void place_run(const aptc_outline *o, const double shift[3],
                             const aptc_near_atoms *run, float *restrict beyond,
                             int *restrict layers) {
  float axes[3][3], inverse[APTC_BEYOND][3];
  const float centre[3] = {(float)shift[0], (float)shift[1], (float)shift[2]};
  for (int i = 0; i < 9; i++)
    axes[i / 3][i % 3] = (float)o->shape->axes[i / 3][i % 3];
  memcpy(inverse, o->inverse, sizeof inverse);
  for (int i = 0, count = run->count; i < count; i++) {
    const float x = run->offset[0][i] - centre[0], y = run->offset[1][i] - centre[1],
                z = run->offset[2][i] - centre[2];
    float sizes[APTC_BEYOND] = {0};
    for (int axis = 0; axis < 3; axis++) {
      const float along = axes[axis][0] * x + axes[axis][1] * y + axes[axis][2] * z;
      for (int layer = 0; layer < APTC_BEYOND; layer++)
        sizes[layer] += along * along * inverse[layer][axis];
    }
    layers[i] = (sizes[APTC_CORE] >= 1) + (sizes[APTC_GENEROUS] >= 1) + (sizes[APTC_SHELL] >= 1);
    beyond[i] = sqrtf(x * x + y * y + z * z) *
                (1 - 1 / ((float)aptc_core_size * sqrtf(sizes[APTC_CORE]) + 1e-9F));
  }
}

APTC_VECTORISED static void hand_over(visitor *v) {
  const aptc_outlines *all = v->all;
  const aptc_outline *own = &all->outlines[v->cluster];
  aptc_near_atoms *run = &v->run;
  const int count = run->count;
  float beyond[APTC_NEAR_RUN], beyond_other[APTC_NEAR_RUN];
  int kept[APTC_NEAR_RUN], layer_of_other[APTC_NEAR_RUN];
  place_run(own, (double[3]){0}, run, beyond, run->layer);
  for (int i = 0; i < count; i++)
    kept[i] = v->squared_radius ? run->square[i] < v->squared_radius : run->layer[i] != APTC_BEYOND;
  for (size_t at = all->start[v->cluster]; at < all->start[v->cluster + 1]; at++) {
    const aptc_outline *other = &all->outlines[all->neighbours[at]];
    double shift[3];
    aptc_separation(all->grid->block, own->shape->centre, other->shape->centre, shift);
    place_run(other, shift, run, beyond_other, layer_of_other);
    for (int i = 0; i < count; i++)
      kept[i] &= (layer_of_other[i] > APTC_GENEROUS) |
                 ((run->layer[i] <= APTC_GENEROUS) & (beyond[i] <= beyond_other[i]));
  }
  for (int i = 0; own->dwarfs && i < count; i++) {
    const int32_t id = all->cluster_id[run->atom[i]];
    kept[i] &= !id || all->outlines[id - 1].shape->count >= aptc_dwarf_share * own->shape->count;
  }
  int left = 0;
  for (int i = 0; i < count; left += kept[i++]) {
    run->atom[left] = run->atom[i];
    run->layer[left] = run->layer[i];
    run->square[left] = run->square[i];
    for (int axis = 0; axis < 3; axis++)
      run->offset[axis][left] = run->offset[axis][i];
  }
  run->count = left;
  v->visit(v->data, run);
  run->count = 0;
}

static void take(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  visitor *v = walk->data;
  aptc_near_atoms *run = &v->run;
  const int at = run->count++;
  run->atom[at] = aptc_slot_atom(walk->grid, slot);
  run->square[at] = square;
  for (int axis = 0; axis < 3; axis++)
    run->offset[axis][at] = (float)offset[axis];
  if (run->count == APTC_NEAR_RUN)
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
  aptc_walk_ball(&(aptc_walk){all->grid, aptc_choose_kernels(job->context->kernel),
                              own->shape->centre, reach * reach, .take = take, .data = &v});
  hand_over(&v);
}
