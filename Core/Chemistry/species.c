/* The ions that a spectrum might hold, and the sites on which their lines fall. */
#include "Chemistry/model.h"

#include <stdio.h>
#include <string.h>

static const double faintest_line = 5e-4;
enum { MOST_ATOMS = 12, NUMBERS = 64 }; /* in an ion; mass numbers from its lightest on */

static bool is_one_of(const aptc_natural_element *e, const char *symbols) {
  char word[6];
  snprintf(word, sizeof word, " %s ", e->symbol);
  return strstr(symbols, word) != NULL;
}

static double tolerance(const aptc_peaks *p, const aptc_peak *peak) {
  return fmax(0.7 * p->shape.breadth * peak->width, aptc_mass_tolerance(peak->place));
}

static int add_site(aptc_job *job, aptc_mass_model *m, aptc_peak peak, double reach) {
  const double summit = aptc_summit_of(m->peaks, &peak);
  const int site = (int)m->sites.count, peaks = m->peaks->count;
  int range = 0;
  while (range < m->range_count &&
         !(summit >= m->ranges[range].low - aptc_mass_bin && summit <= m->ranges[range].high))
    range++;
  PUSH(job, &m->sites, aptc_site_of_line, peak, .range = range < m->range_count ? range : -1);
  for (int bin = aptc_mass_bin_at(summit - reach);
       aptc_ok(job) && bin <= aptc_mass_bin_at(summit + reach); bin++) {
    const int rival = m->site_of_bin[bin];
    if (rival < 0 ||
        (site < peaks &&
         2 * aptc_mass_at(bin + 0.5) > summit + aptc_summit_of(m->peaks, &m->peaks->peaks[rival])))
      m->site_of_bin[bin] = site;
  }
  return site;
}

static int site_for(aptc_job *job, aptc_mass_model *m, double mass) {
  const int known = m->site_of_bin[aptc_mass_bin_at(mass)];
  const double reach = m->peaks->shape.breadth * aptc_usual_width(m->peaks, mass) / 2;
  return known >= 0 ? known : add_site(job, m, aptc_measure_peak(m->peaks, mass), reach);
}

/* A name such as 18O, Fe57 or D claims an isotope. */
static bool names_isotope(const aptc_chemistry *chemistry, int ion) {
  const char *name = chemistry->ion_names[ion];
  for (const aptc_term *t = chemistry->terms; t < chemistry->terms + chemistry->term_count; t++) {
    const char *symbol = chemistry->element_names[t->element];
    const aptc_natural_element *e = aptc_find_element(symbol);
    if (t->ion != ion)
      continue;
    const char *within = e ? strstr(name, symbol) : NULL;
    const long number = within ? labs(strtol(within + strlen(symbol), NULL, 10)) : 0;
    if (e && t->count == 1 && number > 4 && (double)number > e->isotopes->mass - 1)
      return true;
  }
  for (const char *at = name; *at; at++)
    if ((*at == 'D' || *at == 'T') && !(at[1] >= 'a' && at[1] <= 'z') && strlen(name) <= 6)
      return true;
  return (*name >= '1' && *name <= '9') || *name == '^';
}

/* False if it has none that nature would give a pattern. */
static bool formula_of(const aptc_chemistry *chemistry, int ion, aptc_species *s) {
  int atoms = 0;
  *s = (aptc_species){0};
  for (const aptc_term *t = chemistry->terms; t < chemistry->terms + chemistry->term_count; t++) {
    if (t->ion != ion)
      continue;
    const aptc_natural_element *e = aptc_find_element(chemistry->element_names[t->element]);
    if (!e || s->term_count == APTC_MOST_TERMS || (atoms += t->count) > MOST_ATOMS)
      return false;
    s->terms[s->term_count].element = e;
    s->terms[s->term_count++].count = t->count;
  }
  return s->term_count && !names_isotope(chemistry, ion);
}

bool aptc_is_placeholder(const aptc_chemistry *chemistry, int ion) {
  bool unknown = false;
  for (const aptc_term *t = chemistry->terms; t < chemistry->terms + chemistry->term_count; t++)
    unknown |= t->ion == ion && !aptc_find_element(chemistry->element_names[t->element]);
  return unknown && !names_isotope(chemistry, ion);
}

static int count_of(const aptc_species *s, const char *symbol) {
  for (int i = 0; i < s->term_count; i++)
    if (strcmp(s->terms[i].element->symbol, symbol) == 0)
      return s->terms[i].count;
  return 0;
}

