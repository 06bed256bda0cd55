/* The masses that an instrument would record for atoms of known elements. */
#include "Atoms/ions.h"
#include "Chemistry/isotopes.h"
#include "Support/hash.h"

#include <math.h>
#include <string.h>

/* Shares of the ions. A background ion has any time of flight, up to that of the heaviest mass. */
static const double background = 0.04, heaviest = 150, hydrogen = 0.003;
static const double hydrides = 0.15; /* of the singly charged metals */
static const double paired = 0.15;   /* of C, N and O; as many are the partners, and so are lost */
/* Delays, as Da at 28 Da: a bell, and for some ions a short or a long tail. */
static const double bell = 0.012, short_tail[2] = {0.25, 0.05}, long_tail[2] = {0.03, 0.3};

/* The share of the lower of an element's two main charges. */
static double lower_share(const aptc_natural_element *e) {
  static const struct {
    const char *symbol;
    double share;
  } unusual[] = {{"Al", 0.7}, {"Cu", 0.85}, {"Zn", 0.5}, {"C", 0.5}, {"Ni", 0.05}, {"Ga", 0.7}};
  for (size_t i = 0; i < sizeof unusual / sizeof *unusual; i++)
    if (strcmp(unusual[i].symbol, e->symbol) == 0)
      return unusual[i].share;
  return e->highest_charge == 1 ? 1 : e->lowest_charge > 1 ? 0.8 : 0.005;
}

typedef struct {
  uint64_t seed, draws;
} dice;

static double roll(dice *d) {
  return ((double)(aptc_hash(d->seed, d->draws++) >> 11) + 0.5) * 0x1p-53;
}

static double draw_isotope(const aptc_natural_element *e, dice *d) {
  int i = 0;
  for (double left = 100 * roll(d);
       e->isotopes[i + 1].mass && (left -= e->isotopes[i].percent) > 0;)
    i++;
  return e->isotopes[i].mass;
}

static double draw_mass(const aptc_natural_element *e, double lower, dice *d) {
  const aptc_natural_element *light = aptc_natural_elements; /* hydrogen */
  const bool pairs = !e->symbol[1] && strchr("CNO", *e->symbol);
  const double fate = roll(d), partner = roll(d), tail = roll(d);
  if (fate < background || (pairs && partner < paired))
    return heaviest * pow(roll(d), 2);
  int charge = e->lowest_charge + (roll(d) >= lower);
  double mass = draw_isotope(e, d);
  if (fate < background + hydrogen)
    mass = draw_isotope(light, d), charge = 1;
  else if (pairs && partner < 2 * paired)
    mass += draw_isotope(e, d), charge = 1;
  else if (!pairs && charge == 1 && e->isotopes[1].mass && partner < hydrides)
    mass += draw_isotope(light, d);
  const double radius = sqrt(-2 * log(roll(d)));
  double delay = bell * radius * cos(2 * M_PI * roll(d));
  if (tail < short_tail[0] + long_tail[0])
    delay -= (tail < long_tail[0] ? long_tail[1] : short_tail[1]) * log(roll(d));
  return mass / charge + delay * sqrt(mass / charge / 28);
}

static bool simulate_masses(aptc_job *job, const aptc_atoms *atoms, uint64_t seed, float *mass) {
  const int ions = atoms->ions.count;
  if (ions < 2 || (atoms->count && !atoms->ion))
    return aptc_refuse(job, "The atoms need the names of their elements.");
  SCOPED const aptc_natural_element **elements = NEW(job, const aptc_natural_element *, ions);
  SCOPED double *lower = NEW(job, double, ions);
  SCOPED int64_t *counts = NEW(job, int64_t, ions);
  if (!elements || !lower || !counts || !aptc_count_ions(job, atoms, ions, counts))
    return false;
  for (int ion = 0; ion < ions; ion++) {
    if (!(elements[ion] = aptc_find_element(atoms->ions.names[ion])) && counts[ion])
      return aptc_refuse(job, "\"%.100s\" is no element.", atoms->ions.names[ion]);
    lower[ion] = elements[ion] ? lower_share(elements[ion]) : 0;
  }
  const size_t size = 3 * (atoms->double_precision ? sizeof(double) : sizeof(float));
#pragma omp parallel for num_threads(job->threads)
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    uint64_t words[3] = {0}; /* chance follows the position, and so is the same in any piece */
    memcpy(words, (const char *)atoms->positions + atom * size, size);
    dice d = {aptc_hash(aptc_hash(aptc_hash(seed, words[0]), words[1]), words[2]), 0};
    mass[atom] = (float)draw_mass(elements[atoms->ion[atom]], lower[atoms->ion[atom]], &d);
  }
  return true;
}

aptc_status aptc_simulate_masses(aptc_context *context, const aptc_atoms *atoms, uint64_t seed,
                                 float *mass) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    simulate_masses(&job, atoms, seed, mass);
  return aptc_job_end(&job, NULL);
}
