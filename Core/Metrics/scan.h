/* What every metric offers: for each source, the targets near it and how near. The link graph
 * and the envelope are both built from this. */
#ifndef APTC_SCAN_H
#define APTC_SCAN_H

#include "Metrics/faces.h"
#include "Search/nearest.h"

typedef struct {
  uint32_t node;     /* among the targets of its owner */
  int32_t owner;     /* a rank of the team */
  double separation; /* the rank m_ij from the source, or nm under DBSCAN */
} aptc_hit;

/* Runs on any thread. Under a rank metric the hits may go beyond the reach; a target that is not
 * among them has a rank above `known`. */
typedef void aptc_hits_function(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                                uint32_t known);

typedef struct {
  aptc_method method;
  const aptc_faces *faces;             /* under kVCN */
  const aptc_sites *sources, *targets; /* of one grid */
  double reach;                        /* every target this near is a hit */
  double surplus;                      /* ranks up to reach * surplus are worth having too */
  aptc_hits_function *visit;
  void *data;
  bool nearest_only; /* all targets but the nearest may be left out; no source is a target */
  bool one_way; /* the sources are the targets, and own nodes below the source may be left out */
  const float *reaches; /* if not NULL, a rank for each source, of which `reach` is the highest */
} aptc_scan;

/* By Euclidean distance, or by the rank in it (section 3.2). */
bool aptc_scan_grid(aptc_job *job, const aptc_scan *scan);
/* Its last step, for the listed sources (uint32_t). */
bool aptc_scan_exactly(aptc_job *job, const aptc_scan *scan, const aptc_list *sources);
/* By Voronoi rank (section 3.3). */
bool aptc_scan_shells(aptc_job *job, const aptc_scan *scan);

static inline double aptc_reach_of(const aptc_scan *scan, size_t source) {
  return scan->reaches ? scan->reaches[source] : scan->reach;
}

static inline bool aptc_run_scan(aptc_job *job, const aptc_scan *scan) {
  return scan->method == APTC_KVCN ? aptc_scan_shells(job, scan) : aptc_scan_grid(job, scan);
}

#endif
