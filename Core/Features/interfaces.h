/* One zone, cut at one concentration into rich and lean pieces, and whether the cut follows a step
 * or only a slope of the matrix. All of it is on the coarse raster. */
#ifndef APTC_INTERFACES_H
#define APTC_INTERFACES_H

#include "Features/search.h"

enum { APTC_ELSEWHERE, APTC_LEAN, APTC_RICH };

typedef struct {
  double voxels, atoms, solutes, squares; /* the last of the concentration, times the atoms */
} aptc_layer;

typedef struct {
  /* By side, lean first: the voxels at its interface, and those that lie deeper. */
  aptc_layer near[2], far[2];
  double voxels, faces, boundary_faces; /* the faces of its interface */
  double outer_faces;                   /* those at the zone's own surface */
  uint32_t neighbour;                   /* a lean piece that it meets, and that has such faces */
  bool divides;                         /* it meets two of those */
  aptc_vector sum;                      /* of its places */
} aptc_piece;

typedef struct {
  aptc_search *search;
  aptc_picture all, unclaimed; /* unsmoothed */
  float *votes;
  uint8_t *side;
  uint8_t *from[2];        /* the squared distances from the lean side and from the rich */
  uint8_t *from_interface; /* and from the interfaces that are known */
  uint32_t *piece, *owner;
  aptc_list pieces; /* with none at 0 */
} aptc_cut;

bool aptc_cut_create(aptc_search *s, aptc_cut *cut);
void aptc_cut_free(aptc_cut *cut);

static inline bool aptc_in_zone(const aptc_cut *cut, size_t voxel, int zone) {
  return cut->search->zone[voxel] == zone && cut->all.atoms[voxel] > cut->all.least;
}

/* Each voxel takes the side that the majority around it is on, so clusters do not count. There are
 * no pieces if a side is too thin to be judged. */
bool aptc_cut_zone(aptc_cut *cut, int zone, double concentration, double smoothing);

typedef struct {
  double score;    /* of a step against a slope, or of the contrast where a boundary is the step */
  double contrast; /* the ratio of the odds on its two sides */
  bool spans, thick;
} aptc_interface;

aptc_interface aptc_judge_interface(const aptc_cut *cut, const aptc_piece *piece, double smoothing);

#endif
