#include "Simulation/bursts.h"

#include "Simulation/arrays.h"
#include "Simulation/streams.h"

#include <string.h>

enum { MOST_FOLLOWERS = 3 };
/* A standard deviation along each axis, in nm. Nine in ten followers land within 1 nm. */
static const double scatter = 0.4;

static void copy_atom(const aptc_tip *from, int64_t atom, aptc_tip *to, int64_t place) {
  memcpy(to->positions + 3 * place, from->positions + 3 * atom, 3 * sizeof *to->positions);
  to->ion[place] = from->ion[atom];
  to->precipitate[place] = from->precipitate[atom];
  to->feature[place] = from->feature[atom];
}

/* Writes a plane's atoms and their followers from `place` on, or with no `to` only counts them.
 * Returns the place after the last. */
static int64_t follow_plane(aptc_job *job, const aptc_microstructure *m, aptc_planes planes,
                            int plane, const aptc_tip *from, aptc_tip *to, int64_t place) {
  SCOPED_BY(aptc_random_free)
  gsl_rng *random =
      aptc_random_create(job, m->options->seed, APTC_BURST_STREAMS + planes.first + plane);
  for (int64_t atom = planes.start[plane]; random && atom < planes.start[plane + 1]; atom++) {
    bool leads = m->recipe->elements[from->ion[atom] - 1].solute &&
                 gsl_rng_uniform(random) < m->plan->burst_share;
    int followers = leads ? 1 + (int)gsl_rng_uniform_int(random, MOST_FOLLOWERS) : 0;
    for (int member = 0; member <= followers; member++, place++) {
      if (to)
        copy_atom(from, atom, to, place);
      for (int axis = 0; member > 0 && axis < 3; axis++) {
        /* Drawn while counting too, to keep the stream in step. */
        float offset = (float)gsl_ran_gaussian_ziggurat(random, scatter);
        if (to)
          to->positions[3 * place + axis] += offset;
      }
    }
  }
  return place;
}

bool aptc_add_bursts(aptc_job *job, const aptc_microstructure *m, aptc_planes planes,
                     aptc_tip *tip) {
  SCOPED int64_t *start = ZEROS(job, int64_t, planes.count + 1);
  if (!start)
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int plane = 0; plane < planes.count; plane++)
    start[plane + 1] = follow_plane(job, m, planes, plane, tip, NULL, 0);
  for (int plane = 0; plane < planes.count; plane++)
    start[plane + 1] += start[plane];
  aptc_tip plain = *tip;
  aptc_tip_allocate(job, start[planes.count], tip);
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int plane = 0; plane < planes.count; plane++)
    if (aptc_tick(job, (double)plane / planes.count))
      follow_plane(job, m, planes, plane, &plain, tip, start[plane]);
  aptc_tip_free(&plain);
  return aptc_ok(job);
}
