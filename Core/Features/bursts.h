/* Solutes that evaporate together, as carbon does, follow each other in the file and land near each
 * other. They look like a small cluster, and are one event. Nothing else heeds the atoms' order. */
#ifndef APTC_BURSTS_H
#define APTC_BURSTS_H

#include "Atoms/census.h"
#include "Search/grid.h"

typedef struct {
  /* Of the solutes, those that came with the ion before them; 0 unless that is beyond doubt. */
  double share;
  double followed;     /* those whose next ion, of any kind, lands near */
  uint64_t *followers; /* by atom: the solutes right after a near one; NULL with no share */
} aptc_bursts;

bool aptc_find_bursts(aptc_job *job, const aptc_grid *grid, const aptc_census *census,
                      const uint64_t *solute_marks, aptc_bursts *bursts);

#endif
