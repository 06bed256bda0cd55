/* This process's atoms in clusters, cluster by cluster. */
#ifndef APTC_CLUSTER_MEMBERS_H
#define APTC_CLUSTER_MEMBERS_H

#include "Atoms/census.h"
#include "Clusters/roster.h"

enum { APTC_MEMBERS_AHEAD = 24 }; /* whose positions are on their way from memory */

typedef struct {
  uint32_t atom;
  uint16_t ion;
  bool solute;
} aptc_member;

typedef struct {
  const aptc_block *block;
  size_t cluster_count;
  size_t *start; /* and the end */
  aptc_member *members;
  double (*anchor)[3]; /* the position of each cluster's first solute */
} aptc_members;

/* From the roster of the solutes, and that of the envelope. */
bool aptc_members_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                         const aptc_numbering *numbering, const aptc_roster rosters[2],
                         aptc_members *members);
void aptc_members_free(aptc_members *members);

/* From the cluster's anchor, to the nearest periodic image of a member. */
APTC_INLINE void aptc_member_offset(const aptc_members *all, size_t cluster, size_t member,
                                    double offset[3]) {
  double position[3];
  aptc_prefetch_position(&all->block->atoms, all->members[member + APTC_MEMBERS_AHEAD].atom);
  aptc_position(&all->block->atoms, all->members[member].atom, position);
  aptc_separation(all->block, all->anchor[cluster], position, offset);
}

#endif
