/* From atoms to an interface. Each takes the nearest of the crossings that the eight voxels around
 * it know, and its side from the field between those voxels. */
#include "Profiles/interface.h"

typedef struct {
  int32_t ends[3][2][APTC_SPAN]; /* each axis's share of the voxel's number, below and above */
  float weights[3][2][APTC_SPAN];
  float from[3][APTC_SPAN]; /* the lattice's origin */
  float value[APTC_SPAN];   /* of the field; NaN outside */
  float square[APTC_SPAN];
  int32_t crossing[APTC_SPAN];
} places;

APTC_VECTORISED static void surround(const aptc_lattice *lattice, const aptc_span *span, int axis,
                                     int32_t stride, places *restrict p) {
  const int32_t size = lattice->size[axis];
  const int32_t below = lattice->block->periodic ? size - 1 : 0, above = size - 1 - below;
  const double origin = lattice->origin[axis], scale = 1 / lattice->spacing[axis];
#pragma omp simd
  for (int i = 0; i < span->count; i++) {
    double from = span->at[i][axis] - origin, place = from * scale + 1;
    int within = (place > 0.499) & (place < size + 0.501);
    place = within ? place : 1;
    int32_t upper = (int32_t)place;
    float part = (float)(place - upper);
    p->ends[axis][0][i] = stride * (upper > 0 ? upper - 1 : below);
    p->ends[axis][1][i] = stride * (upper < size ? upper : above);
    p->weights[axis][0][i] = within ? 1 - part : NAN;
    p->weights[axis][1][i] = part;
    p->from[axis][i] = (float)from;
  }
}

APTC_VECTORISED static void visit_corner(const aptc_interface *s, int count, int corner,
                                         places *restrict p) {
  const int x = corner & 1, y = corner >> 1 & 1, z = corner >> 2;
  const float *field = s->field, *crossings = s->crossings.items;
  const int32_t *nearest = (const int32_t *)s->nearest; /* APTC_NONE reads as -1 */
  const float period[3] = {s->period[0], s->period[1], s->period[2]};
#pragma omp simd
  for (int i = 0; i < count; i++) {
    int32_t voxel = p->ends[0][x][i] + p->ends[1][y][i] + p->ends[2][z][i];
    int32_t known = nearest[voxel], number = GREATER(known, 0);
    p->value[i] += p->weights[0][x][i] * p->weights[1][y][i] * p->weights[2][z][i] * field[voxel];
    float square = known < 0 ? INFINITY : 0;
    for (int axis = 0; axis < 3; axis++) {
      float direct = fabsf(p->from[axis][i] - crossings[6 * number + axis]);
      float around = period[axis] - direct, offset = LESSER(direct, around);
      square += offset * offset;
    }
    float least = p->square[i];
    int32_t best = p->crossing[i];
    p->crossing[i] = square < least ? number : best;
    p->square[i] = square < least ? square : least;
  }
}

APTC_VECTORISED static void reach_discs(const aptc_interface *s, int count, const places *p,
                                        float *restrict distances) {
  const float radius = 0.7f * (float)s->lattice->spacing[0]; /* such discs just cover a plane */
  const float period[3] = {s->period[0], s->period[1], s->period[2]};
  const float *crossings = s->crossings.items, level = s->level;
#pragma omp simd
  for (int i = 0; i < count; i++) {
    float along = 0;
    for (int axis = 0; axis < 3; axis++) {
      float offset = p->from[axis][i] - crossings[6 * p->crossing[i] + axis];
      offset -= 2 * fabsf(offset) > period[axis] ? copysignf(period[axis], offset) : 0;
      along += offset * crossings[6 * p->crossing[i] + 3 + axis];
    }
    float aside = p->square[i] - along * along, beyond = sqrtf(GREATER(aside, 0)) - radius;
    beyond = GREATER(beyond, 0);
    float distance =
        sqrtf(along * along + beyond * beyond + 1e-18f); /* never 0, which has no side */
    distances[i] = p->value[i] >= level ? distance : p->value[i] < level ? -distance : NAN;
  }
}

void aptc_interface_distances(const aptc_interface *s, const aptc_span *span, float *distances) {
  _Static_assert(sizeof(aptc_crossing) == 6 * sizeof(float), "crossings are read as floats");
  places p;
  for (int i = 0; i < span->count; i++) {
    p.value[i] = 0;
    p.square[i] = INFINITY;
    p.crossing[i] = 0;
  }
  for (int32_t axis = 0, stride = 1; axis < 3; stride *= s->lattice->size[axis++])
    surround(s->lattice, span, axis, stride, &p);
  for (int corner = 0; corner < 8; corner++)
    visit_corner(s, span->count, corner, &p);
  reach_discs(s, span->count, &p, distances);
}
