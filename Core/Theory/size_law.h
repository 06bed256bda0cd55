/* Which sizes are found, and the normal law of all sizes that those found come from. A size is a
 * third of the logarithm of a cluster's excess of solutes, so that the law is log-normal in radius.
 */
#ifndef APTC_SIZE_LAW_H
#define APTC_SIZE_LAW_H

#include <stddef.h>

/* The share that is found rises as a normal distribution does. With a `size` of NaN, all are. */
typedef struct {
  double size, width; /* at which half are found, and of the rise */
  double error;       /* of the first */
} aptc_limit;

double aptc_found_at(aptc_limit limit, double size);

typedef struct {
  double size, planted, seen;
} aptc_trial;

/* The posterior mean, from trials by rising size. With none planted, it is a wide guess. */
aptc_limit aptc_fit_limit(const aptc_trial *trials, int count, double guess);

/* A rough score of a blurred sphere, from its radius and the blur's two variances, both in atomic
 * spacings. Spheres of equal score are about equally hard to find. */
double aptc_sphere_score(double radius, const double blur[2], double content, double matrix);
/* Its inverse. */
double aptc_radius_with_score(double score, const double blur[2], double content, double matrix);

typedef struct {
  double mean, spread;
} aptc_size_law;

typedef struct {
  double size, variance, weight;
} aptc_measured_size;

/* The posterior mean of exp(power * size). */
double aptc_expected_power(aptc_size_law law, aptc_measured_size measured, double power);
/* The share of all that are below a size, and missed. */
double aptc_missed_below(aptc_size_law law, aptc_limit limit, double size);

/* Factors from the clusters found to all, each with the variance of its logarithm. */
typedef struct {
  aptc_size_law law;
  double number[2], radius[2], volume[2];
} aptc_missed;

/* The sizes are those of clusters that were found. There must be one at least. */
aptc_missed aptc_infer_missed(const aptc_measured_size *sizes, size_t count, aptc_limit limit);

#endif
