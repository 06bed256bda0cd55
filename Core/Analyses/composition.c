/* What a measurement holds, by ion and by element. */
#include "Atoms/ions.h"
#include "Support/report.h"
#include "Support/team.h"

#include <math.h>

static void put_share(aptc_job *job, aptc_table *table, int row, const char *name, double count,
                      double percent, double error) {
  aptc_put_text(job, table, row, "Name", name);
  aptc_put_count(job, table, row, "Count", (int64_t)count);
  aptc_put(job, table, row, "Percent", percent);
  aptc_put(job, table, row, "PercentError", error);
}

static bool composition(aptc_job *job, const aptc_atoms *atoms) {
  SCOPED_BY(aptc_chemistry_free) aptc_chemistry chemistry = {0};
  if (!aptc_chemistry_create(job, &atoms->ions, &chemistry))
    return false;
  int ions = chemistry.ion_count, elements = chemistry.element_count;
  SCOPED int64_t *counts = NEW(job, int64_t, ions);
  SCOPED double *split = NEW(job, double, 3 * elements);
  if (!counts || !split || !aptc_count_ions(job, atoms, ions, counts))
    return false;

  double ranged = 0;
  for (int ion = 1; ion < ions; ion++)
    ranged += (double)counts[ion];
  aptc_table *table = aptc_add_table(job, "ions", ions);
  for (int ion = 0; ion < ions; ion++) {
    double share = ion > 0 && ranged > 0 ? (double)counts[ion] / ranged : NAN;
    put_share(job, table, ion, chemistry.ion_names[ion], (double)counts[ion], 100 * share,
              100 * sqrt(share * (1 - share) / ranged));
  }
  aptc_split_ions(&chemistry, counts, split);
  table = aptc_add_table(job, "elements", elements);
  for (int element = 0; element < elements; element++)
    put_share(job, table, element, chemistry.element_names[element], split[element],
              split[elements + element], split[2 * elements + element]);
  return aptc_ok(job);
}

aptc_status aptc_composition(aptc_context *context, const aptc_atoms *atoms, aptc_report **report) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    composition(&job, atoms);
  return aptc_job_end(&job, report);
}
