#include "Metrics/shells.h"

#include <omp.h>

/* The table holds places in `atoms`, plus one. */
static uint32_t *entry_for(const aptc_shell_walk *walk, uint32_t slot) {
  uint32_t *table = walk->table.items;
  const aptc_shell_atom *atoms = walk->atoms.items;
  size_t mask = walk->table.count - 1, at = (slot * 0x9e3779b97f4a7c15u >> 32) & mask;
  while (table[at] && atoms[table[at] - 1].slot != slot)
    at = (at + 1) & mask;
  return table + at;
}

/* For the shell after the one that starts there. */
static bool make_room(aptc_shell_walk *walk, size_t start) {
  size_t most = walk->atoms.count, size = 512;
  bool known = true;
  for (size_t i = start; i < walk->atoms.count; i++) {
    const aptc_face *found;
    const int count =
        aptc_find_faces(walk->faces, ((aptc_shell_atom *)walk->atoms.items)[i].slot, &found);
    __builtin_prefetch(found);
    known &= count >= 0;
    most += GREATER(count, 0);
  }
  if (!known || !aptc_list_reserve(walk->job, &walk->atoms, most, sizeof(aptc_shell_atom)))
    return false;
  if (most < walk->table.count)
    return true;
  while (size <= most)
    size *= 2;
  walk->table.count = 0;
  if (!aptc_list_grow(walk->job, &walk->table, size, sizeof(uint32_t)))
    return false;
  memset(walk->table.items, 0, size * sizeof(uint32_t));
  for (size_t i = 0; i < walk->atoms.count; i++)
    *entry_for(walk, ((aptc_shell_atom *)walk->atoms.items)[i].slot) = (uint32_t)i + 1;
  return true;
}

void aptc_begin_shells(aptc_shell_walk *walk, uint32_t centre) {
  walk->atoms.count = walk->table.count = walk->last_shell = 0;
  walk->ordered = false;
  PUSH(walk->job, &walk->atoms, aptc_shell_atom, .slot = centre);
}

bool aptc_add_shell(aptc_shell_walk *walk) {
  if (!make_room(walk, walk->last_shell))
    return false;
  aptc_shell_atom *atoms = walk->atoms.items;
  const size_t end = walk->atoms.count;
  size_t count = end;
  for (const aptc_shell_atom *from = atoms + walk->last_shell; from < atoms + end; from++) {
    const aptc_face *faces;
    for (int face = 0, last = aptc_find_faces(walk->faces, from->slot, &faces); face < last;
         face++) {
      uint32_t *entry = entry_for(walk, faces[face].neighbour);
      uint64_t path = from->path + faces[face].angle;
      if (!*entry) {
        atoms[count] = (aptc_shell_atom){path, 0, faces[face].neighbour, from->shell + 1};
        *entry = (uint32_t)++count;
      } else if (*entry > end) {
        atoms[*entry - 1].path = GREATER(atoms[*entry - 1].path, path);
      }
    }
  }
  walk->atoms.count = count;
  walk->last_shell = end;
  return true;
}

bool aptc_walk_shells(aptc_shell_walk *walk, uint32_t centre, size_t depth, uint32_t shells) {
  aptc_begin_shells(walk, centre);
  for (; shells && walk->last_shell < walk->atoms.count && walk->atoms.count <= depth; shells--)
    if (!aptc_add_shell(walk))
      return false;
  return aptc_ok(walk->job);
}

static int compare_ranks(const void *left, const void *right) {
  const aptc_shell_atom *a = left, *b = right;
  if (a->shell != b->shell)
    return COMPARE(a->shell, b->shell);
  return a->path != b->path ? COMPARE(b->path, a->path) : COMPARE(a->index, b->index);
}

void aptc_order_shells(aptc_shell_walk *walk) {
  aptc_shell_atom *atoms = walk->atoms.items;
  for (size_t i = 0; i < walk->atoms.count; i++)
    atoms[i].index = aptc_index_in_diagram(walk->faces, atoms[i].slot);
  if (walk->atoms.count)
    qsort(atoms, walk->atoms.count, sizeof *atoms, compare_ranks);
  walk->ordered = true;
}

size_t aptc_shell_rank(const aptc_shell_walk *walk, size_t place) {
  const aptc_shell_atom *atoms = walk->atoms.items, own = atoms[place];
  if (walk->ordered)
    return place;
  size_t rank = 0;
  for (size_t i = 0; i < walk->atoms.count && atoms[i].shell <= own.shell; i++) {
    rank += (atoms[i].shell < own.shell) | (atoms[i].path > own.path);
    if (atoms[i].path == own.path && atoms[i].shell == own.shell && i != place)
      rank += aptc_index_in_diagram(walk->faces, atoms[i].slot) <
              aptc_index_in_diagram(walk->faces, own.slot);
  }
  return rank;
}

void aptc_shell_walk_free(aptc_shell_walk *walk) {
  aptc_list_free(&walk->atoms);
  aptc_list_free(&walk->table);
}

/* Runs the listed tasks, or with NULL all. */
static void run_round(aptc_job *job, const aptc_faces *faces, const aptc_walk_tasks *tasks,
                      const aptc_list *listed, aptc_lists *again) {
  const size_t count = listed ? listed->count : tasks->count;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_shell_walk_free) aptc_shell_walk walk = {.job = job, .faces = faces};
#pragma omp for schedule(dynamic, 64)
    for (size_t i = 0; i < count; i++) {
      const size_t number = listed ? ((size_t *)listed->items)[i] : i;
      if (aptc_tick(job, (double)i / (double)count) && !tasks->run(tasks->data, &walk, number))
        PUSH(job, &again->of[omp_get_thread_num()], size_t, number);
    }
  }
}

bool aptc_run_walks(aptc_job *job, const aptc_faces *faces, aptc_walk_tasks tasks) {
  SCOPED_BY(aptc_lists_free) aptc_lists again = {0};
  SCOPED_BY(aptc_list_free) aptc_list waiting = {0};
  if (!aptc_lists_create(job, &again))
    return false;
  for (int round = 0;; round++) {
    if (faces->ghosts && tasks.meet_ghosts && !tasks.meet_ghosts(tasks.data))
      return false;
    run_round(job, faces, &tasks, round ? &waiting : NULL, &again);
    if (!faces->ghosts)
      return aptc_ok(job);
    aptc_list_free(&waiting);
    aptc_lists_join(job, &again, sizeof(size_t), &waiting);
    int64_t left = (int64_t)waiting.count;
    if (!aptc_maximum(job, &left, 1) || (left && !aptc_fetch_faces(job, faces)))
      return false;
    if (!left)
      return true;
  }
}
