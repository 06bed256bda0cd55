/* The Voronoi rank of section 3.3: by shell, then by the largest sum of solid angles along a
 * path that steps one shell outward each time, then by index. */
#include "Metrics/scan.h"

static int compare_in_shell(const void *left, const void *right) {
  const aptc_shell_atom *a = left, *b = right;
  return a->path != b->path ? COMPARE(b->path, a->path) : COMPARE(a->index, b->index);
}

/* The table holds places in `atoms`, plus one. */
static uint32_t *entry_for(const aptc_shell_walk *walk, uint32_t slot) {
  uint32_t *table = walk->table.items;
  const aptc_shell_atom *atoms = walk->atoms.items;
  size_t mask = walk->table.count - 1, at = (slot * 0x9e3779b97f4a7c15u >> 32) & mask;
  while (table[at] && atoms[table[at] - 1].slot != slot)
    at = (at + 1) & mask;
  return table + at;
}

/* Sorting a shell moves its atoms, so the table is made anew, with room for the next shell. */
static bool make_table(aptc_shell_walk *walk, size_t shell_start) {
  const aptc_shell_atom *atoms = walk->atoms.items;
  size_t most = walk->atoms.count, size = 64;
  for (size_t i = shell_start; i < walk->atoms.count; i++)
    most += walk->faces->count[atoms[i].slot];
  while (size <= most)
    size *= 2;
  walk->table.count = 0;
  if (!aptc_list_reserve(walk->job, &walk->table, size, sizeof(uint32_t)) ||
      !aptc_list_reserve(walk->job, &walk->atoms, most, sizeof *atoms))
    return false;
  walk->table.count = size;
  memset(walk->table.items, 0, size * sizeof(uint32_t));
  for (size_t i = 0; i < walk->atoms.count; i++)
    *entry_for(walk, ((aptc_shell_atom *)walk->atoms.items)[i].slot) = (uint32_t)i + 1;
  return true;
}

void aptc_walk_shells(aptc_shell_walk *walk, uint32_t centre, size_t depth, uint32_t shells,
                      uint32_t goal) {
  const aptc_faces *faces = walk->faces;
  walk->atoms.count = 0;
  PUSH(walk->job, &walk->atoms, aptc_shell_atom, 0, aptc_slot_index(faces->grid, centre), centre,
       0);
  size_t start = 0;
  bool reached = false;
  for (uint32_t shell = 1; shell <= shells && start < walk->atoms.count &&
                           walk->atoms.count <= depth && !reached && make_table(walk, start);
       shell++) {
    aptc_shell_atom *atoms = walk->atoms.items;
    size_t end = walk->atoms.count;
    for (size_t i = start; i < end; i++) {
      const aptc_face *face = aptc_faces_of(faces, atoms[i].slot);
      for (const aptc_face *last = face + faces->count[atoms[i].slot]; face < last; face++) {
        uint32_t *entry = entry_for(walk, face->neighbour);
        uint64_t path = atoms[i].path + face->angle;
        if (!*entry) {
          int64_t index = aptc_slot_index(faces->grid, face->neighbour);
          atoms[walk->atoms.count] = (aptc_shell_atom){path, index, face->neighbour, shell};
          *entry = (uint32_t)++walk->atoms.count;
          reached |= face->neighbour == goal;
        } else if (*entry > end) {
          atoms[*entry - 1].path = GREATER(atoms[*entry - 1].path, path);
        }
      }
    }
    qsort(atoms + end, walk->atoms.count - end, sizeof *atoms, compare_in_shell);
    start = end;
  }
}

void aptc_shell_walk_free(aptc_shell_walk *walk) {
  aptc_list_free(&walk->atoms);
  aptc_list_free(&walk->table);
}

bool aptc_scan_shells(aptc_job *job, const aptc_scan *scan) {
  size_t sources = scan->sources->count;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_shell_walk_free) aptc_shell_walk walk = {.job = job, .faces = scan->faces};
    SCOPED_BY(aptc_list_free) aptc_list hits = {0};
#pragma omp for schedule(dynamic, 64)
    for (size_t source = 0; source < sources; source++) {
      if (!aptc_tick(job, (double)source / (double)sources))
        continue;
      const double reach = aptc_reach_of(scan, source);
      aptc_walk_shells(&walk, aptc_slot_of(scan->sources, source), (size_t)reach, UINT32_MAX,
                       APTC_NONE);
      size_t ranks = LESSER(walk.atoms.count, (size_t)(2 * reach) + 1);
      hits.count = 0;
      for (size_t rank = 1; rank < ranks; rank++) {
        uint32_t node =
            aptc_node_at(scan->targets, ((aptc_shell_atom *)walk.atoms.items)[rank].slot);
        if (node != APTC_NONE)
          PUSH(job, &hits, aptc_hit, node, job->rank, (double)rank);
      }
      if (aptc_ok(job))
        scan->visit(scan->data, (uint32_t)source, hits.items, hits.count, (uint32_t)ranks - 1);
    }
  }
  return aptc_ok(job);
}
