/* Where the ranging and the model disagree, in sentences. */
#include "Chemistry/model.h"

#include "Support/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A peak belies its range if so much of it is of foreign elements or unexplained. An ion's name is
 * in doubt if such peaks are a noticeable share of its own, or if little of them is its own. */
static const double belying_share = 0.3, noticeable_share = 0.01, least_own_share = 0.2;
static const double least_of_spectrum = 2e-4; /* below which a doubt changes no composition */
static const double much_unranged = 0.01, much_lost = 0.05;

typedef struct {
  char text[900];
} sentence;

APTC_PRINTF(2) static void append(sentence *s, const char *format, ...) {
  const size_t length = strlen(s->text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(s->text + length, sizeof s->text - length, format, arguments);
  va_end(arguments);
}

static void add_doubt(aptc_job *job, aptc_mass_model *m, const sentence *s) {
  sentence **place = aptc_list_grow(job, &m->doubts, 1, sizeof(sentence *));
  if (place && (*place = NEW(job, sentence, 1)))
    **place = *s;
}

void aptc_warn_of_ranging(aptc_job *job, const aptc_mass_model *m) {
  for (size_t i = 0; i < m->doubts.count; i++)
    aptc_warn(job, "%s", ((sentence **)m->doubts.items)[i]->text);
}

const aptc_species *aptc_owner_of(const aptc_mass_model *m, int site) {
  const aptc_species *owner = NULL;
  for (int a = 0; a < m->present_count; a++)
    if (aptc_ions_at(aptc_present(m, a), site) > (owner ? aptc_ions_at(owner, site) : 0))
      owner = aptc_present(m, a);
  return owner;
}

/* The ions at the peaks in one ion's ranges, or with 0 at those in none. */
typedef struct {
  double all, own, belying;
  double of_others[APTC_MOST_PRESENT];
} contents;

static bool is_stranger(const aptc_mass_model *m, const aptc_species *s) {
  return s->plausibility >= APTC_FOREIGN && !aptc_atoms_in(m, s, -1);
}

static contents contents_of(const aptc_mass_model *m, int ion) {
  contents c = {0};
  for (int site = 0; site < m->peaks->count; site++) {
    const aptc_site_of_line *at = aptc_site_at(m, site);
    double strange = 0;
    if ((at->range < 0 ? 0 : m->ranges[at->range].ion) != ion || (!ion && at->peak.place < 3.5))
      continue; /* many leave hydrogen unranged */
    for (int a = 0; a < m->present_count; a++) {
      const aptc_species *s = aptc_present(m, a);
      const double ions = aptc_ions_at(s, site);
      c.all += ions;
      *(ion && s->ion == ion ? &c.own : &c.of_others[a]) += ions;
      strange += ions && is_stranger(m, s) ? ions : 0;
    }
    c.belying += strange > belying_share * at->explained ? strange : 0;
  }
  return c;
}

/* Names the three that have most, with their shares. */
static void append_others(const aptc_mass_model *m, contents c, sentence *s) {
  for (int named = 0; named < 3; named++) {
    int most = 0;
    for (int a = 1; a < m->present_count; a++)
      most = c.of_others[a] > c.of_others[most] ? a : most;
    if (c.of_others[most] < (named ? 0.05 : 0) * c.all || !c.of_others[most])
      return;
    const aptc_species *other = aptc_present(m, most);
    append(s, "%s%.0f %% of ", named ? ", " : "", 100 * c.of_others[most] / c.all);
    if (other->plausibility == APTC_UNEXPLAINED && !other->ion)
      append(s, "an excess at %.2f Da",
             aptc_summit_of(m->peaks, &aptc_site_at(m, other->lines->site)->peak));
    else
      append(s, "%s", other->name);
    c.of_others[most] = 0;
  }
}

static void check_ion(aptc_job *job, aptc_mass_model *m, int ion, double total) {
  contents c = contents_of(m, ion);
  const char *name = m->chemistry->ion_names[ion];
  sentence s = {""};
  if (aptc_is_placeholder(m->chemistry, ion)) {
    if (c.own >= c.all * (1 - least_own_share))
      return;
    append(&s, "%.100s is no natural ion. By the isotopes, its peaks hold ", name);
    append_others(m, c, &s);
    append(&s, "; the resolved composition counts them so.");
    add_doubt(job, m, &s);
    return;
  }
  m->doubtful[ion] = c.belying;
  m->misfits[ion] = c.belying > fmax(aptc_most_doubtful * c.all, least_of_spectrum * total);
  const bool displaced = c.own < least_own_share * c.all;
  if ((displaced ? c.all - c.own : c.belying) <=
      fmax(noticeable_share * c.all, least_of_spectrum * total))
    return;
  for (int a = 0; !displaced && a < m->present_count; a++)
    c.of_others[a] *= is_stranger(m, aptc_present(m, a));
  append(&s, "The peaks that are ranged as %.100s do not fit its natural isotopes. They hold ",
         name);
  append_others(m, c, &s);
  append(&s,
         m->misfits[ion]
             ? ", so it has no resolved value. Correct the ranges, or name enriched isotopes as "
               "such, as in 18O."
             : "; the resolved composition allows for that.");
  add_doubt(job, m, &s);
}

/* A shortfall of the largest peak, which the fit lets pass as the detector's. */
static void check_loss(aptc_job *job, aptc_mass_model *m) {
  int largest = 0;
  for (int site = 1; site < m->peaks->count; site++)
    largest = m->peaks->peaks[site].area > m->peaks->peaks[largest].area ? site : largest;
  const aptc_site_of_line *at = aptc_site_at(m, largest);
  if (at->peak.area >= (1 - much_lost) * at->explained)
    return;
  sentence s = {""};
  append(&s,
         "The peak at %.2f Da holds %.0f %% fewer ions than the other isotopes of %s call for. The "
         "resolved composition takes them as lost by the detector; it is wrong if the isotopes are "
         "not natural.",
         aptc_summit_of(m->peaks, &at->peak), 100 * (1 - at->peak.area / at->explained),
         aptc_owner_of(m, largest)->name);
  add_doubt(job, m, &s);
}

static void check_trade(aptc_job *job, aptc_mass_model *m, const aptc_trade *t) {
  if (t->rival < 0 || t->error < t->most / 2)
    return;
  const aptc_species *absent = aptc_species_at(m, t->species), *rival = aptc_present(m, t->rival);
  sentence s = {""};
  append(&s, "%s and %s cannot be told apart at %.2f Da, and count as the second", absent->name,
         rival->name, aptc_summit_of(m->peaks, &aptc_site_at(m, absent->lines->site)->peak));
  bool matters = false;
  for (int element = 0; element < m->chemistry->element_count; element++) {
    if (aptc_atoms_in(m, absent, element) == aptc_atoms_in(m, rival, element))
      continue;
    const double now = aptc_resolve_element(m, element).value;
    const double then = aptc_percent_after(m, t, element);
    matters |= fabs(then - now) > fmax(aptc_most_doubtful * now, 100 * least_of_spectrum);
    if (!isnan(now))
      append(&s, "; %s is between %.3g and %.3g at. %%", m->chemistry->element_names[element],
             fmin(now, then), fmax(now, then));
  }
  append(&s, ".");
  if (matters)
    add_doubt(job, m, &s);
}

bool aptc_check_ranging(aptc_job *job, aptc_mass_model *m) {
  const int ions = m->chemistry->ion_count;
  m->doubtful = ZEROS(job, double, ions);
  m->misfits = ZEROS(job, bool, ions);
  if (!m->doubtful || !m->misfits || !m->range_count)
    return aptc_ok(job);
  double total = 0;
  for (int a = 0; a < m->present_count; a++)
    total += aptc_present(m, a)->amount;
  for (int ion = 1; ion < ions; ion++)
    check_ion(job, m, ion, total);
  for (size_t i = 0; i < m->trades.count; i++)
    check_trade(job, m, (aptc_trade *)m->trades.items + i);
  check_loss(job, m);
  const contents unranged = contents_of(m, 0);
  if (unranged.all > much_unranged * total) {
    sentence s = {""};
    append(&s, "Peaks with %.1f %% of the ions have no range. They hold ",
           100 * unranged.all / total);
    append_others(m, unranged, &s);
    append(&s, ".");
    add_doubt(job, m, &s);
  }
  return aptc_ok(job);
}
