/* The parts of a specimen that have a matrix of their own, and the concentration of that matrix. */
#ifndef APTC_ZONES_H
#define APTC_ZONES_H

#include "Features/field.h"

enum { APTC_MOST_ZONES = 32 };

typedef struct {
  double solutes, atoms; /* in the voxels that hold nothing but matrix */
  double level;          /* their ratio */
  bool spans;            /* false for a lean inclusion */
} aptc_zone;

typedef struct {
  const aptc_field *field;
  int count;
  aptc_zone zones[APTC_MOST_ZONES];
  uint8_t *zone; /* by voxel */
} aptc_zoning;

/* `ridge` flags the voxels of boundaries and lines. Zone 0 is the leanest that spans the specimen;
 * the others are its regions. */
bool aptc_find_zones(aptc_job *job, const aptc_field *field, const uint8_t *ridge,
                     aptc_zoning *zoning);
void aptc_zoning_free(aptc_zoning *zoning);

/* Sets each zone's level, from the voxels that are not flagged and hold no precipitate. */
bool aptc_measure_levels(aptc_job *job, aptc_zoning *zoning, const uint8_t *ridge);
/* The matrix concentration in each voxel, for aptc_free(), or NULL. */
float *aptc_map_matrix(aptc_job *job, const aptc_zoning *zoning, const uint8_t *ridge);

/* A set of voxels that hang together. */
typedef struct {
  size_t first, size;
} aptc_piece;

/* Numbers the pieces of the voxels of the specimen that are flagged, from 1, and lists them. */
uint32_t *aptc_find_pieces(aptc_job *job, const aptc_field *field, const uint8_t *flags,
                           aptc_list *pieces);
/* Whether a piece fills a section through the specimen, or cuts it in two. */
bool aptc_spans(aptc_job *job, const aptc_field *field, const uint32_t *piece, uint32_t number);

#endif
