/* About 2000 atoms drawn by their indices, and what their surroundings say of the whole. */
#ifndef APTC_PROBES_H
#define APTC_PROBES_H

#include "Search/nearest.h"

typedef struct {
  int64_t index;
  double position[3];
  double volume; /* per atom around it; 0 at the surface */
  double gap;    /* to the nearest other atom */
} aptc_probe;

/* Fills an empty list with the probes of the whole team, by rising index. `atom_total` is over the
 * team. */
bool aptc_take_probes(aptc_job *job, const aptc_grid *grid, int64_t atom_total, aptc_list *probes);

/* In what ways the atoms may not be a reconstruction. */
typedef struct {
  int dimensions; /* 0: a point, 1: a line, 2: a plane; strays apart */
  double twinned; /* the share of atoms that have another in their very place */
  double outside; /* the share beyond the periodic box */
} aptc_geometry;

bool aptc_judge_geometry(aptc_job *job, const aptc_block *block, const aptc_list *probes,
                         aptc_geometry *geometry);

#endif
