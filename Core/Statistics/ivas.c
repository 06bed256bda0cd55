/* The columns of IVAS's cluster table, under its names. Row 0 is the matrix. */
#include "Statistics/statistics.h"

#include "Support/report.h"

static const char *const subset_names[3] = {"Solute", "Ranged", "Total"};

static void report_block(aptc_job *job, aptc_table *table, const aptc_measures *m, int subset,
                         int frame) {
  static const char *const names[11] = {"Center_x (nm)", "Center_y (nm)",  "Center_z (nm)",
                                        "R_gx (nm)",     "R_gy (nm)",      "R_gz (nm)",
                                        "V_Rg (nm^3)",   "Extent_x (nm)",  "Extent_y (nm)",
                                        "Extent_z (nm)", "V_Extent (nm^3)"};
  double *columns[11];
  for (int i = 0; i < 11; i++) {
    columns[i] = aptc_add_column(job, table, APTC_REAL, "%s %s%s", names[i], subset_names[subset],
                                 frame ? "'" : "");
    if (!columns[i])
      return;
    columns[i][0] = NAN;
  }
  for (size_t row = 1; row <= m->count; row++) {
    const aptc_shape *shape = &m->shapes[subset][row - 1];
    const double *radii = shape->gyration[frame], *extents = shape->extent[frame];
    for (int axis = 0; axis < 3; axis++) {
      columns[axis][row] = shape->centre[axis];
      columns[3 + axis][row] = radii[axis];
      columns[7 + axis][row] = extents[axis];
    }
    columns[6][row] = 4 * M_PI / 3 * radii[0] * radii[1] * radii[2];
    columns[10][row] = 4 * M_PI / 3 * extents[0] * extents[1] * extents[2];
  }
}

void aptc_report_as_ivas(aptc_job *job, const aptc_survey *survey, const aptc_measures *m) {
  const aptc_chemistry *chemistry = &survey->census->chemistry;
  size_t rows = m->count + 1, ions = chemistry->ion_count;
  aptc_table *table = aptc_add_table(job, "ivas", rows);
  double *totals[3];
  for (int subset = 0; subset < 3; subset++)
    if (!(totals[subset] =
              aptc_add_column(job, table, APTC_INTEGER, "%s Ions", subset_names[subset])))
      return;
  for (size_t row = 0; row < rows; row++)
    for (size_t ion = 0; ion < ions; ion++) {
      double count = (double)(row ? m->ions[(row - 1) * ions + ion] : m->matrix_ions[ion]);
      totals[APTC_SOLUTES][row] += survey->census->is_solute[ion] ? count : 0;
      totals[APTC_RANGED][row] += ion ? count : 0;
      totals[APTC_TOTAL][row] += count;
    }
  for (int block = 0; block < 6; block++)
    report_block(job, table, m, block % 3, block / 3);

  static const char *const measures[3] = {"% Ranged", "% Total", "Count"};
  for (int i = 0; i < 3; i++)
    for (size_t ion = 1; ion < ions; ion++) { /* the channels of a type share its column */
      double *column = aptc_add_column(job, table, i < 2 ? APTC_REAL : APTC_INTEGER, "%s %s",
                                       chemistry->ion_names[ion], measures[i]);
      for (size_t row = 0; column && row < rows; row++) {
        double count = (double)(row ? m->ions[(row - 1) * ions + ion] : m->matrix_ions[ion]);
        column[row] += i < 2 ? 100 * count / totals[APTC_RANGED + i][row] : count;
      }
    }
}
