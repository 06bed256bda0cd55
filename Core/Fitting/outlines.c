#include "Fitting/outlines.h"

static const double fewest_solutes = 5;
/* The generous ellipsoid and the shell are so much larger, and so many atomic spacings more. */
static const double growth = 1.1, margins[2] = {2.2, 4};

/* Few solutes show little of a shape, so it is drawn toward a sphere. */
static aptc_outline outline_of(const aptc_shape *shape, double spacing) {
  aptc_outline o = {.shape = shape};
  const double *rms = shape->gyration[1], n = shape->count;
  const double round = cbrt(rms[0] * rms[1] * rms[2]);
  for (int axis = 0; axis < 3 && n >= fewest_solutes; axis++) {
    double variance = (n * rms[axis] * rms[axis] + 10 * round * round) / (n + 10) * n / (n - 2);
    const double half = o.half[axis] = fmax(sqrt(5 * variance), spacing);
    const double layers[] = {aptc_core_size * half, growth * half + margins[0] * spacing,
                             growth * half + margins[1] * spacing};
    for (int layer = 0; layer < APTC_BEYOND; layer++)
      o.inverse[layer][axis] = (float)(1 / (layers[layer] * layers[layer]));
    o.reach = layers[APTC_SHELL];
    o.generous_reach = GREATER(o.generous_reach, layers[APTC_GENEROUS]);
  }
  return o;
}

typedef struct {
  double depth, centre[3];
  uint32_t cluster;
} placed;

typedef struct {
  uint32_t own, other;
} pair;

static void note_pair(aptc_job *job, aptc_outlines *all, uint32_t own, uint32_t other,
                      aptc_list *pairs) {
  if (all->outlines[other].shape->count < aptc_dwarf_share * all->outlines[own].shape->count) {
    all->outlines[own].dwarfs = true;
    return;
  }
  PUSH(job, pairs, pair, own, other);
  all->start[own]++;
}

/* Of two clusters, the wider looks for the other, among those of about its depth. */
static void find_pairs(aptc_job *job, aptc_outlines *all, const placed *order, size_t count,
                       size_t from, aptc_list *pairs) {
  const aptc_block *block = all->grid->block;
  const uint32_t own = order[from].cluster;
  const aptc_outline *a = &all->outlines[own];
  size_t left = count - 1;
  for (int way = 0; way < 2; way++)
    for (size_t at = from; left; left--) {
      bool wraps = way ? at == 0 : at == count - 1;
      at = wraps ? (way ? count - 1 : 0) : (way ? at - 1 : at + 1);
      const uint32_t other = order[at].cluster;
      const aptc_outline *b = &all->outlines[other];
      double offset[3],
          square = aptc_separation(block, order[from].centre, order[at].centre, offset);
      if ((wraps && !block->periodic) || fabs(offset[2]) > 2 * a->reach)
        break;
      if (square <= 4.01 * a->reach * a->reach &&
          square < (a->reach + b->reach) * (a->reach + b->reach) &&
          (b->reach < a->reach || (b->reach == a->reach && other > own))) {
        note_pair(job, all, own, other, pairs);
        note_pair(job, all, other, own, pairs);
      }
    }
}

static bool list_neighbours(aptc_job *job, aptc_outlines *all) {
  SCOPED placed *order = NEW(job, placed, all->count);
  SCOPED_BY(aptc_list_free) aptc_list pairs = {0};
  if (!order)
    return false;
  size_t count = 0;
  for (uint32_t i = 0; i < all->count; i++)
    if (all->outlines[i].reach) {
      const double *centre = all->outlines[i].shape->centre;
      order[count++] = (placed){centre[2], {centre[0], centre[1], centre[2]}, i};
    }
  qsort(order, count, sizeof *order, aptc_compare_doubles);
  for (size_t from = 0; from < count && (from % 256 || aptc_poll(job)); from++)
    find_pairs(job, all, order, count, from, &pairs);
  all->neighbours = NEW(job, uint32_t, pairs.count);
  if (!aptc_ok(job))
    return false;
  for (size_t i = 0; i < all->count; i++)
    all->start[i + 1] += all->start[i];
  for (const pair *p = pairs.items; pairs.count; p++, pairs.count--)
    all->neighbours[--all->start[p->own]] = p->other;
  return true;
}

bool aptc_outlines_create(aptc_job *job, const aptc_survey *survey, const aptc_measures *measures,
                          const int32_t *cluster_id, double spacing, aptc_outlines *all) {
  const size_t count = measures->count;
  *all = (aptc_outlines){survey->grid, cluster_id, count, NEW(job, aptc_outline, count),
                         .start = ZEROS(job, size_t, count + 1)};
  if (!aptc_ok(job))
    return false;
  double atoms = 0;
  for (size_t i = 0; i < count; i++) {
    all->outlines[i] = outline_of(&measures->shapes[APTC_SOLUTES][i], spacing);
    const float *inverse = all->outlines[i].inverse[APTC_GENEROUS];
    if (all->outlines[i].reach)
      atoms += 4 * M_PI / 3 / sqrt((double)inverse[0] * inverse[1] * inverse[2]) / pow(spacing, 3);
  }
  all->crowded = atoms > 2.5 * (double)survey->census->atom_total;
  return all->crowded || list_neighbours(job, all);
}

void aptc_outlines_free(aptc_outlines *all) {
  aptc_free(all->outlines);
  aptc_free(all->start);
  aptc_free(all->neighbours);
}
