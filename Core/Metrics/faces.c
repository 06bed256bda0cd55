#include "Metrics/cell_faces.h"
#include "Metrics/ghosts.h"
#include "Metrics/surroundings.h"
#include "Support/report.h"

typedef struct {
  aptc_job *job;
  aptc_faces *faces;
  const aptc_grid *searched; /* in a team, that of the surroundings */
  uint8_t *broad;            /* by slot */
} tiling;

static size_t page_count(const aptc_grid *grid) {
  return grid->count / APTC_PAGE_SLOTS + 1;
}

static void add_cells(const tiling *t, aptc_cell_maker *maker, size_t first, int count,
                      aptc_list *page) {
  aptc_faces *faces = t->faces;
  aptc_point centres[APTC_BATCH];
  for (int i = 0; i < count; i++) {
    aptc_slot_position(faces->grid, first + i, centres[i].position);
    centres[i].index = aptc_slot_index(faces->grid, first + i);
  }
  if (!aptc_plan_cells(maker, centres, count))
    return;
  for (size_t slot = first; slot < first + count && aptc_ok(t->job); slot++) {
    faces->first[slot] = (uint32_t)page->count;
    const aptc_cell_facts facts = aptc_measure_cell(maker, centres, (int)(slot - first), page);
    faces->count[slot] = facts.face_count;
    faces->volume[slot] = facts.volume;
    faces->bounded[slot] = facts.bounded;
    t->broad[slot] = facts.broad;
    if (facts.duplicate)
      __atomic_fetch_add(&faces->duplicates, 1, __ATOMIC_RELAXED);
  }
}

static void fill_pages(const tiling *t) {
  aptc_job *job = t->job;
  aptc_faces *faces = t->faces;
  size_t slots = faces->grid->count, pages = page_count(faces->grid);
  SCOPED_BY(aptc_cell_maker_free) aptc_cell_maker maker = {0};
  SCOPED_BY(aptc_list_free) aptc_list page = {0};
  aptc_cell_maker_create(job, &faces->rules, t->searched, &maker);
#pragma omp for schedule(dynamic)
  for (size_t number = 0; number < pages; number++) {
    size_t end = LESSER((number + 1) * APTC_PAGE_SLOTS, slots);
    page.count = 0;
    aptc_tick(job, (double)number / (double)pages);
    for (size_t first = number * APTC_PAGE_SLOTS; first < end && aptc_ok(job); first += APTC_BATCH)
      add_cells(t, &maker, first, (int)LESSER(end - first, APTC_BATCH), &page);
    /* Not aptc_allocate, which would round each page up to four times its size. */
    faces->pages[number] = malloc((page.count + 1) * sizeof(aptc_face));
    if (!faces->pages[number])
      aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory left for the Voronoi diagram.");
    else if (page.count)
      memcpy(faces->pages[number], page.items, page.count * sizeof(aptc_face));
  }
}

static bool make_cells(const tiling *t) {
#pragma omp parallel num_threads(t->job->threads)
  fill_pages(t);
  return aptc_ok(t->job);
}

/* Turns the slots of the surroundings into the diagram's numbers, and fetches the ghosts' faces. */
static bool make_cells_in_team(tiling t) {
  aptc_job *job = t.job;
  const aptc_faces *faces = t.faces;
  const size_t own = faces->grid->count;
  SCOPED_BY(aptc_surroundings_free) aptc_surroundings around = {0};
  t.searched = &around.grid;
  if (!aptc_surroundings_create(job, faces->grid, aptc_cell_horizon(&faces->rules), &around) ||
      !make_cells(&t))
    return false;
  for (size_t slot = 0; slot < own && (slot % APTC_PAGE_SLOTS || aptc_poll(job)); slot++)
    for (aptc_face *face = aptc_faces_of(faces, slot), *end = face + faces->count[slot]; face < end;
         face++) {
      face->neighbour = aptc_slot_atom(&around.grid, face->neighbour);
      if (face->neighbour < own)
        continue;
      const aptc_guest *guest = (aptc_guest *)around.guests.arrived + (face->neighbour - own);
      face->neighbour =
          aptc_number_at(job, faces, (aptc_address){guest->rank, guest->slot, guest->point.index});
    }
  for (size_t i = 0; i < faces->ghosts->list.count; i++)
    ((aptc_ghost *)faces->ghosts->list.items)[i].missed = true;
  aptc_surroundings_free(&around);
  return aptc_fetch_faces(job, faces);
}

