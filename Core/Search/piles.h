/* Many atoms at one point, as where a reconstruction wrote zeros for the ions it could not place.
 * They have no neighbours in any useful sense, and would cost a search quadratic time. */
#ifndef APTC_PILES_H
#define APTC_PILES_H

#include "Search/grid.h"

enum { APTC_SMALLEST_PILE = 33 }; /* more than the atoms of any molecular ion */

/* Over the whole team. */
typedef struct {
  int64_t count, atoms;
  int64_t largest; /* its atoms */
  double largest_at[3];
} aptc_piles;

/* Also adds this process's atoms in piles to `atoms`, as uint32_t. O(cells + crowded atoms). */
bool aptc_find_piles(aptc_job *job, const aptc_grid *grid, aptc_list *atoms, aptc_piles *piles);

#endif
