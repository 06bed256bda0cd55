/* One Voronoi cell. A specimen lies in a vacuum, so each cell is bounded by a polyhedron of 26
 * walls, at a distance that follows the local density and that an inner cell all but never
 * reaches. No link is therefore much longer than those inside the specimen. */
#include "Metrics/cell.h"

#include "Atoms/lookup.h"

enum { BOUNDING_RANK = 32, FIRST_RANKS = 56, WALLS = 20 };
static const double bounding_share = 0.92; /* of the distance to the atom of that rank */

static const double plain_atoms = 104; /* in the ball that nearly all cells need at most */

enum { SAMPLE = 255 };

/* Gives each of the evenly spaced marks the lowest index from it on, or else the lowest of all. The
 * indices are negative at first, for aptc_maximum. */
static bool choose_sample(aptc_job *job, const aptc_block *block, int64_t chosen[SAMPLE]) {
  int64_t total = block->atoms.count, marks[SAMPLE + 1];
  if (!aptc_sum(job, &total, 1))
    return false;
  for (int i = 0; i < SAMPLE; i++) {
    marks[i] = i * total / SAMPLE;
    chosen[i] = INT64_MIN;
  }
  marks[SAMPLE] = INT64_MAX;
  for (int64_t atom = 0, i = 0; atom < block->atoms.count; atom++) {
    const int64_t index = aptc_index(block, atom);
    if (index < marks[i] || index >= marks[i + 1])
      i = LESSER(((LESSER(index, total) + 1) * SAMPLE - 1) / total, SAMPLE - 1);
    if (aptc_takes_part(block, atom))
      chosen[i] = GREATER(chosen[i], -index);
  }
  if (!aptc_maximum(job, chosen, SAMPLE))
    return false;
  for (int i = 2 * SAMPLE - 1; i > 0; i--)
    if (chosen[(i - 1) % SAMPLE] == INT64_MIN)
      chosen[(i - 1) % SAMPLE] = chosen[i % SAMPLE];
  for (int i = 0; i < SAMPLE; i++)
    chosen[i] = -chosen[i];
  return true;
}

static void keep_farthest(void *data, size_t point, const aptc_neighbour *neighbours,
                          size_t count) {
  ((double *)data)[point] = count ? neighbours[count - 1].square : 0;
}

/* A stray atom has far neighbours, and its cell must not reach them. */
bool aptc_settle_cell_rules(aptc_job *job, const aptc_grid *grid, aptc_cell_rules *rules) {
  const aptc_block *block = grid->block;
  int64_t chosen[SAMPLE];
  rules->atom_total = (int64_t)grid->count;
  if (!aptc_sum(job, &rules->atom_total, 1) || !choose_sample(job, block, chosen))
    return false;
  SCOPED_BY(aptc_list_free) aptc_list found = {0}, squares = {0};
  if (!aptc_look_up(job, block, chosen, SAMPLE, &found) ||
      !aptc_whole_spacing(job, block, &rules->spacing))
    return false;
  aptc_point points[SAMPLE];
  const size_t count = found.count;
  for (size_t i = 0; i < count; i++) {
    const aptc_found_atom *atom = (aptc_found_atom *)found.items + i;
    points[i] =
        (aptc_point){{atom->position[0], atom->position[1], atom->position[2]}, atom->index};
  }
  const aptc_sites all = {.grid = grid};
  if (!aptc_list_grow(job, &squares, count, sizeof(double)) ||
      !aptc_nearest(job, points, count, (aptc_reach){&all, BOUNDING_RANK, INFINITY}, keep_farthest,
                    squares.items) ||
      !aptc_share(job, &squares, sizeof(double)))
    return false;
  qsort(squares.items, squares.count, sizeof(double), aptc_compare_doubles);
  rules->largest_bound = 2 * sqrt(((double *)squares.items)[SAMPLE / 2]);
  return rules->largest_bound > 0 ||
         aptc_refuse(job, "Voronoi cells need atoms in different places, and these are all or "
                          "mostly in one.");
}

