/* Ranges from the model. Each is named after the species that has most of its peak, and reaches as
 * far as that peak stands over the background and over its neighbours. */
#include "Chemistry/model.h"

#include "Support/report.h"

#include <stdio.h>
#include <string.h>

static const double least_half_width = 1; /* in breadths of the peak */
static const double least_over_background = 0.5;

static const double faintest = 1.5; /* standard deviations, of a line of a species that is there */

typedef struct {
  aptc_peak peak;            /* first, for sorting by its place */
  const aptc_species *owner; /* NULL if it gets no range */
} candidate;

static double height_at(const aptc_peaks *p, const aptc_peak *peak, double mass) {
  return peak->area *
         aptc_share_within(p, peak, mass - aptc_mass_bin / 2, mass + aptc_mass_bin / 2);
}

/* Where the next peak rises out of this one's tail. */
static double valley_between(const aptc_peaks *p, const aptc_peak *own, const aptc_peak *next) {
  const double summit = aptc_summit_of(p, own), breadth = p->shape.breadth;
  double mass = aptc_summit_of(p, next) - least_half_width * breadth * next->width;
  while (mass > summit + breadth * own->width && height_at(p, next, mass) > height_at(p, own, mass))
    mass -= aptc_mass_bin / 2;
  return fmax(mass, (2 * summit + aptc_summit_of(p, next)) / 3);
}

static double end_of(const aptc_peaks *p, const aptc_peak *peak, int way, double limit) {
  double mass = aptc_summit_of(p, peak) +
                way * fmax(least_half_width * p->shape.breadth * peak->width, 1.5 * aptc_mass_bin);
  while (way * (limit - mass) > 0 &&
         height_at(p, peak, mass) >
             least_over_background * p->background[aptc_mass_bin_at(mass)] + 0.1)
    mass += way * aptc_mass_bin / 2;
  return round(1000 * (way * (limit - mass) > 0 ? mass : limit)) / 1000;
}

static void warn_of_elements(aptc_job *job, const aptc_mass_model *m, const bool *ranged) {
  char lists[2][800] = {"", ""};
  for (int element = 0; element < m->chemistry->element_count; element++) {
    bool present = false;
    for (int a = 0; a < m->present_count; a++)
      present |= aptc_atoms_in(m, aptc_present(m, a), element) > 0;
    char *list = lists[present];
    if (!ranged[element])
      snprintf(list + strlen(list), sizeof *lists - strlen(list), "%s%s", *list ? ", " : "",
               m->chemistry->element_names[element]);
  }
  if (*lists[0])
    aptc_warn(job, "The spectrum shows no peak that only %s can explain.", lists[0]);
  if (*lists[1])
    aptc_warn(job, "There is no range for %s, whose peaks are faint or mostly of other ions.",
              lists[1]);
}

/* A molecule of one of the elements with nitrogen or carbon is theirs too. */
static bool is_wanted(const aptc_mass_model *m, const aptc_species *s) {
  return s && (s->plausibility < APTC_FOREIGN || aptc_atoms_in(m, s, -1));
}

bool aptc_report_found_ranges(aptc_job *job, const aptc_mass_model *m) {
  const aptc_peaks *p = m->peaks;
  SCOPED candidate *all = NEW(job, candidate, m->sites.count);
  SCOPED bool *ranged = ZEROS(job, bool, m->chemistry->element_count);
  size_t count = 0, rows = 0;
  if (!all || !ranged)
    return false;
  for (int i = 0; i < (int)m->sites.count; i++) {
    const aptc_site_of_line *site = aptc_site_at(m, i);
    const aptc_species *owner = is_wanted(m, aptc_owner_of(m, i)) ? aptc_owner_of(m, i) : NULL;
    if (i >= p->count && !(owner && site->explained > faintest * sqrt(site->peak.variance)))
      continue;
    all[count] = (candidate){site->peak, owner};
    all[count++].peak.area = i < p->count ? site->peak.area : site->explained;
    rows += owner != NULL;
    for (int element = 0; owner && element < m->chemistry->element_count; element++)
      ranged[element] |= aptc_atoms_in(m, owner, element) > 0;
  }
  if (!rows)
    return aptc_refuse(job, "No peak of the spectrum fits these elements. Its mass scale must be "
                            "right to about 1 %%.");
  warn_of_elements(job, m, ranged);
  qsort(all, count, sizeof *all, aptc_compare_doubles);
  aptc_table *table = aptc_add_table(job, "ranges", rows);
  for (size_t i = 0, row = 0; i < count; i++) {
    const aptc_peak *peak = &all[i].peak;
    char formula[sizeof all->owner->name] = "";
    if (!all[i].owner)
      continue;
    memcpy(formula, all[i].owner->name, strcspn(all[i].owner->name, " "));
    aptc_put(job, table, row, "Low",
             end_of(p, peak, -1, i ? valley_between(p, &all[i - 1].peak, peak) : 0));
    aptc_put(
        job, table, row, "High",
        end_of(p, peak, 1, i + 1 < count ? valley_between(p, peak, &all[i + 1].peak) : INFINITY));
    aptc_put_text(job, table, row++, "Name", formula);
  }
  aptc_say(job, "Ranges from the elements: %zu", rows);
  if (fabs(m->stretch[0]) > 0.001)
    aptc_say(job, "The mass scale is off by %+.2f %%", 100 * m->stretch[0]);
  return aptc_ok(job);
}
