/* Solutes that evaporate in bursts, and so look clustered where the material is not. */
#ifndef APTC_TIP_BURSTS_H
#define APTC_TIP_BURSTS_H

#include "Simulation/microstructure.h"

/* The lattice planes of a piece, and the first atom of each; `start` has one entry more. */
typedef struct {
  int first, count;
  const int64_t *start;
} aptc_planes;

/* Puts followers behind some of the tip's solutes. The other atoms stay as they are. */
bool aptc_add_bursts(aptc_job *job, const aptc_microstructure *made, aptc_planes planes,
                     aptc_tip *tip);

#endif
