/* From the measures of the clusters to the tables that users read. */
#include "Statistics/statistics.h"

#include "Atoms/correction.h"
#include "Chemistry/channels.h"
#include "Support/report.h"

void aptc_measures_free(aptc_measures *m) {
  for (int subset = APTC_TOTAL; subset >= 0; subset--)
    if (subset == 0 || m->shapes[subset] != m->shapes[subset - 1])
      aptc_free(m->shapes[subset]);
  aptc_free(m->ions);
  aptc_free(m->inner_ions);
  aptc_free(m->matrix_ions);
  aptc_free(m->clustered_ions);
  aptc_free(m->at_surface);
}

bool aptc_measure_clusters(aptc_job *job, const aptc_survey *survey, const aptc_members *members,
                           aptc_measures *m) {
  const int ions = survey->census->chemistry.ion_count;
  const aptc_subset last = !survey->envelope                       ? APTC_SOLUTES
                           : survey->grid->block->include_unranged ? APTC_TOTAL
                                                                   : APTC_RANGED;
  if (!aptc_measure_shapes(job, members, last, ions, m))
    return false;
  m->matrix_ions = NEW(job, int64_t, ions);
  m->clustered_ions = ZEROS(job, int64_t, ions);
  if (!m->matrix_ions || !m->clustered_ions)
    return false;
  for (int ion = 0; ion < ions; ion++) {
    for (size_t cluster = 0; cluster < m->count; cluster++)
      m->clustered_ions[ion] += m->ions[cluster * ions + ion];
    m->matrix_ions[ion] =
        survey->census->ion_counts[ion] - m->clustered_ions[ion] - survey->feature_ions[ion];
  }
  m->at_surface = aptc_only_solutes(survey->census)
                      ? ZEROS(job, bool, m->count)
                      : aptc_find_surface_clusters(job, survey, members, m->shapes[APTC_SOLUTES]);
  return m->at_surface != NULL;
}

static double gyration_radius(const aptc_shape *shape) {
  const double *along = shape->gyration[0];
  return sqrt(along[0] * along[0] + along[1] * along[1] + along[2] * along[2]);
}

static double guinier_radius(const aptc_shape *shape) {
  return sqrt(5.0 / 3) * gyration_radius(shape);
}

static double count_radius(const aptc_survey *survey, double atoms) {
  double volume = atoms * survey->volume / (double)survey->census->atom_total;
  return cbrt(3 * volume / (4 * M_PI));
}

static void report_geometry(aptc_job *job, const aptc_survey *survey, const aptc_measures *m,
                            aptc_table *table) {
  size_t rows = m->count;
  const aptc_shape *shape = m->shapes[APTC_SOLUTES];
  COLUMN(APTC_INTEGER, (double)row + 1, "id");
  COLUMN(APTC_INTEGER, shape[row].count, "solutes");
  for (int axis = 0; axis < 3; axis++)
    COLUMN(APTC_REAL, shape[row].centre[axis], "%c_nm", "xyz"[axis]);
  COLUMN(APTC_INTEGER, m->shapes[APTC_RANGED][row].count, "ranged");
  COLUMN(APTC_INTEGER, m->shapes[APTC_TOTAL][row].count, "total");
  COLUMN(APTC_REAL, gyration_radius(&shape[row]), "rg_nm");
  for (int i = 0; i < 6; i++)
    COLUMN(APTC_REAL, shape[row].gyration[i / 3][i % 3], "rg_%c_nm", "xyz123"[i]);
  COLUMN(APTC_REAL, guinier_radius(&shape[row]), "guinier_radius_nm");
  for (int i = 0; i < 6; i++)
    COLUMN(APTC_REAL, shape[row].extent[i / 3][i % 3], "extent_%c_nm", "xyz123"[i]);
  COLUMN(APTC_REAL,
         shape[row].gyration[1][0] > 0 ? shape[row].gyration[1][2] / shape[row].gyration[1][0]
                                       : NAN,
         "aspect_ratio");
  COLUMN(APTC_REAL, count_radius(survey, m->shapes[APTC_TOTAL][row].count), "count_radius_nm");
  COLUMN(APTC_REAL, aptc_significance(survey->chance, (int64_t)shape[row].count), "significance");
  COLUMN(APTC_INTEGER, m->at_surface[row], "surface");
}

static bool report_chemistry(aptc_job *job, const aptc_chemistry *chemistry, const int64_t *ions,
                             size_t rows, const char *part, aptc_table *table) {
  static const char *const measures[3] = {"count", "at_pct", "at_pct_error"};
  size_t elements = chemistry->element_count;
  SCOPED double *split = NEW(job, double, rows * 3 * elements);
  if (!split)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t row = 0; row < rows; row++)
    aptc_split_ions(chemistry, ions + row * chemistry->ion_count, split + row * 3 * elements);
  for (size_t element = 0; element < elements; element++)
    for (int i = 0; i < 3; i++)
      COLUMN(i ? APTC_REAL : APTC_INTEGER, split[(row * 3 + i) * elements + element], "%s%s_%s",
             part, chemistry->element_names[element], measures[i]);
  return aptc_ok(job);
}

