#include "Metrics/faces.h"

#include "Support/report.h"

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

typedef struct {
  double angle, volume, width; /* of the pyramid from the atom; the face's area over its length */
} face_measures;

/* Each triangle of the fan subtends twice the argument of a complex number (Van Oosterom and
 * Strackee), so their product needs just one arctangent. */
static face_measures measure_face(const double *vertices, const int *corners, int count,
                                  const double *neighbour) {
  const double *a = vertices + 3 * corners[0], *b = vertices + 3 * corners[1];
  double length_a = sqrt(dot(a, a)), length_b = sqrt(dot(b, b));
  double real = 1, imaginary = 0, six_volumes = 0, span = 0;
  for (int corner = 2; corner < count; corner++) {
    const double *c = vertices + 3 * corners[corner];
    const double normal[3] = {b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2],
                              b[0] * c[1] - b[1] * c[0]};
    double length_c = sqrt(dot(c, c)), product = length_a * length_b * length_c;
    double y = fabs(dot(a, normal));
    double x = product + dot(a, b) * length_c + dot(a, c) * length_b + dot(b, c) * length_a;
    double next = (real * x - imaginary * y) / product;
    imaginary = (real * y + imaginary * x) / product;
    real = next;
    six_volumes += y;
    b = c;
    length_b = length_c;
  }
  for (int corner = 1; corner < count; corner++) {
    const double *c = vertices + 3 * corners[corner];
    const double edge[3] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    span = GREATER(span, dot(edge, edge));
  }
  double width = neighbour && span > 0 ? six_volumes / sqrt(dot(neighbour, neighbour) * span) : 0;
  return (face_measures){2 * atan2(fabs(imaginary), real), six_volumes / 6, width};
}

static void add_cell(aptc_cell_maker *maker, aptc_faces *faces, uint32_t slot, aptc_list *page) {
  aptc_job *job = maker->searcher.job;
  const aptc_grid *grid = faces->grid;
  aptc_cell cell;
  if (!aptc_make_cell(maker, slot, &cell))
    return;
  double centre[3], volume = 0;
  aptc_slot_position(grid, slot, centre);
  /* Rounding a lattice to float opens its edges and corners into slivers of this width. */
  double sliver = 2.5e-7 * (fmax(fabs(centre[0]), fmax(fabs(centre[1]), fabs(centre[2]))) +
                            fmax(grid->block->period[0], grid->spacing));
  sliver = fmin(sliver, 1e-3 * grid->spacing);
  faces->first[slot] = (uint32_t)page->count;
  const int *corners = cell.faces;
  for (int face = 0; face < cell.face_count; face++, corners += corners[0] + 1) {
    int label = cell.neighbours[face];
    uint32_t other = label < 0 ? APTC_NONE : ((uint32_t *)maker->slots.items)[label];
    double position[3], offset[3];
    if (label >= 0) {
      aptc_slot_position(grid, other, position);
      aptc_separation(grid->block, centre, position, offset);
    }
    face_measures measures =
        measure_face(cell.vertices, corners + 1, corners[0], label < 0 ? NULL : offset);
    volume += measures.volume;
    faces->bounded[slot] |= label < 0;
    if (measures.width > sliver && faces->count[slot] < UINT16_MAX) {
      PUSH(job, page, aptc_face, other, (uint32_t)GREATER(rint(measures.angle * 0x1p28), 1));
      faces->count[slot]++;
    }
  }
  faces->volume[slot] = (float)volume;
  if (!cell.face_count) {
#pragma omp atomic
    faces->duplicates++;
  }
}

