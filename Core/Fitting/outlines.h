/* An ellipsoid around each cluster, and the atoms near it that are not nearer to another. */
#ifndef APTC_OUTLINES_H
#define APTC_OUTLINES_H

#include "Statistics/statistics.h"

/* The generous ellipsoid holds all that blur has spread, and the shell around it shows the matrix.
 */
typedef enum { APTC_CORE, APTC_GENEROUS, APTC_SHELL, APTC_BEYOND } aptc_layer;

/* The core's size, relative to the outline. */
static const double aptc_core_size = 0.7;
/* A neighbour with less than this share of the solutes is too small to matter beyond its atoms. */
static const double aptc_dwarf_share = 1.0 / 16;

typedef struct {
  const aptc_shape *shape;
  double half[3];                /* along the shape's axes; 0 if the cluster is too small */
  float inverse[APTC_BEYOND][3]; /* of the squared half axes of each layer */
  double reach, generous_reach;  /* the first is that of the shell */
  bool dwarfs;                   /* it has far smaller neighbours, which are not listed */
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

enum { APTC_NEAR_RUN = 256 };

/* A run of atoms, so that the processor can work on several at once. Only those at the listed
 * places are meant. */
typedef struct {
  int count, place[APTC_NEAR_RUN];
  uint32_t atom[APTC_NEAR_RUN];
  int layer[APTC_NEAR_RUN];
  float offset[3][APTC_NEAR_RUN]; /* from the centre */
  double square[APTC_NEAR_RUN];   /* only if a radius is given */
} aptc_near_atoms;

/* Visits this process's atoms around a cluster, except those in the generous ellipsoid of a nearer
 * one: out to a radius, or with 0 to the end of the shell. */
void aptc_visit_near(const aptc_job *job, const aptc_outlines *outlines, size_t cluster,
                     double radius, void (*visit)(void *data, const aptc_near_atoms *atoms),
                     void *data);

/* Fetching them all at once is much quicker than one by one. */
static inline void aptc_ions_of(const aptc_block *block, const aptc_near_atoms *atoms, int *ions) {
  for (int i = 0; i < atoms->count; i++)
    ions[i] = aptc_ion(block, atoms->atom[atoms->place[i]]);
}

#endif
