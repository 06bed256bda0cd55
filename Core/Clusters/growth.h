/* The totals of clustering at each of many rising cutoffs, for little more than the cost of one. */
#ifndef APTC_GROWTH_H
#define APTC_GROWTH_H

#include "Clusters/groups.h"
#include "Graph/build.h"

typedef struct {
  const aptc_rule *rules; /* of one order, and neither cutoff falls */
  int count;              /* below UINT16_MAX */
  int64_t minimum_size;
} aptc_steps;

typedef struct {
  int64_t clusters, solutes;
  int64_t links; /* within the cutoff */
} aptc_growth;

/* False for a team, and for graphs of over 4e9 links. */
bool aptc_can_grow(const aptc_job *job, const aptc_graphs *graphs);
/* The sums over the graphs, by step. For aptc_free(), or NULL. */
aptc_growth *aptc_grow_groups(aptc_job *job, const aptc_graphs *graphs, aptc_steps steps);

#endif
