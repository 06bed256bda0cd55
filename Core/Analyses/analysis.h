/* One clustering of a specimen, with every parameter settled. The clusterer goes on from here to
 * the envelope and the statistics, and the sweep to other cutoffs. */
#ifndef APTC_ANALYSIS_H
#define APTC_ANALYSIS_H

#include "Analyses/specimen.h"
#include "Clusters/sizes.h"
#include "Statistics/feature_tables.h"

typedef struct {
  const aptc_body **bodies;  /* by cluster */
  float *envelope, *erosion; /* by cluster, from 1 */
} aptc_own_cutoffs;

typedef struct {
  aptc_specimen *specimen;
  aptc_cluster_options options; /* with the values that were chosen */
  bool cutoff_chosen, size_chosen;
  bool only_solutes, has_truth;
  aptc_phase_estimate phases;
  double matrix_solutes;
  aptc_rule rule;
  aptc_grouping grouping;
  aptc_list sizes;
  aptc_chance chance;

  bool adaptive; /* the groups are the selection's, and the options hold the median cutoff */
  char reason[200];
  aptc_selection selection;
  aptc_own_cutoffs own;
} aptc_analysis;

/* Checks the options, and settles the solutes, the phases and the cutoff. */
bool aptc_analysis_begin(aptc_job *job, aptc_specimen *specimen,
                         const aptc_cluster_options *options, aptc_analysis *analysis);
/* Refuses link graphs, to the cutoffs or to `reach`, that would not fit in memory. */
bool aptc_afford_analysis(aptc_job *job, const aptc_analysis *analysis, double reach);
/* Finds the groups and those of chance, and settles the minimum size.
 * The progress goes on to `end`. */
bool aptc_analysis_group(aptc_job *job, aptc_analysis *analysis, double end);
/* The same, or with a cutoff for each cluster where the mode and the specimen call for that. */
bool aptc_analysis_adapt(aptc_job *job, aptc_analysis *analysis, aptc_adaptive mode, double end);
/* Fills `own`, for an analysis that has adapted. */
bool aptc_settle_own_cutoffs(aptc_job *job, aptc_analysis *analysis,
                             const aptc_numbering *numbering);
/* Leaves the labellings that the scores need in the specimen's `true_matrix_links`. */
bool aptc_need_true_matrix(aptc_job *job, const aptc_analysis *analysis, double reach);
void aptc_analysis_free(aptc_analysis *analysis);

/* Sets it in the analysis's options. */
bool aptc_choose_cutoff(aptc_job *job, aptc_analysis *analysis);
/* The parameters, the phases and what chance gives, in table "summary", with the warnings. */
void aptc_report_parameters(aptc_job *job, const aptc_analysis *analysis);
/* Completes the tables "clusters" and "summary", and adds those of the features. */
bool aptc_report_own_cutoffs(aptc_job *job, const aptc_analysis *analysis, size_t clusters,
                             const aptc_feature_measures *features);

#endif
