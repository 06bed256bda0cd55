/* Vectors of three doubles. */
#ifndef APTC_VECTORS_H
#define APTC_VECTORS_H

#include <math.h>
#include <stdbool.h>

typedef struct {
  double x, y, z;
} aptc_vector;

static inline aptc_vector aptc_vector_at(const double parts[3]) {
  return (aptc_vector){parts[0], parts[1], parts[2]};
}

static inline double aptc_dot(aptc_vector a, aptc_vector b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline double aptc_length(aptc_vector a) {
  return sqrt(aptc_dot(a, a));
}

static inline aptc_vector aptc_scaled(aptc_vector a, double factor) {
  return (aptc_vector){a.x * factor, a.y * factor, a.z * factor};
}

/* The point that lies `steps` times `way` from `from`. */
static inline aptc_vector aptc_moved(aptc_vector from, aptc_vector way, double steps) {
  return (aptc_vector){from.x + steps * way.x, from.y + steps * way.y, from.z + steps * way.z};
}

static inline aptc_vector aptc_minus(aptc_vector a, aptc_vector b) {
  return (aptc_vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline aptc_vector aptc_cross(aptc_vector a, aptc_vector b) {
  return (aptc_vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* A vector of no length gives the z axis. */
static inline aptc_vector aptc_unit(aptc_vector a) {
  double length = aptc_length(a);
  return length > 0 ? aptc_scaled(a, 1 / length) : (aptc_vector){0, 0, 1};
}

/* Two unit vectors at right angles to a unit vector, and to each other. */
static inline void aptc_perpendiculars(aptc_vector axis, aptc_vector across[2]) {
  aptc_vector other = fabs(axis.x) < 0.7 ? (aptc_vector){1, 0, 0} : (aptc_vector){0, 1, 0};
  across[0] = aptc_unit(aptc_cross(axis, other));
  across[1] = aptc_cross(axis, across[0]);
}

/* 1 on the ellipsoid, whose axes are as for aptc_half_axis. */
static inline double aptc_squared_size_of(const aptc_vector axes[3], aptc_vector offset) {
  const aptc_vector along = {aptc_dot(axes[0], offset), aptc_dot(axes[1], offset),
                             aptc_dot(axes[2], offset)};
  return aptc_dot(along, along);
}

/* The longest or the shortest of an ellipsoid. Each axis is as long as the inverse of its half. */
static inline double aptc_half_axis(const aptc_vector axes[3], bool longest) {
  double inverse = aptc_length(axes[0]);
  for (int i = 1; i < 3; i++)
    inverse = (longest ? fmin : fmax)(inverse, aptc_length(axes[i]));
  return 1 / inverse;
}

#endif
