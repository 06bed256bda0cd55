#include "Simulation/waves.h"

#include "Simulation/streams.h"
#include "Support/lists.h"

/* Within 2e-4 of the cosine. Unlike the library's it runs in vector lanes, and every atom needs
 * a hundred. The turns must fit an int. */
static inline double cosine_of_turns(double turns) {
  double angle = 2 * M_PI * (fabs(fabs(turns - (int)turns) - 0.5) - 0.25), square = angle * angle;
  return angle * (1 + square * (-1.0 / 6 + square * (1.0 / 120 - square * (1.0 / 5040))));
}

double aptc_waves_at(const aptc_waves *w, aptc_vector at) {
  double heights[APTC_WAVES], sum = 0;
  for (int i = 0; i < APTC_WAVES; i++)
    heights[i] = cosine_of_turns(w->x[i] * at.x + w->y[i] * at.y + w->z[i] * at.z + w->phase[i]);
  for (int i = 0; i < APTC_WAVES; i++)
    sum += heights[i];
  return sum * sqrt(2.0 / APTC_WAVES) - w->median;
}

/* A tip may hold only a wave or two, and then its median is far from that of all space. */
static double median_in_tip(const aptc_tip_options *o, const aptc_waves *waves, gsl_rng *random) {
  enum { SAMPLES = 4096 };
  double heights[SAMPLES], side = aptc_tip_radius_at(o, nextafter(o->length, 0));
  for (int taken = 0; taken < SAMPLES;) {
    aptc_vector at;
    at.x = gsl_ran_flat(random, -side, side);
    at.y = gsl_ran_flat(random, -side, side);
    at.z = gsl_ran_flat(random, 0, o->length);
    if (aptc_in_tip(o, at))
      heights[taken++] = aptc_waves_at(waves, at);
  }
  qsort(heights, SAMPLES, sizeof *heights, aptc_compare_doubles);
  return heights[SAMPLES / 2];
}

bool aptc_waves_create(aptc_job *job, const aptc_tip_options *options, double wavelength,
                       uint64_t stream, aptc_waves *waves) {
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, options->seed, stream);
  if (!random)
    return false;
  aptc_vector axis = aptc_any_way(random), across[2];
  aptc_perpendiculars(axis, across);
  /* So few random directions would favour some. A golden spiral covers a half sphere evenly. */
  for (int i = 0; i < APTC_WAVES; i++) {
    double height = (i + 0.5) / APTC_WAVES, ring = sqrt(1 - height * height);
    double angle = i * M_PI * (3 - sqrt(5));
    aptc_vector way = aptc_moved(aptc_scaled(axis, height), across[0], ring * cos(angle));
    way = aptc_moved(way, across[1], ring * sin(angle));
    waves->x[i] = way.x / wavelength;
    waves->y[i] = way.y / wavelength;
    waves->z[i] = way.z / wavelength;
    waves->phase[i] = gsl_rng_uniform(random);
  }
  waves->median = 0;
  waves->median = median_in_tip(options, waves, random);
  return true;
}
