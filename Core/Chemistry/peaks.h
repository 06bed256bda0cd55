/* A mass spectrum as peaks of one shape on a smooth background, before any peak has a name. */
#ifndef APTC_PEAKS_H
#define APTC_PEAKS_H

#include "Chemistry/peak_shape.h"
#include "Support/lists.h"

#include <math.h>

/* The edges of the bins avoid round masses, at which rebinned data pile up. */
enum { APTC_MASS_BINS = 40000, APTC_KNOTS = 202, APTC_MOST_PEAKS = 600 };
static const double aptc_mass_bin = 0.01, aptc_first_mass = 0.0025; /* Da */

typedef struct {
  double place, width;   /* Da */
  double area, variance; /* ions, tails included */
} aptc_peak;

typedef struct {
  int first, end; /* the bins that were recorded */
  double counts[APTC_MASS_BINS];
  double background[APTC_MASS_BINS], in_peaks[APTC_MASS_BINS]; /* the model's two parts */
  double knots[APTC_KNOTS];                                    /* of the background */
  aptc_peak_shape shape;
  double tallest, width, growth; /* a mass, the usual width there, and its power of the mass */
  int count;
  aptc_peak peaks[APTC_MOST_PEAKS]; /* by rising place */
} aptc_peaks;

/* Fills the counts of a zeroed struct with the team's masses. O(N). */
bool aptc_count_masses(aptc_job *job, const float *mass, int64_t count, aptc_peaks *p);
/* Leaves no peaks where the counts are no instrument's, as when each ion has one exact mass. */
bool aptc_find_peaks(aptc_job *job, aptc_peaks *p);
/* A peak of the usual width with its summit at that mass, beside those that there are. Its area may
 * be negative, and its variance is infinite where nothing was recorded. */
aptc_peak aptc_measure_peak(const aptc_peaks *p, double summit);

/* ---- peak_fit.c: the steps of aptc_find_peaks ---- */

/* How far a measured peak departs from the shared shape, over a stretch of its own breadth. */
static const double aptc_shape_error = 0.08;

void aptc_add_peak(aptc_peaks *p, const aptc_peak *peak, double sign);
/* One step for a peak that is not in `in_peaks`. Unless it `moves`, only its area is fitted. */
void aptc_fit_peak(const aptc_peaks *p, aptc_peak *peak, bool moves);
void aptc_start_background(aptc_peaks *p);
void aptc_fit_background(aptc_peaks *p);
bool aptc_fit_shape(aptc_job *job, aptc_peaks *p);
void aptc_fit_widths(aptc_peaks *p);

static inline double aptc_mass_at(double bin) {
  return aptc_first_mass + bin * aptc_mass_bin;
}

static inline int aptc_mass_bin_at(double mass) {
  return (int)CLAMP((mass - aptc_first_mass) / aptc_mass_bin, 0, APTC_MASS_BINS - 1);
}

static inline double aptc_usual_width(const aptc_peaks *p, double mass) {
  return fmax(p->width * pow(fmax(mass, 0.5) / p->tallest, p->growth), 0.6 * aptc_mass_bin);
}

/* How far a line may be from its peak, as no scale is exact. Peaks nearer than that are one. */
static inline double aptc_mass_tolerance(double mass) {
  return 0.045 + 0.0012 * mass;
}

static inline double aptc_summit_of(const aptc_peaks *p, const aptc_peak *peak) {
  return peak->place + p->shape.summit * peak->width;
}

/* The share of a peak between two masses. */
static inline double aptc_share_within(const aptc_peaks *p, const aptc_peak *peak, double low,
                                       double high) {
  return aptc_share_below(p->shape.whole, (high - peak->place) / peak->width) -
         aptc_share_below(p->shape.whole, (low - peak->place) / peak->width);
}

#endif
