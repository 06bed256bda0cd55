/* Where to start tracing. A sheet or a line that runs through a place crosses a shell around it at
 * opposite points, which a cluster does not. */
#include "Features/search.h"

#include <omp.h>
#include <string.h>

enum { PAIRS = 43 }; /* of opposite voxels, from 3 to sqrt(12) away */
enum { RIM = 3, SHELL = 96 /* their ends, and more to fill whole vectors */ };

typedef struct {
  const aptc_picture *picture;
  int sign;
  /* The picture's concentrations times the sign, in a rim of NaN; and its atoms. */
  aptc_raster raster;
  float *values, *atoms;
  ptrdiff_t steps[PAIRS];
  aptc_vector ways[PAIRS];
} sower;

static ptrdiff_t step_of(const sower *s, int x, int y, int z) {
  return ((ptrdiff_t)z * s->raster.size[1] + y) * s->raster.size[0] + x;
}

static double score_at(const sower *s, size_t voxel, double base) {
  const aptc_sample own = {s->atoms[voxel], (float)s->sign * s->values[voxel]};
  return s->sign * aptc_score_of(s->picture, own, s->sign * base);
}

APTC_VECTORISED static void fill_plane(const sower *s, int z) {
  const aptc_picture *p = s->picture;
  const int length = p->raster.size[0];
  const float sign = (float)s->sign, least = (float)p->least;
  for (size_t i = aptc_voxel(&s->raster, 0, 0, z); i < aptc_voxel(&s->raster, 0, 0, z + 1); i++)
    s->values[i] = NAN;
  for (int y = 0; y < p->raster.size[1] && aptc_in_raster(&p->raster, 0, 0, z - RIM); y++) {
    const size_t from = aptc_voxel(&p->raster, 0, y, z - RIM),
                 to = aptc_voxel(&s->raster, RIM, y + RIM, z);
    const float *atoms = memcpy(s->atoms + to, p->atoms + from, length * sizeof *atoms);
    for (int x = 0; x < length; x++)
      s->values[to + x] = atoms[x] > least ? sign * p->solutes[from + x] / atoms[x] : NAN;
  }
}

/* For a run of voxels, how many of their 26 neighbours are richer. */
enum { RUN = 256 };
APTC_VECTORISED static void count_richer(const sower *s, size_t first, int count,
                                         int *restrict richer) {
  const float *own = s->values + first;
  memset(richer, 0, count * sizeof *richer);
  for (int i = 0; i < 9; i++) {
    const float *row = own + step_of(s, 0, i % 3 - 1, i / 3 - 1);
    for (int x = 0; x < count; x++)
      richer[x] += (row[x - 1] > own[x]) + (row[x] > own[x]) + (row[x + 1] > own[x]);
  }
}

/* Against the second leanest of the six voxels that lie as far as the shell. */
static bool stands_out(const sower *s, size_t voxel) {
  float lowest = INFINITY, second = INFINITY;
  for (int i = 0; i < 6; i++) {
    const int step = i < 3 ? RIM : -RIM;
    const float value = s->values[voxel + step_of(s, (i % 3 == 0) * step, (i % 3 == 1) * step,
                                                  (i % 3 == 2) * step)];
    const float higher = lowest > value ? lowest : value;
    second = higher < second ? higher : second;
    lowest = value < lowest ? value : lowest;
  }
  return isfinite(second) && score_at(s, voxel, second) >= aptc_seed_score - 1;
}

/* The value with that many below it. For so few, to compare all with all is fastest. */
APTC_VECTORISED static float select_value(const float *values, int place) {
  int below[SHELL] = {0};
  for (int i = 0; i < 2 * PAIRS; i++)
    for (int j = 0; j < SHELL; j++)
      below[j] += values[i] < values[j];
  float found = -INFINITY;
  for (int i = 0; i < 2 * PAIRS; i++)
    found = below[i] <= place && values[i] > found ? values[i] : found;
  return found;
}