double aptc_atoms_in(const aptc_mass_model *m, const aptc_species *s, int element) {
  const aptc_chemistry *c = m->chemistry;
  int atoms = 0;
  bool native = s->plausibility < APTC_FOREIGN;
  for (int i = 0; s->term_count && i < c->element_count; i++) {
    atoms += element < 0 || element == i ? count_of(s, c->element_names[i]) : 0;
    native |= strcmp(c->element_names[i], s->terms->element->symbol) == 0;
  }
  atoms *= native;
  for (const aptc_term *t = c->terms; !s->term_count && t < c->terms + c->term_count; t++)
    atoms += t->ion == s->ion && (element < 0 || element == t->element) ? t->count : 0;
  return atoms;
}

double aptc_ions_at(const aptc_species *s, int site) {
  for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++)
    if (line->site == site)
      return s->amount * line->share;
  return 0;
}

static bool same_formula(const aptc_species *a, const aptc_species *b) {
  bool same = a->term_count == b->term_count;
  for (int i = 0; same && i < a->term_count; i++)
    same = count_of(b, a->terms[i].element->symbol) == a->terms[i].count;
  return same;
}

/* The share of each mass number, from the lightest on, and its mean mass. */
static void combine_isotopes(const aptc_species *s, double shares[NUMBERS],
                             double masses[NUMBERS]) {
  memset(shares, 0, NUMBERS * sizeof *shares);
  memset(masses, 0, NUMBERS * sizeof *masses);
  shares[0] = 1;
  for (int term = 0; term < s->term_count; term++)
    for (int atom = 0; atom < s->terms[term].count; atom++) {
      const aptc_natural_element *e = s->terms[term].element;
      double next[NUMBERS] = {0}, moments[NUMBERS] = {0};
      for (int i = 0; e->isotopes[i].mass; i++)
        for (int from = 0, to = (int)lrint(e->isotopes[i].mass - e->isotopes->mass); to < NUMBERS;
             from++, to++) {
          const double share = shares[from] * e->isotopes[i].percent / 100;
          next[to] += share;
          moments[to] += share * (masses[from] + e->isotopes[i].mass);
        }
      for (int number = 0; number < NUMBERS; number++) {
        shares[number] = next[number];
        masses[number] = next[number] ? moments[number] / next[number] : 0;
      }
    }
}

typedef struct {
  aptc_job *job;
  aptc_mass_model *m;
  aptc_species *formulas; /* by ion; with no terms if it is no natural one */
} lister;

/* A range that names an isotope has all of that element's ions there. */
static bool is_claimed(const lister *l, const aptc_species *s, int site) {
  const int range = aptc_site_at(l->m, site)->range, ion = range < 0 ? 0 : l->m->ranges[range].ion;
  const aptc_chemistry *c = l->m->chemistry;
  if (!ion || l->formulas[ion].term_count || aptc_is_placeholder(c, ion))
    return false;
  for (const aptc_term *t = c->terms; t < c->terms + c->term_count; t++)
    if (t->ion == ion && count_of(s, c->element_names[t->element]))
      return true;
  return false;
}

static int compare_lines(const void *left, const void *right) {
  const aptc_line *a = left, *b = right;
  return a->share != b->share ? COMPARE(b->share, a->share) : a->site - b->site;
}

static void place_lines(const lister *l, aptc_species *s) {
  aptc_mass_model *m = l->m;
  double shares[NUMBERS], masses[NUMBERS], kept = 0, strongest = 0;
  combine_isotopes(s, shares, masses);
  for (int number = 0; number < NUMBERS && s->line_count < APTC_MOST_LINES; number++) {
    const double mass = aptc_measured_mass(m, masses[number] / s->charge);
    if (shares[number] < faintest_line || mass > aptc_mass_at(APTC_MASS_BINS - 1))
      continue;
    const int site = site_for(l->job, m, mass);
    if (!aptc_ok(l->job) || is_claimed(l, s, site))
      continue;
    const aptc_site_of_line *at = aptc_site_at(m, site);
    s->in_range |= s->ion && at->range >= 0 && m->ranges[at->range].ion == s->ion;
    if (shares[number] > strongest)
      s->stray = (mass - aptc_summit_of(m->peaks, &at->peak)) / tolerance(m->peaks, &at->peak);
    strongest = GREATER(strongest, shares[number]);
    kept += shares[number];
    if (s->line_count && s->lines[s->line_count - 1].site == site)
      s->lines[s->line_count - 1].share += shares[number];
    else
      s->lines[s->line_count++] = (aptc_line){site, shares[number]};
  }
  for (int i = 0; i < s->line_count; i++)
    s->lines[i].share /= kept;
  qsort(s->lines, s->line_count, sizeof *s->lines, compare_lines);
}

