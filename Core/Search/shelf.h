/* One thread's packs of a lean grid. The shelf is a ring, on which a pack stays until it is the
 * oldest, and so serves the balls of the next few rows and layers too. */
#ifndef APTC_SHELF_H
#define APTC_SHELF_H

#include "Search/grid.h"

/* A "turn" counts the packs that have been put on the ring, and gives a place on it. */
typedef struct {
  const aptc_grid *grid;
  size_t most_ordered; /* at a time */
  aptc_pack *packs;
  uint32_t *numbers; /* by place */
  uint32_t *hints;   /* the latest turn of a pack, by the low bits of its number */
  uint32_t place_mask, hint_mask;
  uint32_t ordered, fetched, loaded; /* turns */
} aptc_shelf;

/* The shelf takes orders of at least that many packs. It is the caller's to free. */
bool aptc_shelf_create(aptc_job *job, const aptc_grid *grid, size_t packs, aptc_shelf *shelf);
void aptc_shelf_free(aptc_shelf *shelf);

/* Gives each pack a place, and returns the turn up to which they need loading. The places hold for
 * as long as no more than `most_ordered` packs have been ordered, counting from these. */
uint32_t aptc_order_packs(aptc_shelf *shelf, const uint32_t *numbers, size_t count,
                          uint32_t *places);
/* Loads the packs up to that turn, and fetches the atoms of the next ones ahead. */
void aptc_load_shelf(aptc_shelf *shelf, uint32_t turn);

#endif
