/* What is measured of each feature. An atom in a cluster is no part of one. */
#ifndef APTC_FEATURE_TABLES_H
#define APTC_FEATURE_TABLES_H

#include "Clusters/roster.h"
#include "Features/features.h"

typedef struct {
  const aptc_feature_map *map; /* NULL if there are to be no features */
  const aptc_census *census;
  double volume;     /* analysed, nm^3 */
  double stretch;    /* that, over the volume as it was reconstructed */
  double efficiency; /* 0 if unknown */
  int64_t *counts;   /* by feature, from 0, by part of it and by ion */
  int64_t *ions;     /* in all features together */
} aptc_feature_measures;

/* Fills in the counts, and the feature of each of the block's atoms if `feature_id` is not NULL. */
bool aptc_measure_features(aptc_job *job, aptc_feature_measures *measures, aptc_labels labels,
                           uint16_t *feature_id);
void aptc_feature_measures_free(aptc_feature_measures *measures);

/* Tables "features" and "probes", and their part of "summary". `clusters` has, for each zone, those
 * that are whole and those that the surface cuts. */
bool aptc_report_features(aptc_job *job, const aptc_feature_measures *measures,
                          double clusters[APTC_MOST_ZONES][2]);
enum { APTC_LINE_RINGS = 12 };
/* The counts around a line, by ring and by ion, and the rings' width in nm; NULL for no line. */
const int64_t *aptc_rings_of(const aptc_feature_measures *measures, int feature, double *width);

#endif