/* It is kept if a range or a usual charge leads one to expect it, or if its main line has a peak.
 */
static void try_species(const lister *l, aptc_species s, int charge,
                        aptc_plausibility plausibility) {
  aptc_mass_model *m = l->m;
  for (size_t i = 0; i < m->species.count; i++)
    if (aptc_species_at(m, i)->charge == charge && same_formula(aptc_species_at(m, i), &s))
      return;
  for (int ion = m->chemistry->ion_count - 1; ion > 0; ion--)
    s.ion = same_formula(&s, &l->formulas[ion]) ? ion : s.ion;
  s.charge = charge;
  place_lines(l, &s);
  s.plausibility = s.in_range ? APTC_EXPECTED : plausibility;
  if (!s.line_count || s.plausibility == APTC_UNEXPLAINED ||
      (s.plausibility != APTC_EXPECTED && s.lines->site >= m->peaks->count))
    return;
  char *end = s.name;
  for (int i = 0; i < s.term_count; i++)
    end += sprintf(end, s.terms[i].count > 1 ? "%s%d" : "%s", s.terms[i].element->symbol,
                   s.terms[i].count);
  sprintf(end, " %.*s", charge, "+++++");
  aptc_species *added = aptc_list_grow(l->job, &m->species, 1, sizeof s);
  if (added)
    *added = s;
}

/* One charge beyond the usual ones is less likely. */
static void try_atom(const lister *l, const aptc_natural_element *e,
                     aptc_plausibility plausibility) {
  for (int q = GREATER(e->lowest_charge - 1, 1); q <= e->highest_charge + 1; q++) {
    const bool usual = q >= e->lowest_charge && q <= e->highest_charge;
    if (usual || (plausibility == APTC_EXPECTED && q < e->isotopes->mass / 3))
      try_species(l, (aptc_species){.terms = {{e, 1}}, 1}, q,
                  usual ? plausibility : APTC_PLAUSIBLE);
  }
}

static void try_molecule(const lister *l, const aptc_natural_element *e, int count,
                         const char *partner, int partners, int charges,
                         aptc_plausibility plausibility) {
  const aptc_species s = {.terms = {{e, count}, {aptc_find_element(partner), partners}},
                          partners ? 2 : 1};
  for (int q = 1; q <= charges && e != s.terms[1].element; q++)
    try_species(l, s, q, plausibility);
}

static aptc_plausibility plausibility_with(const lister *l, const char *partner,
                                           aptc_plausibility own) {
  for (int i = 0; i < l->m->chemistry->element_count; i++)
    if (strcmp(l->m->chemistry->element_names[i], partner) == 0)
      return own;
  return APTC_FOREIGN;
}

static void try_molecules(const lister *l, const aptc_natural_element *e,
                          aptc_plausibility plausibility) {
  if (is_one_of(e, " H O He Ne Ar Kr Xe "))
    return;
  const bool refractory = e->lowest_charge > 1, clusters = is_one_of(e, " B C Si P S As Se Sb ");
  if (plausibility == APTC_PLAUSIBLE && is_one_of(e, " C ")) /* carbon never comes without pairs */
    try_molecule(l, e, 2, "", 0, 1, APTC_EXPECTED);
  const int charges = refractory ? 3 : 2;
  for (int count = 2; count <= (clusters ? 5 : 2 + refractory); count++)
    if (clusters || refractory || is_one_of(e, " N Ge Te Bi Ag Au Cu "))
      try_molecule(l, e, count, "", 0, charges, plausibility);
  for (int count = 1; count <= 3; count++) {
    if (count < 3)
      try_molecule(l, e, 1, "H", count, 1 + (refractory && count == 1), plausibility);
    if (count < 3 || refractory)
      try_molecule(l, e, 1, "O", count, count == 1 ? charges : 2, plausibility);
  }
  try_molecule(l, e, 2, "O", 1, 2, plausibility_with(l, "O", plausibility));
  if (is_one_of(e, " N F S Cl Br I ")) /* SN, SC and IN would read as elements */
    return;
  try_molecule(l, e, 1, "N", 1, charges, plausibility_with(l, "N", plausibility));
  for (int count = 1; count <= 1 + refractory; count++)
    try_molecule(l, e, 1, "C", count, charges, plausibility_with(l, "C", plausibility));
}

