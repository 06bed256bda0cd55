/* Found clusters against the known precipitates of a simulation (section 6.2). */
#ifndef APTC_SCORE_H
#define APTC_SCORE_H

#include "Clusters/sizes.h"

typedef struct {
  int region;
  aptc_list members;      /* this process's solutes in precipitates, by precipitate */
  aptc_list precipitates; /* tallies of their solutes */
  aptc_list sizes;        /* of the precipitates in the region */
  double matrix_solutes;
} aptc_truth;

bool aptc_truth_create(aptc_job *job, const aptc_graph *graph, int region, aptc_truth *truth);
void aptc_truth_free(aptc_truth *truth);

typedef struct {
  double raw[2], reduced[2]; /* W_1 and W_2 of Eq. 15, without and with Eq. 16 */
  double precision, recall, f1;
} aptc_scores;

/* `found` and `chance` are those of the truth's region. */
bool aptc_score(aptc_job *job, const aptc_truth *truth, const aptc_grouping *grouping,
                const aptc_list *found, const aptc_chance *chance, int64_t minimum_size,
                aptc_scores *scores);
void aptc_report_scores(aptc_job *job, aptc_table *table, size_t row, const aptc_scores *scores);

#endif
