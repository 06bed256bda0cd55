/* Sets of atoms. Marks have a bit for each atom of the block; sites number the marked atoms in
 * the order of a grid. Such a number is a "node". */
#ifndef APTC_SITES_H
#define APTC_SITES_H

#include "Search/grid.h"
#include "Support/hash.h"

/* These return marks for aptc_free(), or NULL. Atoms that take no part are never marked. */
uint64_t *aptc_mark_ions(aptc_job *job, const aptc_block *block, const uint8_t *ion_flags,
                         int ion_count);
uint64_t *aptc_mark_at_random(aptc_job *job, const aptc_block *block, uint64_t seed, double share);
/* Fills an empty list with the marked atoms, as uint32_t. */
bool aptc_list_marked(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                      aptc_list *atoms);

/* A grid of the marked atoms alone. */
bool aptc_grid_of_marked(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                         aptc_grid *grid);

/* The same draw as aptc_mark_at_random. */
static inline bool aptc_drawn(uint64_t seed, int64_t index, double share) {
  return (double)(int64_t)(aptc_hash(seed, index) >> 11) < share * 0x1p53;
}

static inline bool aptc_marked(const uint64_t *marks, size_t bit) {
  return marks[bit / 64] >> bit % 64 & 1;
}

/* Fills in the marks before each word, and returns those in all. */
size_t aptc_count_marks(const uint64_t *marks, size_t words, uint32_t *before);

static inline uint32_t aptc_marks_before(const uint64_t *marks, const uint32_t *before,
                                         size_t bit) {
  return before[bit / 64] + __builtin_popcountll(marks[bit / 64] & (((uint64_t)1 << bit % 64) - 1));
}

typedef struct {
  const aptc_grid *grid;
  size_t count;
  uint64_t *marks;  /* by slot; NULL where every slot is a site */
  uint32_t *before; /* the sites before each word of marks; NULL where nodes are simply slots */
  uint32_t *slot;   /* of each node */
} aptc_sites;

/* With no marks, every atom of the grid. */
bool aptc_sites_create(aptc_job *job, const aptc_grid *grid, const uint64_t *atom_marks,
                       aptc_sites *sites);
/* From marks that aptc_slot_marks has made, which become the sites' own. */
bool aptc_sites_of_slots(aptc_job *job, const aptc_grid *grid, uint64_t *marks, aptc_sites *sites);
/* Takes marks by atom, or NULL for none, to marks by slot. For aptc_free(), or NULL. */
uint64_t *aptc_slot_marks(aptc_job *job, const aptc_grid *grid, const uint64_t *atom_marks);
void aptc_sites_free(aptc_sites *sites);

static inline uint32_t aptc_slot_of(const aptc_sites *sites, size_t node) {
  return sites->before ? sites->slot[node] : (uint32_t)node;
}

static inline uint32_t aptc_atom_of(const aptc_sites *sites, size_t node) {
  return aptc_slot_atom(sites->grid, aptc_slot_of(sites, node));
}

/* APTC_NONE if the slot is no site. */
static inline uint32_t aptc_node_at(const aptc_sites *sites, uint32_t slot) {
  if (!sites->marks)
    return slot;
  if (!aptc_marked(sites->marks, slot))
    return APTC_NONE;
  return sites->before ? aptc_marks_before(sites->marks, sites->before, slot) : slot;
}

/* Going through the sites brick by brick, each a few rows wide and high, keeps their neighbours
 * in the cache; whole planes of a large grid do not fit. */
enum { APTC_BRICK_ROWS = 12 };
size_t aptc_brick_count(const aptc_grid *grid);
aptc_run aptc_brick_layer(const aptc_sites *sites, size_t brick, int layer);

#endif
