#include "Analyses/digests.h"

#include "Support/figures.h"
#include "Support/report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_FEATURES = 10 };

static const aptc_table *table_of(aptc_job *job, const char *name) {
  return aptc_ok(job) && !job->rank ? aptc_report_table(job->report, name) : NULL;
}

static double cell(const aptc_table *table, const char *column, int64_t row) {
  const double *values = aptc_table_values(table, column);
  return values && row < aptc_table_rows(table) ? values[row] : NAN;
}

typedef struct {
  const char *label, *column;
} entry;

static void say_entries(aptc_job *job, const entry *entries) {
  for (const entry *e = entries; e->label; e++)
    if (!isnan(cell(table_of(job, "summary"), e->column, 0)))
      aptc_say(job, "%s: %s", e->label,
               aptc_plain(cell(table_of(job, "summary"), e->column, 0)).text);
}

/* Pairs of a label and a column of the summary. Those with no value are left out. */
#define SAY_SUMMARY(job, ...) say_entries(job, (const entry[]){__VA_ARGS__, {0}})

static aptc_figure estimate(const aptc_table *table, int64_t row, double factor, const char *column,
                            const char *error) {
  return aptc_with_error(factor * cell(table, column, row), factor * cell(table, error, row));
}

static void say_fitted(aptc_job *job, const aptc_table *table, int64_t row, const char *indent) {
  static const struct {
    const char *label, *column, *error;
    double factor;
  } lines[] = {
      {"Fitted radius (nm)", "mean_fitted_radius_nm", "mean_fitted_radius_nm_error", 1},
      {"Fitted solute content (% of the ions)", "fitted_concentration",
       "fitted_concentration_error", 100},
      {"Fitted volume fraction (%)", "fitted_volume_fraction", "fitted_volume_fraction_error", 100},
      {"Fitted number density (1/m^3)", "fitted_number_density_per_m3",
       "fitted_number_density_per_m3_error", 1}};
  for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
    if (cell(table, lines[i].column, row) > 0)
      aptc_say(job, "%s%s: %s", indent, lines[i].label,
               estimate(table, row, lines[i].factor, lines[i].column, lines[i].error).text);
  if (cell(table, "completeness", row) >= 0)
    aptc_say(job, "%sPrecipitates found (%%): %.0f", indent,
             100 * cell(table, "completeness", row));
}

/* A population's elements that are over 1 %. */
static void say_composition(aptc_job *job, const aptc_table *populations, int64_t row) {
  const aptc_table *elements = table_of(job, "composition");
  char line[600] = "", column[2][200];
  for (int64_t e = 0; e < aptc_table_rows(elements) && strlen(line) + 130 < sizeof line; e++) {
    const char *name = aptc_table_text(elements, "element", e);
    snprintf(column[0], sizeof *column, "%s_at_pct", name);
    snprintf(column[1], sizeof *column, "%s_at_pct_error", name);
    if (cell(populations, column[0], row) > 1)
      sprintf(line + strlen(line), "%s%.40s %s", *line ? ", " : "", name,
              estimate(populations, row, 1, column[0], column[1]).text);
  }
  if (*line)
    aptc_say(job, "%sFitted composition (at. %%): %s", aptc_table_rows(populations) > 1 ? "  " : "",
             line);
}

static void say_feature(aptc_job *job, const aptc_table *features, int row) {
  const char *kind = aptc_table_text(features, "kind", row);
  const bool line = !isnan(cell(features, "length_nm", row));
  if (strcmp(kind, "surface") == 0)
    kind = "surface layer";
  if (strcmp(kind, "pole") == 0 && !line)
    kind = "zone line";
  if (strcmp(kind, "region") == 0)
    aptc_say(job, "Feature %d: a region of %.0f nm^3, with %.3g %% solute", row + 1,
             cell(features, "volume_nm3", row), 100 * cell(features, "concentration", row));
  else
    aptc_say(job, "Feature %d: a %s of %.0f %s, excess %s %s", row + 1, kind,
             cell(features, line ? "length_nm" : "area_nm2", row), line ? "nm" : "nm^2",
             estimate(features, row, 1, "excess", "excess_error").text,
             aptc_table_text(features, "excess_unit", row));
}

aptc_headline aptc_describe_pattern(const char *pattern, double wavelength,
                                    double correlated_share) {
  static const char *const meanings[][2] = {
      {"random", "Outside any features, nothing differs from a random solution"},
      {"uneven", "The matrix varies from place to place, and holds no precipitates"},
      {"precipitates", "Compact bodies that are richer in solute lie in a matrix"},
      {"interconnected", "Two phases are interwoven, with no matrix and no separate bodies"}};
  aptc_headline line = {""};
  char period[60] = "", bursts[100] = "";
  if (wavelength > 0)
    snprintf(period, sizeof period, "; their wavelength is %.1f nm", wavelength);
  if (correlated_share > 0)
    snprintf(bursts, sizeof bursts, " Of the solutes, %.2g %% came in bursts, right after another.",
             100 * correlated_share);
  for (size_t i = 0; i < sizeof meanings / sizeof *meanings; i++)
    if (strcmp(pattern, meanings[i][0]) == 0)
      snprintf(line.text, sizeof line.text, "Pattern: %s. %s%s.%s", meanings[i][0], meanings[i][1],
               period, bursts);
  return line;
}

