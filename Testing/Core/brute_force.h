/* The definitions, word for word, in O(N^2 log N). Nothing here shares code with Core. */
#ifndef BRUTE_FORCE_H
#define BRUTE_FORCE_H

#include "samples.h"

/* Matrices of count x count, for free(). Unranged atoms and the diagonal hold INFINITY. */
double *brute_squares(const aptc_atoms *atoms);
/* The separation from row to column: the rank m_ij, or the length under DBSCAN. */
double *brute_separations(const aptc_atoms *atoms, aptc_method method);
double *brute_distances(const aptc_atoms *atoms, aptc_metric metric);

/* Every option must be given; none is chosen. */
clustering brute_clusters(const aptc_atoms *atoms, const aptc_cluster_options *options);

#endif
