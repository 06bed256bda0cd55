/* What the ions that are present say about those that might be. */
#include "Chemistry/model.h"

#include <string.h>

/* A charge that is not seen holds at most this share of an element's ions. If it is the single one,
 * the share follows that of the main element, as both fall with the field. */
static const double most_unseen = 0.5, most_single = 0.06, single_over_main = 6;
/* Molecules for each of their parents, or twice that of refractory metals; and the share of the
 * ions that hold oxygen in an oxide. */
static const double most_per_parent = 3, least_in_oxide = 0.05;

static bool is_atom(const aptc_species *s) {
  return s->term_count == 1 && s->terms->count == 1;
}

bool aptc_holds(const aptc_species *s, const aptc_natural_element *e) {
  bool found = !e;
  for (int i = 0; i < s->term_count; i++)
    found |= s->terms[i].element == e;
  return found;
}

/* With both elements, either of which may be NULL. */
static double ions_with(const aptc_mass_model *m, const aptc_natural_element *first,
                        const aptc_natural_element *second, const aptc_species *without) {
  double ions = 0;
  for (int a = 0; a < m->present_count; a++) {
    const aptc_species *s = aptc_present(m, a);
    ions += s != without && aptc_holds(s, first) && aptc_holds(s, second) ? s->amount : 0;
  }
  return ions;
}

bool aptc_holds_guest(const aptc_species *s) {
  return aptc_holds(s, aptc_find_element("H")) || aptc_holds(s, aptc_find_element("O"));
}

double aptc_support(const aptc_mass_model *m, const aptc_species *s) {
  double least = s->term_count ? INFINITY : 0;
  for (int term = 0; term < s->term_count; term++)
    least = fmin(least, ions_with(m, s->terms[term].element, NULL, s));
  return least;
}

/* An oxide may leave as molecules alone, and water does. Elsewhere a molecule needs a fair number
 * of its first element's atoms, and if it has two partners, of the molecules with one. */
bool aptc_has_parents(const aptc_mass_model *m, const aptc_species *s, double amount) {
  const aptc_natural_element *first = s->terms->element;
  const aptc_natural_element *partner = s->term_count > 1 ? s->terms[1].element : NULL;
  if (!s->term_count || is_atom(s) || strcmp(first->symbol, "H") == 0 ||
      strcmp(first->symbol, "O") == 0)
    return true;
  if (partner && strcmp(partner->symbol, "O") == 0 &&
      ions_with(m, partner, NULL, NULL) + (s->amount ? 0 : amount) >
          least_in_oxide * ions_with(m, NULL, NULL, NULL))
    return true;
  double atoms = 0;
  for (int a = 0; a < m->present_count; a++)
    if (is_atom(aptc_present(m, a)) && aptc_holds(aptc_present(m, a), first))
      atoms += aptc_present(m, a)->amount;
  const bool doubled = partner && s->terms->count + s->terms[1].count > 2;
  return atoms * most_per_parent * first->lowest_charge > amount &&
         (!doubled || ions_with(m, first, partner, s) * most_per_parent > amount);
}

static double single_share_of_main(const aptc_mass_model *m) {
  const aptc_species *commonest = NULL;
  double single = 0;
  for (int a = 0; a < m->present_count; a++)
    if (aptc_present(m, a)->term_count &&
        (!commonest || aptc_present(m, a)->amount > commonest->amount))
      commonest = aptc_present(m, a);
  for (int a = 0; commonest && a < m->present_count; a++)
    if (aptc_present(m, a)->charge == 1 &&
        aptc_holds(aptc_present(m, a), commonest->terms->element))
      single += aptc_present(m, a)->amount;
  return commonest ? single / ions_with(m, commonest->terms->element, NULL, NULL) : 1;
}

void aptc_limit_trades(aptc_mass_model *m) {
  const double single = fmin(most_single + single_over_main * single_share_of_main(m), 1);
  aptc_trade *trades = m->trades.items, *end = trades + m->trades.count;
  for (aptc_trade *t = trades; t < end; t++) {
    const aptc_species *s = aptc_species_at(m, t->species);
    if (!s->term_count)
      continue;
    double seen = aptc_support(m, s), unseen = INFINITY;
    for (const aptc_trade *other = trades; other < end; other++)
      if (other != t && aptc_holds(aptc_species_at(m, other->species), s->terms->element))
        unseen = fmin(unseen, 3 * other->error);
    const bool falls = s->charge == 1 && is_atom(s) && s->terms->element->highest_charge > 1;
    t->most = fmin(t->most, (falls ? single : most_unseen) * (seen ? seen : unseen));
  }
}
