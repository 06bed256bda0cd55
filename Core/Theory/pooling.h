/* One value from several specimens of one material. */
#ifndef APTC_POOLING_H
#define APTC_POOLING_H

#include <math.h>

/* The plain mean, since weights from counting errors would favour the low values. Its error is from
 * the scatter, unless the specimens' own errors give more. */
static inline void aptc_pool_values(const double *values, const double *errors, int count,
                                    double pooled[2]) {
  double mean = 0, own = 0, scatter = 0;
  for (int i = 0; i < count; i++) {
    mean += values[i] / count;
    own += errors[i] * errors[i] / count;
  }
  for (int i = 0; count > 1 && i < count; i++)
    scatter += (values[i] - mean) * (values[i] - mean) / (count - 1);
  pooled[0] = mean;
  pooled[1] = sqrt(fmax(own, scatter) / count);
}

#endif