bool aptc_cell_maker_create(aptc_job *job, const aptc_cell_rules *rules, const aptc_grid *grid,
                            aptc_cell_maker *maker) {
  *maker =
      (aptc_cell_maker){rules,
                        grid,
                        rules->tessellator->create(),
                        .searcher = {.job = job},
                        .batch = aptc_batch_create(job, grid, 16 * plain_atoms),
                        .next_radius = rules->largest_bound * cbrt(plain_atoms / BOUNDING_RANK) / 2,
                        .plain = NEW(job, aptc_plain_cell, 1)};
  return maker->workspace ? aptc_ok(job)
                          : aptc_fail(job, APTC_NO_MEMORY, "There is no memory for Voronoi cells.");
}

void aptc_cell_maker_free(aptc_cell_maker *maker) {
  if (maker->workspace)
    maker->rules->tessellator->destroy(maker->workspace);
  aptc_searcher_free(&maker->searcher);
  aptc_list_free(&maker->points);
  aptc_list_free(&maker->labels);
  aptc_list_free(&maker->slots);
  aptc_batch_free(&maker->batch);
  aptc_free(maker->plain);
}

/* Cuts by the neighbours found, from `first` on. Returns the cell's radius. */
static double cut_by_neighbours(aptc_cell_maker *maker, const aptc_point *centre, size_t first) {
  aptc_job *job = maker->searcher.job;
  const aptc_grid *grid = maker->grid;
  const aptc_neighbour *found = maker->searcher.found.items;
  size_t count = maker->searcher.found.count;
  maker->slots.count = first;
  if (!aptc_list_reserve(job, &maker->points, 3 * count, sizeof(double)) ||
      !aptc_list_reserve(job, &maker->labels, count, sizeof(int)) ||
      !aptc_list_reserve(job, &maker->slots, count, sizeof(uint32_t)))
    return -1;
  double *points = maker->points.items;
  int *labels = maker->labels.items, used = 0;
  for (size_t i = first; i < count; i++) {
    double position[3];
    ((uint32_t *)maker->slots.items)[i] = found[i].node;
    aptc_slot_position(grid, found[i].node, position);
    aptc_separation(grid->block, centre->position, position, points + 3 * used);
    labels[used] = (int)i;
    /* Of atoms in one place, only the first has a cell. */
    bool repeated = found[i].square == 0;
    for (size_t j = i; j-- > 0 && found[j].square == found[i].square;)
      repeated |= found[j].offset[0] == found[i].offset[0] &&
                  found[j].offset[1] == found[i].offset[1] &&
                  found[j].offset[2] == found[i].offset[2];
    used += !repeated;
  }
  return maker->rules->tessellator->cut(maker->workspace, points, labels, used);
}

