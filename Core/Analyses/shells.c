/* The Voronoi shells around one atom, with their cells (Fig. 1), and each atom's cell measures. */
#include "Metrics/shells.h"
#include "Analyses/digests.h"
#include "Specimen/specimen.h"
#include "Support/report.h"

enum { SHELL, RANK, VOLUME, FACES, SURFACE, LABELS };

typedef struct {
  aptc_specimen *specimen;
  int64_t atom;
  int shells;
  aptc_results labels[LABELS];
} request;

typedef struct {
  int64_t rank, face;
  double at[3];
} corner;

/* Cells are placed around the centre's image of their atom, so that periodic shells stay whole. */
static void add_corners(aptc_cell_maker *maker, const aptc_point *centre, uint32_t slot,
                        size_t rank, aptc_list *corners) {
  const aptc_grid *grid = maker->grid;
  const aptc_point own = aptc_point_of(grid->block, aptc_slot_atom(grid, slot));
  aptc_cell cell;
  if (!aptc_make_cell(maker, &own, &cell))
    return;
  double offset[3];
  aptc_separation(grid->block, centre->position, own.position, offset);
  const int *numbers = cell.faces;
  for (int face = 0; face < cell.face_count; face++, numbers += numbers[0] + 1)
    for (int i = 1; i <= numbers[0]; i++) {
      double at[3];
      for (int axis = 0; axis < 3; axis++)
        at[axis] = centre->position[axis] + offset[axis] + cell.vertices[3 * numbers[i] + axis];
      PUSH(maker->searcher.job, corners, corner, (int64_t)rank, face, {at[0], at[1], at[2]});
    }
}

static bool report_corners(aptc_job *job, const aptc_faces *faces, const aptc_list *shell_atoms) {
  const aptc_shell_atom *atoms = shell_atoms->items;
  const aptc_point centre =
      aptc_point_of(faces->grid->block, aptc_slot_atom(faces->grid, atoms[0].slot));
  SCOPED_BY(aptc_cell_maker_free) aptc_cell_maker maker = {0};
  SCOPED_BY(aptc_list_free) aptc_list corners = {0};
  aptc_cell_maker_create(job, &faces->rules, faces->grid, &maker);
  for (size_t rank = 0; rank < shell_atoms->count && aptc_tick(job, 1); rank++)
    add_corners(&maker, &centre, atoms[rank].slot, rank, &corners);
  aptc_table *table = aptc_add_table(job, "corners", corners.count);
  for (size_t row = 0; row < corners.count; row++) {
    const corner *c = (corner *)corners.items + row;
    aptc_put_count(job, table, row, "CoordinationNumber", c->rank);
    aptc_put_count(job, table, row, "Face", c->face);
    aptc_put(job, table, row, "x_nm", c->at[0]);
    aptc_put(job, table, row, "y_nm", c->at[1]);
    aptc_put(job, table, row, "z_nm", c->at[2]);
  }
  return aptc_ok(job);
}

#define LABEL(request, which, type, atom, value)                                                   \
  if ((request)->labels[which].values)                                                             \
  ((type *)(request)->labels[which].values)[atom] = (value)

static uint32_t middle_slot(const aptc_grid *grid) {
  double middle[3] = {0}, at[3], offset[3], least = INFINITY;
  for (uint32_t slot = 0; slot < grid->count; slot++) {
    aptc_slot_position(grid, slot, at);
    for (int axis = 0; axis < 3; axis++)
      middle[axis] += at[axis] / (double)grid->count;
  }
  uint32_t nearest = APTC_NONE;
  for (uint32_t slot = 0; slot < grid->count; slot++) {
    aptc_slot_position(grid, slot, at);
    double square = aptc_separation(grid->block, middle, at, offset);
    nearest = square < least ? slot : nearest;
    least = LESSER(least, square);
  }
  return nearest;
}

static bool map_shells(aptc_job *job, void *data) {
  request *r = data;
  const aptc_faces *faces = &r->specimen->faces;
  const aptc_grid *grid = &r->specimen->grid;
  aptc_stage(job, "Voronoi cells");
  if (!aptc_need_faces(job, r->specimen))
    return false;
  uint32_t centre = r->atom == -1 ? middle_slot(grid) : APTC_NONE;
  for (uint32_t slot = 0; slot < grid->count; slot++) {
    centre = aptc_slot_index(grid, slot) == r->atom ? slot : centre;
    LABEL(r, VOLUME, float, aptc_slot_atom(grid, slot), faces->volume[slot]);
    LABEL(r, FACES, int32_t, aptc_slot_atom(grid, slot), faces->count[slot]);
    LABEL(r, SURFACE, uint8_t, aptc_slot_atom(grid, slot), faces->bounded[slot]);
  }
  if (centre == APTC_NONE)
    return aptc_refuse(job, "Atom %lld is unranged, or is not among the %lld atoms of the input.",
                       (long long)r->atom, (long long)grid->block->atoms.count);
  aptc_warn_of_duplicates(job, faces);

  SCOPED_BY(aptc_shell_walk_free) aptc_shell_walk walk = {.job = job, .faces = faces};
  aptc_walk_shells(&walk, centre, SIZE_MAX, r->shells);
  aptc_order_shells(&walk);
  aptc_table *table = aptc_add_table(job, "atoms", walk.atoms.count);
  for (size_t rank = 0; rank < walk.atoms.count; rank++) {
    const aptc_shell_atom *atom = (aptc_shell_atom *)walk.atoms.items + rank;
    LABEL(r, SHELL, int32_t, aptc_slot_atom(grid, atom->slot), (int32_t)atom->shell);
    LABEL(r, RANK, int32_t, aptc_slot_atom(grid, atom->slot), (int32_t)rank);
    aptc_put_count(job, table, rank, "Atom", atom->index);
    aptc_put_count(job, table, rank, "Shell", atom->shell);
    aptc_put_count(job, table, rank, "CoordinationNumber", (int64_t)rank);
    aptc_put(job, table, rank, "PathAngle", (double)atom->path * 0x1p-28);
  }
  return aptc_ok(job) && report_corners(job, faces, &walk.atoms);
}

aptc_status aptc_shells(aptc_context *context, aptc_specimen *specimen, int64_t atom, int shells,
                        const aptc_shell_labels *labels, aptc_report **report) {
  aptc_job job;
  request r = {.specimen = specimen, .atom = atom, .shells = shells};
  void *const outputs[LABELS] = {labels->shell, labels->rank, labels->volume, labels->faces,
                                 labels->surface};
  bool going = aptc_specimen_job_begin(&job, context, specimen) &&
               aptc_need_gathered(&job, specimen, "A shell map");
  if (going && (shells < 0 || shells > 20))
    going = aptc_refuse(&job, "The shells must be from 0 to 20, not %d.", shells);
  for (int label = 0; going && label < LABELS; label++)
    going = aptc_results_create(&job, &specimen->block, outputs[label], label == SURFACE ? 1 : 4,
                                label <= RANK ? 0xff : 0, &r.labels[label]);
  going = going && aptc_alone(&job, map_shells, &r);
  for (int label = 0; label < LABELS; label++) {
    going = going && aptc_block_return(&job, &specimen->block, &r.labels[label]);
    aptc_results_free(&r.labels[label]);
  }
  aptc_digest_shells(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
