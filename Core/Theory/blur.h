/* A uniform ellipsoid, as a Gaussian blur shows it. */
#ifndef APTC_BLUR_H
#define APTC_BLUR_H

#include "Support/macros.h"

#include <math.h>

/* In the frame where the ellipsoid is the unit ball. */
typedef struct {
  float share;   /* of the atoms at a point that came from inside */
  float density; /* of the squared radii that they came from, at 1 */
} aptc_blurred;

/* The normal distribution, to 0.0003 and without the C library, whose last bits differ between
 * systems (Abramowitz and Stegun, 7.1.27). */
APTC_INLINE float aptc_normal_below(float t, float *density) {
  float x = LESSER(fabsf(t), 6) * (float)M_SQRT1_2;
  float r = 1 / (1 + x * (0.278393F + x * (0.230389F + x * (0.000972F + x * 0.078108F))));
  float tail = r * r * r * r / 2;
  *density = 4 * (float)M_SQRT1_2 * tail * r *
             (0.278393F + x * (0.460778F + x * (0.002916F + x * 0.312432F)));
  return t < 0 ? tail : 1 - tail;
}

/* Under a blur of covariance T, an atom seen at u came from a squared radius with these cumulants:
 * |u|^2 + tr T, 2 tr T^2 + 4 u'Tu, and 8 tr T^3 + 24 |Tu|^2. It is taken as a constant plus the
 * square of a normal variable, with the same three, which is exact for a blur along one axis. */
APTC_INLINE aptc_blurred aptc_blurred_at(float mean, float variance, float third) {
  const float deviation = sqrtf(variance), skew = third / (variance * deviation);
  const float y = skew * (1.0F / 6 + skew * skew * (0.0025F + 0.0005F * skew * skew)) + 1e-9F;
  const float spread = y * deviation, offset = deviation * fabsf(1 - 2 * y * y) / (4 * y);
  const float room = 1 - mean + offset + spread, sharpness = 1 / sqrtf(spread);
  const float edge = sqrtf(room > 0 ? room : 0) * sharpness, middle = sqrtf(offset) * sharpness;
  float near, far;
  const float share =
      aptc_normal_below(edge - middle, &near) - aptc_normal_below(-edge - middle, &far);
  return (aptc_blurred){share, (near + far) * edge / (2 * spread * (edge * edge + 0.1F))};
}

#endif