/* The walls across the cube's edges and corners, each as the mirror image of the atom in it. */
static double cut_by_walls(aptc_cell_maker *maker, double bound) {
  double points[WALLS][3];
  int labels[WALLS], count = 0;
  for (int code = 0; code < 27; code++) {
    int way[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
    int square = way[0] * way[0] + way[1] * way[1] + way[2] * way[2];
    if (square < 2)
      continue;
    for (int axis = 0; axis < 3; axis++)
      points[count][axis] = 2 * bound * way[axis] / sqrt(square);
    labels[count++] = -1;
  }
  return maker->rules->tessellator->cut(maker->workspace, points[0], labels, count);
}

bool aptc_make_cell(aptc_cell_maker *maker, const aptc_point *point, aptc_cell *cell) {
  const aptc_cell_rules *rules = maker->rules;
  const aptc_block *block = maker->grid->block;
  const aptc_sites all = {.grid = maker->grid};
  const aptc_point centre = *point;
  aptc_searcher *searcher = &maker->searcher;
  *cell = (aptc_cell){0};
  aptc_nearest_here(searcher, &centre, (aptc_reach){&all, FIRST_RANKS, INFINITY});
  const aptc_neighbour *found = searcher->found.items;
  size_t count = searcher->found.count;
  if (!aptc_ok(searcher->job))
    return false;
  if (count && found[0].square == 0 && found[0].index < centre.index)
    return true;

  /* An atom that the grid lacks is beyond the horizon. */
  const size_t rank = LESSER(rules->atom_total - 1, BOUNDING_RANK);
  double bound = count >= rank ? bounding_share * sqrt(found[rank - 1].square) : 0;
  bound = bound > 0 ? LESSER(bound, rules->largest_bound) : rules->largest_bound;
  double searched = count < FIRST_RANKS ? INFINITY : sqrt(found[count - 1].square);
  rules->tessellator->begin(maker->workspace, bound);
  double radius = cut_by_neighbours(maker, &centre, 0);
  if (radius > bound)
    radius = cut_by_walls(maker, bound);
  /* An atom can only cut the cell from less than twice its radius away. */
  if (2 * radius >= searched) {
    aptc_nearest_here(searcher, &centre, (aptc_reach){&all, SIZE_MAX, 2 * radius});
    radius = cut_by_neighbours(maker, &centre, count);
  }
  for (int axis = 0; block->periodic && axis < 3; axis++)
    if (4 * radius > block->period[axis])
      return aptc_refuse(searcher->job,
                         "The periodic box, %g nm along %c, is too small for Voronoi cells that "
                         "reach %.3g nm.",
                         block->period[axis], "xyz"[axis], radius);
  if (radius < 0 || !rules->tessellator->finish(maker->workspace, cell))
    return aptc_fail(searcher->job, APTC_FAILED, "The Voronoi cell of atom %lld could not be made.",
                     (long long)centre.index);
  return true;
}

bool aptc_plan_cells(aptc_cell_maker *maker, const aptc_point *centres, int count) {
  const double largest = maker->rules->largest_bound;
  maker->radius = maker->next_radius = CLAMP(maker->next_radius, largest / 100, 2 * largest);
  for (int i = 0; i < count; i++)
    aptc_batch_add(maker->batch, centres[i].position, maker->radius, 0);
  return aptc_batch_plan(maker->batch) && aptc_list_reserve(maker->searcher.job, &maker->slots,
                                                            APTC_MOST_POINTS + 1, sizeof(uint32_t));
}

/* Takes the atoms of the ball but for the centre, or none if another is in its place. */
static int take_points(aptc_cell_maker *maker, const double centre[3]) {
  const aptc_gather *gather = &maker->batch->gather;
  uint32_t *slots = maker->slots.items;
  int count = 0;
  for (size_t i = 0; i < gather->slot_count; i++) {
    double offset[3];
    const double square = aptc_slot_separation(maker->grid, centre, gather->slots[i], offset);
    for (int axis = 0; axis < 3; axis++)
      maker->plain->points[axis][count] = offset[axis];
    slots[count] = gather->slots[i];
    count += square > 0;
  }
  return (size_t)count + 1 == gather->slot_count ? count : 0;
}

bool aptc_make_cell_if_plain(aptc_cell_maker *maker, const aptc_point *centres, int number,
                             aptc_cell *cell) {
  const aptc_gather *gather = &maker->batch->gather;
  aptc_plain_cell *plain = maker->plain;
  const double atoms =
      aptc_batch_gather(maker->batch, number) ? (double)gather->slot_count : INFINITY;
  maker->next_radius *= 1 + GREATER(1 - atoms / plain_atoms, -1) / (4 * APTC_BATCH);
  if (atoms > APTC_MOST_POINTS)
    return false;
  plain->count = take_points(maker, centres[number].position);
  if (plain->count < BOUNDING_RANK || !aptc_make_plain_cell(plain, maker->radius, cell))
    return false;
  const double least_distance = 1.001 * plain->reach / bounding_share;
  const float least_square = (float)(least_distance * least_distance + maker->batch->error[number]);
  int nearer = -1;
  for (size_t i = 0; i < gather->square_count; i++)
    nearer += gather->squares[i] < least_square;
  return nearer < BOUNDING_RANK && 1.001 * plain->reach < maker->rules->largest_bound;
}
