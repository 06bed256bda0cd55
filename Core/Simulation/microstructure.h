/* What a simulated tip holds, and where. */
#ifndef APTC_MICROSTRUCTURE_H
#define APTC_MICROSTRUCTURE_H

#include "Simulation/loops.h"
#include "Simulation/materials.h"
#include "Simulation/poles.h"
#include "Simulation/waves.h"
#include "Support/lists.h"
#include "Support/vectors.h"

enum { APTC_MOST_DISLOCATIONS = 8 };

/* A spheroid. */
typedef struct {
  aptc_vector centre, axis;
  double across, along; /* the semi-axes a and c */
  double concentration;
  int population; /* from 1; the material's own come first */
} aptc_particle;

/* A plane with that normal or a line along that axis, bent into a parabola. */
typedef struct {
  aptc_vector centre, axis, across[2];
  double curvature;
} aptc_defect;

typedef struct {
  const aptc_tip_options *options;
  const aptc_tip_plan *plan;
  const aptc_recipe *recipe;
  double matrix[2]; /* the concentration in each grain */
  bool has_boundary;
  aptc_defect boundary, dislocations[APTC_MOST_DISLOCATIONS];
  aptc_tip_loop loops[APTC_MOST_LOOPS];
  aptc_tip_poles poles;
  aptc_waves spinodal, wander;
  aptc_list particles;
  int slab_count;
  aptc_list *slabs; /* for each nm of z, the particles (int32_t) whose field of action reaches it */
} aptc_microstructure;

/* The same for every piece of the tip. The options and the plan must be in range, and
 * the plan's defaults filled in. */
bool aptc_microstructure_create(aptc_job *job, const aptc_tip_options *options,
                                const aptc_tip_plan *plan, aptc_microstructure *made);
void aptc_microstructure_free(aptc_microstructure *made);

/* Positive in the second grain. */
double aptc_above_boundary(const aptc_defect *boundary, aptc_vector at);
double aptc_from_dislocation(const aptc_defect *dislocation, aptc_vector at);
/* Within the tip. */
double aptc_boundary_area(const aptc_microstructure *made);
double aptc_dislocation_length(const aptc_microstructure *made, int number);

/* How far a particle reaches from its centre along a unit vector. */
static inline double aptc_particle_reach(const aptc_particle *p, aptc_vector way) {
  double cosine = aptc_dot(way, p->axis);
  return sqrt(p->across * p->across * (1 - cosine * cosine) +
              p->along * p->along * cosine * cosine);
}

/* Magnification moves the atoms out to this many times a particle's size. */
enum { APTC_FIELD_OF_ACTION = 2 };

#endif