/* The direction of a symmetric matrix's largest value, by squaring it. */
static aptc_vector main_direction(const aptc_vector matrix[3]) {
  aptc_vector rows[3] = {matrix[0], matrix[1], matrix[2]};
  for (int round = 0; round < 8; round++) {
    const double trace = rows[0].x + rows[1].y + rows[2].z + 1e-30;
    aptc_vector next[3];
    for (int i = 0; i < 3; i++)
      next[i] = aptc_scaled((aptc_vector){aptc_dot(rows[i], rows[0]), aptc_dot(rows[i], rows[1]),
                                          aptc_dot(rows[i], rows[2])},
                            1 / (trace * trace));
    memcpy(rows, next, sizeof rows);
  }
  int longest = 0;
  for (int i = 1; i < 3; i++)
    longest = aptc_length(rows[i]) > aptc_length(rows[longest]) ? i : longest;
  return aptc_unit(rows[longest]);
}

/* All but its place. */
static bool make_seed(const sower *s, size_t voxel, aptc_seed *seed) {
  float shell[SHELL] = {0}, lesser[PAIRS], most = -INFINITY;
  int count = 0;
  for (int i = 0; i < PAIRS; i++) {
    const float a = shell[i] = s->values[voxel + s->steps[i]];
    const float b = shell[PAIRS + i] = s->values[voxel - s->steps[i]];
    count += !isnan(a) + !isnan(b);
    lesser[i] = isnan(a) ? a : LESSER(a, b);
    most = lesser[i] > most ? lesser[i] : most;
  }
  if (count < PAIRS)
    return false;
  /* A thick sheet fills over half of the shell. */
  const double base = select_value(shell, (3 * count + 2) / 10);
  const double score = score_at(s, voxel, base),
               evenness = (most - base) / (s->values[voxel] - base);
  if (score < aptc_seed_score || evenness < aptc_seed_evenness)
    return false;
  aptc_vector spread[3] = {{0}};
  double sum = 0, best = 0;
  for (int i = 0; i < PAIRS; i++) {
    if (!(lesser[i] > base))
      continue;
    const double ends[2] = {score_at(s, voxel + s->steps[i], base),
                            score_at(s, voxel - s->steps[i], base)};
    const double both = LESSER(ends[0], ends[1]), kept = LESSER(both, score);
    const aptc_vector way = s->ways[i], weighed = aptc_scaled(way, kept * kept * kept);
    spread[0] = aptc_moved(spread[0], weighed, way.x);
    spread[1] = aptc_moved(spread[1], weighed, way.y);
    spread[2] = aptc_moved(spread[2], weighed, way.z);
    sum += kept * kept * kept;
    best = GREATER(best, both);
  }
  if (best < aptc_seed_score * 2 / 3)
    return false;
  const aptc_vector lack[3] = {aptc_minus((aptc_vector){sum, 0, 0}, spread[0]),
                               aptc_minus((aptc_vector){0, sum, 0}, spread[1]),
                               aptc_minus((aptc_vector){0, 0, sum}, spread[2])};
  const aptc_vector along = main_direction(spread), normal = main_direction(lack);
  *seed = (aptc_seed){-best * fmin(evenness, 1) * score, .along = along,
                      aptc_unit(aptc_moved(normal, along, -aptc_dot(normal, along)))};
  return true;
}

static int compare_seeds(const void *left, const void *right) {
  const aptc_seed *a = left, *b = right;
  const double keys[2][4] = {{a->rank, a->place.z, a->place.y, a->place.x},
                             {b->rank, b->place.z, b->place.y, b->place.x}};
  int i = 0;
  while (i < 3 && keys[0][i] == keys[1][i])
    i++;
  return COMPARE(keys[0][i], keys[1][i]);
}

