/* From the fitted clusters to the numbers that users publish. They allow for the clusters that the
 * surface cuts, that chance gives, and that were missed. An error is that of the material's value:
 * it holds the scatter between clusters and the chance of how many the specimen has. */
#ifndef APTC_ESTIMATES_H
#define APTC_ESTIMATES_H

#include "Fitting/planting.h"

typedef struct {
  double value, error;
} aptc_uncertain;

/* Of one population, or of all. */
typedef struct {
  double whole, cut, atoms, excess; /* as found */
  double aspect_ratio;
  aptc_uncertain number, radius, concentration, volume; /* the last in atoms */
  double completeness;                                  /* NaN if it could not be measured */
  bool bounded; /* under half are found, and nothing is added for the others */
  aptc_limit limit;
  aptc_size_law law;
} aptc_population_means;

typedef struct {
  const aptc_fit *fit;
  const aptc_completeness *completeness;
  aptc_population_means all, of[APTC_MOST_FAMILIES];
} aptc_estimates;

bool aptc_estimate_populations(aptc_job *job, const aptc_fit *fit,
                               const aptc_completeness *completeness, aptc_estimates *estimates);

/* A blur that the profiles do not fix is NaN. */
double aptc_resolution_of(const aptc_fit *fit, int direction);

void aptc_warn_of_fit(aptc_job *job, const aptc_estimates *estimates);
/* Adds the fitted columns to "clusters", "summary" and "composition", and makes "populations" and
 * "completeness". */
bool aptc_report_fit(aptc_job *job, const aptc_estimates *estimates);
/* Table "radii". */
bool aptc_report_radii(aptc_job *job, const aptc_estimates *estimates);

/* Whether a cluster's fitted values may be given. */
static inline bool aptc_is_described(const aptc_fit *fit, size_t cluster) {
  const int population = fit->clusters[cluster].population;
  return population >= 0 && !fit->populations[population].misfits;
}

#endif
