/* The concentration across each ridge, from the atoms themselves: a boundary is often thinner than
 * a voxel. */
#include "Features/features.h"

static const double edge_share = 0.1;   /* of the peak's excess, where a ridge ends */
static const double unevenness = 1.1;   /* allows for more solute in some places along it */
static const double least_atoms = 1000; /* for one concentration */

typedef struct {
  int64_t atoms, solutes;
} bin;

static int bin_at(double across) {
  return (int)CLAMP((across + APTC_REACH) * APTC_BINS_PER_VOXEL, 0, APTC_RIDGE_BINS - 1);
}

static double middle_of(int number) {
  return (number + 0.5) / APTC_BINS_PER_VOXEL - APTC_REACH;
}

static double pooled(const bin *bins, int first, int last, double *atoms) {
  double solutes = *atoms = 0;
  for (int i = GREATER(first, 0); i <= last && i < APTC_RIDGE_BINS; i++) {
    solutes += (double)bins[i].solutes;
    *atoms += (double)bins[i].atoms;
  }
  return solutes / fmax(*atoms, 1);
}

static void shape_ridge(const bin *bins, aptc_ridge *ridge) {
  double smooth[APTC_RIDGE_BINS], atoms;
  int peak = bin_at(0);
  for (int i = 0; i < APTC_RIDGE_BINS; i++) {
    atoms = 0;
    for (int spread = 0; atoms < least_atoms && spread < 4; spread++)
      smooth[i] = pooled(bins, i - spread, i + spread, &atoms);
  }
  for (int i = bin_at(-1.5); i < bin_at(1.5); i++)
    peak = bins[i].atoms && smooth[i] > smooth[peak] ? i : peak;
  const int last = APTC_RIDGE_BINS - 1, inner = bin_at(-APTC_FLANK);
  const double flanks[2] = {pooled(bins, 0, inner - 1, &atoms),
                            pooled(bins, last - inner + 1, last, &atoms)};
  int ends[2] = {peak, peak};
  for (int side = 0; side < 2; side++) {
    double edge = flanks[side] + edge_share * (smooth[peak] - flanks[side]);
    for (int way = side ? 1 : -1, i = peak; i > inner + 2 && i < last - inner - 2; i += way) {
      if (smooth[i] < edge)
        break;
      ends[side] = i;
    }
  }
  bool line = ridge->kind == APTC_LINE;
  ridge->low = line ? 0 : middle_of(ends[0]) - 0.5 / APTC_BINS_PER_VOXEL;
  ridge->peak = line ? 0 : middle_of(peak);
  ridge->high = middle_of(ends[1]) + 0.5 / APTC_BINS_PER_VOXEL;
  for (int i = ends[0] - 2; i <= ends[1] + 2; i++)
    ridge->profile[i] = (float)(unevenness * fmax(smooth[i], fmax(smooth[i - 1], smooth[i + 1])));
}

/* Adds up the patches of one ridge, but for those that a precipitate makes richer than most. */
static bool pool_patches(aptc_job *job, const bin *patches, size_t count, aptc_ridge *ridge) {
  SCOPED float *cores = NEW(job, float, count);
  size_t filled = 0;
  double atoms;
  for (size_t i = 0; cores && i < count; i++) {
    cores[filled] = (float)pooled(patches + i * APTC_RIDGE_BINS, bin_at(-2), bin_at(2), &atoms);
    filled += atoms > 0;
  }
  const double usual = filled ? aptc_quantile(cores, filled, 0.4) : 1;
  bin bins[APTC_RIDGE_BINS] = {{0}};
  for (const bin *own = patches; own < patches + count * APTC_RIDGE_BINS; own += APTC_RIDGE_BINS) {
    double solutes = pooled(own, bin_at(-2), bin_at(2), &atoms) * atoms;
    if (solutes > 1.2 * usual * atoms + 3 * sqrt(usual * atoms + 1))
      continue;
    for (int i = 0; i < APTC_RIDGE_BINS; i++)
      bins[i] = (bin){bins[i].atoms + own[i].atoms, bins[i].solutes + own[i].solutes};
  }
  shape_ridge(bins, ridge);
  return cores != NULL;
}

static void add_atom(const aptc_feature_map *map, int64_t atom, bool solute, bin *bins) {
  double position[3];
  aptc_position(&map->block->atoms, atom, position);
  const aptc_whereabouts at = aptc_locate(map, position);
  bool in_sheet = at.ridge[1] >= 0 && fabs(at.across[1]) < 2;
  for (int i = in_sheet; i < 2; i++)
    if (at.ridge[i] >= 0) {
      size_t patch = map->nearest[i][at.voxel] - 1;
      bin *own = &bins[patch * APTC_RIDGE_BINS + bin_at(at.across[i])];
      __atomic_fetch_add(&own->atoms, 1, __ATOMIC_RELAXED);
      if (solute)
        __atomic_fetch_add(&own->solutes, 1, __ATOMIC_RELAXED);
    }
}

bool aptc_measure_ridges(aptc_job *job, const uint64_t *solute_marks, aptc_feature_map *map) {
  const aptc_block *block = map->block;
  SCOPED bin *bins = ZEROS(job, bin, map->patches.count * APTC_RIDGE_BINS);
  if (!bins)
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 256)
  for (int64_t first = 0; first < block->atoms.count; first += APTC_VOXEL_RUN) {
    uint32_t voxels[APTC_VOXEL_RUN];
    const int count = aptc_tick(job, (double)first / (double)block->atoms.count)
                          ? aptc_find_voxels(&map->field, block, first, voxels)
                          : 0;
    for (int i = 0; i < count; i++)
      if (!aptc_far_from_ridges(map, voxels[i]) && aptc_takes_part(block, first + i))
        add_atom(map, first + i, aptc_marked(solute_marks, first + i), bins);
  }
  if (!aptc_sum(job, (int64_t *)bins, 2 * map->patches.count * APTC_RIDGE_BINS))
    return false;
  const aptc_ridge_patch *patches = map->patches.items;
  for (size_t first = 0, end = 0; first < map->patches.count; first = end) {
    while (end < map->patches.count && patches[end].ridge == patches[first].ridge)
      end++;
    if (!pool_patches(job, bins + first * APTC_RIDGE_BINS, end - first,
                      aptc_ridge_of(map, patches[first].ridge)))
      return false;
  }
  return true;
}

double aptc_matrix_at(const aptc_feature_map *map, const aptc_whereabouts *at) {
  double matrix = map->matrix[at->voxel], excess = 0;
  for (int i = 0; i < 2; i++)
    if (at->ridge[i] >= 0)
      excess += fmax(aptc_ridge_of(map, at->ridge[i])->profile[bin_at(at->across[i])] - matrix, 0);
  return fmin(matrix + excess, 1);
}

int aptc_feature_at(const aptc_feature_map *map, const aptc_whereabouts *at, double margin) {
  for (int i = 1; i >= 0; i--) {
    if (at->ridge[i] < 0)
      continue;
    const aptc_ridge *ridge = aptc_ridge_of(map, at->ridge[i]);
    double slack = margin / (map->field.width * ridge->scale);
    if (at->across[i] >= ridge->low - slack && at->across[i] < ridge->high + slack)
      return map->zoning.count + at->ridge[i];
  }
  return map->zoning.zone[at->voxel];
}
