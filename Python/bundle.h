/* What the package needs of its library beyond Core, the parsers and the tessellator. */
#ifndef APTV_BUNDLE_H
#define APTV_BUNDLE_H

/* The free() of the C library that Core uses, which need not be Python's. */
void aptv_free(void *memory);
/* Keeps the parsers, on the calling thread, to as many threads as can be started. */
void aptv_limit_threads(void);
/* Of the mass spectrum, which has no options to hold it. */
double aptv_default_bin_width(void);
/* A value with its error, as Core's digests have it. The text lasts until this thread's next call.
 */
const char *aptv_with_error(double value, double error);
/* The pattern and its meaning, as the clusterer's digest begins. The text lasts as long. */
const char *aptv_describe_pattern(const char *pattern, double wavelength, double correlated_share);
/* The mean of several specimens, and its error. */
void aptv_pool(const double *values, const double *errors, int count, double *pooled);

#endif
