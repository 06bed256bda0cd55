/* The clusters that the profile is fitted to, each with its atoms and its own parameters. */
#ifndef APTC_MEMBERS_H
#define APTC_MEMBERS_H

#include "Fitting/fitting.h"

/* A member's own parameters are a shift and a strain of its outline's frame. The others are common:
 * the blur across the tip and along it, and the concentration of its population. */
enum { SHIFT = 0, STRETCH = 3, SHEAR = 6, OWN = 9, BLUR = OWN, RICHNESS = BLUR + 2, ALL };
enum { APTC_LANES = 16 };

/* Atoms, where the outline is the unit ball. Those that only fill it up are not `present`. */
typedef struct {
  float at[3][APTC_LANES], solute[APTC_LANES], present[APTC_LANES];
} aptc_bundle;

typedef struct {
  const aptc_outline *outline;
  const aptc_fitted *counted;
  aptc_bundle *bundles;
  size_t count;
  double own[OWN];
  /* Fisher's information and the score, with the member's own parameters eliminated. */
  double system[ALL][ALL + 1];
  double reached; /* the share of the contrast at its centre */
} aptc_fit_member;

/* Gives every process the members' atoms, in the order of the input. Returns their memory, for
 * aptc_free(), or NULL. */
aptc_bundle *aptc_gather_members(aptc_job *job, const aptc_fit *fit, aptc_fit_member *members,
                                 size_t count);
/* Fills in `system` and `reached`. */
void aptc_score_member(const aptc_fit *fit, aptc_fit_member *member);
/* Draws anew which atoms are solutes, from the model. */
void aptc_relabel_member(const aptc_fit *fit, const aptc_fit_member *member, uint64_t seed);

#endif
