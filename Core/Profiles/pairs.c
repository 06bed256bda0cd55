/* The centres are few beside the atoms, so all processes know them all. Each counts its own atoms
 * around those that reach its block, and the counts are summed centre by centre. */
#include "Profiles/pairs.h"

/* Counts are by bin, with one more for what lies beyond: the other atoms, and the partners. */
typedef struct {
  const aptc_grid *grid;
  const aptc_bins *bins;
  const uint64_t *partners; /* by slot */
  const aptc_point *centre;
  int64_t *counts;
} ball;

static void count_exactly(const ball *b, uint32_t slot, double square) {
  if (square == 0 && aptc_slot_index(b->grid, slot) == b->centre->index)
    return;
  size_t bin = aptc_bin_of(b->bins, sqrt(square));
  b->counts[2 * LESSER(bin, b->bins->count) + aptc_marked(b->partners, slot)]++;
}

static void take_atom(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)offset;
  count_exactly(walk->data, slot, square);
}

/* The bin of each squared distance, or -1 where its error could change that. */
APTC_VECTORISED static void bin_roughly(const float *restrict squares, int count, float error,
                                        const aptc_bins *bins, int32_t *restrict found) {
  const float per_nm = (float)(1 / bins->width), width = (float)bins->width;
  const float last = (float)(bins->end * bins->end), most = (float)bins->count;
#pragma omp simd
  for (int i = 0; i < count; i++) {
    float square = squares[i], steps = sqrtf(square) * per_nm, slack = error + 2e-6f * square;
    int32_t bin = (int32_t)(steps < most ? steps : most);
    float low = (float)bin * width, high = low + width;
    int sure = (square - slack > low * low) & (square + slack < high * high) &
               (square + slack < last) & (steps < most);
    found[i] = bin | (sure - 1);
  }
}

/* Each step is a loop of its own, since an atom's count would hold up the loads for the next. */
static void count_gathered(const ball *b, const aptc_gather *gather, double error) {
  enum { SPAN = 512 };
  int64_t *restrict counts = b->counts;
  const uint64_t *partners = b->partners;
  for (size_t first = 0; first < gather->slot_count; first += SPAN) {
    int32_t places[SPAN];
    int count = (int)LESSER(gather->slot_count - first, SPAN);
    const uint32_t *slots = gather->slots + first;
    bin_roughly(gather->squares + first, count, (float)error, b->bins, places);
    for (int i = 0; i < count; i++)
      places[i] = 2 * places[i] + aptc_marked(partners, slots[i]);
    for (int i = 0; i < count; i++) {
      double offset[3];
      if (places[i] >= 0)
        counts[places[i]]++;
      else
        count_exactly(b, slots[i],
                      aptc_slot_separation(b->grid, b->centre->position, slots[i], offset));
    }
  }
}

/* `all` has the first of `count` centres, and its counts. */
static void count_batch(aptc_job *job, aptc_batch *batch, ball all, size_t count) {
  double radius = all.bins->end;
  size_t here[APTC_BATCH], balls = 0;
  for (size_t i = 0; i < count; i++)
    if (!job->team || aptc_reaches(all.grid->block, job->rank, all.centre[i].position, radius)) {
      aptc_batch_add(batch, all.centre[i].position, radius, 0);
      here[balls++] = i;
    }
  if (!balls || !aptc_batch_plan(batch))
    return;
  for (size_t i = 0; i < balls && aptc_poll(job); i++) {
    ball b = all;
    b.centre += here[i];
    b.counts += here[i] * 2 * (all.bins->count + 1);
    if (aptc_batch_gather(batch, (int)i))
      count_gathered(&b, &batch->gather, batch->error[i]);
    else
      aptc_walk_ball(&(aptc_walk){b.grid, batch->kernels, b.centre->position, radius * radius,
                                  .take = take_atom, .data = &b});
  }
}

