/* The triangular-wave strain of Eq. 1, which stands for local magnification. */
#include "Atoms/block.h"

/* Lower bounds come back negated, so that one maximum finds all six. */
static bool find_bounds(aptc_job *job, const aptc_atoms *atoms, double bounds[6]) {
  for (int i = 0; i < 6; i++)
    bounds[i] = atoms->periodic_box ? atoms->periodic_box[i] * (i % 2 ? 1 : -1) : -INFINITY;
  for (int64_t atom = 0; !atoms->periodic_box && atom < atoms->count; atom++) {
    double at[3];
    aptc_position(atoms, atom, at);
    for (int axis = 0; axis < 3 && isfinite(at[0] + at[1] + at[2]); axis++) {
      bounds[2 * axis] = GREATER(bounds[2 * axis], -at[axis]);
      bounds[2 * axis + 1] = GREATER(bounds[2 * axis + 1], at[axis]);
    }
  }
  return aptc_maximum_real(job, bounds, 6);
}

static bool apply_strain(aptc_job *job, const aptc_atoms *atoms, double strain, void *positions,
                         uint8_t *region) {
  double bounds[6];
  if (!(fabs(strain) < 1))
    return aptc_refuse(job, "The strain must be between -1 and 1, not %g: space would fold over.",
                       strain);
  if (!find_bounds(job, atoms, bounds))
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    double at[3];
    aptc_position(atoms, atom, at);
    region[atom] = 0;
    for (int axis = 0; axis < 3; axis++) {
      double length = bounds[2 * axis + 1] + bounds[2 * axis];
      /* arcsin(sin(2 pi t)) / (2 pi), which rises in the first and last quarter of a period. */
      double phase = length > 0 ? (at[axis] + bounds[2 * axis]) / length + 0.25 : 0.25;
      phase -= floor(phase);
      double moved = at[axis] + strain * length * (0.25 - fabs(phase - 0.5));
      region[atom] += (phase < 0.5) == (strain >= 0);
      if (atoms->double_precision)
        ((double *)positions)[3 * atom + axis] = moved;
      else
        ((float *)positions)[3 * atom + axis] = (float)moved;
    }
  }
  return true;
}

aptc_status aptc_strain(aptc_context *context, const aptc_atoms *atoms, double strain,
                        void *positions, uint8_t *region) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    apply_strain(&job, atoms, strain, positions, region);
  return aptc_job_end(&job, NULL);
}
