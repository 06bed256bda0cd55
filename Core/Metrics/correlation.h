/* The rank of each solute's k-th nearest solute (Eq. 7). */
#ifndef APTC_CORRELATION_H
#define APTC_CORRELATION_H

#include "Atoms/census.h"
#include "Search/nearest.h"
#include "Theory/phases.h"

typedef struct {
  const aptc_grid *atoms, *solutes;
  const aptc_census *census;
  double density; /* atoms per nm^3; for Euclidean distances only */
} aptc_solution;

/* Looks at up to about `sample` solutes. Bins grow by 1 / `resolution` of m. */
bool aptc_correlate(aptc_job *job, const aptc_solution *solution, double sample, double resolution,
                    aptc_correlation *correlation);

#endif
