#include "bundle.h"

#include "Analyses/digests.h"
#include "Support/defaults.h"
#include "Support/figures.h"
#include "Theory/pooling.h"

#include <aptcluster.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

void aptv_free(void *memory) {
  free(memory);
}

void aptv_limit_threads(void) {
  omp_set_num_threads(aptc_available_threads(0));
}

double aptv_default_bin_width(void) {
  return APTC_DEFAULT_BIN_WIDTH;
}

const char *aptv_with_error(double value, double error) {
  static _Thread_local aptc_figure figure;
  figure = aptc_with_error(value, error);
  return figure.text;
}

const char *aptv_describe_pattern(const char *pattern, double wavelength, double correlated_share) {
  static _Thread_local aptc_headline line;
  line = aptc_describe_pattern(pattern, wavelength, correlated_share);
  return line.text;
}

void aptv_pool(const double *values, const double *errors, int count, double *pooled) {
  aptc_pool_values(values, errors, count, pooled);
}

#ifdef __linux__
/* Debian's static libraries are compiled for programs, and so can reach only variables of their own
 * module. The linker gives them these copies of the standard streams. */
extern FILE *system_out __asm__("__real_stdout"), *system_error __asm__("__real_stderr");
FILE *own_out __asm__("__wrap_stdout"), *own_error __asm__("__wrap_stderr");

__attribute__((constructor(101))) static void copy_streams(void) {
  own_out = system_out;
  own_error = system_error;
}
#endif
