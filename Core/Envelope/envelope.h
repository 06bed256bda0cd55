/* The solvent atoms that belong to clusters. */
#ifndef APTC_ENVELOPE_H
#define APTC_ENVELOPE_H

#include "Metrics/scan.h"

/* For each atom of the block. */
typedef struct {
  int32_t *cluster;
  uint8_t *role;
} aptc_labels;

typedef struct {
  const aptc_grid *grid;
  const aptc_faces *faces; /* under kVCN */
  const uint64_t *solute_marks;
  aptc_method method;
  double cutoff, erosion_cutoff;
  const float *cutoffs, *erosion_cutoffs; /* if not NULL, ranks for each cluster, from 1, instead */
} aptc_envelope_rule;

/* Adds them to the labels of the clustered solutes. */
bool aptc_add_envelope(aptc_job *job, const aptc_envelope_rule *rule, aptc_labels labels);

#endif
