/* The field, smoothed just enough that it can be sampled at any place and along any direction. */
#ifndef APTC_PICTURE_H
#define APTC_PICTURE_H

#include "Features/field.h"

typedef struct {
  aptc_raster raster;
  int scale;              /* its voxels, in those of the field: 1 or 2 */
  float *atoms, *solutes; /* for each voxel of the field */
  double least;           /* the atoms below which there is nothing to see */
  double worth;           /* the independent voxels of the field behind a sample */
} aptc_picture;

/* The counts in the picture's voxels, as yet unsmoothed. Where `hidden` is not 0, and not NULL, the
 * field's voxels are left out. `dispersion` is the variance of counts over that of chance. */
bool aptc_picture_of_counts(aptc_job *job, const aptc_field *field, const uint8_t *hidden,
                            int scale, double dispersion, aptc_picture *picture);
/* The same, smoothed. */
bool aptc_picture_create(aptc_job *job, const aptc_field *field, const uint8_t *hidden, int scale,
                         double dispersion, aptc_picture *picture);
void aptc_picture_free(aptc_picture *picture);

/* A place in the field as one in the picture, and back. */
static inline aptc_vector aptc_into_picture(const aptc_picture *p, aptc_vector place) {
  return aptc_scaled(aptc_moved(place, (aptc_vector){1, 1, 1}, (1 - p->scale) / 2.0),
                     1.0 / p->scale);
}

static inline aptc_vector aptc_out_of_picture(const aptc_picture *p, aptc_vector place) {
  return aptc_moved(aptc_scaled(place, p->scale), (aptc_vector){1, 1, 1}, (p->scale - 1) / 2.0);
}

typedef struct {
  float atoms;
  float concentration; /* NaN where there is nothing to see */
} aptc_sample;

static inline aptc_sample aptc_sample_of(const aptc_picture *p, float atoms, float solutes) {
  return (aptc_sample){atoms, atoms > p->least ? solutes / atoms : NAN};
}

static inline aptc_sample aptc_sample_voxel(const aptc_picture *p, size_t voxel) {
  return aptc_sample_of(p, p->atoms[voxel], p->solutes[voxel]);
}

/* At a place in the field. */
aptc_sample aptc_sample_at(const aptc_picture *picture, aptc_vector place);

/* By how many standard deviations one concentration among that many atoms exceeds another. Square
 * roots even out the noise, for few solutes and for nearly pure ones alike (after Anscombe). */
static inline double aptc_score_among(double atoms, double found, double expected) {
  const double more = 0.375 / atoms;
  return 2 * sqrt(atoms) / (1 + 2 * more) *
         (sqrt((found + more) * (1 - expected + more)) -
          sqrt((expected + more) * (1 - found + more)));
}

static inline double aptc_score_of(const aptc_picture *p, aptc_sample sample, double expected) {
  return aptc_score_among(sample.atoms * p->worth, sample.concentration, expected);
}

/* The standard deviation of a sample's concentration. */
static inline double aptc_noise_of(const aptc_picture *p, aptc_sample sample) {
  const double atoms = sample.atoms * p->worth, c = sample.concentration;
  return sqrt(fabs(c * (1 - c)) / atoms + 1 / (atoms * atoms));
}

static inline double aptc_odds(double concentration) {
  return concentration / (1 - concentration + 1e-9);
}

/* The concentration whose odds are so many times as high. */
static inline double aptc_richer(double concentration, double ratio) {
  return ratio * concentration / (1 + (ratio - 1) * concentration);
}

#endif
