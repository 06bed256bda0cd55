/* The correlation function Q(m|k) of section 4, and the phases that it shows. */
#ifndef APTC_PHASES_H
#define APTC_PHASES_H

#include "Support/lists.h"

#include <math.h>

typedef struct {
  double m, width, count; /* the middle of the bin */
} aptc_bin;

/* How many solutes have their k-th nearest solute at each rank m, or at each m' of Eq. 6. */
typedef struct {
  int order;
  bool euclidean;
  bool interior;  /* solutes near the surface are left out */
  double total;   /* solutes that were looked at */
  aptc_list bins; /* they widen in proportion to m */
} aptc_correlation;

void aptc_correlation_free(aptc_correlation *correlation);
/* The random solution: B(m|k, c) of Eq. 4, or G(m'|k, c) of Eq. 6. */
double aptc_random_correlation(const aptc_correlation *correlation, double m, double concentration);
/* The same with bins no finer than a fit needs. */
bool aptc_coarsen(aptc_job *job, const aptc_correlation *fine, aptc_correlation *coarse);

enum { APTC_MOST_PHASES = 6 };

/* Eq. 8, by rising concentration. */
typedef struct {
  int count;
  double concentration[APTC_MOST_PHASES], share[APTC_MOST_PHASES];
  double solutes[APTC_MOST_PHASES]; /* that each explains */
  double log_likelihood;            /* up to a constant of the data */
} aptc_phases;

/* `overall` is the specimen's concentration, around which the search starts. The data may show
 * fewer phases than `count`. */
aptc_phases aptc_fit_phases(const aptc_correlation *correlation, int count, double overall);
double aptc_mixed_correlation(const aptc_correlation *correlation, const aptc_phases *phases,
                              double m);

typedef struct {
  bool known, second_phase;
  double matrix, precipitate; /* c_M and c_P; the second is NaN without a second phase */
  double matrix_share;        /* of the solutes */
  bool matrix_assumed;        /* it was too lean to be fitted */
} aptc_phase_estimate;

/* Whether there is a second phase, and what the two are. */
aptc_phase_estimate aptc_estimate_phases(const aptc_correlation *correlation, double overall);

static inline aptc_phase_estimate aptc_single_phase(double overall) {
  return (aptc_phase_estimate){true, false, overall, NAN, 1, false};
}

#endif
