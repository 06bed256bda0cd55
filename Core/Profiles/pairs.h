/* The atoms and the partners around chosen centres, by distance. */
#ifndef APTC_PAIRS_H
#define APTC_PAIRS_H

#include "Profiles/bins.h"
#include "Search/nearest.h"

/* Sums over the centres, each of which has k atoms in the bin, and n partners among them. */
typedef struct {
  double k, n, kk, nn, kn;
} aptc_shell_sums;

/* Every process gives its own `centres`, and gets the sums for all, by bin. The bins start at 0. */
bool aptc_count_pairs(aptc_job *job, const aptc_grid *grid, const uint64_t *partner_marks,
                      const aptc_list *centres, const aptc_bins *bins, double atoms_in_ball,
                      aptc_shell_sums *sums);

/* Adds the distance from each of the team's centres to its k-th nearest marked atom to `counts`,
 * which are this process's alone. One count more takes those beyond the bins. */
bool aptc_count_neighbours(aptc_job *job, const aptc_block *block, const uint64_t *partner_marks,
                           const aptc_list *centres, int order, const aptc_bins *bins,
                           int64_t *counts);

#endif
