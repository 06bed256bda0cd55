/* A short cut for the Voronoi cells that hold no difficulty: three faces meet at each corner beyond
 * doubt, and no wall is near. All others are for the tessellator. */
#ifndef APTC_PLAIN_CELL_H
#define APTC_PLAIN_CELL_H

#include "aptcluster.h"

enum { APTC_MOST_POINTS = 248, APTC_MOST_CORNERS = 255 };

typedef struct {
  int count;
  double points[3][APTC_MOST_POINTS]; /* in: all other atoms within the radius, from the centre */

  double reach; /* out: the distance of the farthest corner */
  double vertices[APTC_MOST_CORNERS][3];
  int faces[4 * APTC_MOST_CORNERS], neighbours[APTC_MOST_POINTS];
} aptc_plain_cell;

/* The cell's arrays lie in `plain`, and its neighbours are places among the points. False if the
 * cell is not plain, or if atoms beyond the radius could cut it. */
bool aptc_make_plain_cell(aptc_plain_cell *plain, double radius, aptc_cell *cell);

#endif
