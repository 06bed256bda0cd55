#include "Atoms/ions.h"

#include "Support/report.h"
#include "Support/team.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static char *copy_name(aptc_job *job, const char *name, size_t length) {
  char *copy = ZEROS(job, char, length + 1);
  return copy ? memcpy(copy, name, length) : NULL;
}

static void add_term(aptc_job *job, aptc_list *elements, aptc_list *terms, int ion,
                     const char *name, size_t length, int count) {
  char **known = elements->items;
  size_t element = 0;
  while (element < elements->count &&
         (strncmp(known[element], name, length) != 0 || known[element][length]))
    element++;
  if (element == elements->count) {
    char **added = aptc_list_grow(job, elements, 1, sizeof(char *));
    if (added)
      *added = copy_name(job, name, length);
  }
  PUSH(job, terms, aptc_term, ion, (int)element, count);
}

bool aptc_read_formula(const char **formula, aptc_formula_term *term) {
  const char *at = *formula += strspn(*formula, " ");
  size_t length = strcspn(at, ": ");
  char *end = NULL;
  long count = at[length] == ':' ? strtol(at + length + 1, &end, 10) : 0;
  if (!length || length > INT32_MAX || count < 1 || count > 1000000)
    return false;
  *term = (aptc_formula_term){at, (int)length, (int)count};
  *formula = end;
  return true;
}

static void add_formula(aptc_job *job, aptc_list *elements, aptc_list *terms, int ion,
                        const char *formula) {
  const char *rest = formula;
  for (aptc_formula_term term; aptc_ok(job) && aptc_read_formula(&rest, &term);)
    add_term(job, elements, terms, ion, term.symbol, term.symbol_length, term.count);
  if (*rest)
    aptc_set_failure(job, APTC_BAD_INPUT, "The formula \"%s\" is not of the form \"Ti:1 O:2\".",
                     formula);
}

bool aptc_chemistry_create(aptc_job *job, const aptc_ions *ions, aptc_chemistry *chemistry) {
  static const char *const nameless[] = {"Unranged", "Atom"};
  aptc_ions given = ions->count > 0 ? *ions : (aptc_ions){2, nameless, NULL};
  *chemistry = (aptc_chemistry){0};
  if (given.count > UINT16_MAX + 1 || !given.names)
    return aptc_refuse(job, "The ions need names, and there may be 65535 types at most.");
  chemistry->ion_names = ZEROS(job, char *, given.count);
  if (!chemistry->ion_names)
    return false;
  chemistry->ion_count = given.count;
  aptc_list elements = {0}, terms = {0};
  for (int ion = 0; ion < given.count && aptc_ok(job); ion++) {
    const char *name = given.names[ion];
    chemistry->ion_names[ion] = copy_name(job, name, strlen(name));
    size_t before = terms.count;
    if (ion > 0 && given.formulas)
      add_formula(job, &elements, &terms, ion, given.formulas[ion]);
    if (ion > 0 && terms.count == before && aptc_ok(job))
      add_term(job, &elements, &terms, ion, name, strlen(name), 1);
  }
  chemistry->element_names = elements.items;
  chemistry->element_count = (int)elements.count;
  chemistry->terms = terms.items;
  chemistry->term_count = (int)terms.count;
  return aptc_ok(job);
}

void aptc_chemistry_free(aptc_chemistry *chemistry) {
  for (int ion = 0; ion < chemistry->ion_count; ion++)
    aptc_free(chemistry->ion_names[ion]);
  for (int element = 0; element < chemistry->element_count; element++)
    aptc_free(chemistry->element_names[element]);
  aptc_free(chemistry->ion_names);
  aptc_free(chemistry->element_names);
  aptc_free(chemistry->terms);
  *chemistry = (aptc_chemistry){0};
}

