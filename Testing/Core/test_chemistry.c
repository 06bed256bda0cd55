/* From simulated masses to ranges, and from those to the composition that was put in. */
#include "samples.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ATOMS = 60000, MOST_IONS = 32, MOST_RANGES = 64 };

typedef struct {
  char names[MOST_IONS][16], formulas[MOST_IONS][24];
  const char *name_list[MOST_IONS], *formula_list[MOST_IONS];
  aptc_range ranges[MOST_RANGES];
} ranging;

/* The simulator's molecules of metals are hydrides. */
static int ion_named(ranging *r, aptc_ions *ions, const char *name) {
  for (int ion = 1; ion < ions->count; ion++)
    if (strcmp(r->names[ion], name) == 0)
      return ion;
  const int ion = ions->count++;
  snprintf(r->names[ion], sizeof *r->names, "%s", name);
  snprintf(r->formulas[ion], sizeof *r->formulas, "%.2s:1%s", name, strlen(name) > 2 ? " H:1" : "");
  r->name_list[ion] = r->names[ion];
  r->formula_list[ion] = r->formulas[ion];
  return ion;
}

static void apply(const aptc_table *found, ranging *r, aptc_atoms *atoms, uint16_t *ion) {
  *r = (ranging){.name_list = {"Unranged"}, .formula_list = {""}};
  atoms->ions = (aptc_ions){1, r->name_list, r->formula_list};
  atoms->range_count = (int)aptc_table_rows(found);
  atoms->ranges = r->ranges;
  assert_in_range(atoms->range_count, 12, MOST_IONS - 1);
  memset(ion, 0, ATOMS * sizeof *ion);
  for (int i = atoms->range_count - 1; i >= 0; i--) {
    const aptc_range range = r->ranges[i] = (aptc_range){
        (float)aptc_table_values(found, "Low")[i], (float)aptc_table_values(found, "High")[i],
        ion_named(r, &atoms->ions, aptc_table_column(found, 2)->text[i])};
    for (int atom = 0; atom < ATOMS; atom++)
      if (atoms->mass[atom] >= range.low && atoms->mass[atom] <= range.high)
        ion[atom] = (uint16_t)range.ion;
  }
}

/* Its upper half has 20 % of nickel, and its lower half none. */
static void resolves_the_halves_of_a_steel(void **state) {
  (void)state;
  static const char *const names[] = {"Unranged", "Fe", "Cr", "Ni"};
  static float positions[ATOMS][3], mass[ATOMS];
  static uint16_t ion[ATOMS];
  for (int atom = 0; atom < ATOMS; atom++) {
    const double steps[3] = {0.8191725134, 0.6710436067, 0.5497004779};
    for (int axis = 0; axis < 3; axis++)
      positions[atom][axis] = (float)(12 * fmod(atom * steps[axis], 1));
    ion[atom] = atom % 5 == 0 ? 2 : atom % 5 == 1 && positions[atom][2] > 6 ? 3 : 1;
  }
  aptc_context context = aptc_context_defaults();
  aptc_atoms atoms = {ATOMS, positions, .ion = ion, .ions = {4, names, NULL}, .mass = mass};
  aptc_report *found, *whole, *halves;
  ranging made;
  assert_int_equal(aptc_simulate_masses(&context, &atoms, 5, mass), APTC_OK);
  assert_int_equal(aptc_find_ranges(&context, &atoms, (aptc_solutes){3, names + 1}, &found),
                   APTC_OK);
  apply(aptc_report_table(found, "ranges"), &made, &atoms, ion);

  assert_int_equal(aptc_mass_spectrum(&context, &atoms, mass, 0.05, &whole), APTC_OK);
  const aptc_table *spectrum = aptc_report_table(whole, "spectrum");
  double fitted = 0;
  for (int64_t bin = 0; bin < aptc_table_rows(spectrum); bin++)
    fitted += fmax(aptc_table_values(spectrum, "Fit")[bin], 0);
  assert_true(fabs(fitted / ATOMS - 1) < 0.02);

  aptc_specimen *specimen;
  const aptc_specimen_options plain = aptc_specimen_defaults();
  const aptc_profile_options along = {{6, 6, 0}, {6, 6, 12}, .radius = 9, .bin_width = 6};
  assert_int_equal(aptc_specimen_create(&context, &atoms, &plain, &specimen), APTC_OK);
  assert_int_equal(aptc_profile(&context, specimen, &along, &halves), APTC_OK);
  const aptc_table *profile = aptc_report_table(halves, "profile");
  const double *nickel = aptc_table_values(profile, "Ni_resolved_at_pct");
  assert_true(aptc_table_values(profile, "Ni_at_pct")[0] > 0.2 && nickel[0] < 0.1);
  assert_true(fabs(nickel[1] - 20) < 0.6);
  assert_null(aptc_report_warning(halves, 0));
  aptc_specimen_free(specimen);
  aptc_report_free(found);
  aptc_report_free(whole);
  aptc_report_free(halves);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(resolves_the_halves_of_a_steel)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
