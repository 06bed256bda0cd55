/* What is measured of each cluster. Sums are kept as integers, which makes them the same in any
 * order, and so for any threads and team. */
#ifndef APTC_STATISTICS_H
#define APTC_STATISTICS_H

#include "Atoms/census.h"
#include "Clusters/sizes.h"
#include "Envelope/envelope.h"

/* What the clusters are measured against. */
typedef struct {
  const aptc_grid *grid; /* of all atoms */
  const aptc_census *census;
  const aptc_chance *chance;
  double volume; /* analysed, nm^3; NaN if unknown */
  bool envelope;
  const int64_t *feature_ions; /* by ion; they are no part of the matrix */
} aptc_survey;

typedef struct {
  double offset[3]; /* from the cluster's anchor, to the nearest periodic image */
  uint16_t ion;
  bool solute;
} aptc_member;

/* This process's atoms in clusters, cluster by cluster. */
typedef struct {
  size_t cluster_count;
  size_t *start; /* and the end */
  aptc_member *members;
  double (*anchor)[3]; /* the position of each cluster's first solute */
} aptc_members;

bool aptc_members_create(aptc_job *job, const aptc_survey *survey, const aptc_numbering *numbering,
                         aptc_labels labels, aptc_members *members);
void aptc_members_free(aptc_members *members);

typedef enum { APTC_SOLUTES, APTC_RANGED, APTC_TOTAL } aptc_subset;

/* Index 0 of the pairs is along x, y and z, and index 1 along the principal axes, from the
 * shortest to the longest. */
typedef struct {
  double count;
  double mean[3];   /* from the anchor */
  double centre[3]; /* in the specimen */
  double axes[3][3];
  double gyration[2][3]; /* root mean square distance from the centre */
  double extent[2][3];   /* largest distance from the centre */
} aptc_shape;

/* These return an entry for each cluster, for aptc_free(), or NULL. */
aptc_shape *aptc_measure_shapes(aptc_job *job, const aptc_block *block, const aptc_members *members,
                                aptc_subset subset);
/* Rows of counts by ion. With `shapes`, only the inner part of each cluster is counted. */
int64_t *aptc_count_members(aptc_job *job, const aptc_members *members, int ion_count,
                            const aptc_shape *shapes);
bool *aptc_find_surface_clusters(aptc_job *job, const aptc_survey *survey,
                                 const aptc_members *members, const aptc_shape *shapes);

typedef struct {
  size_t count;
  aptc_shape *shapes[3]; /* by subset; those that must be equal share their memory */
  int64_t *ions, *inner_ions;
  int64_t *matrix_ions, *clustered_ions; /* one row each */
  bool *at_surface;
} aptc_measures;

bool aptc_measure_clusters(aptc_job *job, const aptc_survey *survey,
                           const aptc_numbering *numbering, aptc_labels labels,
                           aptc_measures *measures);
void aptc_measures_free(aptc_measures *measures);

/* Tables "clusters", "composition" and "ivas", and the rest of "summary". */
bool aptc_report_statistics(aptc_job *job, const aptc_survey *survey,
                            const aptc_measures *measures);
void aptc_report_as_ivas(aptc_job *job, const aptc_survey *survey, const aptc_measures *measures);

#endif
