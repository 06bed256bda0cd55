/* What the ions that are present say about those that might be. */
#include "Chemistry/model.h"

#include <string.h>

/* A charge that is not seen holds at most this share of an element's ions. If it is the single one,
 * the share follows that of the main element, as both fall with the field. */
static const double most_unseen = 0.5, most_single = 0.06, single_over_main = 6;

static bool holds(const aptc_species *s, const aptc_natural_element *e) {
  bool found = !e;
  for (int i = 0; i < s->term_count; i++)
    found |= s->terms[i].element == e;
  return found;
}

/* With both elements, of which the second may be NULL. */
static double ions_with(const aptc_mass_model *m, const aptc_natural_element *first,
                        const aptc_natural_element *second, const aptc_species *without) {
  double ions = 0;
  for (int a = 0; a < m->present_count; a++) {
    const aptc_species *s = aptc_present(m, a);
    ions += s != without && holds(s, first) && holds(s, second) ? s->amount : 0;
  }
  return ions;
}

double aptc_support(const aptc_mass_model *m, const aptc_species *s, const aptc_species *without) {
  double least = s->term_count ? INFINITY : 0;
  for (int term = 0; term < s->term_count; term++)
    least = fmin(least, ions_with(m, s->terms[term].element, NULL, without));
  return least;
}

/* An oxide may leave as molecules alone, and water does. Other molecules are fewer than their first
 * element's other ions, and one with two partners is rarer than that with one. */
bool aptc_has_parents(const aptc_mass_model *m, const aptc_species *s, double amount) {
  const aptc_natural_element *first = s->terms->element;
  const aptc_natural_element *partner = s->term_count > 1 ? s->terms[1].element : NULL;
  if (!s->term_count || (!partner && s->terms->count == 1) || strcmp(first->symbol, "H") == 0 ||
      strcmp(first->symbol, "O") == 0)
    return true;
  const double others = ions_with(m, first, NULL, s);
  if (partner && strcmp(partner->symbol, "O") == 0 &&
      ions_with(m, partner, NULL, s) > fmax(others, amount / 3))
    return true;
  const bool doubled = partner && s->terms->count + s->terms[1].count > 2;
  return (doubled ? ions_with(m, first, partner, s) : others) > amount / 3;
}

static double single_share_of_main(const aptc_mass_model *m) {
  const aptc_species *main = NULL;
  double single = 0;
  for (int a = 0; a < m->present_count; a++)
    if (aptc_present(m, a)->term_count && (!main || aptc_present(m, a)->amount > main->amount))
      main = aptc_present(m, a);
  for (int a = 0; main && a < m->present_count; a++)
    if (aptc_present(m, a)->charge == 1 && holds(aptc_present(m, a), main->terms->element))
      single += aptc_present(m, a)->amount;
  return main ? single / ions_with(m, main->terms->element, NULL, NULL) : 1;
}

void aptc_limit_trades(aptc_mass_model *m) {
  const double single = fmin(most_single + single_over_main * single_share_of_main(m), 1);
  aptc_trade *trades = m->trades.items, *end = trades + m->trades.count;
  for (aptc_trade *t = trades; t < end; t++) {
    const aptc_species *s = aptc_species_at(m, t->species);
    if (!s->term_count)
      continue;
    double seen = aptc_support(m, s, NULL), unseen = INFINITY;
    for (const aptc_trade *other = trades; other < end; other++)
      if (other != t && holds(aptc_species_at(m, other->species), s->terms->element))
        unseen = fmin(unseen, 3 * other->error);
    const bool falls =
        s->charge == 1 && s->term_count == 1 && s->terms->element->highest_charge > 1;
    t->most = fmin(t->most, (falls ? single : most_unseen) * (seen ? seen : unseen));
  }
}
