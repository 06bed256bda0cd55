/* A path that follows a line from a seed, in both directions. Each step is compared with a ring
 * around it. */
#ifndef APTC_PATHS_H
#define APTC_PATHS_H

#include "Features/search.h"

enum {
  APTC_RING = 12,
  APTC_SMALLEST_LOOP = 8,
  /* steps */ APTC_LONGEST_GAP = 8 /* steps through another feature */
};
/* In the picture's voxels. Samples are nearly independent from two steps apart. */
static const double aptc_step_length = 1.5, aptc_ring_radius = 3;

typedef struct {
  aptc_patch patch; /* with a contrast of NaN where another feature hides the line */
  aptc_sample core;
  double gain;    /* in evidence, against the matrix */
  double flanked; /* 1 with all of its ring, and 0 with half, as at the rim of a sheet */
} aptc_step;

typedef enum { APTC_FREE, APTC_ANCHORED, APTC_CLOSED } aptc_ending;

typedef struct {
  aptc_search *search;
  const aptc_picture *picture;
  int sign;
  double stride; /* in the field's voxels */
  aptc_list steps;
  aptc_list patches;  /* theirs */
  aptc_ending ending; /* anchored only if both ends are */
  bool straight;    /* it pays for any bend, and not for a change of bend, so no cluster lures it */
  aptc_list states; /* the memory of aptc_extend_path */
} aptc_path;

/* The evidence of the few steps around a seed, found with little work. */
double aptc_glance_at(const aptc_path *shared, const aptc_seed *seed);
/* False if no line starts there. */
bool aptc_follow_path(aptc_path *path, const aptc_seed *seed);
/* Its evidence for a line. */
double aptc_weigh_path(const aptc_path *path);
void aptc_path_free(aptc_path *path);

static inline aptc_step *aptc_step_at(const aptc_path *path, size_t number) {
  return (aptc_step *)path->steps.items + number;
}

static inline aptc_vector aptc_way_around(const aptc_vector across[2], int number) {
  static const double root = 0.86602540378443865;
  static const double cosines[APTC_RING] = {1,  root,  0.5,  0, -0.5, -root,
                                            -1, -root, -0.5, 0, 0.5,  root};
  return aptc_moved(aptc_scaled(across[0], cosines[number]), across[1],
                    cosines[(number + 9) % APTC_RING]);
}

/* The concentrations on a ring around a step, times the sign. `across` spans its plane. */
aptc_ranking aptc_ring_around(const aptc_path *path, aptc_vector place, const aptc_vector across[2],
                              double radius);
double aptc_usual_contrast(const aptc_path *path);
/* Those from `first` on. */
void aptc_reverse_steps(aptc_path *path, size_t first);
/* Adds the places of the steps that lead on from the seed; if they close, only the loop is left.
 * `across` is at right angles to `way`. */
aptc_ending aptc_extend_path(aptc_path *path, const aptc_step *seed, aptc_vector way,
                             aptc_vector across);
/* By how much a step beats half of the line's contrast. */
double aptc_score_against_half(const aptc_path *path, const aptc_step *step, double contrast);

#endif
