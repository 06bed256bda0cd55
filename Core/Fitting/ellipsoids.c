/* Each cluster as an ellipsoid, for drawing. */
#include "Fitting/fitting.h"

#include "Support/report.h"
#include "Support/vectors.h"

/* The shape of the outline at the fitted volume, or with no fit that of the solutes. */
static double half_axis(const aptc_fit *fit, size_t cluster, int axis) {
  if (fit->clusters[cluster].population < 0)
    return fmax(sqrt(5) * fit->measures->shapes[APTC_SOLUTES][cluster].gyration[1][axis], 0.1);
  const double *half = fit->outlines.outlines[cluster].half;
  return half[axis] * fit->clusters[cluster].radius / cbrt(half[0] * half[1] * half[2]);
}

/* A part of the rotation that takes x, y and z to the principal axes. Of the four ways to find it,
 * that with the largest divisor is exact enough. */
static double quaternion(const aptc_shape *shape, int part) {
  const aptc_vector x = aptc_vector_at(shape->axes[0]), y = aptc_vector_at(shape->axes[1]),
                    z = aptc_cross(x, y);
  const double ways[4][4] = {{1 + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x},
                             {y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z},
                             {z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
                             {x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}};
  int best = 0;
  for (int way = 1; way < 4; way++)
    best = ways[way][way] > ways[best][best] ? way : best;
  return ways[best][part] / (2 * sqrt(ways[best][best]));
}

void aptc_report_ellipsoids(aptc_job *job, const aptc_fit *fit) {
  const aptc_shape *shapes = fit->measures->shapes[APTC_SOLUTES];
  const size_t rows = fit->measures->count;
  aptc_table *table = aptc_add_table(job, "ellipsoids", rows);
  for (int axis = 0; axis < 3; axis++)
    COLUMN(APTC_REAL, half_axis(fit, row, axis), "half_axis_%d_nm", axis + 1);
  for (int part = 0; part < 4; part++)
    COLUMN(APTC_REAL, quaternion(&shapes[row], part), "quaternion_%c", "wxyz"[part]);
}
