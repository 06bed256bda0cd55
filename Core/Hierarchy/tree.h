/* The clusters of all rungs nest, and so form trees. Of each tree, the disjoint clusters that
 * explain its solutes best are the "bodies". */
#ifndef APTC_TREE_H
#define APTC_TREE_H

#include "Hierarchy/ladder.h"
#include "Hierarchy/moments.h"

typedef struct {
  int64_t key; /* aptc_atom_key */
  double position[3];
  float matrix;  /* the concentration there without clusters */
  float density; /* atoms per nm^3 */
} aptc_leaf;

typedef struct {
  uint32_t a, b;
  int32_t rung;
} aptc_branch;

typedef struct {
  int64_t first, size; /* the lowest key of its solutes, and their number */
  int rung;
  double centre[3];
  aptc_vector axes[3];          /* of its ellipsoid; see aptc_find_axes */
  double concentration, matrix; /* in that, and around it */
  double score;
  bool exposed; /* it is a sliver of something that lies outside the specimen */
} aptc_body;

typedef struct {
  const aptc_block *block;
  const aptc_ladder *ladder;
  int order;
  const aptc_leaf *leaves; /* by rising key */
  size_t leaf_count;
  const aptc_branch *branches; /* in any order */
  size_t branch_count;
} aptc_tree;

/* One thread's memory. Start it with just the job. */
typedef struct {
  aptc_job *job;
  aptc_list sorted, nodes, clumps, picks, absorbed;
} aptc_pruner;

/* Adds the tree's bodies to the list. Each leaf gets the `first` of its body, or -1. */
void aptc_prune(aptc_pruner *pruner, const aptc_tree *tree, aptc_list *bodies, int64_t *body_of);
void aptc_pruner_free(aptc_pruner *pruner);

/* Makes the leaf of an own node, on any thread. */
typedef struct {
  void (*make)(const void *data, uint32_t node, aptc_leaf *leaf);
  const void *data;
} aptc_leaf_maker;

/* The same for all trees of a graph that has climbed the ladder, each on one process of the team.
 * All processes get all bodies, by rising `first`, and each own node the place of its body among
 * them, or APTC_NONE. The graph loses its links. */
bool aptc_prune_forest(aptc_job *job, aptc_graph *graph, const aptc_tree *rules,
                       aptc_leaf_maker maker, aptc_list *bodies, uint32_t *body_of);

#endif
