/* The matrix: in each zone, a smooth field through the voxels in which nothing stands out from it.
 * It starts as the zone's mean, and takes on finer detail only where the counts support that. */
#include "Features/matrix.h"

enum { SCALES = 3, MOST_ROUNDS = 6 };
enum { NEAR_INTERFACE = 2 }; /* a squared distance in coarse voxels */

static void free_estimate(aptc_matrix_estimate *e) {
  aptc_picture_free(&e->counts);
  aptc_free(e->matrix);
  aptc_free(e->from_interface);
  aptc_free(e->hidden);
}

static void hide_around(const aptc_raster *r, int x, int y, int z, uint8_t *hidden) {
  const aptc_window near = aptc_window_around(r, (aptc_vector){x, y, z}, 1);
  FOR_WINDOW(near, i, j, k) {
    __atomic_store_n(&hidden[aptc_voxel(r, i, j, k)], 1, __ATOMIC_RELAXED);
  }
}

/* Hides what is no matrix; with `spots`, also what stands out from the matrix as it now is. Returns
 * how many voxels stand out. The sums are whole numbers, so the threads do not matter. */
static size_t hide(aptc_matrix_estimate *e, bool spots) {
  const aptc_search *s = e->search;
  const aptc_picture *p = &s->map->picture;
  const double worth = aptc_voxels_in_blur(0) / s->dispersion, parts = 0x1p16;
  int64_t count = 0, sure = 0, solutes = (int64_t)parts;
  memcpy(e->hidden, s->claimed, p->raster.count);
#pragma omp parallel for num_threads(s->job->threads) schedule(dynamic, 4) reduction(+ : count, sure, solutes) if (p->raster.count > 50000)
  for (int z = 0; z < p->raster.size[2]; z++)
    for (int y = 0; y < p->raster.size[1]; y++)
      for (int x = 0; x < p->raster.size[0]; x++) {
        const size_t voxel = aptc_voxel(&p->raster, x, y, z);
        const size_t coarse = aptc_voxel(&s->coarse.raster, x / 2, y / 2, z / 2);
        const bool apart = s->claimed[voxel] || !e->from_interface[coarse];
        const double atoms = p->atoms[voxel], found = p->solutes[voxel], matrix = e->matrix[coarse];
        if (apart || s->in_particle[coarse])
          __atomic_store_n(&e->hidden[voxel], 1, __ATOMIC_RELAXED);
        solutes += (int64_t)(found * parts);
        if (!spots || apart || atoms < p->least ||
            found < atoms * aptc_richer(matrix, aptc_spot_contrast))
          continue;
        const double score = aptc_score_among(atoms * worth, found / atoms, matrix);
        if (score < aptc_spot_score)
          continue;
        hide_around(&p->raster, x, y, z, e->hidden);
        sure += score > aptc_sure_spot_score ? (int64_t)((found - matrix * atoms) * parts) : 0;
        count++;
      }
  s->map->spot_share = (double)sure / (double)solutes;
  return (size_t)count;
}

static bool fit_zone(aptc_matrix_estimate *e, int zone) {
  const aptc_search *s = e->search;
  const aptc_picture *p = &e->counts;
  const size_t count = p->raster.count;
  SCOPED float *sums = NEW(s->job, float, 2 * count * SCALES);
  if (!sums)
    return false;
  double atoms = 0, solutes = 0;
  for (size_t voxel = 0; voxel < count; voxel++) {
    atoms += sums[voxel] = s->zone[voxel] == zone ? p->atoms[voxel] : 0;
    solutes += sums[count + voxel] = s->zone[voxel] == zone ? p->solutes[voxel] : 0;
  }
  /* A zone that is all hidden keeps the level that it had. */
  if (atoms > 100 * p->least || !s->map->levels[zone])
    s->map->levels[zone] = (solutes * p->worth + 0.5) / (atoms * p->worth + 1);
  double widths[SCALES], worths[SCALES];
  for (size_t scale = 0; scale < SCALES; scale++) {
    float *own = sums + 2 * count * scale;
    widths[scale] = aptc_finest_matrix / p->scale * (1 << scale);
    worths[scale] = p->worth * aptc_voxels_in_blur(widths[scale]);
    const double more = scale ? sqrt(0.75) * widths[scale] : widths[scale];
    if (scale)
      memcpy(own, own - 2 * count, 2 * count * sizeof *own);
    if (!aptc_blur(s->job, &p->raster, own, more) ||
        !aptc_blur(s->job, &p->raster, own + count, more))
      return false;
  }
#pragma omp parallel for num_threads(s->job->threads) if (count > 10000)
  for (size_t voxel = 0; voxel < count; voxel++) {
    double matrix = s->map->levels[zone];
    for (size_t scale = SCALES; s->zone[voxel] == zone && scale-- > 0;) {
      const float *own = sums + 2 * count * scale + voxel;
      const double seen = own[0] * worths[scale] + 1,
                   found = (own[count] * worths[scale] + matrix) / seen;
      const double score = aptc_score_among(seen, fmin(found, 1), matrix);
      if (fabs(score) > aptc_detail_score) /* James and Stein's shrinkage */
        matrix += (found - matrix) * (1 - aptc_detail_score * aptc_detail_score / (score * score));
    }
    if (s->zone[voxel] == zone)
      e->matrix[voxel] = (float)matrix;
  }
  return true;
}

