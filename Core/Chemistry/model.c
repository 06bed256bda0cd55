#include "Chemistry/model.h"

#include "Support/team.h"

enum { MOST_IONS = 500, MOST_RANGES = 2000 }; /* more are a catalogue, and no specimen's */

bool aptc_model_masses(aptc_job *job, const aptc_atoms *atoms, const aptc_chemistry *chemistry,
                       aptc_mass_model *m) {
  *m = (aptc_mass_model){.chemistry = chemistry, .range_count = atoms->range_count};
  int64_t massless = atoms->count > 0 && !atoms->mass;
  if (!aptc_maximum(job, &massless, 1))
    return false;
  if (massless || chemistry->ion_count > MOST_IONS || atoms->range_count > MOST_RANGES)
    return true;
  SCOPED aptc_peaks *peaks = ZEROS(job, aptc_peaks, 1);
  if (!peaks || !aptc_count_masses(job, atoms->mass, atoms->count, peaks) ||
      !aptc_find_peaks(job, peaks))
    return false;
  if (!peaks->count)
    return true;
  m->peaks = peaks;
  peaks = NULL;
  m->ranges = atoms->ranges;
  aptc_calibrate(m);
  return aptc_list_species(job, m) && aptc_choose_species(job, m) && aptc_check_ranging(job, m);
}

void aptc_mass_model_free(aptc_mass_model *m) {
  aptc_free(m->peaks);
  aptc_list_free(&m->sites);
  aptc_free(m->site_of_bin);
  aptc_list_free(&m->species);
  aptc_free(m->covariance);
  aptc_list_free(&m->trades);
  aptc_free(m->doubtful);
  aptc_free(m->misfits);
  aptc_list_free_all(&m->doubts);
  *m = (aptc_mass_model){0};
}
