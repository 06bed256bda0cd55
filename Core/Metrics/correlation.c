/* Measures Eq. 7. The k-th solute is found among the solutes alone, and its rank among all atoms
 * by counting, so a dilute solute with m near 10^5 needs no list of that length. */
#include "Metrics/correlation.h"

#include <omp.h>

enum { BATCH = 1 << 19 };

typedef struct {
  aptc_rank_query *queries;
  size_t order;
} kth_search;

static void keep_kth(void *data, size_t point, const aptc_neighbour *neighbours, size_t count) {
  kth_search *search = data;
  (void)count; /* there are more solutes than the order */
  search->queries[point].square = neighbours[search->order - 1].square;
  search->queries[point].index = neighbours[search->order - 1].index;
}

static bool lay_bins(aptc_job *job, aptc_correlation *correlation, double resolution, double last) {
  double unit = correlation->euclidean ? 0.125 : 1;
  double low = correlation->euclidean ? 0 : correlation->order - 0.5;
  while (low < last && aptc_ok(job)) {
    double width = fmax(unit, unit * floor(low / unit / resolution));
    PUSH(job, &correlation->bins, aptc_bin, low + width / 2, width, 0);
    low += width;
  }
  return aptc_ok(job);
}

static int compare_with_bin(const void *key, const void *item) {
  const aptc_bin *bin = item;
  double from_middle = *(const double *)key - bin->m;
  return (2 * from_middle >= bin->width) - (2 * from_middle < -bin->width);
}

static bool add_batch(aptc_job *job, const aptc_solution *solution, const aptc_point *points,
                      size_t count, const aptc_correlation *correlation, int64_t *counts) {
  const aptc_sites solutes = {.grid = solution->solutes};
  SCOPED aptc_rank_query *queries = NEW(job, aptc_rank_query, count);
  if (!queries)
    return false;
  for (size_t i = 0; i < count; i++)
    queries[i] = (aptc_rank_query){.from = points[i], .limit = INT64_MAX};
  kth_search search = {queries, correlation->order};
  if (!aptc_nearest(job, points, count, (aptc_reach){&solutes, search.order, INFINITY}, keep_kth,
                    &search))
    return false;
  SCOPED int64_t *ranks =
      correlation->euclidean ? NULL : aptc_count_ranks(job, solution->atoms, queries, count);
  if (!aptc_ok(job))
    return false;
  const aptc_bin *bins = correlation->bins.items;
  size_t bin_count = correlation->bins.count; /* some thousands at most */
#pragma omp parallel for num_threads(job->threads) reduction(+ : counts[:bin_count])
  for (size_t i = 0; i < count; i++) {
    double m =
        ranks ? (double)ranks[i] : 4 * M_PI / 3 * solution->density * pow(queries[i].square, 1.5);
    /* The first bins, which take most, are of one width. */
    const aptc_bin *bin =
        bins + (size_t)fmin(fmax((m - bins->m) / bins->width + 0.5, 0), (double)bin_count - 1);
    if (compare_with_bin(&m, bin))
      bin = bsearch(&m, bins, bin_count, sizeof *bins, compare_with_bin);
    if (bin)
      counts[bin - bins]++;
  }
  return true;
}

static bool draw_points(aptc_job *job, const aptc_grid *grid, size_t first, size_t end,
                        double share, aptc_list *points) {
  SCOPED_BY(aptc_lists_free) aptc_lists drawn = {0};
  if (!aptc_lists_create(job, &drawn))
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t slot = first; slot < LESSER(end, grid->count); slot++)
    if (aptc_drawn(0, aptc_slot_index(grid, slot), share)) {
      aptc_point *point = aptc_list_grow(job, &drawn.of[omp_get_thread_num()], 1, sizeof *point);
      if (point) {
        point->index = aptc_slot_index(grid, slot);
        aptc_slot_position(grid, slot, point->position);
      }
    }
  return aptc_lists_join(job, &drawn, sizeof(aptc_point), points);
}

/* Near the surface a ball is partly empty, so distances there look like those of a leaner phase.
 * A point is near it if a small ball is all but empty, in one of 14 directions and just beyond
 * where the k-th solute would be. No label enters this test. */
static bool keep_interior(aptc_job *job, const aptc_solution *solution, int order,
                          aptc_list *points) {
  const double per_cube = 4 * M_PI / 3 * solution->density, small = cbrt(24 / per_cube);
  const double atoms = (order + 3 * sqrt(order)) / aptc_concentration(solution->census);
  const double reach = cbrt(atoms / per_cube) + small;
  aptc_point *kept = points->items;
  SCOPED aptc_rank_query *queries = NEW(job, aptc_rank_query, points->count);
  for (int way = 0; queries && way < 14; way++) {
    for (size_t i = 0; i < points->count; i++) {
      queries[i] = (aptc_rank_query){{.index = -1}, small * small, INT64_MAX, 2};
      for (int axis = 0; axis < 3; axis++) {
        const double step = way < 8 ? (way >> axis & 1 ? 1 : -1) / sqrt(3)
                                    : (way % 3 == axis) * (way < 11 ? 1 : -1);
        queries[i].from.position[axis] = kept[i].position[axis] + reach * step;
      }
    }
    SCOPED int64_t *counts = aptc_count_ranks(job, solution->atoms, queries, points->count);
    if (!counts)
      return false;
    size_t left = 0;
    for (size_t i = 0; i < points->count; i++)
      if (counts[i] > queries[i].limit)
        kept[left++] = kept[i];
    points->count = left;
  }
  return queries != NULL;
}

bool aptc_correlate(aptc_job *job, const aptc_solution *solution, double sample, double resolution,
                    aptc_correlation *correlation) {
  const aptc_grid *grid = solution->solutes;
  double mean = correlation->order / aptc_concentration(solution->census);
  if (!lay_bins(job, correlation, resolution, 1000 * mean))
    return false;
  size_t bins = correlation->bins.count;
  SCOPED int64_t *counts = ZEROS(job, int64_t, bins + 1); /* and the total */
  double share = fmin(sample / (double)solution->census->solute_total, 1);
  size_t per_batch = (size_t)(BATCH / share);
  int64_t batches = (int64_t)(grid->count / per_batch) + 1;
  if (!counts || !aptc_maximum(job, &batches, 1))
    return false;
  for (int64_t batch = 0; batch < batches; batch++) {
    SCOPED_BY(aptc_list_free) aptc_list points = {0};
    if (!draw_points(job, grid, batch * per_batch, (batch + 1) * per_batch, share, &points) ||
        (correlation->interior && !keep_interior(job, solution, correlation->order, &points)) ||
        !add_batch(job, solution, points.items, points.count, correlation, counts))
      return false;
    counts[bins] += (int64_t)points.count;
  }
  if (!aptc_sum(job, counts, bins + 1))
    return false;
  correlation->total = (double)counts[bins];
  correlation->bins.count = 1;
  for (size_t bin = 0; bin < bins; bin++) {
    ((aptc_bin *)correlation->bins.items)[bin].count = (double)counts[bin];
    correlation->bins.count = counts[bin] ? bin + 1 : correlation->bins.count;
  }
  return true;
}