void aptc_digest_clusters(aptc_job *job) {
  const aptc_table *summary = table_of(job, "summary"), *features = table_of(job, "features");
  const aptc_table *populations = table_of(job, "populations");
  if (!summary)
    return;
  const char *pattern = aptc_table_text(summary, "pattern", 0);
  /* Clusters that are known to be no precipitates have no size or density worth stating. */
  const bool bodies = !*pattern || strcmp(pattern, "precipitates") == 0;
  const bool woven = strcmp(pattern, "interconnected") == 0; /* and so without a matrix */
  if (*pattern)
    aptc_say(job, "%s",
             aptc_describe_pattern(pattern, cell(summary, "wavelength_nm", 0),
                                   cell(summary, "correlated_share", 0))
                 .text);
  SAY_SUMMARY(job, {"Clusters", "clusters"});
  if (*aptc_table_text(summary, "solutes_reason", 0))
    aptc_say(job, "%s", aptc_table_text(summary, "solutes_reason", 0));
  if (aptc_table_rows(populations) == 1)
    say_composition(job, populations, 0);
  say_fitted(job, summary, 0, "");
  if (cell(summary, "detection_limit_nm", 0) > 0)
    aptc_say(job, "Detection limit (nm): a radius of %.2g, at %.0f %% solute",
             cell(summary, "detection_limit_nm", 0),
             100 * cell(summary, "detection_limit_concentration", 0));
  aptc_say(job, "%s", aptc_table_text(summary, "adaptive_reason", 0));
  for (int row = 0; row < LESSER(aptc_table_rows(features), MOST_FEATURES); row++)
    say_feature(job, features, row);
  if (aptc_table_rows(features) > MOST_FEATURES)
    aptc_say(job, "Further features: %lld", (long long)aptc_table_rows(features) - MOST_FEATURES);
  for (int row = 0; aptc_table_rows(populations) > 1 && row < aptc_table_rows(populations); row++) {
    aptc_say(job, "Clusters of population %d: %.0f", row + 1, cell(populations, "clusters", row));
    say_composition(job, populations, row);
    say_fitted(job, populations, row, "  ");
  }
  const bool adapted = cell(summary, "adaptive", 0) != 0;
  if (!woven)
    SAY_SUMMARY(job, {"Expected by chance", "expected_by_chance"});
  SAY_SUMMARY(job, {adapted ? "Median cutoff z0" : "Cutoff z0", "equivalent_z0"},
              {adapted ? "Median cutoff d_c (nm)" : "Cutoff d_c (nm)", "equivalent_dc_nm"});
  if (!adapted || cell(summary, "min_size_chosen", 0) == 0) /* adapting goes by scores */
    SAY_SUMMARY(job, {"Minimum size", "min_size"});
  if (bodies)
    SAY_SUMMARY(job, {"Number density as counted (1/m^3)", "number_density_per_m3"});
  SAY_SUMMARY(job, {"Solutes in clusters", "clustered_solutes"}, {"Solutes in all", "solutes"});
  if (bodies)
    SAY_SUMMARY(job, {"c_M", "matrix_concentration"}, {"c_P", "precipitate_concentration"},
                {"Zeta in the matrix", "matrix_zeta"}, {"Zeta in precipitates", "precipitate_zeta"},
                {"Mean Guinier radius (nm)", "mean_guinier_radius_nm"});
  else if (!woven)
    SAY_SUMMARY(job, {"c_M", "matrix_concentration"}, {"Zeta in the matrix", "matrix_zeta"});
  SAY_SUMMARY(job, {"F1 against the truth", "F1"});
}

void aptc_digest_sweep(aptc_job *job) {
  SAY_SUMMARY(job, {"The clusterer's cutoff", "cutoff"}, {"Minimum size", "min_size"},
              {"Gompertz onset (zeta)", "gompertz_onset"}, {"Gompertz rate", "gompertz_rate"},
              {"One phase: concentration", "one_phase_concentration"},
              {"Two phases: rich", "rich_phase_concentration"},
              {"Two phases: lean", "lean_phase_concentration"},
              {"Two phases: lean share", "lean_phase_share"});
}

void aptc_digest_spectrum(aptc_job *job) {
  const aptc_table *phases = table_of(job, "phases");
  SAY_SUMMARY(job, {"Solutes", "solutes"}, {"Mean concentration", "concentration"},
              {"Smoothing", "smoothing"});
  for (int64_t row = 0; row < aptc_table_rows(phases); row++)
    aptc_say(job, "Phase at c = %s: share %s", aptc_plain(cell(phases, "Concentration", row)).text,
             aptc_plain(cell(phases, "Share", row)).text);
}

void aptc_digest_percolation(aptc_job *job) {
  SAY_SUMMARY(job, {"Threshold p_c", "threshold"}, {"Its error", "threshold_error"},
              {"Predicted by Eq. 11", "predicted_threshold"}, {"Cutoff", "cutoff"},
              {"Mean neighbours z", "mean_neighbours"});
}

