/* Between a method's cutoff and z, the mean number of neighbours within it. */
#ifndef APTC_THRESHOLD_H
#define APTC_THRESHOLD_H

#include "aptcluster.h"

/* `density` is in atoms per nm^3. */
double aptc_neighbours_within(aptc_method method, double cutoff, double density);
double aptc_cutoff_holding(aptc_method method, double z, double density);
/* The z at which that concentration is the percolation threshold. */
double aptc_threshold_neighbours(aptc_method method, int order, double concentration);

#endif
