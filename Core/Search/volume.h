/* The volume of a specimen of any shape, from the room that sampled atoms have. */
#ifndef APTC_VOLUME_H
#define APTC_VOLUME_H

#include "Search/probes.h"

/* In nm^3; NaN if the atoms are too few. `atom_total` is over the team. */
bool aptc_measure_volume(aptc_job *job, const aptc_block *block, const aptc_list *probes,
                         int64_t atom_total, double *volume);

#endif
