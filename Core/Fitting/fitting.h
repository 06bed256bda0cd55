/* The sizes and compositions that clusters had before the measurement blurred them.
 *
 * Blur and local magnification move atoms, but keep a cluster's excess of solutes over its matrix.
 * A fit of the blurred profile gives the concentration inside, and the two together give the number
 * of its atoms. Every process holds the whole result. */
#ifndef APTC_FITTING_H
#define APTC_FITTING_H

#include "Fitting/outlines.h"
#include "Theory/families.h"

typedef struct {
  int population;              /* from 0; negative: it has no fitted values */
  double matrix, excess;       /* of the solutes: a concentration, and a number */
  double core, core_atoms;     /* the concentration near the centre, as measured */
  double concentration, atoms; /* fitted */
  double radius;
} aptc_fitted;

typedef struct {
  double concentration, variance;
  double reached; /* the share of its contrast that blur leaves at a cluster's centre */
} aptc_population_fit;

typedef struct {
  const aptc_survey *survey;
  const aptc_measures *measures;
  double spacing; /* the cube root of the measured volume of an atom */
  aptc_outlines outlines;
  int64_t *counts; /* by cluster, by layer up to the shell, and by ion */
  aptc_fitted *clusters;
  int population_count;
  aptc_population_fit populations[APTC_MOST_FAMILIES];
  double blur[2]; /* variances across the tip and along it, nm^2 */
} aptc_fit;

/* The fit needs its survey, measures and spacing. */
bool aptc_fit_clusters(aptc_job *job, const int32_t *cluster_id, aptc_fit *fit);
void aptc_fit_free(aptc_fit *fit);
/* Its step that finds the blur, and the concentration of each population. */
bool aptc_fit_profiles(aptc_job *job, aptc_fit *fit);

/* Lists up to `most` clusters of each population, evenly by size, as uint32_t. Those at the surface
 * stand in only where there are no others. */
bool aptc_sample_clusters(aptc_job *job, const aptc_fit *fit, size_t most, aptc_list *sample);

/* The ions of one kind within a cluster's generous ellipsoid, and their share of its matrix. */
typedef struct {
  double count, matrix;
} aptc_ion_budget;

/* Fills a budget for each ion. Returns the variance that the matrix's share adds to an excess,
 * relative to that of the count. */
double aptc_budget_of(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets);

void aptc_warn_of_fit(aptc_job *job, const aptc_fit *fit);
/* Adds the fitted columns to "clusters", "summary" and "composition", and makes "populations". */
bool aptc_report_fit(aptc_job *job, const aptc_fit *fit);
void aptc_report_ellipsoids(aptc_job *job, const aptc_fit *fit);
/* Table "radii". For each cluster, chance is `expected` to give so many that stand out as much. */
bool aptc_report_radii(aptc_job *job, const aptc_fit *fit, const double *expected);
/* Table "radial". */
bool aptc_report_radial_profile(aptc_job *job, const aptc_fit *fit);

#endif
