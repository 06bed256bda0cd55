/* GSL generators, one for each stream of a seed, so that work can be split in any way. */
#ifndef APTC_RANDOM_H
#define APTC_RANDOM_H

#include "Support/hash.h"
#include "Support/job.h"

#include <gsl/gsl_rng.h>

static inline gsl_rng *aptc_random_create(aptc_job *job, uint64_t seed, uint64_t stream) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_taus2);
  if (random)
    gsl_rng_set(random, aptc_hash(aptc_hash(seed, 0), stream) >> 32);
  else
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory for a random number generator.");
  return random;
}

static inline void aptc_random_free(gsl_rng **random) {
  gsl_rng_free(*random);
}

#endif
