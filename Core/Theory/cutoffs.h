/* The cutoffs that follow from the phases. */
#ifndef APTC_CUTOFFS_H
#define APTC_CUTOFFS_H

#include "Theory/phases.h"

/* The concentration at which the cutoff should put the percolation threshold. */
double aptc_parting_concentration(const aptc_phase_estimate *phases);
/* The erosion cutoff for an envelope cutoff. `precipitate` is c_P, or NaN; `density` is in atoms
 * per nm^3. */
double aptc_default_erosion(aptc_method method, double envelope, double precipitate,
                            double density);

#endif
