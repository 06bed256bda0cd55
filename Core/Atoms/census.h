/* What the atoms are, over the whole team. */
#ifndef APTC_CENSUS_H
#define APTC_CENSUS_H

#include "Atoms/background.h"

typedef struct {
  aptc_chemistry chemistry;
  int64_t *ion_counts, atom_total; /* the total is of atoms that take part */
  uint8_t *is_solute;              /* by ion; NULL until solutes are chosen */
  int64_t solute_total;
  aptc_background background;
  /* NULL unless the spectrum has a model. The ions are then its channels: see
   * Chemistry/channels.h. */
  struct aptc_channels *channels;
} aptc_census;

/* Refuses an input in which no atom takes part. */
bool aptc_census_create(aptc_job *job, const aptc_atoms *atoms, bool include_unranged,
                        aptc_census *census);
void aptc_census_free(aptc_census *census);

static inline double aptc_concentration(const aptc_census *census) {
  return (double)census->solute_total / (double)census->atom_total;
}

/* With next to no solvent, there is nothing to rank among, to relabel, or to show the surface. */
static inline bool aptc_only_solutes(const aptc_census *census) {
  return aptc_concentration(census) > 0.9;
}

static const char aptc_ranks_need_solvent[] =
    "Nearly all atoms are solutes, so ranks mean nothing and there is no matrix to compare with; "
    "use DBSCAN";

#endif