static bool fit_zones(aptc_matrix_estimate *e) {
  const aptc_search *s = e->search;
  aptc_picture_free(&e->counts);
  aptc_picture_of_counts(s->job, &s->map->field, e->hidden, 2, s->dispersion, &e->counts);
  for (int zone = 0; zone < s->map->zone_count && aptc_ok(s->job); zone++)
    fit_zone(e, zone);
  return aptc_ok(s->job);
}

/* How far the matrix varies, and whether the counts scatter about it more than by chance. */
static bool judge_evenness(const aptc_matrix_estimate *e) {
  const aptc_search *s = e->search;
  const aptc_picture *p = &e->counts;
  SCOPED float *ratios = NEW(s->job, float, p->raster.count);
  size_t count = 0;
  double scatter = 0, variance = 0;
  for (size_t voxel = 0; ratios && voxel < p->raster.count; voxel++) {
    if (p->atoms[voxel] < p->least || e->from_interface[voxel] <= NEAR_INTERFACE)
      continue;
    const double matrix = e->matrix[voxel], atoms = p->atoms[voxel];
    const double expected = matrix * (1 - matrix) * atoms * p->worth;
    ratios[count++] = (float)(aptc_odds(matrix) / aptc_odds(s->map->levels[s->zone[voxel]]));
    scatter += pow((p->solutes[voxel] - matrix * atoms) * p->worth, 2) / expected;
    variance += 2 + 1 / expected;
  }
  s->map->spread =
      count ? aptc_quantile(ratios, count, 0.95) / aptc_quantile(ratios, count, 0.05) : 1;
  s->map->uneven =
      s->map->spread > aptc_least_unevenness ||
      scatter > aptc_least_unevenness * (double)count + aptc_detail_score * sqrt(variance);
  return ratios != NULL;
}

/* The spots pull the first fit up, and so hide some of themselves from the next. Interconnected
 * phases have no spots, and their matrix is their mean. */
static bool fit_without_spots(aptc_matrix_estimate *e) {
  if (!aptc_measure_from_interfaces(e->search, e->from_interface))
    return false;
  for (size_t round = 0, before = 0; round < (e->search->map->wavelength ? 1 : MOST_ROUNDS);
       round++) {
    const size_t spots = hide(e, round > 0);
    if (round && spots <= before + before / 20)
      break;
    before = spots;
    if (!fit_zones(e))
      return false;
  }
  return true;
}

bool aptc_fit_matrix(aptc_search *s) {
  const size_t count = s->coarse.raster.count;
  SCOPED_BY(free_estimate)
  aptc_matrix_estimate e = {s, .matrix = ZEROS(s->job, float, count), NEW(s->job, uint8_t, count),
                            NEW(s->job, uint8_t, s->map->picture.raster.count)};
  do {
    if (!aptc_ok(s->job) || !fit_without_spots(&e))
      return false;
  } while (aptc_dissolve_regions(s));
  for (int zone = 0; zone < s->map->zone_count; zone++)
    e.richest = fmaxf(e.richest, (float)s->map->levels[zone]);
  return judge_evenness(&e) && aptc_refine_matrix(&e);
}