static void try_guests(const lister *l) {
  const aptc_natural_element *hydrogen = aptc_find_element("H"), *oxygen = aptc_find_element("O");
  try_atom(l, aptc_find_element("Ga"), APTC_PLAUSIBLE);
  try_molecule(l, oxygen, 1, "H", 1, 1, APTC_PLAUSIBLE);
  for (int count = 1; count <= 3; count++) {
    try_molecule(l, hydrogen, count, "", 0, 1, APTC_PLAUSIBLE);
    try_molecule(l, count < 3 ? oxygen : hydrogen, count, "", 0, 1, APTC_PLAUSIBLE);
    if (count > 1)
      try_molecule(l, hydrogen, count, "O", 1, 1, APTC_PLAUSIBLE);
  }
}

/* Each peak is a species by itself: of its range's ion, if that has no natural pattern. */
static void add_lone_peak(const lister *l, int site) {
  aptc_mass_model *m = l->m;
  const int range = aptc_site_at(m, site)->range, ion = range < 0 ? 0 : m->ranges[range].ion;
  const bool named = ion && !l->formulas[ion].term_count;
  aptc_species *s = aptc_list_grow(l->job, &m->species, 1, sizeof *s);
  if (!s)
    return;
  const bool expected = named && !aptc_is_placeholder(m->chemistry, ion);
  *s = (aptc_species){.plausibility = expected ? APTC_EXPECTED : APTC_UNEXPLAINED,
                      .ion = named ? ion : 0,
                      .in_range = named,
                      .line_count = 1,
                      .lines = {{site, 1}}};
  snprintf(s->name, sizeof s->name, "%s",
           !named                                                  ? "unknown"
           : strlen(m->chemistry->ion_names[ion]) < sizeof s->name ? m->chemistry->ion_names[ion]
                                                                   : "as ranged");
}

static aptc_species *read_formulas(aptc_job *job, const aptc_chemistry *chemistry) {
  aptc_species *formulas = ZEROS(job, aptc_species, chemistry->ion_count);
  for (int ion = 1; formulas && ion < chemistry->ion_count; ion++)
    if (!formula_of(chemistry, ion, &formulas[ion]))
      formulas[ion].term_count = 0;
  return formulas;
}

bool aptc_list_species(aptc_job *job, aptc_mass_model *m) {
  const aptc_chemistry *chemistry = m->chemistry;
  SCOPED aptc_species *formulas = read_formulas(job, chemistry);
  const lister l = {job, m, formulas};
  if (!formulas || !(m->site_of_bin = NEW(job, int, APTC_MASS_BINS)))
    return false;
  memset(m->site_of_bin, -1, APTC_MASS_BINS * sizeof *m->site_of_bin);
  for (int i = 0; i < m->peaks->count; i++)
    add_site(job, m, m->peaks->peaks[i], tolerance(m->peaks, &m->peaks->peaks[i]));
  for (int i = 0; i < m->peaks->count && aptc_ok(job); i++)
    add_lone_peak(&l, i);
  for (int ion = 1; ion < chemistry->ion_count; ion++) /* at the charges that its ranges hold */
    for (int q = 1; formulas[ion].term_count && q <= 4; q++)
      try_species(&l, formulas[ion], q, APTC_UNEXPLAINED);
  for (int pass = 0; pass < 2; pass++)
    for (int ion = 1; ion < chemistry->ion_count; ion++)
      for (int i = 0; i < formulas[ion].term_count; i++)
        (pass ? try_molecules : try_atom)(&l, formulas[ion].terms[i].element,
                                          pass ? APTC_PLAUSIBLE : APTC_EXPECTED);
  try_guests(&l);
  for (const aptc_natural_element *e = aptc_natural_elements; *e->symbol; e++)
    try_atom(&l, e, APTC_FOREIGN);
  try_molecule(&l, aptc_find_element("C"), 2, "", 0, 1, APTC_FOREIGN);
  try_molecule(&l, aptc_find_element("C"), 1, "O", 2, 1, APTC_FOREIGN);
  return aptc_ok(job);
}

bool aptc_list_foreign_molecules(aptc_job *job, aptc_mass_model *m) {
  SCOPED aptc_species *formulas = read_formulas(job, m->chemistry);
  for (int i = 0; formulas && i < m->present_count; i++)
    if (aptc_present(m, i)->plausibility == APTC_FOREIGN && aptc_present(m, i)->term_count == 1)
      try_molecules(&(lister){job, m, formulas}, aptc_present(m, i)->terms->element, APTC_FOREIGN);
  return aptc_ok(job);
}
