/* Some of this process's atoms, each with its cluster. Until the labels of all atoms are written,
 * which take more memory than any step before, this stands in for them. */
#ifndef APTC_ROSTER_H
#define APTC_ROSTER_H

#include "Clusters/groups.h"

typedef struct {
  size_t count;
  uint32_t *atom;
  int32_t *cluster; /* from 1 */
  uint8_t *role;
} aptc_roster;

/* For each atom of the block. */
typedef struct {
  int32_t *cluster;
  uint8_t *role;
} aptc_labels;

/* An empty one, with room for that many. It is the caller's to free, even on failure. */
bool aptc_roster_create(aptc_job *job, size_t room, aptc_roster *roster);
void aptc_roster_free(aptc_roster *roster);
/* The solutes of the groups that have a number. */
bool aptc_list_solutes(aptc_job *job, const aptc_grouping *grouping,
                       const aptc_numbering *numbering, aptc_roster *roster);
void aptc_write_labels(aptc_job *job, const aptc_roster *roster, aptc_labels labels);

/* Adds the atom unless its cluster is 0, without a branch. */
static inline void aptc_enrol(aptc_roster *roster, uint32_t atom, int32_t cluster, uint8_t role) {
  const size_t place = roster->count;
  roster->atom[place] = atom;
  roster->cluster[place] = cluster;
  roster->role[place] = role;
  roster->count = place + (cluster != 0);
}

#endif
