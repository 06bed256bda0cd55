#include "Specimen/specimen.h"

#include "Chemistry/channels.h"
#include "Search/volume.h"
#include "Theory/threshold.h"

aptc_specimen_options aptc_specimen_defaults(void) {
  return (aptc_specimen_options){0};
}

bool aptc_specimen_prepare(aptc_job *job, const aptc_atoms *atoms,
                           const aptc_specimen_options *options, aptc_specimen *specimen) {
  *specimen = (aptc_specimen){.input = *atoms, .options = *options};
  return aptc_census_create(job, atoms, options->include_unranged, &specimen->census) &&
         aptc_split_into_channels(job, &specimen->input, &specimen->census) &&
         aptc_block_create(job, &specimen->input, options, &specimen->block);
}

static void forget_solutes(aptc_specimen *specimen) {
  aptc_free(specimen->census.is_solute);
  aptc_free(specimen->solute_marks);
  specimen->census.is_solute = NULL;
  specimen->solute_marks = NULL;
  specimen->phases = (aptc_phase_estimate){0};
  aptc_grid_free(&specimen->solute_grid);
  aptc_graphs_free(&specimen->solute_links);
  aptc_graphs_free(&specimen->reranked_links);
  aptc_graphs_free(&specimen->matrix_links);
  aptc_graphs_free(&specimen->true_matrix_links);
  aptc_hierarchy_free(&specimen->hierarchy);
  aptc_feature_map_free(&specimen->features);
}

void aptc_specimen_release(aptc_specimen *specimen) {
  aptc_pool_close(specimen->pool);
  forget_solutes(specimen);
  aptc_faces_free(&specimen->faces);
  aptc_grid_free(&specimen->grid);
  aptc_block_free(&specimen->block);
  aptc_channels_free(specimen->census.channels);
  aptc_census_free(&specimen->census);
}

aptc_status aptc_specimen_create(aptc_context *context, const aptc_atoms *atoms,
                                 const aptc_specimen_options *options, aptc_specimen **specimen) {
  aptc_job job;
  aptc_specimen *made = aptc_job_begin(&job, context) ? ZEROS(&job, aptc_specimen, 1) : NULL;
  if (made && aptc_specimen_prepare(&job, atoms, options, made))
    aptc_screen_specimen(&job, made);
  aptc_status status = made ? aptc_specimen_job_end(&job, made, NULL) : aptc_job_end(&job, NULL);
  *specimen = status == APTC_OK ? made : NULL;
  if (status != APTC_OK)
    aptc_specimen_free(made);
  return status;
}

void aptc_specimen_free(aptc_specimen *specimen) {
  if (specimen)
    aptc_specimen_release(specimen);
  aptc_free(specimen);
}

bool aptc_specimen_job_begin(aptc_job *job, aptc_context *context, aptc_specimen *specimen) {
  bool begun = aptc_job_begin(job, context);
  if (specimen->pool) {
    aptc_pool_close(job->pool);
    job->pool = specimen->pool;
    aptc_pool_rest(job->pool, false);
  }
  return begun;
}

aptc_status aptc_specimen_job_end(aptc_job *job, aptc_specimen *specimen, aptc_report **report) {
  if (report && aptc_ok(job))
    aptc_warn_of_positions(job, specimen);
  aptc_pool_rest(job->pool, true);
  specimen->pool = job->pool;
  job->pool = NULL;
  aptc_status status = aptc_job_end(job, report);
  if (status != APTC_OK && status != APTC_CANCELLED)
    aptc_add_doubt_of_unit(job->context, specimen);
  if (status != APTC_OK)
    forget_solutes(specimen);
  if (status != APTC_OK && specimen->faces.ghosts)
    aptc_faces_free(&specimen->faces);
  return status;
}

void aptc_spare_threads(aptc_job *job, const aptc_specimen *specimen) {
  if (!job->context->threads && specimen->block.atoms.count < 200000)
    job->threads = 1;
}

bool aptc_need_grid(aptc_job *job, aptc_specimen *specimen) {
  return specimen->grid.block || aptc_grid_create(job, &specimen->block, NULL, 0, &specimen->grid);
}

bool aptc_need_gathered(aptc_job *job, const aptc_specimen *specimen, const char *what) {
  return !specimen->block.boxes || specimen->options.gather ||
         aptc_refuse(job, "%s is not distributed, and needs a specimen that is gathered.", what);
}