static bool has_face(const aptc_faces *faces, uint32_t atom, uint32_t neighbour) {
  const aptc_face *found;
  bool any = false;
  for (int i = 0, count = aptc_find_faces(faces, atom, &found); i < count; i++)
    any |= found[i].neighbour == neighbour;
  return any;
}

/* Bounds differ from cell to cell, so at the surface one side of a face may be missing. */
static void keep_mutual_faces(const tiling *t) {
  const aptc_faces *faces = t->faces;
  size_t slots = faces->grid->count;
#pragma omp parallel num_threads(t->job->threads)
  {
#pragma omp for schedule(dynamic, APTC_PAGE_SLOTS)
    for (size_t slot = 0; slot < slots; slot++) {
      aptc_face *own = aptc_faces_of(faces, slot);
      for (int face = 0; face < faces->count[slot]; face++) {
        const uint32_t other = own[face].neighbour;
        if (!(t->broad[slot] && other < slots && t->broad[other]) && !has_face(faces, other, slot))
          own[face].angle = 0;
      }
    }
#pragma omp for
    for (size_t slot = 0; slot < slots; slot++) {
      aptc_face *own = aptc_faces_of(faces, slot);
      uint16_t kept = 0;
      for (int face = 0; face < faces->count[slot]; face++)
        if (own[face].angle)
          own[kept++] = own[face];
      faces->count[slot] = kept;
    }
  }
  if (faces->ghosts)
    aptc_forget_fetched_faces(faces->ghosts);
}

bool aptc_tessellate(aptc_job *job, const aptc_grid *grid, const aptc_tessellator *tessellator,
                     aptc_faces *faces) {
  if (!tessellator)
    return aptc_refuse(job, "The Voronoi metric needs a tessellator in the specimen's options.");
  if (!aptc_afford(job, (job->team ? 220.0 : 140.0) * (double)grid->count, "The Voronoi diagram"))
    return false;
  *faces = (aptc_faces){.grid = grid,
                        .rules = {.tessellator = tessellator},
                        .pages = ZEROS(job, aptc_face *, page_count(grid)),
                        .first = NEW(job, uint32_t, grid->count),
                        .count = ZEROS(job, uint16_t, grid->count),
                        .volume = NEW(job, float, grid->count),
                        .bounded = ZEROS(job, uint8_t, grid->count),
                        .ghosts = job->team ? ZEROS(job, aptc_ghosts, 1) : NULL};
  SCOPED uint8_t *broad = NEW(job, uint8_t, grid->count);
  if (aptc_ok(job) && (grid->count || job->team) &&
      aptc_settle_cell_rules(job, grid, &faces->rules)) {
    const tiling t = {job, faces, grid, broad};
    if ((job->team ? make_cells_in_team(t) : make_cells(&t)) &&
        aptc_sum(job, &faces->duplicates, 1))
      keep_mutual_faces(&t);
  }
  if (!aptc_ok(job))
    aptc_faces_free(faces);
  return aptc_ok(job);
}

void aptc_faces_free(aptc_faces *faces) {
  for (size_t page = 0; faces->pages && page < page_count(faces->grid); page++)
    free(faces->pages[page]);
  aptc_free(faces->pages);
  aptc_free(faces->first);
  aptc_free(faces->count);
  aptc_free(faces->volume);
  aptc_free(faces->bounded);
  aptc_ghosts_free(faces->ghosts);
  *faces = (aptc_faces){0};
}

void aptc_warn_of_duplicates(aptc_job *job, const aptc_faces *faces) {
  if (faces->duplicates)
    aptc_warn(job, "%lld atoms are in the same place as an earlier one, and have no Voronoi cell.",
              (long long)faces->duplicates);
}
