/* The resolved composition of all that the spectrum was made from. */
#include "Chemistry/model.h"

/* What lies in the ranges of an ion that misfits is some atom of the specimen, if not that. */
double aptc_atoms_counted(const aptc_mass_model *m, const aptc_species *s) {
  double atoms = aptc_atoms_in(m, s, -1);
  if (atoms || s->plausibility < APTC_FOREIGN)
    return atoms;
  for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++) {
    const int range = aptc_site_at(m, line->site)->range;
    atoms += range >= 0 && m->misfits[m->ranges[range].ion] ? line->share : 0;
  }
  return atoms;
}

/* Of an element's atoms, or of an ion among the ions that have ranges. */
typedef struct {
  const aptc_mass_model *m;
  int element, ion;
} quantity;

static double part_in(quantity q, const aptc_species *s) {
  return q.ion ? s->ion == q.ion : aptc_atoms_in(q.m, s, q.element);
}

static double whole_in(quantity q, const aptc_species *s) {
  return !q.ion   ? aptc_atoms_counted(q.m, s)
         : s->ion ? 1
                  : aptc_atoms_counted(q.m, s) * !aptc_atoms_in(q.m, s, -1);
}

/* After so many ions of a trade, which may be NULL. */
static double share_of(quantity q, const aptc_trade *trade, double ions, double *whole) {
  const aptc_mass_model *m = q.m;
  double part = trade ? ions * part_in(q, aptc_species_at(m, trade->species)) : 0;
  *whole = trade ? ions * whole_in(q, aptc_species_at(m, trade->species)) : 0;
  for (int a = 0; a < m->present_count; a++) {
    const double amount = aptc_present(m, a)->amount - (trade ? ions * trade->instead[a] : 0);
    part += amount * part_in(q, aptc_present(m, a));
    *whole += amount * whole_in(q, aptc_present(m, a));
  }
  return part / *whole;
}

double aptc_percent_after(const aptc_mass_model *m, const aptc_trade *trade, int element) {
  double whole;
  return 100 * fmax(share_of((quantity){m, element, 0}, trade, trade->most, &whole), 0);
}

static aptc_percent resolve(quantity q, double doubtful) {
  const aptc_mass_model *m = q.m;
  double whole, effects[APTC_MOST_PRESENT];
  const double share = share_of(q, NULL, 0, &whole);
  double variance = 1 + doubtful * doubtful;
  for (int a = 0; a < m->present_count; a++)
    effects[a] = part_in(q, aptc_present(m, a)) - share * whole_in(q, aptc_present(m, a));
  for (int a = 0; a < m->present_count; a++)
    for (int b = 0; b < m->present_count; b++)
      variance += effects[a] * effects[b] * m->covariance[a * APTC_MOST_PRESENT + b];
  for (const aptc_trade *t = m->trades.items; t < (aptc_trade *)m->trades.items + m->trades.count;
       t++) {
    const aptc_species *s = aptc_species_at(m, t->species);
    double effect = part_in(q, s) - share * whole_in(q, s);
    for (int a = 0; a < m->present_count; a++)
      effect -= t->instead[a] * effects[a];
    const double ions = fmin(t->error, t->most / 2);
    variance += isinf(ions) ? 0 : pow(effect * ions, 2);
  }
  return (aptc_percent){100 * share, 100 * sqrt(variance) / whole};
}

aptc_percent aptc_resolve_element(const aptc_mass_model *m, int element) {
  const aptc_percent unknown = {NAN, NAN};
  if (!m->peaks || !m->range_count)
    return unknown;
  double doubtful = 0, wrong = 0, atoms = 0;
  const aptc_chemistry *c = m->chemistry;
  for (const aptc_term *t = c->terms; t < c->terms + c->term_count; t++)
    if (t->element == element)
      *(m->misfits[t->ion] ? &wrong : &doubtful) += t->count * m->doubtful[t->ion];
  for (int a = 0; a < m->present_count; a++)
    atoms += aptc_present(m, a)->amount * aptc_atoms_in(m, aptc_present(m, a), element);
  return wrong > aptc_most_doubtful * atoms ? unknown
                                            : resolve((quantity){m, element, 0}, doubtful + wrong);
}

aptc_percent aptc_resolve_ion(const aptc_mass_model *m, int ion) {
  if (!m->peaks || !ion || m->misfits[ion])
    return (aptc_percent){NAN, NAN};
  return resolve((quantity){m, 0, ion}, m->doubtful[ion]);
}
