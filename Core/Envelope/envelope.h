/* The solvent atoms that belong to clusters. */
#ifndef APTC_ENVELOPE_H
#define APTC_ENVELOPE_H

#include "Atoms/specimen.h"

/* For each atom of the block. */
typedef struct {
  int32_t *cluster;
  uint8_t *role;
} aptc_labels;

/* Adds them to the labels of the clustered solutes, and settles the two cutoffs in `options`. */
bool aptc_add_envelope(aptc_job *job, aptc_specimen *specimen, aptc_cluster_options *options,
                       aptc_labels labels);

#endif
