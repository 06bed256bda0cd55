/* Where to start tracing. A sheet or a line that runs through a place crosses a shell around it at
 * opposite points, which a cluster does not. */
#include "Features/search.h"

#include <omp.h>

enum { PAIRS = 43 }; /* of opposite voxels, from 3 to sqrt(12) away */

typedef struct {
  const aptc_picture *picture;
  int sign;
  int ways[PAIRS][3];
} sower;

static float signed_at(const sower *s, int x, int y, int z, aptc_sample *sample) {
  const aptc_raster *r = &s->picture->raster;
  *sample = aptc_in_raster(r, x, y, z) ? aptc_sample_voxel(s->picture, aptc_voxel(r, x, y, z))
                                       : (aptc_sample){0, NAN};
  return (float)s->sign * sample->concentration;
}

/* Along a line between two clusters there is no peak, so a few neighbours may be richer. */
static bool is_on_crest(const sower *s, int x, int y, int z, aptc_sample own) {
  enum { MOST_RICHER = 4 };
  aptc_sample sample;
  aptc_ranking far = {0};
  for (int i = 0; i < 6; i++) {
    const int step = i < 3 ? 3 : -3;
    aptc_rank(&far, signed_at(s, x + (i % 3 == 0) * step, y + (i % 3 == 1) * step,
                              z + (i % 3 == 2) * step, &sample));
  }
  if (far.count < 2 || s->sign * aptc_score_of(s->picture, own, (double)s->sign * far.values[1]) <
                           aptc_seed_score - 1)
    return false;
  for (int i = 0, richer = 0; i < 27; i++)
    if ((richer += signed_at(s, x + i % 3 - 1, y + i / 3 % 3 - 1, z + i / 9 - 1, &sample) >
                   (float)s->sign * own.concentration) > MOST_RICHER)
      return false;
  return true;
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

static bool make_seed(const sower *s, int x, int y, int z, aptc_sample own, aptc_seed *seed) {
  aptc_sample shell[PAIRS][2];
  float values[2 * PAIRS];
  size_t count = 0;
  for (int i = 0; i < PAIRS; i++)
    for (int end = 0, way = 1; end < 2; end++, way = -1) {
      const int *d = s->ways[i];
      values[count] = signed_at(s, x + way * d[0], y + way * d[1], z + way * d[2], &shell[i][end]);
      count += !isnan(values[count]);
    }
  if (count < PAIRS)
    return false;
  /* A thick sheet fills over half of the shell. */
  const double base = (double)s->sign * aptc_quantile(values, count, 0.3);
  const double score = s->sign * aptc_score_of(s->picture, own, base);
  if (score < aptc_seed_score)
    return false;
  aptc_vector spread[3] = {{0}};
  double sum = 0, best = 0, evenness = 0;
  for (int i = 0; i < PAIRS; i++) {
    if (isnan(shell[i][0].concentration + shell[i][1].concentration))
      continue;
    const double lesser = fmin(s->sign * aptc_score_of(s->picture, shell[i][0], base),
                               s->sign * aptc_score_of(s->picture, shell[i][1], base));
    const double weight = pow(CLAMP(lesser, 0, score), 3);
    const aptc_vector way = aptc_unit((aptc_vector){s->ways[i][0], s->ways[i][1], s->ways[i][2]});
    spread[0] = aptc_moved(spread[0], way, weight * way.x);
    spread[1] = aptc_moved(spread[1], way, weight * way.y);
    spread[2] = aptc_moved(spread[2], way, weight * way.z);
    sum += weight;
    best = fmax(best, lesser);
    evenness =
        fmax(evenness, fmin((shell[i][0].concentration - base) / (own.concentration - base),
                            (shell[i][1].concentration - base) / (own.concentration - base)));
  }
  if (best < aptc_seed_score * 2 / 3 || evenness < aptc_seed_evenness)
    return false;
  const aptc_vector lack[3] = {aptc_minus((aptc_vector){sum, 0, 0}, spread[0]),
                               aptc_minus((aptc_vector){0, sum, 0}, spread[1]),
                               aptc_minus((aptc_vector){0, 0, sum}, spread[2])};
  const aptc_vector along = main_direction(spread), normal = main_direction(lack);
  *seed = (aptc_seed){-best * fmin(evenness, 1) * score,
                      aptc_out_of_picture(s->picture, (aptc_vector){x, y, z}), along,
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

bool aptc_find_seeds(aptc_job *job, const aptc_picture *picture, int sign, aptc_list *seeds) {
  sower s = {.picture = picture, .sign = sign};
  for (int i = 0, count = 0; i < 7 * 7 * 7 / 2; i++) {
    const int way[3] = {i % 7 - 3, i / 7 % 7 - 3, i / 49 - 3};
    const int square = way[0] * way[0] + way[1] * way[1] + way[2] * way[2];
    if (square >= 9 && square <= 12)
      memcpy(s.ways[count++], way, sizeof way);
  }
  SCOPED_BY(aptc_lists_free) aptc_lists found = {0};
  if (!aptc_lists_create(job, &found))
    return false;
  const aptc_raster *r = &picture->raster;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic) if (r->count > 50000)
  for (int z = 0; z < r->size[2]; z++)
    for (int y = 0; y < r->size[1] && aptc_poll(job); y++)
      for (int x = 0; x < r->size[0]; x++) {
        aptc_sample own;
        aptc_seed seed;
        const float value = signed_at(&s, x, y, z, &own);
        if (!isnan(value) && is_on_crest(&s, x, y, z, own) && make_seed(&s, x, y, z, own, &seed))
          PUSH(job, &found.of[omp_get_thread_num()], aptc_seed, seed.rank, seed.place, seed.along,
               seed.normal);
      }
  if (!aptc_lists_join(job, &found, sizeof(aptc_seed), seeds))
    return false;
  aptc_order_seeds(seeds);
  return true;
}
