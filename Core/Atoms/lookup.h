/* Atoms by their indices, on whichever process they are. */
#ifndef APTC_LOOKUP_H
#define APTC_LOOKUP_H

#include "Atoms/block.h"

typedef struct {
  int64_t place; /* among the indices that were asked for */
  int64_t index;
  double position[3];
} aptc_found_atom;

/* Fills an empty list with those of this process that take part, by rising place. An index may be
 * asked for more than once. */
bool aptc_look_up(aptc_job *job, const aptc_block *block, const int64_t *indices, size_t count,
                  aptc_list *found);

#endif
