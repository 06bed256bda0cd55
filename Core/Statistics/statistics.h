/* What is measured of each cluster. Sums are kept as integers, which makes them the same in any
 * order, and so for any threads and team. */
#ifndef APTC_STATISTICS_H
#define APTC_STATISTICS_H

#include "Clusters/sizes.h"
#include "Statistics/members.h"

/* What the clusters are measured against. */
typedef struct {
  const aptc_grid *grid; /* of all atoms */
  const aptc_census *census;
  const aptc_chance *chance;
  double volume; /* analysed, nm^3; NaN if unknown */
  bool envelope;
  const int64_t *feature_ions; /* by ion; they are no part of the matrix */
} aptc_survey;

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

typedef struct {
  size_t count;
  aptc_shape *shapes[3]; /* by subset; those that must be equal share their memory */
  int64_t *ions, *inner_ions;
  int64_t *matrix_ions, *clustered_ions; /* one row each */
  bool *at_surface;
} aptc_measures;

bool aptc_measure_clusters(aptc_job *job, const aptc_survey *survey, const aptc_members *members,
                           aptc_measures *measures);
/* Its first step, for `count`, the shapes up to that subset, and the rows of ions by cluster. */
bool aptc_measure_shapes(aptc_job *job, const aptc_members *members, aptc_subset last,
                         int ion_count, aptc_measures *measures);
/* Its last, which returns a flag for each cluster, for aptc_free(), or NULL. */
bool *aptc_find_surface_clusters(aptc_job *job, const aptc_survey *survey,
                                 const aptc_members *members, const aptc_shape *shapes);
void aptc_measures_free(aptc_measures *measures);

/* Tables "clusters", "composition" and "ivas", and the rest of "summary". */
bool aptc_report_statistics(aptc_job *job, const aptc_survey *survey,
                            const aptc_measures *measures);
void aptc_report_as_ivas(aptc_job *job, const aptc_survey *survey, const aptc_measures *measures);
void aptc_warn_of_wrapping(aptc_job *job, const aptc_block *block, const aptc_measures *measures);
/* Adds its column to the table of clusters. */
bool aptc_report_spacing(aptc_job *job, const aptc_block *block, const aptc_measures *m,
                         aptc_table *table);

#endif
