/* An ellipsoid around each cluster, and the atoms near it that are not nearer to another. */
#ifndef APTC_OUTLINES_H
#define APTC_OUTLINES_H

#include "Statistics/statistics.h"

/* The generous ellipsoid holds all that blur has spread, and the shell around it shows the matrix.
 */
typedef enum { APTC_CORE, APTC_GENEROUS, APTC_SHELL, APTC_BEYOND } aptc_layer;

/* The core's size, relative to the outline. */
static const double aptc_core_size = 0.7;

typedef struct {
  const aptc_shape *shape;
  double half[3];                 /* along the shape's axes; 0 if the cluster is too small */
  double inverse[APTC_BEYOND][3]; /* of the squared half axes of each layer */
  double reach;                   /* of the shell */
  bool dwarfs;                    /* it has far smaller neighbours, which are not listed */
} aptc_outline;

typedef struct {
  const aptc_grid *grid;
  const int32_t *cluster_id; /* by atom */
  size_t count;
  aptc_outline *outlines;
  size_t *start; /* of each one's neighbours, and the end */
  uint32_t *neighbours;
  bool crowded; /* there is no matrix between them, and no neighbours are listed */
} aptc_outlines;

/* `spacing` is the cube root of the volume of an atom. */
bool aptc_outlines_create(aptc_job *job, const aptc_survey *survey, const aptc_measures *measures,
                          const int32_t *cluster_id, double spacing, aptc_outlines *outlines);
void aptc_outlines_free(aptc_outlines *outlines);

typedef struct {
  uint32_t atom;
  aptc_layer layer;
  double square;   /* of its distance from the centre */
  double along[3]; /* the shape's axes */
} aptc_near_atom;

/* Visits this process's atoms around a cluster, except those in the generous ellipsoid of a nearer
 * one: out to a radius, or with 0 to the end of the shell. */
void aptc_visit_near(const aptc_job *job, const aptc_outlines *outlines, size_t cluster,
                     double radius, void (*visit)(void *data, const aptc_near_atom *atom),
                     void *data);

#endif