void aptc_digest_links(aptc_job *job) {
  SAY_SUMMARY(job, {"Cutoff", "cutoff"}, {"Links", "links"},
              {"Mean neighbours z", "mean_neighbours"}, {"Their variance", "neighbour_variance"});
}

void aptc_digest_shells(aptc_job *job) {
  const aptc_table *atoms = table_of(job, "atoms");
  const int64_t rows = aptc_table_rows(atoms);
  if (rows)
    aptc_say(job, "Central atom: %.0f", cell(atoms, "Atom", 0));
  for (int64_t first = 1, end = 1; first < rows; first = end) {
    while (cell(atoms, "Shell", end) == cell(atoms, "Shell", first))
      end++;
    aptc_say(job, "Atoms in shell %.0f: %lld", cell(atoms, "Shell", first),
             (long long)(end - first));
  }
}

void aptc_digest_composition(aptc_job *job) {
  const aptc_table *elements = table_of(job, "elements");
  for (int64_t row = 0; row < aptc_table_rows(elements); row++) {
    const bool corrected = !isnan(cell(elements, "CorrectedPercent", row));
    const bool resolved = !isnan(cell(elements, "ResolvedPercent", row));
    aptc_say(
        job, "%s: %s%s%s at. %%%s%s", aptc_table_text(elements, "Name", row),
        resolved ? estimate(elements, row, 1, "ResolvedPercent", "ResolvedPercentError").text : "",
        resolved ? " resolved; as ranged " : "",
        estimate(elements, row, 1, "Percent", "PercentError").text,
        corrected ? "; less background " : "",
        corrected ? estimate(elements, row, 1, "CorrectedPercent", "CorrectedPercentError").text
                  : "");
  }
}

void aptc_digest_concentration(aptc_job *job) {
  SAY_SUMMARY(job, {"Voxels", "voxels"}, {"Atoms behind a typical value", "atoms_per_value"});
}

void aptc_digest_matrix(aptc_job *job) {
  SAY_SUMMARY(job, {"Lowest share of the ions", "lowest_concentration"},
              {"Highest share of the ions", "highest_concentration"}, {"Features", "features"},
              {"Voxels", "voxels"});
}

void aptc_digest_proxigram(aptc_job *job) {
  SAY_SUMMARY(job, {"Solutes at the surface (share of the ions)", "concentration"},
              {"c_M", "matrix_concentration"}, {"c_P", "precipitate_concentration"},
              {"Voxel size (nm)", "voxel_size_nm"}, {"Smoothing (nm)", "smoothing_nm"});
}

void aptc_digest_profile(aptc_job *job) {
  const aptc_table *excess = table_of(job, "excess");
  const bool known = !isnan(cell(excess, "Excess", 0));
  SAY_SUMMARY(job, {"Atoms", "atoms"}, {"Length (nm)", "length_nm"}, {"Radius (nm)", "radius_nm"},
              {"Dividing surface at (nm)", "dividing_surface_nm"},
              {"Excess counted from (nm)", "window_start_nm"},
              {"Excess counted to (nm)", "window_end_nm"});
  if (cell(table_of(job, "summary"), "covered_by_clusters", 0) > 0)
    SAY_SUMMARY(job, {"Clusters are left out; their share of the boundary", "covered_by_clusters"});
  if (excess)
    aptc_say(job, known ? "Gibbsian excess (atoms/nm^2):"
                        : "Gibbsian excess of detected atoms (1/nm^2); give the detection "
                          "efficiency for that of all:");
  for (int64_t row = 0; row < aptc_table_rows(excess); row++)
    aptc_say(job, "%s: %s", aptc_table_column(excess, 0)->text[row],
             estimate(excess, row, 1, known ? "Excess" : "DetectedExcess",
                      known ? "ExcessError" : "DetectedExcessError")
                 .text);
}

void aptc_digest_frequencies(aptc_job *job) {
  SAY_SUMMARY(job, {"Blocks", "blocks"}, {"Chi-square", "chi_square"},
              {"Degrees of freedom", "degrees_of_freedom"}, {"p", "p_value"},
              {"Pearson's mu", "pearson_mu"});
}

void aptc_digest_pairs(aptc_job *job) {
  SAY_SUMMARY(job, {"Solutes", "solutes"}, {"Taken as centres", "centres"},
              {"Partners", "partners"});
}

void aptc_digest_tip(aptc_job *job) {
  const aptc_table *ions = table_of(job, "ions");
  char solutes[80] = "";
  for (int64_t row = 0; row < aptc_table_rows(ions); row++)
    if (cell(ions, "solute", row) != 0)
      snprintf(solutes + strlen(solutes), sizeof solutes - strlen(solutes), " %s",
               aptc_table_text(ions, "name", row));
  if (ions)
    aptc_say(job, "Solutes:%s", solutes);
  SAY_SUMMARY(job, {"Precipitates", "precipitates"}, {"Mean radius (nm)", "mean_radius_nm"},
              {"Number density (1/m^3)", "number_density_per_m3"}, {"c_M", "matrix_concentration"});
}
