/* A process's atoms together with those of the others that lie near its block. */
#ifndef APTC_SURROUNDINGS_H
#define APTC_SURROUNDINGS_H

#include "Search/nearest.h"

typedef struct {
  int32_t rank; /* where it goes, and once it has arrived its owner */
  uint32_t slot;
  aptc_point point;
} aptc_guest;

/* The block's atoms are first the own ones, by their slots, and then the guests. It must stay
 * where it is made. */
typedef struct {
  aptc_block block;
  aptc_grid grid;
  aptc_mail guests;
} aptc_surroundings;

bool aptc_surroundings_create(aptc_job *job, const aptc_grid *own, double distance,
                              aptc_surroundings *surroundings);
void aptc_surroundings_free(aptc_surroundings *surroundings);

#endif
