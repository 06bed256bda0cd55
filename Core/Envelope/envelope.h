/* The solvent atoms that belong to clusters. */
#ifndef APTC_ENVELOPE_H
#define APTC_ENVELOPE_H

#include "Clusters/roster.h"

typedef struct {
  const aptc_grid *grid;
  const aptc_faces *faces; /* under kVCN */
  const uint64_t *solute_marks;
  aptc_method method;
  double cutoff, erosion_cutoff;
  const float *cutoffs, *erosion_cutoffs; /* if not NULL, ranks for each cluster, from 1, instead */
} aptc_envelope_rule;

/* Lists those around the clustered solutes. The roster is the caller's to free, even on failure. */
bool aptc_find_envelope(aptc_job *job, const aptc_envelope_rule *rule, const aptc_roster *solutes,
                        aptc_roster *solvent);

#endif
