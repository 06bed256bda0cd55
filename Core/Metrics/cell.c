/* One Voronoi cell. A specimen lies in a vacuum, so each cell is bounded by a polyhedron of 26
 * walls, at a distance that follows the local density and that an inner cell all but never
 * reaches. No link is therefore much longer than those inside the specimen. */
#include "Metrics/faces.h"

enum { BOUNDING_RANK = 32, FIRST_RANKS = 56, WALLS = 20 };
static const double bounding_share = 0.92; /* of the distance to the atom of that rank */

bool aptc_cell_maker_create(aptc_job *job, const aptc_faces *faces, aptc_cell_maker *maker) {
  *maker = (aptc_cell_maker){faces, faces->tessellator->create(), .searcher = {.job = job}};
  return maker->workspace ||
         aptc_fail(job, APTC_NO_MEMORY, "There is no memory for Voronoi cells.");
}

void aptc_cell_maker_free(aptc_cell_maker *maker) {
  if (maker->workspace)
    maker->faces->tessellator->destroy(maker->workspace);
  aptc_searcher_free(&maker->searcher);
  aptc_list_free(&maker->points);
  aptc_list_free(&maker->labels);
  aptc_list_free(&maker->slots);
}

/* Cuts by the neighbours found, from `first` on. Returns the cell's radius. */
static double cut_by_neighbours(aptc_cell_maker *maker, const aptc_point *centre, size_t first) {
  aptc_job *job = maker->searcher.job;
  const aptc_grid *grid = maker->faces->grid;
  const aptc_neighbour *found = maker->searcher.found.items;
  size_t count = maker->searcher.found.count;
  maker->slots.count = first;
  if (!aptc_list_reserve(job, &maker->points, 3 * count, sizeof(double)) ||
      !aptc_list_reserve(job, &maker->labels, count, sizeof(int)) ||
      !aptc_list_reserve(job, &maker->slots, count, sizeof(uint32_t)))
    return -1;
  double *points = maker->points.items;
  int *labels = maker->labels.items, used = 0;
  for (size_t i = first; i < count; i++) {
    double position[3];
    ((uint32_t *)maker->slots.items)[i] = found[i].node;
    aptc_slot_position(grid, found[i].node, position);
    aptc_separation(grid->block, centre->position, position, points + 3 * used);
    labels[used] = (int)i;
    /* Of atoms in one place, only the first has a cell. */
    bool repeated = found[i].square == 0;
    for (size_t j = i; j-- > 0 && found[j].square == found[i].square;)
      repeated |= found[j].offset[0] == found[i].offset[0] &&
                  found[j].offset[1] == found[i].offset[1] &&
                  found[j].offset[2] == found[i].offset[2];
    used += !repeated;
  }
  return maker->faces->tessellator->cut(maker->workspace, points, labels, used);
}

/* The walls across the cube's edges and corners, each as the mirror image of the atom in it. */
static double cut_by_walls(aptc_cell_maker *maker, double bound) {
  double points[WALLS][3];
  int labels[WALLS], count = 0;
  for (int code = 0; code < 27; code++) {
    int way[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
    int square = way[0] * way[0] + way[1] * way[1] + way[2] * way[2];
    if (square < 2)
      continue;
    for (int axis = 0; axis < 3; axis++)
      points[count][axis] = 2 * bound * way[axis] / sqrt(square);
    labels[count++] = -1;
  }
  return maker->faces->tessellator->cut(maker->workspace, points[0], labels, count);
}

bool aptc_make_cell(aptc_cell_maker *maker, uint32_t slot, aptc_cell *cell) {
  const aptc_faces *faces = maker->faces;
  const aptc_block *block = faces->grid->block;
  const aptc_sites all = {.grid = faces->grid};
  const aptc_point centre = aptc_point_of(block, aptc_slot_atom(faces->grid, slot));
  aptc_searcher *searcher = &maker->searcher;
  *cell = (aptc_cell){0};
  aptc_nearest_here(searcher, &centre, (aptc_reach){&all, FIRST_RANKS, INFINITY});
  const aptc_neighbour *found = searcher->found.items;
  size_t count = searcher->found.count;
  if (!aptc_ok(searcher->job) || !count)
    return false;
  if (found[0].square == 0 && found[0].index < centre.index)
    return true;

  double bound = bounding_share * sqrt(found[LESSER(count, BOUNDING_RANK) - 1].square);
  bound = bound > 0 ? LESSER(bound, faces->largest_bound) : faces->largest_bound;
  double searched = count < FIRST_RANKS ? INFINITY : sqrt(found[count - 1].square);
  faces->tessellator->begin(maker->workspace, bound);
  double radius = cut_by_neighbours(maker, &centre, 0);
  if (radius > bound)
    radius = cut_by_walls(maker, bound);
  /* An atom can only cut the cell from less than twice its radius away. */
  if (2 * radius >= searched) {
    aptc_nearest_here(searcher, &centre, (aptc_reach){&all, SIZE_MAX, 2 * radius});
    radius = cut_by_neighbours(maker, &centre, count);
  }
  for (int axis = 0; block->periodic && axis < 3; axis++)
    if (4 * radius > block->period[axis])
      return aptc_refuse(searcher->job,
                         "The periodic box, %g nm along %c, is too small for Voronoi cells that "
                         "reach %.3g nm.",
                         block->period[axis], "xyz"[axis], radius);
  if (radius < 0 || !faces->tessellator->finish(maker->workspace, cell))
    return aptc_fail(searcher->job, APTC_FAILED, "The Voronoi cell of atom %lld could not be made.",
                     (long long)centre.index);
  return true;
}