static void add_centres(aptc_job *job, const int64_t *counts, size_t centres, size_t bins,
                        aptc_shell_sums *sums) {
  for (size_t centre = 0; centre < centres && aptc_ok(job); centre++, counts += 2 * (bins + 1))
    for (size_t bin = 0; bin < bins; bin++) {
      double n = (double)counts[2 * bin + 1], k = (double)counts[2 * bin] + n;
      aptc_shell_sums *s = sums + bin;
      *s = (aptc_shell_sums){s->k + k, s->n + n, s->kk + k * k, s->nn + n * n, s->kn + k * n};
    }
}

/* By columns of space, for the cache, and the same on any team, for the rounding of the sums. */
static int compare_centres(const void *a, const void *b) {
  const aptc_point *first = a, *second = b;
  for (int axis = 2; axis >= 0; axis--) {
    int order = COMPARE(floor(first->position[axis] / 4), floor(second->position[axis] / 4));
    if (order)
      return order;
  }
  return COMPARE(first->index, second->index);
}

bool aptc_count_pairs(aptc_job *job, const aptc_grid *grid, const uint64_t *partner_marks,
                      const aptc_list *centres, const aptc_bins *bins, double atoms_in_ball,
                      aptc_shell_sums *sums) {
  SCOPED_BY(aptc_sites_free) aptc_sites partners = {0};
  SCOPED_BY(aptc_list_free) aptc_list all = {0};
  size_t stride = 2 * (bins->count + 1), per_round = GREATER((1 << 20) / stride, 16);
  aptc_point *points = aptc_list_grow(job, &all, centres->count, sizeof *points);
  SCOPED int64_t *counts = NEW(job, int64_t, per_round * stride);
  if (!points || !counts || !aptc_sites_create(job, grid, partner_marks, &partners))
    return false;
  if (centres->count)
    memcpy(points, centres->items, centres->count * sizeof *points);
  if (!aptc_share(job, &all, sizeof *points))
    return false;
  points = all.items;
  qsort(points, all.count, sizeof *points, compare_centres);
  for (size_t done = 0; done < all.count; done += per_round) {
    size_t count = LESSER(per_round, all.count - done);
    aptc_fill(job, counts, 0, count * stride * sizeof *counts);
#pragma omp parallel num_threads(job->threads)
    {
      SCOPED_BY(aptc_batch_free)
      aptc_batch *batch = aptc_batch_create(job, grid, fmin(8 * atoms_in_ball, 1e6));
#pragma omp for schedule(dynamic)
      for (size_t first = 0; first < count; first += APTC_BATCH)
        if (batch && grid->count && aptc_tick(job, (double)(done + first) / (double)all.count))
          count_batch(
              job, batch,
              (ball){grid, bins, partners.marks, points + done + first, counts + first * stride},
              LESSER(count - first, APTC_BATCH));
    }
    if (!aptc_sum(job, counts, count * stride))
      return false;
    add_centres(job, counts, count, bins->count, sums);
  }
  return true;
}

typedef struct {
  const aptc_bins *bins;
  size_t order;
  int64_t *counts;
} histogram;

static void count_kth(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  const histogram *h = data;
  (void)point;
  size_t bin = aptc_bin_of(h->bins, count < h->order ? NAN : sqrt(neighbours[count - 1].square));
#pragma omp atomic
  h->counts[LESSER(bin, h->bins->count)]++;
}

bool aptc_count_neighbours(aptc_job *job, const aptc_block *block, const uint64_t *partner_marks,
                           const aptc_list *centres, int order, const aptc_bins *bins,
                           int64_t *counts) {
  SCOPED_BY(aptc_grid_free) aptc_grid grid = {0};
  const aptc_sites partners = {.grid = &grid};
  histogram h = {.bins = bins, .order = order};
  h.counts = counts;
  return aptc_grid_of_marked(job, block, partner_marks, &grid) &&
         aptc_nearest(job, centres->items, centres->count, (aptc_reach){&partners, order, INFINITY},
                      count_kth, &h);
}
