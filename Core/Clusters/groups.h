/* Clustering of order k on a link graph (section 3.4), before any minimum size. */
#ifndef APTC_GROUPS_H
#define APTC_GROUPS_H

#include "Graph/graph.h"

typedef struct {
  int order;
  double cutoff, link_cutoff;
} aptc_rule;

/* How far the links must go. */
static inline double aptc_wider_cutoff(aptc_rule rule) {
  return fmax(rule.cutoff, rule.link_cutoff);
}

/* A group may span blocks. Each process that has a part of it knows its whole size. */
typedef struct {
  int64_t size;
  int64_t first; /* the key of its atom with the lowest index, which names the group */
  bool counted;  /* true on just one process */
} aptc_group;

typedef struct {
  const aptc_graph *graph;
  uint8_t *core;   /* by node */
  uint32_t *group; /* by node; APTC_NONE outside groups */
  aptc_list groups;
} aptc_grouping;

bool aptc_find_groups(aptc_job *job, const aptc_graph *graph, aptc_rule rule,
                      aptc_grouping *grouping);
/* Whether a border would rather join by one of its links than by a rival. */
bool aptc_is_nearer(const aptc_graph *graph, uint32_t border, const aptc_link *link,
                    const aptc_link *rival);
/* The last step of aptc_find_groups in a team. */
bool aptc_join_groups(aptc_job *job, aptc_grouping *grouping);
void aptc_grouping_free(aptc_grouping *grouping);

/* An atom's index, with its strain region in the lowest bits. */
static inline int64_t aptc_atom_key(const aptc_block *block, size_t atom) {
  return 4 * aptc_index(block, atom) + (block->atoms.region ? block->atoms.region[atom] & 3 : 0);
}

static inline bool aptc_in_region(int64_t key, int region) {
  return region < 0 || key % 4 == region;
}

/* The root of a union-find tree, halving the path to it. */
static inline uint32_t aptc_root(uint32_t *parent, uint32_t node) {
  while (parent[node] != node)
    node = parent[node] = parent[parent[node]];
  return node;
}

static inline void aptc_unite(uint32_t *parent, uint32_t a, uint32_t b) {
  a = aptc_root(parent, a);
  b = aptc_root(parent, b);
  parent[GREATER(a, b)] = LESSER(a, b);
}

/* The groups that are large enough, in the order of their numbers. */
typedef struct {
  size_t count;
  aptc_group *clusters;
  int32_t *id; /* of each of this process's groups; 0 if it is dropped */
} aptc_numbering;

bool aptc_number_groups(aptc_job *job, const aptc_grouping *grouping, int64_t minimum_size,
                        aptc_numbering *numbering);
void aptc_numbering_free(aptc_numbering *numbering);

#endif
