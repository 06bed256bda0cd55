/* The stages of the main job, in their order; Analyses/find_clusters.c calls them. Each takes the
 * request and the results of earlier ones, changes none of them, and fills a result of its own.
 * A result starts zeroed, and is the caller's to free even on failure. */
#ifndef APTC_STAGES_H
#define APTC_STAGES_H

#include "Clusters/sizes.h"
#include "Fitting/estimates.h"
#include "Specimen/specimen.h"
#include "Stages/decision.h"
#include "Statistics/feature_tables.h"

typedef struct {
  aptc_specimen *specimen; /* which keeps what is costly for later requests */
  const aptc_cluster_options *options;
  aptc_cluster_plan plan;
} aptc_request;

/* ---- choice.c: only if the request names no solute ---------------------------------------- */

enum { APTC_MOST_CHOICES = 64 };

typedef struct {
  int count;
  const char *names[APTC_MOST_CHOICES]; /* the specimen's */
  char reason[100 * APTC_MOST_CHOICES];
} aptc_chosen_solutes;

bool aptc_choose_solutes(aptc_job *job, aptc_specimen *specimen, aptc_chosen_solutes *chosen);
void aptc_report_chosen_solutes(aptc_job *job, const aptc_chosen_solutes *chosen);

/* ---- solutes.c: which atoms they are, their phases, and the one cutoff that would part those --
 */

typedef struct {
  bool only_solutes, has_truth;
  aptc_phase_estimate phases; /* not `known` if nothing needs them */
  double matrix_solutes;
  aptc_rule rule;
} aptc_solute_survey;

/* Also checks the options. */
bool aptc_survey_solutes(aptc_job *job, const aptc_request *request, aptc_solute_survey *solutes);
/* Refuses link graphs, to the cutoffs or to `reach`, that would not fit in memory. */
bool aptc_afford_links_of(aptc_job *job, const aptc_request *request,
                          const aptc_solute_survey *solutes, double reach);

/* ---- surroundings.c: the matrix and the features ------------------------------------------- */

typedef struct {
  const aptc_feature_map *map; /* NULL if nothing needs it, or the specimen is too small */
  aptc_circumstances circumstances;
} aptc_surroundings;

bool aptc_map_surroundings(aptc_job *job, const aptc_request *request,
                           const aptc_solute_survey *solutes, aptc_surroundings *surroundings);

/* ---- links.c ------------------------------------------------------------------------------- */

/* Either may be NULL. With both, they are to be compared. The specimen owns them. */
typedef struct {
  const aptc_graph *at_one_cutoff;
  const aptc_hierarchy *at_own_cutoffs;
} aptc_solute_links;

bool aptc_link_solutes(aptc_job *job, const aptc_request *request,
                       const aptc_solute_survey *solutes, const aptc_surroundings *surroundings,
                       aptc_solute_links *links);

/* ---- clusters.c ---------------------------------------------------------------------------- */

/* Groups of linked solutes, of which those of the minimum size are clusters. */
typedef struct {
  aptc_grouping grouping;
  aptc_list sizes;
  aptc_chance chance; /* only at one cutoff, and if something needs it */
  int64_t minimum_size;
} aptc_candidates;

bool aptc_group_at_one_cutoff(aptc_job *job, const aptc_request *request,
                              const aptc_solute_survey *solutes, const aptc_graph *graph,
                              aptc_candidates *candidates);
void aptc_candidates_free(aptc_candidates *candidates);

typedef struct {
  aptc_decision decision;
  aptc_candidates candidates;
  aptc_numbering numbering;
  aptc_roster solutes;
  /* The survey's; with own cutoffs, their median, and the phases that the clusters show. */
  aptc_rule rule;
  aptc_phase_estimate phases;
  /* Only with own cutoffs. The arrays are by cluster. */
  aptc_selection selection;
  const aptc_body **bodies;
  float *cutoffs;
} aptc_clustering;

bool aptc_form_clusters(aptc_job *job, const aptc_request *request,
                        const aptc_solute_survey *solutes, const aptc_surroundings *surroundings,
                        const aptc_solute_links *links, aptc_clustering *clusters);
