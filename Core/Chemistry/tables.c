/* The model as users see it. */
#include "Chemistry/model.h"

#include "Support/report.h"

#include <stdio.h>
#include <string.h>

static const double least_shown = 0.05; /* of a peak, for a species to be named there */
enum { MOST_SAID = 12 };

typedef struct {
  char text[400];
  int count;
} listing;

/* As "Ni ++ 81 %, Fe ++ 19 %", by falling share. */
static listing list_species(const aptc_mass_model *m, int site) {
  const double all = aptc_site_at(m, site)->explained;
  listing l = {"", 0};
  for (double below = INFINITY; l.count < 4; l.count++) {
    const aptc_species *next = NULL;
    double most = least_shown * all;
    for (int a = 0; a < m->present_count; a++) {
      const double ions = aptc_ions_at(aptc_present(m, a), site);
      if (ions > most && ions < below)
        most = ions, next = aptc_present(m, a);
    }
    if (!next)
      break;
    char *end = l.text + strlen(l.text);
    end += sprintf(end, "%s%s", l.count ? ", " : "", next->name);
    if (most < (1 - least_shown) * all)
      sprintf(end, " %.0f %%", 100 * most / all);
    below = most;
  }
  return l;
}

static const char *ranged_as(const aptc_mass_model *m, size_t site) {
  const int range = aptc_site_at(m, site)->range;
  return range < 0 ? "" : m->chemistry->ion_names[m->ranges[range].ion];
}

static void say_unranged(aptc_job *job, const aptc_mass_model *m) {
  const aptc_peaks *p = m->peaks;
  int left = 0;
  for (int site = 0; site < p->count; site++) {
    int larger = 0;
    for (int other = 0; other < p->count; other++)
      larger += !*ranged_as(m, other) && p->peaks[other].area > p->peaks[site].area;
    if (*ranged_as(m, site))
      continue;
    const listing l = list_species(m, site);
    if (larger < MOST_SAID)
      aptc_say(job, "No range holds the %.0f ions at %.2f Da: %s", p->peaks[site].area,
               aptc_summit_of(p, &p->peaks[site]), l.count ? l.text : "unknown");
    left += larger >= MOST_SAID;
  }
  if (left)
    aptc_say(job, "Smaller peaks with no range: %d", left);
}

/* With their shares of the ions, the commonest first. */
static void say_likely_elements(aptc_job *job, const aptc_mass_model *m) {
  char line[600] = "";
  double total = 0;
  for (int a = 0; a < m->present_count; a++)
    total += aptc_present(m, a)->amount;
  for (double below = INFINITY; strlen(line) + 40 < sizeof line;) {
    const aptc_natural_element *next = NULL;
    double most = 0;
    for (const aptc_natural_element *e = aptc_natural_elements; *e->symbol; e++) {
      double ions = 0;
      for (int a = 0; a < m->present_count; a++)
        for (int i = 0; i < aptc_present(m, a)->term_count; i++)
          ions += aptc_present(m, a)->terms[i].element == e ? aptc_present(m, a)->amount : 0;
      if (ions > most && ions < below)
        most = ions, next = e;
    }
    if (!next)
      break;
    sprintf(line + strlen(line), "%s%s (%.2g %%)", *line ? ", " : "", next->symbol,
            fmin(100 * most / total, 99));
    below = most;
  }
  if (*line)
    aptc_say(job, "Likely elements: %s", line);
}

bool aptc_report_peaks(aptc_job *job, const aptc_mass_model *m) {
  const size_t rows = m->peaks ? m->peaks->count : 0;
  aptc_table *table = aptc_add_table(job, "peaks", rows);
  COLUMN(APTC_REAL, aptc_summit_of(m->peaks, &m->peaks->peaks[row]), "MassToCharge");
  COLUMN(APTC_REAL, m->peaks->shape.breadth * m->peaks->peaks[row].width, "Width");
  COLUMN(APTC_REAL, m->peaks->peaks[row].area, "Count");
  COLUMN(APTC_REAL, sqrt(m->peaks->peaks[row].variance), "CountError");
  COLUMN(APTC_REAL, aptc_site_at(m, row)->explained, "Fitted");
  TEXT_COLUMN(ranged_as(m, row), "Range");
  TEXT_COLUMN(list_species(m, (int)row).text, "Ions");
  if (rows && !job->rank) {
    if (!m->range_count)
      say_likely_elements(job, m);
    say_unranged(job, m);
  }
  return aptc_ok(job);
}

/* The fit has only the ions that have a name, so that what they leave unexplained shows. */
bool aptc_report_mass_fit(aptc_job *job, const aptc_mass_model *m, aptc_table *table, double start,
                          double width) {
  const size_t rows = aptc_table_rows(table);
  const aptc_peaks *p = m->peaks;
  double *columns[3];
  for (int i = 0; i < 3; i++) {
    columns[i] = aptc_add_column(job, table, APTC_REAL, "%s",
                                 (const char *[]){"Fit", "Isotopes", "Overlaps"}[i]);
    for (size_t row = 0; columns[i] && row < rows; row++)
      columns[i][row] = NAN;
  }
  double *fit = columns[0];
  if (!p || !fit || !aptc_ok(job))
    return aptc_ok(job);
  for (size_t row = 0; row < rows; row++) {
    const double middle = start + ((double)row + 0.5) * width;
    if (middle > aptc_mass_at(p->first) && middle < aptc_mass_at(p->end))
      fit[row] = p->background[aptc_mass_bin_at(middle)] * width / aptc_mass_bin;
  }
  for (int pass = 0; pass < 2; pass++) /* the markers sit on the finished curve */
    for (int site = 0; site < (int)m->sites.count; site++) {
      const aptc_peak *peak = &aptc_site_at(m, site)->peak;
      double ions = 0;
      for (int a = 0; a < m->present_count; a++)
        if (aptc_present(m, a)->plausibility != APTC_UNEXPLAINED)
          ions += aptc_ions_at(aptc_present(m, a), site);
      const double from = (peak->place - APTC_SHAPE_BEFORE * peak->width - start) / width;
      const double to = (peak->place + APTC_SHAPE_AFTER * peak->width - start) / width + 1;
      const double summit = (aptc_summit_of(p, peak) - start) / width;
      for (size_t row = (size_t)CLAMP(from, 0, (double)rows);
           !pass && ions && row < (size_t)CLAMP(to, 0, (double)rows); row++)
        fit[row] += ions * aptc_share_within(p, peak, start + (double)row * width,
                                             start + (double)(row + 1) * width);
      if (pass && ions * ions > peak->variance && summit >= 0 && summit < (double)rows)
        columns[1 + (list_species(m, site).count > 1)][(size_t)summit] = fit[(size_t)summit];
    }
  return true;
}
