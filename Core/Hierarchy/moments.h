/* The sums over a set of solutes, and the score of the ellipsoid that they fill. */
#ifndef APTC_MOMENTS_H
#define APTC_MOMENTS_H

#include "Support/job.h"
#include "Support/vectors.h"

typedef struct {
  double count, first[3], second[3][3]; /* the lower half of the last */
  double matrix, density;
  double room; /* the atoms that the ranks show them to be among */
} aptc_moments;

/* The places in `from` are measured from a point that lies at `shift` for `to`. */
static inline void aptc_add_moments(aptc_moments *to, const aptc_moments *from,
                                    const double shift[3]) {
  for (int i = 0; i < 3; i++) {
    to->first[i] += from->first[i] + from->count * shift[i];
    for (int j = 0; j <= i; j++)
      to->second[i][j] += from->second[i][j] + shift[i] * from->first[j] +
                          shift[j] * from->first[i] + from->count * shift[i] * shift[j];
  }
  to->count += from->count;
  to->matrix += from->matrix;
  to->density += from->density;
  to->room += from->room;
}

/* For two solutes or more. Also gives the rows of their covariance. */
double aptc_score_moments(const aptc_moments *moments, aptc_vector covariance[3]);
/* Turns a covariance into the axes of its ellipsoid, as aptc_half_axis takes them. */
void aptc_find_axes(aptc_job *job, aptc_vector rows[3]);

static inline double aptc_squared_size(const aptc_vector axes[3], const double offset[3]) {
  return aptc_squared_size_of(axes, aptc_vector_at(offset));
}

#endif