static bool make_faces(aptc_job *job, void *data) {
  aptc_specimen *specimen = data;
  return specimen->faces.grid ||
         aptc_tessellate(job, &specimen->grid, specimen->options.tessellator, &specimen->faces);
}

bool aptc_need_faces(aptc_job *job, aptc_specimen *specimen) {
  return aptc_need_grid(job, specimen) &&
         (specimen->options.gather ? aptc_alone(job, make_faces, specimen)
                                   : make_faces(job, specimen));
}

bool aptc_need_solutes(aptc_job *job, aptc_specimen *specimen, aptc_solutes solutes) {
  int ions = specimen->census.chemistry.ion_count;
  SCOPED uint8_t *is_solute = ZEROS(job, uint8_t, ions);
  if (!is_solute || !aptc_match_solutes(job, &specimen->census.chemistry, solutes, is_solute) ||
      !aptc_warn_of_background(job, &specimen->census.chemistry, specimen->census.ion_counts,
                               &specimen->census.background, solutes) ||
      !aptc_warn_of_chemistry(job, &specimen->census, solutes, is_solute))
    return false;
  if (specimen->census.is_solute && memcmp(is_solute, specimen->census.is_solute, ions) == 0)
    return true;
  forget_solutes(specimen);
  specimen->census.solute_total = 0;
  for (int ion = 0; ion < ions; ion++)
    specimen->census.solute_total += is_solute[ion] ? specimen->census.ion_counts[ion] : 0;
  specimen->solute_marks = aptc_mark_ions(job, &specimen->block, is_solute, ions);
  specimen->census.is_solute = is_solute;
  is_solute = NULL;
  return specimen->solute_marks != NULL;
}

bool aptc_need_solute_grid(aptc_job *job, aptc_specimen *specimen) {
  return specimen->solute_grid.block ||
         aptc_grid_of_marked(job, &specimen->block, specimen->solute_marks, &specimen->solute_grid);
}

bool aptc_default_cutoff(aptc_job *job, aptc_specimen *specimen, aptc_method method,
                         double neighbours, double *cutoff) {
  if (*cutoff != 0)
    return true;
  if (method == APTC_DBSCAN && !aptc_need_volume(job, specimen))
    return false;
  *cutoff = method == APTC_DBSCAN ? aptc_cutoff_holding(method, neighbours, aptc_density(specimen))
                                  : neighbours;
  return *cutoff > 0 || aptc_refuse(job, "The atoms are too few to have a density; give a cutoff.");
}

bool aptc_need_volume(aptc_job *job, aptc_specimen *specimen) {
  SCOPED_BY(aptc_list_free) aptc_list probes = {0};
  int64_t atoms = specimen->census.atom_total;
  return specimen->volume != 0 ||
         (aptc_need_grid(job, specimen) && aptc_take_probes(job, &specimen->grid, atoms, &probes) &&
          aptc_measure_volume(job, &specimen->block, &probes, atoms, &specimen->volume));
}

bool aptc_correlate_solutes(aptc_job *job, aptc_specimen *specimen, double sample,
                            double resolution, aptc_correlation *correlation) {
  const aptc_solution solution = {&specimen->grid, &specimen->solute_grid, &specimen->census,
                                  aptc_density(specimen)};
  return aptc_need_grid(job, specimen) && aptc_need_solute_grid(job, specimen) &&
         aptc_correlate(job, &solution, sample, resolution, correlation);
}

bool aptc_need_phases(aptc_job *job, aptc_specimen *specimen) {
  /* The fifth solute, which goes with clustering of order 6, serves every order: nearer ones
   * hardly separate the phases, and farther ones look past small precipitates. */
  enum { ORDER = 5, SAMPLE = 30000 };
  const aptc_census *census = &specimen->census;
  SCOPED_BY(aptc_correlation_free) aptc_correlation correlation = {.order = ORDER};
  if (specimen->phases.known)
    return true;
  if (census->solute_total <= 2 * ORDER || aptc_only_solutes(census))
    specimen->phases = aptc_single_phase(aptc_concentration(census));
  else if (aptc_correlate_solutes(job, specimen, SAMPLE, 20, &correlation))
    specimen->phases = aptc_estimate_phases(&correlation, aptc_concentration(census));
  return specimen->phases.known;
}

aptc_atoms aptc_atoms_defaults(void) {
  return (aptc_atoms){0};
}
