#include "Atoms/specimen.h"

aptc_specimen_options aptc_specimen_defaults(void) {
  return (aptc_specimen_options){0};
}

bool aptc_specimen_prepare(aptc_job *job, const aptc_atoms *atoms,
                           const aptc_specimen_options *options, aptc_specimen *specimen) {
  *specimen = (aptc_specimen){.options = *options};
  if (!aptc_chemistry_create(job, &atoms->ions, &specimen->chemistry))
    return false;
  int ions = specimen->chemistry.ion_count;
  specimen->ion_counts = NEW(job, int64_t, ions);
  if (!specimen->ion_counts || !aptc_count_ions(job, atoms, ions, specimen->ion_counts))
    return false;
  for (int ion = !options->include_unranged; ion < ions; ion++)
    specimen->atom_total += specimen->ion_counts[ion];
  if (!specimen->atom_total && !specimen->ion_counts[0])
    return aptc_refuse(job, "There are no atoms.");
  if (!specimen->atom_total)
    return aptc_refuse(job,
                       "None of the %lld ions is ranged; give a range file that fits the data.",
                       (long long)specimen->ion_counts[0]);
  return aptc_block_create(job, atoms, options, &specimen->block);
}

static void forget_solutes(aptc_specimen *specimen) {
  aptc_free(specimen->is_solute);
  aptc_free(specimen->solute_marks);
  specimen->is_solute = NULL;
  specimen->solute_marks = NULL;
  specimen->phases = (aptc_phase_estimate){0};
  aptc_grid_free(&specimen->solute_grid);
  aptc_graphs_free(&specimen->solute_links);
  aptc_graphs_free(&specimen->reranked_links);
  aptc_graphs_free(&specimen->matrix_links);
  aptc_graphs_free(&specimen->true_matrix_links);
}

void aptc_specimen_release(aptc_specimen *specimen) {
  aptc_pool_close(specimen->pool);
  forget_solutes(specimen);
  aptc_faces_free(&specimen->faces);
  aptc_grid_free(&specimen->grid);
  aptc_block_free(&specimen->block);
  aptc_chemistry_free(&specimen->chemistry);
  aptc_free(specimen->ion_counts);
}

aptc_status aptc_specimen_create(aptc_context *context, const aptc_atoms *atoms,
                                 const aptc_specimen_options *options, aptc_specimen **specimen) {
  aptc_job job;
  aptc_specimen *made = aptc_job_begin(&job, context) ? ZEROS(&job, aptc_specimen, 1) : NULL;
  if (made)
    aptc_specimen_prepare(&job, atoms, options, made);
  aptc_status status = aptc_job_end(&job, NULL);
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
  aptc_pool_rest(job->pool, true);
  specimen->pool = job->pool;
  job->pool = NULL;
  aptc_status status = aptc_job_end(job, report);
  if (status != APTC_OK) {
    forget_solutes(specimen);
    specimen->volume = 0;
  }
  return status;
}

bool aptc_need_grid(aptc_job *job, aptc_specimen *specimen) {
  return specimen->grid.block || aptc_grid_create(job, &specimen->block, NULL, 0, &specimen->grid);
}

bool aptc_need_gathered(aptc_job *job, const aptc_specimen *specimen, const char *what) {
  return !specimen->block.boxes || specimen->options.gather ||
         aptc_refuse(job, "%s is not distributed, and needs a specimen that is gathered.", what);
}

bool aptc_need_faces(aptc_job *job, aptc_specimen *specimen) {
  return specimen->faces.grid ||
         (aptc_need_gathered(job, specimen, "The Voronoi metric") &&
          aptc_need_grid(job, specimen) &&
          aptc_tessellate(job, &specimen->grid, specimen->options.tessellator, &specimen->faces));
}

bool aptc_need_solutes(aptc_job *job, aptc_specimen *specimen, aptc_solutes solutes) {
  int ions = specimen->chemistry.ion_count;
  SCOPED uint8_t *is_solute = ZEROS(job, uint8_t, ions);
  if (!is_solute || !aptc_match_solutes(job, &specimen->chemistry, solutes, is_solute))
    return false;
  if (specimen->is_solute && memcmp(is_solute, specimen->is_solute, ions) == 0)
    return true;
  forget_solutes(specimen);
  specimen->solute_total = 0;
  for (int ion = 0; ion < ions; ion++)
    specimen->solute_total += is_solute[ion] ? specimen->ion_counts[ion] : 0;
  specimen->solute_marks = aptc_mark_ions(job, &specimen->block, is_solute, ions);
  specimen->is_solute = is_solute;
  is_solute = NULL;
  return specimen->solute_marks != NULL;
}

bool aptc_need_solute_grid(aptc_job *job, aptc_specimen *specimen) {
  return specimen->solute_grid.block ||
         aptc_grid_of_marked(job, &specimen->block, specimen->solute_marks, &specimen->solute_grid);
}
