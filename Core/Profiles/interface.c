#include "Profiles/interface.h"

static size_t voxel_number(const aptc_lattice *lattice, const int node[3]) {
  return ((size_t)node[2] * lattice->size[1] + node[1]) * lattice->size[0] + node[0];
}

/* Moves a node by one along an axis. False if that leaves an open lattice. */
static bool step_node(const aptc_lattice *lattice, int node[3], int axis, int step) {
  int size = lattice->size[axis], place = node[axis] + step;
  node[axis] = place < 0 ? size - 1 : place < size ? place : 0;
  return node[axis] == place || lattice->block->periodic;
}

static float value_beside(const aptc_interface *s, const int node[3], int axis, int step) {
  int other[3] = {node[0], node[1], node[2]};
  return step_node(s->lattice, other, axis, step) ? s->field[voxel_number(s->lattice, other)] : NAN;
}

/* One-sided beside a blank voxel. */
static float slope(const aptc_interface *s, const int node[3], int axis) {
  float own = s->field[voxel_number(s->lattice, node)];
  float before = value_beside(s, node, axis, -1), after = value_beside(s, node, axis, 1);
  int steps = !isnan(before) + !isnan(after);
  return ((isnan(after) ? own : after) - (isnan(before) ? own : before)) /
         (float)(GREATER(steps, 1) * s->lattice->spacing[axis]);
}

static inline float offset_to(const aptc_interface *s, const aptc_crossing *c, const float at[3],
                              int axis) {
  float offset = at[axis] - c->at[axis];
  return 2 * fabsf(offset) > s->period[axis] ? offset - copysignf(s->period[axis], offset) : offset;
}

static inline float square_to(const aptc_interface *s, uint32_t number, const float at[3]) {
  const aptc_crossing *c = (const aptc_crossing *)s->crossings.items + number;
  float x = offset_to(s, c, at, 0), y = offset_to(s, c, at, 1), z = offset_to(s, c, at, 2);
  return x * x + y * y + z * z;
}

/* `squares` has each voxel's squared distance to its nearest crossing so far, or the reach's. */
static inline void offer(aptc_interface *s, float *squares, size_t voxel, const int node[3],
                         uint32_t number) {
  const double *spacing = s->lattice->spacing;
  const float at[3] = {(float)(node[0] * spacing[0]), (float)(node[1] * spacing[1]),
                       (float)(node[2] * spacing[2])};
  float square = square_to(s, number, at);
  bool nearer = square < squares[voxel];
  s->nearest[voxel] = nearer ? number : s->nearest[voxel];
  squares[voxel] = nearer ? square : squares[voxel];
}

static void add_crossing(aptc_job *job, aptc_interface *s, float *squares, const int node[3],
                         int axis) {
  const aptc_lattice *lattice = s->lattice;
  int next[3] = {node[0], node[1], node[2]};
  step_node(lattice, next, axis, 1);
  size_t from = voxel_number(lattice, node), to = voxel_number(lattice, next);
  float rise = s->field[to] - s->field[from], part = (s->level - s->field[from]) / rise;
  if (s->crossings.count >= INT32_MAX / 6)
    aptc_set_failure(job, APTC_BAD_INPUT, "The surface is too large; raise the voxel size.");
  aptc_crossing *c = aptc_ok(job) ? aptc_list_grow(job, &s->crossings, 1, sizeof *c) : NULL;
  if (!c)
    return;
  double normal[3], square = 0;
  for (int i = 0; i < 3; i++) {
    c->at[i] = (float)((node[i] + (i == axis ? (double)part : 0)) * lattice->spacing[i]);
    normal[i] = i == axis ? rise / lattice->spacing[i]
                          : (1 - part) * slope(s, node, i) + part * slope(s, next, i);
    square += normal[i] * normal[i];
  }
  for (int i = 0; i < 3; i++)
    c->normal[i] = (float)(normal[i] / sqrt(square));
  offer(s, squares, from, node, (uint32_t)s->crossings.count - 1);
  offer(s, squares, to, next, (uint32_t)s->crossings.count - 1);
}