/* A stray atom has far neighbours, and its cell must not reach them. */
static bool find_largest_bound(aptc_job *job, aptc_faces *faces) {
  enum { SAMPLE = 255 };
  const aptc_grid *grid = faces->grid;
  const aptc_sites all = {.grid = grid};
  SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = job};
  double squares[SAMPLE] = {0};
  for (size_t i = 0; i < SAMPLE && grid->count > 1 && aptc_ok(job); i++) {
    size_t atom = i * grid->block->atoms.count / SAMPLE;
    while (!aptc_takes_part(grid->block, atom))
      atom = (atom + 1) % grid->block->atoms.count;
    aptc_point point = aptc_point_of(grid->block, atom);
    aptc_nearest_here(&searcher, &point, (aptc_reach){&all, 32, INFINITY});
    if (searcher.found.count)
      squares[i] = ((aptc_neighbour *)searcher.found.items)[searcher.found.count - 1].square;
  }
  qsort(squares, SAMPLE, sizeof *squares, aptc_compare_doubles);
  faces->largest_bound = 2 * sqrt(squares[SAMPLE / 2]);
  return faces->largest_bound > 0 ||
         aptc_refuse(job, "Voronoi cells need atoms in different places, and these are all or "
                          "mostly in one.");
}

/* Bounds differ from cell to cell, so at the surface one side of a face may be missing. */
static void keep_mutual_faces(aptc_job *job, aptc_faces *faces) {
  size_t slots = faces->grid->count;
#pragma omp parallel num_threads(job->threads)
  {
#pragma omp for schedule(dynamic, APTC_PAGE_SLOTS)
    for (size_t slot = 0; slot < slots; slot++) {
      aptc_face *own = aptc_faces_of(faces, slot);
      for (int face = 0; face < faces->count[slot]; face++) {
        const aptc_face *theirs = aptc_faces_of(faces, own[face].neighbour);
        bool mutual = false;
        for (int other = 0; other < faces->count[own[face].neighbour]; other++)
          mutual |= theirs[other].neighbour == slot;
        if (!mutual)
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
}

static size_t page_count(const aptc_grid *grid) {
  return grid->count / APTC_PAGE_SLOTS + 1;
}

static void fill_pages(aptc_job *job, aptc_faces *faces) {
  size_t slots = faces->grid->count, pages = page_count(faces->grid);
  SCOPED_BY(aptc_cell_maker_free) aptc_cell_maker maker = {0};
  SCOPED_BY(aptc_list_free) aptc_list page = {0};
  aptc_cell_maker_create(job, faces, &maker);
#pragma omp for schedule(dynamic)
  for (size_t number = 0; number < pages; number++) {
    size_t end = LESSER((number + 1) * APTC_PAGE_SLOTS, slots);
    page.count = 0;
    aptc_tick(job, (double)number / (double)pages);
    for (size_t slot = number * APTC_PAGE_SLOTS; slot < end && aptc_ok(job); slot++)
      add_cell(&maker, faces, (uint32_t)slot, &page);
    /* Not aptc_allocate, which would round each page up to four times its size. */
    faces->pages[number] = malloc((page.count + 1) * sizeof(aptc_face));
    if (!faces->pages[number])
      aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory left for the Voronoi diagram.");
    else if (page.count)
      memcpy(faces->pages[number], page.items, page.count * sizeof(aptc_face));
  }
}

bool aptc_tessellate(aptc_job *job, const aptc_grid *grid, const aptc_tessellator *tessellator,
                     aptc_faces *faces) {
  if (!tessellator)
    return aptc_refuse(job, "The Voronoi metric needs a tessellator in the specimen's options.");
  if (!aptc_afford(job, 140.0 * (double)grid->count, "The Voronoi diagram"))
    return false;
  *faces = (aptc_faces){.grid = grid,
                        .tessellator = tessellator,
                        .pages = ZEROS(job, aptc_face *, page_count(grid)),
                        .first = NEW(job, uint32_t, grid->count),
                        .count = ZEROS(job, uint16_t, grid->count),
                        .volume = NEW(job, float, grid->count),
                        .bounded = ZEROS(job, uint8_t, grid->count)};
  if (aptc_ok(job) && grid->count && find_largest_bound(job, faces)) {
#pragma omp parallel num_threads(job->threads)
    fill_pages(job, faces);
  }
  if (aptc_ok(job))
    keep_mutual_faces(job, faces);
  else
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
  *faces = (aptc_faces){0};
}

void aptc_warn_of_duplicates(aptc_job *job, const aptc_faces *faces) {
  if (faces->duplicates)
    aptc_warn(job, "%zu atoms are in the same place as an earlier one, and have no Voronoi cell.",
              faces->duplicates);
}
