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

aptc_sample aptc_sample_at(const aptc_picture *p, aptc_vector place) {
  place = aptc_into_picture(p, place);
  const double at[3] = {place.x, place.y, place.z};
  size_t offsets[3][2], stride = 1;
  float weights[3][2];
  for (int axis = 0; axis < 3; stride *= p->raster.size[axis++]) {
    const int size = p->raster.size[axis];
    if (!(at[axis] > -1 && at[axis] < size))
      return (aptc_sample){0, NAN};
    const int above = (int)(at[axis] + 1);
    weights[axis][0] = above > 0 ? (float)(above - at[axis]) : 0;
    weights[axis][1] = above < size ? (float)(at[axis] + 1 - above) : 0;
    offsets[axis][0] = GREATER(above - 1, 0) * stride;
    offsets[axis][1] = LESSER(above, size - 1) * stride;
  }
  float atoms = 0, solutes = 0;
#pragma GCC unroll 8
  for (int corner = 0; corner < 8; corner++) {
    const int x = corner & 1, y = corner >> 1 & 1, z = corner >> 2;
    const size_t voxel = offsets[0][x] + offsets[1][y] + offsets[2][z];
    const float weight = weights[0][x] * weights[1][y] * weights[2][z];
    atoms += weight * p->atoms[voxel];
    solutes += weight * p->solutes[voxel];
  }
  return aptc_sample_of(p, atoms, solutes);
}