static bool find_crossings(aptc_job *job, aptc_interface *s, float *squares) {
  const int *size = s->lattice->size;
  const float *value = s->field;
  for (int z = 0; z < size[2] && aptc_poll(job); z++)
    for (int y = 0; y < size[1]; y++)
      for (int x = 0; x < size[0]; x++, value++) {
        if (!(*value >= s->level))
          continue;
        for (int side = 0; side < 6; side++) {
          int node[3] = {x, y, z}, axis = side / 2;
          if (!(value_beside(s, node, axis, side % 2 ? -1 : 1) < s->level))
            continue;
          if (side % 2)
            step_node(s->lattice, node, axis, -1);
          add_crossing(job, s, squares, node, axis);
        }
      }
  return aptc_ok(job);
}

/* Within one plane, hands each voxel's crossing on to the next along the axis, in one direction.
 * Around a periodic lattice that goes on for `more` steps. */
static void sweep_plane(aptc_interface *s, float *squares, int axis, int plane, int step,
                        int more) {
  const aptc_lattice *lattice = s->lattice;
  int across = axis == 0, size = lattice->size[axis], node[3];
  size_t stride = across ? lattice->size[0] : 1;
  node[axis == 2 ? 1 : 2] = plane;
  node[axis] = step > 0 ? 0 : size - 1;
  for (int steps = size - 1 + more; steps > 0; steps--) {
    node[across] = 0;
    size_t from = voxel_number(lattice, node);
    step_node(lattice, node, axis, step);
    size_t to = voxel_number(lattice, node);
    for (; node[across] < lattice->size[across]; node[across]++, from += stride, to += stride)
      if (s->nearest[from] != APTC_NONE && s->nearest[from] != s->nearest[to])
        offer(s, squares, to, node, s->nearest[from]);
  }
}

bool aptc_interface_create(aptc_job *job, const aptc_lattice *lattice, const float *field,
                           float level, double reach, aptc_interface *interface) {
  enum { ROUNDS = 2 }; /* the second mends nearly all that the first got wrong */
  *interface =
      (aptc_interface){lattice, field, level, .nearest = NEW(job, uint32_t, lattice->count)};
  if (!interface->nearest)
    return false;
  for (int axis = 0; axis < 3; axis++)
    interface->period[axis] =
        lattice->block->periodic ? (float)lattice->block->period[axis] : INFINITY;
  const double *spacing = lattice->spacing;
  reach += 1.5 * fmax(spacing[0], fmax(spacing[1], spacing[2]));
  float *squares = lattice->spare;
  aptc_fill(job, interface->nearest, 0xff, lattice->count * sizeof *interface->nearest);
  for (size_t voxel = 0; voxel < lattice->count; voxel++)
    squares[voxel] = (float)fmin(reach * reach, 1e30);
  if (!find_crossings(job, interface, squares))
    return false;
  for (int pass = 0; interface->crossings.count && pass < 3 * ROUNDS; pass++) {
    int axis = pass % 3, planes = lattice->size[axis == 2 ? 1 : 2];
    int more =
        lattice->block->periodic ? (int)fmin(reach / spacing[axis] + 1, lattice->size[axis]) : 0;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic) if (lattice->count > 100000)
    for (int plane = 0; plane < planes; plane++)
      if (aptc_tick(job, (pass + (double)plane / planes) / (3 * ROUNDS))) {
        sweep_plane(interface, squares, axis, plane, 1, more);
        sweep_plane(interface, squares, axis, plane, -1, more);
      }
  }
  return aptc_ok(job);
}

void aptc_interface_free(aptc_interface *interface) {
  aptc_list_free(&interface->crossings);
  aptc_free(interface->nearest);
}
