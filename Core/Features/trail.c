#include "Features/traces.h"

enum { STEPS = sizeof((aptc_trail){0}.share_above) / sizeof(double) };

static int step_of(float rise) {
  return (int)CLAMP(8 * rise, 0, STEPS - 1);
}

bool aptc_trail_create(aptc_job *job, const aptc_tracer *tracer, aptc_ridge_kind kind,
                       aptc_trail *trail) {
  const aptc_relief *relief = tracer->relief;
  *trail = (aptc_trail){relief, ZEROS(job, uint32_t, relief->field->count), {0}};
  double *share = trail->share_above;
  const int *size = relief->field->size;
#pragma omp parallel for num_threads(job->threads) reduction(+ : share[:STEPS])
  for (int z = 0; z < size[2]; z++)
    for (int y = 0; y < size[1]; y++)
      for (int x = 0; x < size[0]; x++) {
        const float rise = relief->rise[aptc_voxel(relief->field, x, y, z)];
        if (!isnan(rise) && (kind == APTC_SHEET || !aptc_known(tracer, (aptc_vector){x, y, z})))
          share[step_of(rise)]++;
      }
  for (int step = STEPS - 1; step > 0; step--)
    share[step - 1] += share[step];
  for (int step = STEPS - 1; step >= 0; step--)
    share[step] /= fmax(share[0], 1);
  return trail->visitor != NULL;
}

void aptc_trail_free(aptc_trail *trail) {
  aptc_free(trail->visitor);
}

void aptc_visit(aptc_trail *trail, aptc_vector place, double radius, uint32_t trace) {
  const aptc_field *field = trail->relief->field;
  const aptc_window near = aptc_window_around(field, place, radius);
  FOR_WINDOW(near, x, y, z) {
    aptc_vector offset = aptc_minus((aptc_vector){x, y, z}, place);
    if (aptc_dot(offset, offset) <= radius * radius)
      trail->visitor[aptc_voxel(field, x, y, z)] = trace;
  }
}

double aptc_surprise(const aptc_trail *trail, const float *rises, size_t count, float crest) {
  const double decorated = 0.15, stray = 0.03, spread = hypot(1, 0.15 * crest);
  const double higher = trail->share_above[step_of(crest)];
  double sum = 0;
  for (size_t i = 0; i < count; i++) {
    int low = step_of(rises[i] - 0.5F), high = step_of(rises[i] + 0.5F);
    double usual = trail->share_above[low] - (high < STEPS - 1 ? trail->share_above[high + 1] : 0);
    double off = (rises[i] - crest) / spread;
    double on_line = exp(-off * off / 2) / (spread * sqrt(2 * M_PI));
    sum += log((1 - decorated - stray) * on_line / fmax(usual, 1e-7) +
               decorated * (off > 0) / higher + stray);
  }
  return sum / (double)count;
}
