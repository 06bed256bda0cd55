#include "Atoms/census.h"

bool aptc_census_create(aptc_job *job, const aptc_atoms *atoms, bool include_unranged,
                        aptc_census *census) {
  *census = (aptc_census){0};
  if (!aptc_chemistry_create(job, &atoms->ions, &census->chemistry))
    return false;
  int ions = census->chemistry.ion_count;
  census->ion_counts = NEW(job, int64_t, ions);
  if (!census->ion_counts || !aptc_count_ions(job, atoms, ions, census->ion_counts))
    return false;
  for (int ion = !include_unranged; ion < ions; ion++)
    census->atom_total += census->ion_counts[ion];
  if (!census->atom_total && !census->ion_counts[0])
    return aptc_refuse(job, "There are no atoms.");
  if (!census->atom_total)
    return aptc_refuse(job,
                       "None of the %lld ions is ranged; give a range file that fits the data.",
                       (long long)census->ion_counts[0]);
  return aptc_background_create(job, atoms, ions, census->ion_counts[0], &census->background);
}

void aptc_census_free(aptc_census *census) {
  aptc_chemistry_free(&census->chemistry);
  aptc_free(census->ion_counts);
  aptc_free(census->is_solute);
  aptc_background_free(&census->background);
}
