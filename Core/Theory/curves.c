#include "Theory/curves.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_multimin.h>
#include <math.h>

double aptc_gompertz(const aptc_curve *c, const double *parameters, double zeta) {
  (void)c;
  return exp(-exp(-exp(parameters[1]) * (zeta - parameters[0])));
}

double aptc_logistic(double x) {
  return 1 / (1 + exp(-x));
}

double aptc_one_phase(const aptc_curve *c, const double *parameters, double x) {
  return aptc_gompertz(c, c->bulk, exp(parameters[0]) * x);
}

double aptc_two_phases(const aptc_curve *c, const double *parameters, double x) {
  double second = aptc_logistic(parameters[2]);
  return (1 - second) * aptc_one_phase(c, parameters, x) +
         second * aptc_one_phase(c, parameters + 1, x);
}

static double misfit(const gsl_vector *parameters, void *data) {
  const aptc_curve *c = data;
  double sum = 0;
  for (size_t i = 0; i < c->count; i++) {
    double difference = c->model(c, parameters->data, c->x[i]) - c->fraction[i];
    sum += isfinite(difference) ? difference * difference : 0;
  }
  return sum;
}

bool aptc_fit_curve(aptc_job *job, aptc_curve *c, double *parameters, size_t count) {
  double steps[3] = {0.2, 0.2, 0.2};
  gsl_vector_view start = gsl_vector_view_array(parameters, count);
  gsl_vector_view step = gsl_vector_view_array(steps, count);
  gsl_multimin_function function = {misfit, count, c};
  gsl_multimin_fminimizer *search =
      gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, count);
  if (!search)
    return aptc_fail(job, APTC_NO_MEMORY, "There is no memory for fitting the clustering curve.");
  if (gsl_multimin_fminimizer_set(search, &function, &start.vector, &step.vector) == GSL_SUCCESS) {
    for (int i = 0; i < 1000 && !gsl_multimin_fminimizer_iterate(search) && search->size > 1e-6;)
      i++;
    gsl_vector_memcpy(&start.vector, search->x);
  }
  gsl_multimin_fminimizer_free(search);
  return true;
}

double aptc_rise(const aptc_curve *c) {
  size_t i = 0;
  while (i + 1 < c->count && !(c->fraction[i] > c->fraction[c->count - 1] / 3))
    i++;
  return c->x[i] > 0 ? c->x[i] : 1;
}
