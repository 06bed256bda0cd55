#include "Simulation/alloy.h"
#include "Support/defaults.h"

aptc_alloy_options aptc_alloy_defaults(void) {
  static const aptc_population population = {APTC_DEFAULT_POPULATION};
  return (aptc_alloy_options){.cells = {APTC_DEFAULT_CELLS},
                              .lattice_constant = APTC_DEFAULT_LATTICE_CONSTANT,
                              .matrix_concentration = APTC_DEFAULT_MATRIX_CONCENTRATION,
                              .population_count = 1,
                              .populations = &population,
                              .detection_efficiency = APTC_DEFAULT_DETECTION_EFFICIENCY,
                              .resolution = APTC_DEFAULT_RESOLUTION,
                              .correlated_loss = APTC_DEFAULT_CORRELATED_LOSS,
                              .seed = APTC_DEFAULT_SEED,
                              .pieces = 1};
}

static bool check_options(aptc_job *job, const aptc_alloy_options *o) {
  double shares = 0;
  for (int axis = 0; axis < 3; axis++)
    aptc_check_range(job, "cells along an axis", o->cells[axis],
                     o->correlated_loss > 1 ? APTC_LOSS_REACH : 1, 1e5);
  aptc_check_range(job, "lattice constant", o->lattice_constant, 1e-3, 1e3);
  aptc_check_range(job, "matrix concentration", o->matrix_concentration, 0, 1);
  aptc_check_range(job, "detection efficiency", o->detection_efficiency, 1e-3, 1);
  aptc_check_range(job, "resolution", o->resolution, 0, 1e3);
  aptc_check_range(job, "correlated loss", o->correlated_loss, 1, APTC_MOST_LOST);
  aptc_check_range(job, "piece", o->piece, 0, o->pieces - 1.0);
  aptc_check_range(job, "number of populations", o->population_count, 0, 1000);
  for (int j = 0; j < o->population_count && aptc_ok(job); j++) {
    aptc_check_range(job, "size of a precipitate", o->populations[j].size, 0.1, 1e12);
    aptc_check_range(job, "concentration in a precipitate", o->populations[j].concentration, 1e-6,
                     1);
    aptc_check_range(job, "aspect ratio of a precipitate", o->populations[j].aspect_ratio, 1e-3,
                     1e3);
    aptc_check_range(job, "share of a population", o->populations[j].share, 0, 1);
    shares += o->populations[j].share;
  }
  if (shares > 1 + 1e-9 || (shares > 1 - 1e-9 && o->matrix_concentration > 0))
    return aptc_refuse(
        job, "The precipitates' shares add up to %g, which leaves no solute for the matrix.",
        shares);
  return aptc_ok(job);
}

aptc_status aptc_simulate(aptc_context *context, const aptc_alloy_options *options,
                          aptc_alloy *alloy) {
  aptc_job job;
  *alloy = (aptc_alloy){0};
  if (aptc_job_begin(&job, context) && check_options(&job, options))
    aptc_make_alloy(&job, options, alloy);
  aptc_status status = aptc_job_end(&job, NULL);
  if (status != APTC_OK) {
    free(alloy->positions);
    free(alloy->ion);
    free(alloy->precipitate);
    *alloy = (aptc_alloy){0};
  }
  return status;
}
