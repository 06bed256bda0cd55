/* What a measurement holds, by ion, by element and by range. */
#include "Analyses/digests.h"
#include "Atoms/correction.h"
#include "Chemistry/model.h"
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

static void put_corrected(aptc_job *job, aptc_table *table, int row, const aptc_corrected *c) {
  aptc_put(job, table, row, "Background", c->background);
  aptc_put(job, table, row, "BackgroundError", c->background_error);
  aptc_put(job, table, row, "Corrected", c->count);
  aptc_put(job, table, row, "CorrectedError", c->count_error);
}

/* The rows are the ions, each as a whole, or the elements. */
static bool correct(aptc_job *job, const aptc_chemistry *chemistry, const int64_t *counts,
                    const aptc_estimate *background, bool by_ion, aptc_table *table) {
  int rows = by_ion ? chemistry->ion_count : chemistry->element_count;
  SCOPED aptc_corrected *corrected = aptc_correct(job, chemistry, counts, background, by_ion);
  for (int row = 0; corrected && row < rows; row++) {
    put_corrected(job, table, row, corrected + row);
    aptc_put(job, table, row, "CorrectedPercent", corrected[row].percent);
    aptc_put(job, table, row, "CorrectedPercentError", corrected[row].percent_error);
  }
  return aptc_ok(job);
}

/* An atom is in the first range of its ion that holds its mass. */
static bool count_ranges(aptc_job *job, const aptc_atoms *atoms, int ions, int64_t *counts) {
  int ranges = atoms->range_count;
  SCOPED int *first = NEW(job, int, ions);
  SCOPED int *next = NEW(job, int, ranges);
  if (!first || !next)
    return false;
  for (int ion = 0; ion < ions; ion++)
    first[ion] = ranges;
  for (int range = ranges - 1; range >= 0; range--) {
    next[range] = first[atoms->ranges[range].ion];
    first[atoms->ranges[range].ion] = range;
  }
  int64_t count = atoms->mass && atoms->ion && ranges ? atoms->count : 0;
#pragma omp parallel num_threads(job->threads) if (count > 100000)
  {
    SCOPED int64_t *own = ZEROS(job, int64_t, ranges + 1);
#pragma omp for nowait
    for (int64_t atom = 0; atom < count; atom++) {
      int range = first[atoms->ion[atom]];
      while (range < ranges && !(atoms->mass[atom] >= atoms->ranges[range].low &&
                                 atoms->mass[atom] <= atoms->ranges[range].high))
        range = next[range];
      if (own)
        own[range]++;
    }
#pragma omp critical(aptc_count_ranges)
    for (int range = 0; own && range < ranges; range++)
      counts[range] += own[range];
  }
  return aptc_sum(job, counts, ranges);
}

static bool report_ranges(aptc_job *job, const aptc_atoms *atoms, const aptc_chemistry *chemistry,
                          const aptc_background *background) {
  SCOPED int64_t *counts = ZEROS(job, int64_t, atoms->range_count);
  int64_t massless = atoms->count > 0 && !atoms->mass;
  if (!counts || !aptc_maximum(job, &massless, 1) ||
      !count_ranges(job, atoms, chemistry->ion_count, counts))
    return false;
  int rows = massless ? 0 : atoms->range_count;
  aptc_table *table = aptc_add_table(job, "ranges", rows);
  for (int row = 0; row < rows; row++) {
    const aptc_range *range = atoms->ranges + row;
    aptc_put_text(job, table, row, "Name", chemistry->ion_names[range->ion]);
    aptc_put(job, table, row, "Low", range->low);
    aptc_put(job, table, row, "High", range->high);
    aptc_put_count(job, table, row, "Count", counts[row]);
    const aptc_estimate *own = background->of_range + row;
    put_corrected(job, table, row,
                  &(aptc_corrected){.background = own->count,
                                    .background_error = sqrt(own->variance),
                                    .count = (double)counts[row] - own->count,
                                    .count_error = sqrt((double)counts[row] + own->variance)});
  }
  return aptc_ok(job);
}

static bool report_resolved(aptc_job *job, const aptc_chemistry *chemistry,
                            const aptc_mass_model *model) {
  for (int by_ion = 0; by_ion < 2; by_ion++) {
    const size_t rows = by_ion ? chemistry->ion_count : chemistry->element_count;
    aptc_table *table = aptc_add_table(job, by_ion ? "ions" : "elements", rows);
    for (size_t row = 0; row < rows; row++) {
      const aptc_percent p = (by_ion ? aptc_resolve_ion : aptc_resolve_element)(model, (int)row);
      aptc_put(job, table, row, "ResolvedPercent", p.value);
      aptc_put(job, table, row, "ResolvedPercentError", p.error);
    }
  }
  aptc_warn_of_ranging(job, model);
  aptc_digest_composition(job);
  return aptc_report_peaks(job, model);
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

  SCOPED_BY(aptc_background_free) aptc_background background = {0};
  SCOPED_BY(aptc_mass_model_free) aptc_mass_model model = {0};
  return aptc_background_create(job, atoms, ions, counts[0], &background) &&
         correct(job, &chemistry, counts, background.of_ion, true,
                 aptc_add_table(job, "ions", ions)) &&
         correct(job, &chemistry, counts, background.of_ion, false, table) &&
         report_ranges(job, atoms, &chemistry, &background) &&
         ((atoms->range_count && !counts[0]) ||
          aptc_model_masses(job, atoms, &chemistry, &model)) &&
         report_resolved(job, &chemistry, &model);
}

aptc_status aptc_composition(aptc_context *context, const aptc_atoms *atoms, aptc_report **report) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    composition(&job, atoms);
  return aptc_job_end(&job, report);
}
