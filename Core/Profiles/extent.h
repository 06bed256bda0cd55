/* The bounds of a specimen without its stray points. */
#ifndef APTC_EXTENT_H
#define APTC_EXTENT_H

#include "Atoms/block.h"

/* The periodic box, if there is one. `atom_total` is over the team. O(N). */
bool aptc_find_extent(aptc_job *job, const aptc_block *block, int64_t atom_total, aptc_box *box);

#endif
