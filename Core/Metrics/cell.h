/* One atom's Voronoi cell. */
#ifndef APTC_CELL_H
#define APTC_CELL_H

#include "Metrics/plain_cell.h"
#include "Search/nearest.h"

typedef struct {
  const aptc_tessellator *tessellator;
  double largest_bound; /* on the reach of any cell, nm */
  double spacing;       /* the typical distance between atoms */
  int64_t atom_total;   /* over the team */
} aptc_cell_rules;

/* Fills in all but the first, the same for any team. */
bool aptc_settle_cell_rules(aptc_job *job, const aptc_grid *grid, aptc_cell_rules *rules);

/* No atom that is farther away has any effect on a cell. */
static inline double aptc_cell_horizon(const aptc_cell_rules *rules) {
  return 3.5 * rules->largest_bound;
}

/* One thread's means of making cells, from a grid that has the atoms within their horizon. */
typedef struct {
  const aptc_cell_rules *rules;
  const aptc_grid *grid;
  void *workspace;
  aptc_searcher searcher;
  aptc_list points, labels, slots; /* a cell's neighbours are places in the last */

  aptc_batch *batch;
  double radius, next_radius; /* of its balls */
  aptc_plain_cell *plain;
} aptc_cell_maker;

bool aptc_cell_maker_create(aptc_job *job, const aptc_cell_rules *rules, const aptc_grid *grid,
                            aptc_cell_maker *maker);
/* The cell has no faces for a duplicate atom. */
bool aptc_make_cell(aptc_cell_maker *maker, const aptc_point *centre, aptc_cell *cell);
/* Prepares the next for up to APTC_BATCH atoms. */
bool aptc_plan_cells(aptc_cell_maker *maker, const aptc_point *centres, int count);
/* The same cell but for rounding, and much quicker, if it is a plain one. Else false. */
bool aptc_make_cell_if_plain(aptc_cell_maker *maker, const aptc_point *centres, int number,
                             aptc_cell *cell);
void aptc_cell_maker_free(aptc_cell_maker *maker);

#endif