void aptc_order_seeds(aptc_list *seeds) {
  if (seeds->count)
    qsort(seeds->items, seeds->count, sizeof(aptc_seed), compare_seeds);
}

/* Along a line between two clusters there is no peak, so a few neighbours may be richer. */
static void sow_row(aptc_job *job, const sower *s, int y, int z, aptc_list *found) {
  enum { MOST_RICHER = 4 };
  for (int first = 0, length = s->picture->raster.size[0]; first < length; first += RUN) {
    const size_t voxel = aptc_voxel(&s->raster, first + RIM, y + RIM, z + RIM);
    int richer[RUN];
    count_richer(s, voxel, LESSER(RUN, length - first), richer);
    for (int x = 0; x < LESSER(RUN, length - first); x++) {
      aptc_seed seed;
      if (richer[x] <= MOST_RICHER && !isnan(s->values[voxel + x]) && stands_out(s, voxel + x) &&
          make_seed(s, voxel + x, &seed))
        PUSH(job, found, aptc_seed, seed.rank,
             aptc_out_of_picture(s->picture, (aptc_vector){first + x, y, z}), seed.along,
             seed.normal);
    }
  }
}

static bool find_seeds(aptc_job *job, const aptc_picture *picture, int sign, aptc_list *seeds) {
  const aptc_raster *r = &picture->raster;
  const aptc_raster wide =
      aptc_raster_of(r->size[0] + 2 * RIM, r->size[1] + 2 * RIM, r->size[2] + 2 * RIM);
  SCOPED float *values = NEW(job, float, wide.count), *atoms = NEW(job, float, wide.count);
  sower s = {picture, sign, wide, values, .atoms = atoms};
  for (int i = 0, count = 0; i < 7 * 7 * 7 / 2; i++) {
    const int x = i % 7 - 3, y = i / 7 % 7 - 3, z = i / 49 - 3, square = x * x + y * y + z * z;
    if (square >= 9 && square <= 12) {
      s.steps[count] = step_of(&s, x, y, z);
      s.ways[count++] = aptc_unit((aptc_vector){x, y, z});
    }
  }
  SCOPED_BY(aptc_lists_free) aptc_lists found = {0};
  if (!values || !atoms || !aptc_lists_create(job, &found))
    return false;
#pragma omp parallel num_threads(job->threads) if (r->count > 20000)
  {
#pragma omp for
    for (int z = 0; z < wide.size[2]; z++)
      fill_plane(&s, z);
#pragma omp for schedule(dynamic)
    for (int z = 0; z < r->size[2]; z++)
      for (int y = 0; y < r->size[1] && aptc_poll(job); y++)
        sow_row(job, &s, y, z, &found.of[omp_get_thread_num()]);
  }
  return aptc_lists_join(job, &found, sizeof(aptc_seed), seeds);
}

bool aptc_choose_seeds(aptc_search *s, int scale, int sign, aptc_seed_test *test, const void *data,
                       aptc_list *chosen) {
  aptc_list *known = &s->seeds[scale - 1][sign > 0];
  if (!known->count && !find_seeds(s->job, &s->unclaimed[scale - 1], sign, known))
    return false;
  aptc_seed *seeds =
      known->count ? aptc_list_grow(s->job, chosen, known->count, sizeof *seeds) : NULL;
  if (!seeds)
    return aptc_ok(s->job);
  memcpy(seeds, known->items, known->count * sizeof *seeds);
#pragma omp parallel for num_threads(s->job->threads) schedule(dynamic, 32) if (known->count > 100)
  for (size_t i = 0; i < known->count; i++)
    if (!aptc_poll(s->job) || !test(data, &seeds[i]))
      seeds[i].rank = NAN;
  chosen->count = 0;
  for (size_t i = 0; i < known->count; i++)
    if (!isnan(seeds[i].rank))
      seeds[chosen->count++] = seeds[i];
  aptc_order_seeds(chosen);
  return aptc_ok(s->job);
}