/* The specimen's own is from the whole spectrum, with the peaks that have no range. */
static void report_resolved(aptc_job *job, const aptc_census *census, const int64_t *ions,
                            const char *part, aptc_table *table) {
  const size_t rows = census->chemistry.element_count;
  SCOPED aptc_percent *resolved = NEW(job, aptc_percent, rows);
  SCOPED double *counts = NEW(job, double, census->chemistry.ion_count);
  if (!resolved || !counts)
    return;
  for (int ion = 0; ion < census->chemistry.ion_count; ion++)
    counts[ion] = (double)ions[ion];
  if (ions == census->ion_counts && census->channels)
    memcpy(resolved, census->channels->whole, rows * sizeof *resolved);
  else
    aptc_resolve_part(job, census, counts, resolved);
  COLUMN(APTC_REAL, resolved[row].value, "%s_resolved_at_pct", part);
  COLUMN(APTC_REAL, resolved[row].error, "%s_resolved_at_pct_error", part);
}

static bool report_composition(aptc_job *job, const aptc_survey *survey, const aptc_measures *m) {
  static const char *const parts[3] = {"specimen", "matrix", "clusters"};
  const int64_t *ions[3] = {survey->census->ion_counts, m->matrix_ions, m->clustered_ions};
  size_t rows = survey->census->chemistry.element_count;
  SCOPED double *split = NEW(job, double, 3 * rows);
  aptc_table *table = aptc_add_table(job, "composition", rows);
  for (size_t row = 0; row < rows; row++)
    aptc_put_text(job, table, row, "element", survey->census->chemistry.element_names[row]);
  for (int part = 0; split && part < 3; part++) {
    aptc_split_ions(&survey->census->chemistry, ions[part], split);
    COLUMN(APTC_INTEGER, split[row], "%s_count", parts[part]);
    COLUMN(APTC_REAL, split[rows + row], "%s_at_pct", parts[part]);
    COLUMN(APTC_REAL, split[2 * rows + row], "%s_at_pct_error", parts[part]);
  }
  for (int part = 0; part < 3; part++)
    aptc_add_corrected_part(job, table, survey->census, ions[part], parts[part]);
  for (int part = 0; part < 3; part++)
    report_resolved(job, survey->census, ions[part], parts[part], table);
  return aptc_ok(job);
}

static void report_specimen(aptc_job *job, const aptc_survey *survey, const aptc_measures *m) {
  double solutes = 0, atoms = 0, whole = 0, mean_size = 0, mean_guinier = 0, mean_radius = 0;
  for (size_t cluster = 0; cluster < m->count; cluster++) {
    const aptc_shape *shape = &m->shapes[APTC_SOLUTES][cluster];
    solutes += shape->count;
    atoms += m->shapes[APTC_TOTAL][cluster].count;
    if (m->at_surface[cluster])
      continue;
    whole++;
    mean_size += shape->count;
    mean_guinier += guinier_radius(shape);
    mean_radius += count_radius(survey, m->shapes[APTC_TOTAL][cluster].count);
  }
  double cut = (double)m->count - whole, volume = survey->volume;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "clusters", (int64_t)m->count);
  aptc_put_count(job, summary, 0, "clustered_solutes", (int64_t)solutes);
  aptc_put_count(job, summary, 0, "clustered_atoms", (int64_t)atoms);
  aptc_put_count(job, summary, 0, "surface_clusters", (int64_t)cut);
  aptc_put(job, summary, 0, "volume_nm3", volume);
  aptc_put(job, summary, 0, "number_density_per_m3", (whole + cut / 2) / volume * 1e27);
  aptc_put(job, summary, 0, "number_density_error_per_m3", sqrt(whole + cut / 4) / volume * 1e27);
  aptc_put(job, summary, 0, "volume_fraction",
           aptc_only_solutes(survey->census) ? NAN : atoms / (double)survey->census->atom_total);
  aptc_put(job, summary, 0, "mean_solutes", mean_size / whole);
  aptc_put(job, summary, 0, "mean_guinier_radius_nm", mean_guinier / whole);
  aptc_put(job, summary, 0, "mean_count_radius_nm", mean_radius / whole);
}

/* Members are placed at their nearest image from one of them, which holds up to half the box. */
void aptc_warn_of_wrapping(aptc_job *job, const aptc_block *block, const aptc_measures *m) {
  bool wraps = false;
  for (size_t cluster = 0; block->periodic && cluster < m->count; cluster++)
    for (int axis = 0; axis < 3; axis++)
      wraps |= m->shapes[APTC_SOLUTES][cluster].extent[0][axis] > block->period[axis] / 4;
  if (wraps)
    aptc_warn(
        job,
        "A cluster spans half of the periodic box or more, so its centre and shape may be wrong.");
}

bool aptc_report_statistics(aptc_job *job, const aptc_survey *survey, const aptc_measures *m) {
  aptc_table *table = aptc_add_table(job, "clusters", m->count);
  report_geometry(job, survey, m, table);
  report_specimen(job, survey, m);
  aptc_report_as_ivas(job, survey, m);
  return report_chemistry(job, &survey->census->chemistry, m->ions, m->count, "", table) &&
         report_chemistry(job, &survey->census->chemistry, m->inner_ions, m->count, "inner_",
                          table) &&
         report_composition(job, survey, m);
}
