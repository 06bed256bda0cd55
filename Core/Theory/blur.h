/* A uniform ellipsoid, as a Gaussian blur shows it. */
#ifndef APTC_BLUR_H
#define APTC_BLUR_H

#include <math.h>

/* In the frame where the ellipsoid is the unit ball. */
typedef struct {
  double share;   /* of the atoms at a point that came from inside */
  double density; /* of the squared radii that they came from, at 1 */
} aptc_blurred;

/* The normal distribution, to 0.0003 and without the C library, whose last bits differ between
 * systems (Abramowitz and Stegun, 7.1.27). */
static inline double aptc_normal_below(double t, double *density) {
  double x = fabs(t) * M_SQRT1_2;
  double r = 1 / (1 + x * (0.278393 + x * (0.230389 + x * (0.000972 + x * 0.078108))));
  double tail = r * r * r * r / 2;
  *density = 4 * M_SQRT1_2 * tail * r * (0.278393 + x * (0.460778 + x * (0.002916 + x * 0.312432)));
  return t < 0 ? tail : 1 - tail;
}

/* Under a blur of covariance T, an atom seen at u came from a squared radius with these cumulants:
 * |u|^2 + tr T, 2 tr T^2 + 4 u'Tu, and 8 tr T^3 + 24 |Tu|^2. It is taken as a constant plus the
 * square of a normal variable, with the same three, which is exact for a blur along one axis. */
static inline aptc_blurred aptc_blurred_at(double mean, double variance, double third) {
  const double deviation = sqrt(variance), skew = third / (variance * deviation);
  const double y = skew * (1.0 / 6 + skew * skew * (0.0025 + 0.0005 * skew * skew)) + 1e-9;
  const double spread = y * deviation, offset = deviation * fabs(1 - 2 * y * y) / (4 * y);
  const double room = 1 - mean + offset + spread, sharpness = 1 / sqrt(spread);
  const double edge = sqrt(room > 0 ? room : 0) * sharpness, middle = sqrt(offset) * sharpness;
  double near, far;
  const double share =
      aptc_normal_below(edge - middle, &near) - aptc_normal_below(-edge - middle, &far);
  return (aptc_blurred){share, (near + far) * edge / (2 * spread * (edge * edge + 0.1))};
}

#endif