/* ASCII only, so that no locale can change which atoms are solutes. */
static int folded(char letter, bool any_case) {
  return any_case && letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* What is left of `text` after `word`, or NULL. */
static const char *after(const char *text, const char *word, bool any_case) {
  for (; *word; text++, word++)
    if (folded(*text, any_case) != folded(*word, any_case))
      return NULL;
  return text;
}

static bool equal(const char *text, const char *word, bool any_case) {
  const char *rest = after(text, word, any_case);
  return rest && !*rest;
}

/* Whether `text` is the terms in the set `left`, in any order, as OTi is TiO. */
static bool spells(const aptc_chemistry *chemistry, const aptc_term *terms, unsigned left,
                   const char *text, bool any_case) {
  for (unsigned term = 0; left >> term; term++) {
    const char *rest = after(text, chemistry->element_names[terms[term].element], any_case);
    if (!(left >> term & 1) || !rest)
      continue;
    char *end = (char *)rest;
    long count = *rest >= '0' && *rest <= '9' ? strtol(rest, &end, 10) : 1;
    if (count == terms[term].count && spells(chemistry, terms, left & ~(1u << term), end, any_case))
      return true;
  }
  return !left && !*text;
}

static bool match(const aptc_chemistry *chemistry, const char *name, bool any_case,
                  uint8_t *is_solute) {
  enum { MOST_TERMS = 8 };
  const aptc_term *terms = chemistry->terms;
  bool found = false;
  for (int term = 0; term < chemistry->term_count; term++)
    if (equal(name, chemistry->element_names[terms[term].element], any_case))
      found |= is_solute[terms[term].ion] = 1;
  if (found)
    return true;
  for (int first = 0, end = 0; first < chemistry->term_count; first = end) {
    int ion = terms[first].ion;
    while (end < chemistry->term_count && terms[end].ion == ion)
      end++;
    if (equal(name, chemistry->ion_names[ion], any_case) ||
        (end - first <= MOST_TERMS &&
         spells(chemistry, terms + first, (1u << (end - first)) - 1, name, any_case)))
      found |= is_solute[ion] = 1;
  }
  return found;
}

bool aptc_select_ions(const aptc_chemistry *chemistry, const char *name, uint8_t *flags) {
  return match(chemistry, name, false, flags) || match(chemistry, name, true, flags);
}

bool aptc_match_solutes(aptc_job *job, const aptc_chemistry *chemistry, aptc_solutes solutes,
                        uint8_t *is_solute) {
  enum { ROOM = 700 };
  char ions[ROOM + 128] = "";
  int length = 0;
  for (int ion = 1; ion < chemistry->ion_count && length < ROOM; ion++) {
    bool repeated = false; /* as a channel's is */
    for (int earlier = 1; earlier < ion && !repeated; earlier++)
      repeated = strcmp(chemistry->ion_names[earlier], chemistry->ion_names[ion]) == 0;
    if (repeated)
      break;
    length += sprintf(ions + length, "%s%.100s", ion > 1 ? ", " : "", chemistry->ion_names[ion]);
    if (length >= ROOM && ion + 1 < chemistry->ion_count)
      sprintf(ions + length, " and more");
  }
  if (solutes.count < 1)
    return aptc_refuse(job, "No solute is chosen; the ions are %s.", ions);
  /* The exact spelling goes first, which keeps cobalt apart from carbon monoxide. */
  for (int i = 0; i < solutes.count; i++) {
    const char *name = solutes.names[i];
    if (match(chemistry, name, false, is_solute))
      continue;
    if (!match(chemistry, name, true, is_solute))
      return aptc_refuse(job, "The solute \"%.100s\" is unknown; the ions are %s.", name, ions);
    bool symbol = strlen(name) == 2 && name[0] <= 'Z' && name[1] >= 'a';
    for (int element = 0; element < chemistry->element_count; element++)
      symbol &= !equal(name, chemistry->element_names[element], true);
    if (symbol)
      aptc_warn(job,
                "There is no element %s, so that solute is taken to be the ion with those letters.",
                name);
  }
  return true;
}

/* Adds up to 65535 atoms to the counts. Those with no name go to one count more. */
APTC_VECTORISED static void count_span(const uint16_t *restrict ion, size_t atoms, int ion_count,
                                       int64_t *restrict counts) {
  /* Most atoms are of one type, and would wait for its counter one by one. So a few types are
   * quicker with a vector pass for each. */
  if (ion_count > 64) {
    for (size_t i = 0; i < atoms; i++)
      counts[LESSER(ion[i], ion_count)]++;
    return;
  }
  counts[ion_count] += (int64_t)atoms;
  for (int type = 0; type < ion_count; type++) {
    uint16_t count = 0;
    for (size_t i = 0; i < atoms; i++)
      count += ion[i] == (uint16_t)type;
    counts[type] += count;
    counts[ion_count] -= count;
  }
}

bool aptc_count_ions(aptc_job *job, const aptc_atoms *atoms, int ion_count, int64_t *counts) {
  enum { SPAN = 4096 };
  memset(counts, 0, ion_count * sizeof *counts);
  if (!atoms->ion) {
    counts[LESSER(1, ion_count - 1)] = atoms->count;
    return aptc_sum(job, counts, ion_count);
  }
  int64_t nameless = 0;
#pragma omp parallel num_threads(job->threads) reduction(+ : nameless)
  {
    SCOPED int64_t *own = ZEROS(job, int64_t, ion_count + 1);
#pragma omp for nowait
    for (int64_t first = 0; first < atoms->count; first += SPAN)
      if (own)
        count_span(atoms->ion + first, LESSER(atoms->count - first, SPAN), ion_count, own);
#pragma omp critical(aptc_count_ions)
    for (int type = 0; own && type <= ion_count; type++)
      *(type < ion_count ? &counts[type] : &nameless) += own[type];
  }
  if (nameless)
    return aptc_refuse(job, "Some atoms have an ion number beyond the %d that have names.",
                       ion_count);
  return aptc_sum(job, counts, ion_count);
}

void aptc_split_ions(const aptc_chemistry *chemistry, const int64_t *ion_counts, double *result) {
  int elements = chemistry->element_count;
  const aptc_term *terms = chemistry->terms;
  double *atoms = result, *percent = atoms + elements, *error = percent + elements, total = 0;
  memset(result, 0, sizeof *result * 3 * elements);
  for (int term = 0; term < chemistry->term_count; term++) {
    double count = (double)ion_counts[terms[term].ion] * terms[term].count;
    atoms[terms[term].element] += count;
    total += count;
  }
  /* Ions, not atoms, are the independent events: an ion with n of its t atoms in an element of
   * fraction f adds (n - f t)^2 to the variance. For single atoms this is the binomial error. */
  double squares = 0;
  for (int first = 0, end = 0; total > 0 && first < chemistry->term_count; first = end) {
    double size = 0, ions = (double)ion_counts[terms[first].ion];
    while (end < chemistry->term_count && terms[end].ion == terms[first].ion)
      size += terms[end++].count;
    squares += ions * size * size;
    for (const aptc_term *term = terms + first; term < terms + end; term++)
      error[term->element] +=
          ions * term->count * (term->count - 2 * size * atoms[term->element] / total);
  }
  for (int element = 0; element < elements; element++) {
    double fraction = total > 0 ? atoms[element] / total : NAN;
    double variance = fmax(0, error[element] + fraction * fraction * squares);
    percent[element] = 100 * fraction;
    error[element] = total > 0 ? 100 * sqrt(variance) / total : NAN;
  }
}