void aptc_clustering_free(aptc_clustering *clusters);
/* The logarithm of the number of clusters by chance that stand out as much as this one, from 0. */
double aptc_log_expected_like(const aptc_clustering *clusters, size_t cluster);
/* The feature that it sits on; 0 if none, and always at one cutoff. */
int aptc_feature_of(const aptc_feature_map *map, const aptc_clustering *clusters, size_t cluster);

/* ---- pattern.c ----------------------------------------------------------------------------- */

typedef enum {
  APTC_UNKNOWN_PATTERN, /* the solvent is missing, or only labels were asked for */
  APTC_RANDOM,
  APTC_UNEVEN,
  APTC_PRECIPITATES,
  APTC_INTERCONNECTED
} aptc_pattern;

aptc_pattern aptc_find_pattern(const aptc_solute_survey *solutes,
                               const aptc_surroundings *surroundings,
                               const aptc_clustering *clusters);

/* ---- envelope.c ---------------------------------------------------------------------------- */

typedef struct {
  double cutoff, erosion_cutoff; /* with own cutoffs, those that go with the median */
  aptc_roster solvent;
} aptc_envelope;

bool aptc_wrap_clusters(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                        aptc_envelope *envelope);
void aptc_envelope_free(aptc_envelope *envelope);

/* ---- labels.c ------------------------------------------------------------------------------ */

/* The caller's arrays, in the order of the input. The last may be NULL. */
typedef struct {
  int32_t *cluster_id;
  uint8_t *role;
  uint16_t *feature_id;
} aptc_label_arrays;

typedef struct {
  aptc_results ids, roles, feature_ids; /* by atom of the block */
  aptc_feature_measures features;       /* which are counted as their atoms are labelled */
  int64_t clustered_atoms;
} aptc_labelling;

/* Also fills the caller's arrays. */
bool aptc_label_atoms(aptc_job *job, const aptc_request *request,
                      const aptc_surroundings *surroundings, const aptc_clustering *clusters,
                      const aptc_envelope *envelope, aptc_label_arrays arrays,
                      aptc_labelling *labels);
void aptc_labelling_free(aptc_labelling *labels);

/* ---- measures.c: the clusters as they were measured, and as they were before --------------- */

typedef struct {
  aptc_survey survey;
  aptc_measures clusters;
} aptc_measurement;

bool aptc_measure(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                  const aptc_envelope *envelope, const aptc_labelling *labels,
                  aptc_measurement *measures);
void aptc_measurement_free(aptc_measurement *measures);

bool aptc_fit_measures(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                       aptc_pattern pattern, const aptc_labelling *labels,
                       const aptc_measurement *measures, aptc_fit *fit);

/* ---- completeness.c ------------------------------------------------------------------------ */

bool aptc_measure_completeness(aptc_job *job, const aptc_request *request,
                               const aptc_clustering *clusters, const aptc_labelling *labels,
                               const aptc_fit *fit, aptc_completeness *completeness);

/* ---- checks.c, tables.c and rejections.c: their result is the job's report ----------------- */

typedef struct {
  aptc_solute_survey solutes;
  aptc_surroundings surroundings;
  aptc_solute_links links;
  aptc_clustering clusters;
  aptc_pattern pattern;
  aptc_envelope envelope;
  aptc_labelling labels;
  aptc_measurement measures;
  aptc_fit fit;
  aptc_completeness completeness;
  aptc_estimates estimates;
} aptc_findings;

/* Warns where the clusters are not to be trusted, as far as the stages that ran can tell. */
void aptc_check_clusters(aptc_job *job, const aptc_request *request, const aptc_findings *found);
/* The parameters and the counts, which need no measures. */
bool aptc_report_counts(aptc_job *job, const aptc_request *request, const aptc_findings *found);
/* Every table. */
bool aptc_report_findings(aptc_job *job, const aptc_request *request, const aptc_findings *found);
/* Their parts that are in pattern.c and rejections.c. */
void aptc_warn_of_pattern(aptc_job *job, const aptc_findings *found);
void aptc_report_pattern(aptc_job *job, const aptc_findings *found);
bool aptc_report_rejections(aptc_job *job, const aptc_findings *found);
/* Leaves the labellings that a simulation's scores need in the specimen's `true_matrix_links`. */
bool aptc_need_true_matrix(aptc_job *job, const aptc_request *request,
                           const aptc_solute_survey *solutes, double reach);

#endif
