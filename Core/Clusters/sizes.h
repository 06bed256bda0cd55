/* Size distributions, as merged tallies whose key is the size, and those that chance gives. */
#ifndef APTC_SIZES_H
#define APTC_SIZES_H

#include "Clusters/groups.h"
#include "Graph/build.h"

/* A negative region takes all groups. */
bool aptc_group_sizes(aptc_job *job, const aptc_grouping *grouping, int region, aptc_list *sizes);
double aptc_count_of_size(const aptc_list *sizes, int64_t size);

typedef struct {
  double clusters, solutes;
} aptc_totals;

/* The groups of at least that size. Their solutes, as a share of all, are F of Eq. 14. */
aptc_totals aptc_at_least(const aptc_list *sizes, int64_t size);

/* The groups in random labellings of the specimen's own positions. */
typedef struct {
  aptc_list sizes; /* of all labellings together */
  double weight;   /* turns a count in those into the count expected in the specimen */
  /* From `tail_start` on, groups are too rare to count, and fall off exponentially. */
  double tail_start, tail_count, tail_scale;
} aptc_chance;

/* `solutes` is the number of the specimen's solutes that the labellings stand for. */
bool aptc_chance_create(aptc_job *job, const aptc_graphs *random, aptc_rule rule, int region,
                        double solutes, aptc_chance *chance);
void aptc_chance_free(aptc_chance *chance);
/* The logarithm of the number of groups of at least that size that chance is expected to give. */
double aptc_log_expected(const aptc_chance *chance, int64_t size);
/* -log10 of the probability that chance gives any group of at least that size. */
double aptc_significance(const aptc_chance *chance, int64_t size);
int64_t aptc_choose_minimum_size(const aptc_list *found, const aptc_chance *chance, int order,
                                 bool second_phase);

/* Table "sizes": s phi(s) as found, from chance, reduced by Eq. 16, and given, if not NULL. */
bool aptc_report_sizes(aptc_job *job, const aptc_list *found, const aptc_chance *chance,
                       const aptc_list *given, double solutes);

#endif
