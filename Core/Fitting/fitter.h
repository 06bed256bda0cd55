/* The fit of the profiles while it runs: Fisher's scoring on the parameters that members share. */
#ifndef APTC_FITTER_H
#define APTC_FITTER_H

#include "Fitting/members.h"

enum { SHARED = ALL - SEEN, MOST_COMMON = BLURS + SHARED * APTC_MOST_FAMILIES };
enum { FIRST_ROUNDS = 4 }; /* which are rough */

/* The medians of the blur's prior: across the tip in nm, and along it as a share of that. */
static const double aptc_usual_blur = 0.4, aptc_usual_depth_share = 0.4;

typedef struct {
  aptc_job *job;
  aptc_fit *fit;
  aptc_fit_member *members;
  size_t count;
  int pairs, steps;
  /* Of the common parameters: the blurs, and then each population's. */
  double information[MOST_COMMON][MOST_COMMON], score[MOST_COMMON];
  double step[MOST_COMMON], variances[MOST_COMMON];
} aptc_fitter;

static inline double aptc_least_blur(const aptc_fit *fit) {
  return fit->spacing * fit->spacing / 100;
}

/* Returns twice the log-likelihood that it was to gain. Only the members move in round 0. */
double aptc_take_step(aptc_fitter *fitter, int round);
/* Whether the last step would surely have gained more with the first so many of the blur's
 * parameters set free. Leaves that step in `step`. */
bool aptc_gains_by_freeing(aptc_fitter *fitter, int count);
/* Finds which populations the model does not describe. */
bool aptc_check_profiles(const aptc_fitter *fitter);

#endif
