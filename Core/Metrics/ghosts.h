/* The atoms of other processes that the Voronoi diagram leads to. Their faces are fetched only once
 * somebody has missed them, so this halo too is made to measure. */
#ifndef APTC_GHOSTS_H
#define APTC_GHOSTS_H

#include "Metrics/faces.h"

typedef struct {
  int32_t owner;
  uint32_t slot;
  int64_t index;
} aptc_address;

typedef struct {
  aptc_address address;
  size_t first_face;
  int32_t face_count; /* negative until they are fetched */
  atomic_bool missed;
} aptc_ghost;

typedef struct aptc_ghosts {
  aptc_list list, faces;
  aptc_list table; /* finds a ghost by its address: places in the list, plus one */
} aptc_ghosts;

void aptc_ghosts_free(aptc_ghosts *ghosts);
/* The number that an atom goes by here, or APTC_NONE on failure. One thread at a time. */
uint32_t aptc_number_at(aptc_job *job, const aptc_faces *faces, aptc_address address);
/* Fetches the faces that were missed, on all processes together. */
bool aptc_fetch_faces(aptc_job *job, const aptc_faces *faces);
void aptc_forget_fetched_faces(aptc_ghosts *ghosts);
/* Each ghost's node among its owner's sites, or APTC_NONE. For aptc_free(), or NULL. */
uint32_t *aptc_ghost_nodes(aptc_job *job, const aptc_ghosts *ghosts, const aptc_sites *sites);

/* NULL for an own atom. */
static inline aptc_ghost *aptc_ghost_of(const aptc_faces *faces, uint32_t atom) {
  return atom < faces->grid->count
             ? NULL
             : (aptc_ghost *)faces->ghosts->list.items + (atom - faces->grid->count);
}

static inline int64_t aptc_index_in_diagram(const aptc_faces *faces, uint32_t atom) {
  const aptc_ghost *ghost = aptc_ghost_of(faces, atom);
  return ghost ? ghost->address.index : aptc_slot_index(faces->grid, atom);
}

/* Returns how many faces an atom has. If they are not here, notes that and returns -1. */
static inline int aptc_find_faces(const aptc_faces *faces, uint32_t atom, const aptc_face **found) {
  aptc_ghost *ghost = aptc_ghost_of(faces, atom);
  if (!ghost) {
    *found = aptc_faces_of(faces, atom);
    return faces->count[atom];
  }
  if (ghost->face_count < 0)
    atomic_store_explicit(&ghost->missed, true, memory_order_relaxed);
  *found =
      ghost->face_count > 0 ? (aptc_face *)faces->ghosts->faces.items + ghost->first_face : NULL;
  return ghost->face_count;
}

#endif
