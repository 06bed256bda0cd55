#include "Features/picture.h"

#include "Features/thresholds.h"

/* Interpolating between the voxels of a smoothed picture leaves the noise of so many. */
static const double voxels_in_sample = 29;

bool aptc_picture_of_counts(aptc_job *job, const aptc_field *field, const uint8_t *hidden,
                            int scale, double dispersion, aptc_picture *p) {
  const aptc_raster *fine = &field->frame.raster;
  const aptc_raster raster = scale == 1 ? *fine : aptc_halved(fine);
  const int volume = scale * scale * scale, shift = scale - 1;
  *p = (aptc_picture){raster,
                      scale,
                      ZEROS(job, float, raster.count),
                      ZEROS(job, float, raster.count),
                      aptc_least_density * field->full,
                      volume / dispersion};
  if (!aptc_ok(job))
    return false;
  const float share = 1 / (float)volume;
#pragma omp parallel for num_threads(job->threads) if (fine->count > 100000)
  for (int plane = 0; plane < raster.size[2]; plane++)
    for (int z = plane * scale; z < (plane + 1) * scale; z++)
      for (int y = 0; y < fine->size[1]; y++) {
        const size_t from = aptc_voxel(fine, 0, y, z),
                     to = aptc_voxel(&raster, 0, y >> shift, plane);
        for (int x = 0; x < fine->size[0]; x++) {
          const float weight = hidden && hidden[from + x] ? 0 : share;
          p->atoms[to + (x >> shift)] += weight * (float)field->counts[from + x].atoms;
          p->solutes[to + (x >> shift)] += weight * (float)field->counts[from + x].solutes;
        }
      }
  return true;
}

bool aptc_picture_create(aptc_job *job, const aptc_field *field, const uint8_t *hidden, int scale,
                         double dispersion, aptc_picture *p) {
  if (!aptc_picture_of_counts(job, field, hidden, scale, dispersion, p))
    return false;
  p->worth *= voxels_in_sample;
  return aptc_blur(job, &p->raster, p->atoms, 0) && aptc_blur(job, &p->raster, p->solutes, 0);
}

void aptc_picture_free(aptc_picture *picture) {
  aptc_free(picture->atoms);
  aptc_free(picture->solutes);
  *picture = (aptc_picture){0};
}

/* Where a corner lies beyond the raster, and so counts as empty. */
static aptc_sample sample_at_edge(const aptc_picture *p, const int above[3], const float share[3]) {
  float atoms = 0, solutes = 0;
  for (int corner = 0; corner < 8; corner++) {
    int at[3];
    float weight = 1;
    for (int axis = 0; axis < 3; axis++) {
      at[axis] = above[axis] - !(corner >> axis & 1);
      weight *= corner >> axis & 1 ? share[axis] : 1 - share[axis];
    }
    if (!aptc_in_raster(&p->raster, at[0], at[1], at[2]))
      continue;
    atoms += weight * p->atoms[aptc_voxel(&p->raster, at[0], at[1], at[2])];
    solutes += weight * p->solutes[aptc_voxel(&p->raster, at[0], at[1], at[2])];
  }
  return aptc_sample_of(p, atoms, solutes);
}

typedef float quad __attribute__((vector_size(16)));

/* Two voxels of a row: their atoms, and their solutes. */
static inline quad pair_at(const aptc_picture *p, size_t voxel) {
  return (quad){p->atoms[voxel], p->atoms[voxel + 1], p->solutes[voxel], p->solutes[voxel + 1]};
}

aptc_sample aptc_sample_at(const aptc_picture *p, aptc_vector place) {
  const double scale = p->scale == 1 ? 1 : 0.5, shift = p->scale == 1 ? 1 : 0.75;
  const double at[3] = {place.x * scale + shift, place.y * scale + shift, place.z * scale + shift};
  const int *size = p->raster.size;
  if (!((at[0] > 0) & (at[1] > 0) & (at[2] > 0) & (at[0] < size[0] + 1) & (at[1] < size[1] + 1) &
        (at[2] < size[2] + 1)))
    return (aptc_sample){0, NAN};
  const int above[3] = {(int)at[0], (int)at[1], (int)at[2]};
  const float share[3] = {(float)(at[0] - above[0]), (float)(at[1] - above[1]),
                          (float)(at[2] - above[2])};
  if (!above[0] | !above[1] | !above[2] | !aptc_in_raster(&p->raster, above[0], above[1], above[2]))
    return sample_at_edge(p, above, share);
  const size_t first = aptc_voxel(&p->raster, above[0] - 1, above[1] - 1, above[2] - 1);
  const size_t row = size[0], plane = row * size[1];
  const quad low = pair_at(p, first) * (1 - share[1]) + pair_at(p, first + row) * share[1];
  const quad high =
      pair_at(p, first + plane) * (1 - share[1]) + pair_at(p, first + plane + row) * share[1];
  const quad both = low * (1 - share[2]) + high * share[2];
  return aptc_sample_of(p, both[0] * (1 - share[0]) + both[1] * share[0],
                        both[2] * (1 - share[0]) + both[3] * share[0]);
}
