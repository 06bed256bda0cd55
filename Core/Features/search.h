/* What the steps of aptc_map_features share. */
#ifndef APTC_FEATURE_SEARCH_H
#define APTC_FEATURE_SEARCH_H

#include "Features/features.h"
#include "Features/thresholds.h"

typedef struct {
  aptc_job *job;
  aptc_feature_map *map;
  double dispersion;   /* the variance of counts of solutes, over that of chance */
  double volume;       /* in voxels */
  aptc_vector axis;    /* of the tip */
  aptc_picture coarse; /* of all atoms, as the map's fine one is */
  uint8_t *claimed;    /* by voxel: the kind of the ridge that has it, or 0 */
  /* By scale: the pictures without what is claimed. To a tracer, a ridge that is known is just
   * another place where the matrix ends. */
  aptc_picture unclaimed[2];
  aptc_list seeds[2][2]; /* of those, lean and rich, once they have been sought */
  /* By coarse voxel: its zone, and whether it is in or beside a large particle. */
  uint8_t *zone, *in_particle;
  uint8_t parents[APTC_MOST_ZONES]; /* the zone that each was cut from */
} aptc_search;

static inline const aptc_picture *aptc_whole_picture(const aptc_search *s, int scale) {
  return scale == 1 ? &s->map->picture : &s->coarse;
}

static inline double aptc_margin_for(const aptc_search *s, double margin) {
  return margin + log(s->volume / 1e5);
}

/* Seeds come likeliest first. After so many in a row that miss the margin, the rest are left. */
static inline size_t aptc_patience(const aptc_search *s) {
  return (size_t)(aptc_fruitless_seeds * (1 + s->volume / 5e5));
}

/* The evidence of one sample for a ridge of the `faintest` score, against the matrix. A cluster
 * would explain any one sample, so none counts for more than that score, or against for much more.
 */
static inline double aptc_evidence_of(double score, double faintest) {
  return faintest * (CLAMP(score, -faintest / 2, faintest) - faintest / 2);
}

/* A few samples' concentrations, times a sign, and so to be ordered by how far they stand out. */
typedef struct {
  int count;
  float values[64];
} aptc_ranking;

static inline void aptc_rank(aptc_ranking *ranking, float value) {
  if (isnan(value))
    return;
  int place = ranking->count++;
  for (; place; place--) { /* with no branch that the values decide */
    const float before = ranking->values[place - 1];
    ranking->values[place] = GREATER(before, value);
    value = LESSER(before, value);
  }
  ranking->values[0] = value;
}

/* The mean of the middle three or four. NaN for under three. */
static inline double aptc_middle_of(const aptc_ranking *ranking) {
  const int first = (ranking->count - 3) / 2, end = ranking->count - first;
  double sum = 0;
  for (int i = GREATER(first, 0); i < LESSER(end, ranking->count); i++)
    sum += ranking->values[i];
  return ranking->count < 3 ? NAN : sum / (end - first);
}

/* ---- seeds.c ---- */

/* A place that stands out from its shell, as do two opposite places on that. */
typedef struct {
  double rank; /* the strongest seed has the lowest */
  aptc_vector place;
  aptc_vector along, normal; /* the directions in which it goes on most and least */
} aptc_seed;

/* A quick look at whether a seed is worth tracing from, on any thread. It may change the rank. */
typedef bool aptc_seed_test(const void *data, aptc_seed *seed);
/* `sign` is 1 for rich places and -1 for lean ones. An empty list gets those that pass, by rank. */
bool aptc_choose_seeds(aptc_search *s, int scale, int sign, aptc_seed_test *test, const void *data,
                       aptc_list *chosen);
void aptc_order_seeds(aptc_list *seeds);

/* ---- ridges.c ---- */

typedef struct {
  aptc_feature_kind kind;
  int dimensions, scale, sign;
  aptc_patch *patches;
  size_t count;
  double spacing; /* of the patches */
  double evidence, margin;
  double half_width; /* at half height, as the picture shows it */
} aptc_candidate;

/* If not, it is listed as rejected, unless it was far from it. */
bool aptc_beats_chance(aptc_search *s, const aptc_candidate *candidate);
/* Compares the candidate's cross-section with those of a ridge and of a pole, and fills in its
 * width and kind. If it is neither, it is listed as rejected. */
bool aptc_is_ridge(aptc_search *s, aptc_candidate *candidate);
void aptc_reject(aptc_search *s, const aptc_candidate *candidate, const char *reason);
/* Also claims its voxels, and blanks them in the picture that showed it. */
void aptc_add_ridge(aptc_search *s, const aptc_candidate *candidate);
/* Makes it a part of an earlier one. */
void aptc_join_last_ridge(aptc_search *s, size_t earlier);
/* Once all are added: shares the voxels out among them, and measures their extent. */
bool aptc_paint_ridges(aptc_search *s);

/* ---- The steps ---- */

bool aptc_find_wavelength(aptc_search *s);
bool aptc_trace_sheets(aptc_search *s, int scale, int sign);
bool aptc_trace_skins(aptc_search *s, int scale, int sign); /* the sign must be 1 */
bool aptc_trace_lines(aptc_search *s, int scale, int sign);
bool aptc_find_zones(aptc_search *s);
/* By coarse voxel, the squared distance from the nearest that lies at an interface. */
bool aptc_measure_from_interfaces(const aptc_search *s, uint8_t *squares);
/* Once the matrix is fitted: returns a region that differs from its parent only in its clusters to
 * that. False if there is none. */
bool aptc_dissolve_regions(aptc_search *s);
bool aptc_fit_matrix(aptc_search *s);
bool aptc_measure_ridges(aptc_job *job, const uint64_t *solute_marks, aptc_feature_map *map);

#endif
