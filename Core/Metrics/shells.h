/* The Voronoi rank of section 3.3: by shell, then by the largest sum of solid angles along a
 * path that steps one shell outward each time, then by index. */
#ifndef APTC_SHELLS_H
#define APTC_SHELLS_H

#include "Metrics/ghosts.h"

typedef struct {
  uint64_t path; /* the largest sum of solid angles that leads to it */
  int64_t index; /* only once they are ordered */
  uint32_t slot, shell;
} aptc_shell_atom;

/* One thread's memory for ranking shells. Start it with the job and the faces. */
typedef struct {
  aptc_job *job;
  const aptc_faces *faces;
  aptc_list atoms;   /* the centre, and then shell by shell */
  aptc_list table;   /* finds an atom by its slot */
  size_t last_shell; /* its first place */
  bool ordered;
} aptc_shell_walk;

void aptc_begin_shells(aptc_shell_walk *walk, uint32_t centre);
/* False if it misses the faces of a ghost, or fails. */
bool aptc_add_shell(aptc_shell_walk *walk);
/* Those two, until there are `depth` ranks or `shells` shells. */
bool aptc_walk_shells(aptc_shell_walk *walk, uint32_t centre, size_t depth, uint32_t shells);
/* Puts the atoms in the order of their ranks. */
void aptc_order_shells(aptc_shell_walk *walk);
/* The rank of the atom at that place, in either order. */
size_t aptc_shell_rank(const aptc_shell_walk *walk, size_t place);
void aptc_shell_walk_free(aptc_shell_walk *walk);

/* Tasks that walk. A task that misses faces returns false, and is run again once they are there. */
typedef struct {
  bool (*run)(void *data, aptc_shell_walk *walk, size_t number);
  bool (*meet_ghosts)(void *data); /* if not NULL, runs before each round where there are ghosts */
  void *data;
  size_t count;
} aptc_walk_tasks;

bool aptc_run_walks(aptc_job *job, const aptc_faces *faces, aptc_walk_tasks tasks);

#endif
