/* Ridges that are followed, patch by patch, until they end. */
#ifndef APTC_TRACES_H
#define APTC_TRACES_H

#include "Features/relief.h"

typedef struct {
  const aptc_relief *relief;
  int scale; /* its voxels, in those of the finest field */
  const aptc_field *finest;
  const uint8_t *known; /* flags the finest voxels that are in a ridge already */
  /* Gets each ridge that spans the specimen, and is to flag it in `known`. */
  void (*take)(void *data, aptc_ridge_kind kind, int scale, const aptc_list *patches);
  void *data;
} aptc_tracer;

bool aptc_trace_sheets(aptc_job *job, const aptc_tracer *tracer);
bool aptc_trace_lines(aptc_job *job, const aptc_tracer *tracer);

static inline aptc_vector aptc_finest_place(aptc_vector place, int scale) {
  return aptc_moved(aptc_scaled(place, scale), (aptc_vector){1, 1, 1}, (scale - 1) / 2.0);
}

static inline bool aptc_known(const aptc_tracer *tracer, aptc_vector place) {
  return tracer->known[aptc_voxel_at(tracer->finest, aptc_finest_place(place, tracer->scale))];
}

/* The trace that last came by each voxel, and how common each rise is. For lines, that is outside
 * the known ridges, which would outweigh them in a small tip. */
typedef struct {
  const aptc_relief *relief;
  uint32_t *visitor;
  double share_above[256];
} aptc_trail;

bool aptc_trail_create(aptc_job *job, const aptc_tracer *tracer, aptc_ridge_kind kind,
                       aptc_trail *trail);
void aptc_trail_free(aptc_trail *trail);
void aptc_visit(aptc_trail *trail, aptc_vector place, double radius, uint32_t trace);

static inline uint32_t aptc_visitor(const aptc_trail *trail, aptc_vector place) {
  return trail->visitor[aptc_voxel_at(trail->relief->field, place)];
}

/* The mean logarithm of how much likelier those rises are on a ridge with that crest, and now and
 * then a precipitate, than at places drawn from anywhere. Unlike counting noise, that allows for a
 * crowd of precipitates. */
double aptc_surprise(const aptc_trail *trail, const float *rises, size_t count, float crest);

#endif
