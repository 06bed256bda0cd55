/* The concentration across each ridge, from the atoms themselves: a boundary is often thinner than
 * a voxel. */
#include "Features/search.h"

#include "Search/sites.h"

#include <omp.h>

static const double unit = 0x1p-24;
static const double least_atoms = 1000; /* for one concentration */
static const double precipitate = 1.5;  /* the strength from which a patch holds one */

typedef struct {
  int64_t atoms, solutes;
  int64_t expected; /* the matrix's solutes, in `unit` */
} bin;

static void count_run(const aptc_feature_map *map, const uint64_t *solute_marks, int64_t first,
                      bin *bins) {
  uint32_t voxels[APTC_VOXEL_RUN];
  for (int i = 0, count = aptc_find_voxels(&map->field.frame, first, voxels); i < count; i++) {
    if (aptc_far_from_ridges(map, voxels[i]) || !aptc_takes_part(map->block, first + i))
      continue;
    double position[3];
    aptc_position(&map->block->atoms, first + i, position);
    const aptc_whereabouts at = aptc_locate(map, position);
    if (!at.patch || at.patch->strength > precipitate)
      continue;
    bin *own = bins + (size_t)at.patch->ridge * APTC_RIDGE_BINS + aptc_bin_across(&at);
    own->atoms++;
    own->solutes += aptc_marked(solute_marks, first + i);
    own->expected += (int64_t)(map->matrix[at.voxel] / unit);
  }
}

/* A patch may lie a little off its ridge, so each bin gets the most of those beside it. */
static void shape_ridge(const bin *bins, aptc_ridge *ridge) {
  for (int i = 0; i < APTC_RIDGE_BINS; i++) {
    double atoms = 0, excess = 0;
    for (int spread = 0; atoms < least_atoms && spread < 4; spread++)
      for (int j = i - spread; j <= i + spread; j += GREATER(2 * spread, 1))
        if (j >= 0 && j < APTC_RIDGE_BINS) {
          atoms += (double)bins[j].atoms;
          excess += (double)bins[j].solutes - unit * (double)bins[j].expected;
        }
    const double across = ((i + 0.5) * 2 / APTC_RIDGE_BINS - 1) * ridge->reach;
    for (int j = GREATER(i - 1, 0); fabs(across) < ridge->slab && j <= i + 1; j++)
      if (j < APTC_RIDGE_BINS)
        ridge->excess[j] = fmaxf(ridge->excess[j], (float)(excess / fmax(atoms, 1)));
  }
}

bool aptc_measure_ridges(aptc_job *job, const uint64_t *solute_marks, aptc_feature_map *map) {
  const size_t size = map->ridges.count * APTC_RIDGE_BINS, numbers = 3 * size;
  SCOPED bin *bins = ZEROS(job, bin, size * job->threads);
  if (!bins)
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 256)
  for (int64_t first = 0; first < map->block->atoms.count; first += APTC_VOXEL_RUN)
    if (aptc_poll(job))
      count_run(map, solute_marks, first, bins + size * omp_get_thread_num());
  int64_t *sums = (int64_t *)bins;
  for (size_t i = numbers; i < numbers * job->threads; i++)
    sums[i % numbers] += sums[i];
  if (!aptc_sum(job, sums, numbers))
    return false;
  for (size_t i = 0; i < map->ridges.count; i++)
    shape_ridge(bins + i * APTC_RIDGE_BINS, (aptc_ridge *)map->ridges.items + i);
  return true;
}
