/* A uniform ellipsoid, as a Gaussian blur shows it. Nothing here calls the C library but for the
 * square root, so the bits are the same on every system. */
#ifndef APTC_BLUR_H
#define APTC_BLUR_H

#include "Support/macros.h"

#include <math.h>

/* The normal distribution, to 1e-6 (Abramowitz and Stegun, 7.1.28). */
APTC_INLINE float aptc_normal_below(float t, float *density) {
  const float a[6] = {0.0705230784F, 0.0422820123F, 0.0092705272F,
                      0.0001520143F, 0.0002765672F, 0.0000430638F};
  const float x = LESSER(fabsf(t), 6) * (float)M_SQRT1_2;
  const float r =
      1 / (1 + x * (a[0] + x * (a[1] + x * (a[2] + x * (a[3] + x * (a[4] + x * a[5]))))));
  const float fourth = r * r * (r * r), tail = fourth * fourth * (fourth * fourth) / 2;
  *density =
      16 * (float)M_SQRT1_2 * tail * r *
      (a[0] + x * (2 * a[1] + x * (3 * a[2] + x * (4 * a[3] + x * (5 * a[4] + x * 6 * a[5])))));
  return t < 0 ? tail : 1 - tail;
}

/* In the frame where the ellipsoid is the unit ball, and the blur lies along the axes. */
typedef struct {
  float share;   /* of the atoms at a point that came from inside */
  float density; /* of the squared radii that they came from, at 1 */
  /* Those that came from the edge did so from about `gain` times the point, along each axis. */
  float tilt, gain[3];
} aptc_blurred;

/* The saddle point of aptc_blurred_with lies above this. */
APTC_INLINE float aptc_least_tilt(const float t[3], const float u[3]) {
  float least = -INFINITY;
#pragma GCC unroll 3
  for (int k = 0; k < 3; k++) {
    const float bound = (t[k] + sqrtf(t[k] * t[k] + 4 * u[k] * u[k]) - 2) * (0.5F / t[k]);
    least = GREATER(least, bound);
  }
  return least;
}

/* One of Newton's steps to it from 0, which stay below the root after the first. */
enum { APTC_TILT_STEPS = 4 };
APTC_INLINE float aptc_next_tilt(const float t[3], const float u[3], float tilt, float least) {
  float mean = 0, slope = 0;
#pragma GCC unroll 3
  for (int k = 0; k < 3; k++) {
    const float a = 1 / (1 + tilt * t[k]), spread = t[k] * a, at = u[k] * a;
    mean += spread + at * at;
    slope += spread * (spread + 2 * at * at);
  }
  tilt += 2 * mean * (sqrtf(mean) - 1) / slope;
  return GREATER(tilt, least);
}

/* The squared radius that an atom at `u` came from is a quadratic form of normal variables, with
 * the variances `t`. Its distribution is taken at the saddle point, by Barndorff-Nielsen's formula.
 * That holds where the blur is wider than the body too. Borchardt's 6 (a - 1) / (1 + a + 4 sqrt a)
 * stands in for each logarithm, which lets the singular parts cancel by hand. */
APTC_INLINE aptc_blurred aptc_blurred_with(const float t[3], const float u[3], float tilt) {
  aptc_blurred b;
  float width = 0, skew = 0;
#pragma GCC unroll 3
  for (int k = 0; k < 3; k++) {
    const float a = b.gain[k] = 1 / (1 + tilt * t[k]), root = sqrtf(a);
    const float spread = t[k] * a, square = u[k] * a * (u[k] * a);
    const float part = spread * spread / ((root + 1) * (root + 1) * (1 + a + 4 * root));
    width += 4 * (part * (root + 5) * (root + 1) + t[k] * square);
    skew += 4 * spread * (part * (root + 3) * (root + 3) + 2 * t[k] * square);
  }
  b.tilt = -tilt / 2;
  const float sharpness = 1 / sqrtf(width), ratio = skew * sharpness * sharpness;
  const float grown = fabsf(1 + b.tilt * ratio);
  const float shift = 3 * ratio * sharpness / (1 + grown + 4 * sqrtf(grown));
  b.share = aptc_normal_below(b.tilt * width * sharpness + shift, &b.density);
  b.density *= sharpness;
  return b;
}

APTC_INLINE aptc_blurred aptc_blurred_at(const float t[3], const float u[3]) {
  const float least = aptc_least_tilt(t, u);
  float tilt = 0;
#pragma GCC unroll 4
  for (int step = 0; step < APTC_TILT_STEPS; step++)
    tilt = aptc_next_tilt(t, u, tilt, least);
  return aptc_blurred_with(t, u, tilt);
}

#endif
