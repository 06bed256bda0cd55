/* The clusters that the profile is fitted to, each with its atoms and its own parameters. */
#ifndef APTC_MEMBERS_H
#define APTC_MEMBERS_H

#include "Fitting/fitting.h"

/* A member's own parameters, in its outline's frame: the shift of its centre, its size, its shape
 * (two for the half axes and three shears) and its content. */
enum { SHIFT = 0, SIZE = 3, SHAPE = 4, SHEAR = 6, CONTENT = 9, OWN };
/* Those of all: the logarithms of the two blurs, and four ways in which their axis could be wrong.
 */
enum { BLUR = OWN, SKEWS = BLUR + 2, BLURS = 6, SEEN = BLUR + BLURS };
/* Those of its population, which act on its own ones alone. */
enum { MEAN_SIZE = SEEN, MEAN_CONTENT, SLOPE, STRETCH, FLATNESS, ELONGATION, GROWTH, ALL };

enum { APTC_LANES = 16 };

/* Atoms, in nm from the outline's centre. Those that only fill it up are not `present`. */
typedef struct {
  float at[3][APTC_LANES], solute[APTC_LANES], present[APTC_LANES];
} aptc_bundle;

typedef struct {
  uint32_t cluster;
  const aptc_outline *outline;
  const aptc_fitted *counted;
  aptc_bundle *bundles;
  size_t count;
  double kept;                    /* the share of its atoms that the bundles have */
  double room, room_atoms;        /* the volume of the generous ellipsoid, and all atoms in it */
  double own[OWN];                /* the means of their posterior, */
  double variances[OWN];          /* and its widths */
  double weight;                  /* of its say in the shared parameters */
  double likelihood;              /* its logarithm, over the posterior */
  double shape_trust;             /* below 1 for a shape that is odd in its population */
  double information[SEEN][SEEN]; /* Fisher's, from its atoms */
  /* The same with the priors, and the score, once the member's own parameters are eliminated. */
  double system[ALL][ALL + 1];
  /* How much denser its centre is than the packing says, how that changes, and its weight. */
  double crowding[3];
} aptc_fit_member;

/* Gives every process the members' atoms, in the order of the input. Returns their memory, for
 * aptc_free(), or NULL. */
aptc_bundle *aptc_gather_members(aptc_job *job, const aptc_fit *fit, aptc_fit_member *members,
                                 size_t count);

/* ---- bodies.c: from the parameters to a body ----------------------------------------------- */

/* In the frame where it is the unit ball, or the cylinder around that along the last axis. The blur
 * lies along the axes. */
typedef struct {
  float map[3][3], shift[3], blur[3];
  float seen[3]; /* five times the variances of the blurred body */
  float matrix, contrast, packing, stray;
  bool straight, flat; /* a cylinder; and a disc rather than a rod */
} aptc_unit_body;

/* What a concentration depends on in that frame. The strain and the blur are symmetric: the
 * diagonal, and then the entries opposite to it. */
enum { BY_SHIFT = 0, BY_STRAIN = 3, BY_BLUR = 9, BY_CONTRAST = 15, EFFECTS };

typedef struct {
  aptc_unit_body body;
  double volume, density;        /* nm^3 as seen, and the atoms per nm^3 around it */
  double effects[SEEN][EFFECTS]; /* of each parameter */
} aptc_shaped;

void aptc_shape_member(aptc_job *job, const aptc_fit *fit, const aptc_fit_member *member,
                       const double own[OWN], aptc_shaped *shaped);
/* What each of the blur's parameters adds to its covariance. The first two add up to it. */
void aptc_blur_parts(const aptc_fit *fit, double parts[BLURS][3][3]);
/* The eigenvectors are the rows. */
void aptc_diagonalise(aptc_job *job, double matrix[3][3], double values[3], double vectors[3][3]);

static const double aptc_shape_modes[2][3] = {
    {-0.816496580927726, 0.408248290463863, 0.408248290463863}, {0, -M_SQRT1_2, M_SQRT1_2}};

static inline double aptc_contrast(double concentration, double matrix) {
  return fmax(concentration - matrix, concentration / 10);
}

/* ---- scoring.c: from a body to its atoms --------------------------------------------------- */

/* Returns the log-likelihood, and fills in its gradient. */
double aptc_score_member(const aptc_fit_member *member, const aptc_shaped *shaped,
                         double score[SEEN]);
/* Fills in `information` and `crowding`. */
void aptc_inform(aptc_fit_member *member, const aptc_shaped *shaped);

enum { APTC_RINGS = 8 };

/* Sums over the atoms of a ring around the centres, out to 1.6 blurred radii. */
typedef struct {
  double excess, surplus, variance; /* expected; found beyond the model; and of that */
} aptc_ring;

void aptc_add_rings(const aptc_fit_member *member, const aptc_shaped *shaped, double weight,
                    aptc_ring rings[APTC_RINGS]);

/* ---- posterior.c: one member, given all that it shares ------------------------------------- */

/* The first guess, from its outline and counts. */
void aptc_guess_member(const aptc_fit *fit, aptc_fit_member *member);
enum { APTC_MOST_PAIRS = 12 };

/* Fills in `system` and `variances`, with so many pairs of draws from the posterior. `information`
 * is renewed only if asked. */
void aptc_weigh_member(aptc_job *job, const aptc_fit *fit, aptc_fit_member *member, int pairs,
                       bool renew);
/* Adds it to the rings, after that. */
void aptc_stack_member(aptc_job *job, const aptc_fit *fit, const aptc_fit_member *member,
                       aptc_ring rings[APTC_RINGS]);
/* Takes its own part of a step, at that `pace`, whose shared parts are filled in. */
void aptc_move_member(aptc_fit_member *member, double pace, double step[ALL]);

/* The scatter of a population's members, about what it expects of each. */
typedef enum { APTC_IN_SIZE, APTC_IN_CONTENT, APTC_IN_SHAPE, APTC_SCATTERS } aptc_scatter;

/* Adds to the score and the information of the logarithm of each variance. */
void aptc_add_scatter(const aptc_fit *fit, aptc_fit_member *member, double sums[APTC_SCATTERS][2]);

#endif
