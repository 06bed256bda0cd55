/* Adaptive kMCN: each cluster is a kMCN cluster at a cutoff of its own, and stands out from its own
 * surroundings. */
#ifndef APTC_HIERARCHY_H
#define APTC_HIERARCHY_H

#include "Clusters/groups.h"
#include "Features/features.h"
#include "Hierarchy/tree.h"

typedef struct {
  aptc_symmetrization symmetrization;
  int order;         /* 0 until it is made */
  aptc_graph graph;  /* of the solutes; it keeps no links */
  aptc_list bodies;  /* on every process, by rising `first`, and with their final scores */
  uint32_t *body_of; /* by node, or APTC_NONE */
  uint8_t *core;     /* by node, at the cutoff of its body */
  aptc_ladder ladder;
  const aptc_feature_map *map;
} aptc_hierarchy;

/* `single` is as for aptc_link_by_own_cutoffs. */
bool aptc_hierarchy_create(aptc_job *job, const aptc_grid *grid, const uint64_t *solute_marks,
                           const aptc_feature_map *map, aptc_symmetrization symmetrization,
                           int order, aptc_hierarchy *hierarchy, aptc_graph *single);
/* Its last step: scores each body anew, from the atoms that are in its ellipsoid and around it. */
bool aptc_weigh_bodies(aptc_job *job, const aptc_sites *solutes, aptc_hierarchy *hierarchy);
void aptc_hierarchy_free(aptc_hierarchy *hierarchy);

/* The bodies that count as clusters. */
typedef struct {
  double matrix_solutes, least_score;
  aptc_grouping grouping;
  const aptc_body **bodies; /* of each group */
} aptc_selection;

bool aptc_select_bodies(aptc_job *job, const aptc_hierarchy *hierarchy, aptc_selection *selection);
void aptc_selection_free(aptc_selection *selection);

/* Numbers of clusters. */
typedef struct {
  double bodies;       /* that count */
  double merged, lost; /* sure ones that one cutoff joins to another, and misses or breaks up */
  double fragments;    /* its clusters that are a second part of one */
  double satellites;   /* its clusters that are no body, tiny, and in the tail of a sure one */
} aptc_disagreement;

/* `single` is a grouping of the same solutes at one cutoff. */
bool aptc_compare_with_single(aptc_job *job, const aptc_hierarchy *hierarchy,
                              const aptc_selection *selection, const aptc_grouping *single,
                              int64_t minimum_size, aptc_disagreement *disagreement);

#endif
