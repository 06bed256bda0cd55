/* Positions that no measurement has: piles, twins, planes, wrong units and stale boxes. */
#include "samples.h"

enum { ATOMS = 20000 };

static aptc_cluster_options given_options(void) {
  aptc_cluster_options options = copper_options();
  options.cutoff = 16;
  options.minimum_size = 4;
  return options;
}

static float *positions_of(const sample *s) {
  return (float *)s->atoms.positions;
}

static clustering cluster_with(const aptc_atoms *atoms, aptc_specimen_options preparation,
                               const aptc_cluster_options *options) {
  aptc_context context = aptc_context_defaults();
  clustering c = {calloc(atoms->count, sizeof *c.id), calloc(atoms->count, 1), NULL, APTC_OK};
  aptc_specimen *specimen;
  assert_int_equal(aptc_specimen_create(&context, atoms, &preparation, &specimen), APTC_OK);
  assert_int_equal(aptc_find_clusters(&context, specimen, options, c.id, c.role, &c.report),
                   APTC_OK);
  aptc_specimen_free(specimen);
  return c;
}

static bool gives_warning(const aptc_atoms *atoms, int64_t stride, const char *words) {
  const aptc_cluster_options options = given_options();
  clustering c = cluster_with(atoms, (aptc_specimen_options){.stride = stride}, &options);
  bool found = warns_of(c.report, words);
  free_clustering(&c);
  return found;
}

static void expect_refusal(const aptc_atoms *atoms, aptc_cluster_options options,
                           const char *words) {
  aptc_context context = aptc_context_defaults();
  clustering c = find_clusters(&context, atoms, &options);
  if (c.status != APTC_BAD_INPUT || !strstr(context.message, words))
    fail_msg("status %d with \"%s\", not \"%s\"", c.status, context.message, words);
  free_clustering(&c);
}

static void what_has_no_volume_needs_a_cutoff(void **state) {
  (void)state;
  const char *const causes[] = {"atoms are at (7, 7, 7)", "on one line", "in one plane"};
  for (int dimensions = 0; dimensions < 3; dimensions++) {
    sample s = make_sample(GAS, ATOMS);
    for (int atom = 0; atom < ATOMS; atom++) {
      float *at = positions_of(&s) + 3 * atom;
      float u = dimensions > 0 ? at[0] : 0, v = dimensions > 1 ? at[1] : 0;
      float stray = dimensions > 0 && atom % 100 == 0 ? 1e4f * at[2] : 0;
      at[0] = 7 + u + 0.3f * v;
      at[1] = 7 - 0.7f * u + v;
      at[2] = 7 + 0.4f * u - 0.9f * v + stray;
    }
    expect_refusal(&s.atoms, dimensions ? copper_options() : given_options(), causes[dimensions]);
    assert_true(!dimensions || gives_warning(&s.atoms, 0, causes[dimensions]));
    free_sample(&s);
  }
  sample sheet = make_sample(SHEET, 500), rounded = make_sample(GAS, ATOMS);
  expect_refusal(&sheet.atoms, copper_options(), "in one plane");
  assert_true(gives_warning(&sheet.atoms, 0, "in one plane"));
  for (int i = 0; i < 3 * ATOMS; i++)
    positions_of(&rounded)[i] = floorf(positions_of(&rounded)[i] / 2);
  expect_refusal(&rounded.atoms, given_options(), "rounded");
  free_sample(&sheet);
  free_sample(&rounded);
}

/* The piles come last, so that the other atoms have the same indices without them. */
static void piles_are_left_out_as_if_they_were_not_there(void **state) {
  (void)state;
  enum { PILED = 30000 };
  sample s = make_sample(GAS, ATOMS + PILED);
  for (int i = 3 * ATOMS; i < 3 * (ATOMS + PILED); i++)
    positions_of(&s)[i] = i < 3 * (ATOMS + 50) ? 5.5f : i % 2 ? 0.0f : -0.0f;
  aptc_atoms good = s.atoms;
  good.count = ATOMS;
  const aptc_cluster_options options = given_options();
  for (int unranged = 0; unranged < 2; unranged++) {
    const aptc_specimen_options preparation = {.include_unranged = unranged};
    clustering expected = cluster_with(&good, preparation, &options);
    clustering found = cluster_with(&s.atoms, preparation, &options);
    assert_true(summary(expected.report, "clusters") > 10);
    assert_memory_equal(found.id, expected.id, ATOMS * sizeof *found.id);
    assert_memory_equal(found.role, expected.role, ATOMS);
    for (int atom = ATOMS; atom < ATOMS + PILED; atom++)
      assert_false(found.id[atom] || found.role[atom]);
    for (const char *const *name = (const char *[]){"atoms", "solutes", "volume_nm3", NULL}; *name;
         name++)
      assert_near(summary(found.report, *name), summary(expected.report, *name), 0);
    assert_true(warns_of(found.report, unranged ? "30000 atoms are piled up at 2 points, 29950 of "
                                                  "them at (0, 0, 0)"
                                                : "piled up at 2 points"));
    assert_false(warns_of(found.report, "share their position") ||
                 warns_of(expected.report, "piled"));
    free_clustering(&expected);
    free_clustering(&found);
  }
  free_sample(&s);
}

static void twins_are_reported(void **state) {
  (void)state;
  sample s = make_sample(GAS, ATOMS);
  for (int atom = 0; atom < ATOMS; atom++)
    ((uint16_t *)s.atoms.ion)[atom] = 1 + (atom % 5 == 0);
  assert_false(gives_warning(&s.atoms, 0, "share their position"));
  float *at = positions_of(&s);
  memcpy(at, at + 3 * (ATOMS / 2), 3 * sizeof *at * (ATOMS / 100));
  assert_true(gives_warning(&s.atoms, 0, "share their position"));
  memcpy(at, at + 3 * (ATOMS / 2), 3 * sizeof *at * (ATOMS / 2));
  assert_true(gives_warning(&s.atoms, 0, "About 100 % of the atoms share their position"));
  free_sample(&s);
}

static sample scaled(sample_kind kind, float factor) {
  sample s = make_sample(kind, 4000);
  for (int i = 0; i < 3 * 4000; i++)
    positions_of(&s)[i] *= factor;
  return s;
}

static void a_wrong_unit_is_named(void **state) {
  (void)state;
  const struct {
    float factor;
    const char *advice;
  } cases[] = {{10, "ångström: set the reader's Scale (--scale) to 0.1,"},
               {0.1f, "ATO: set the reader's Scale (--scale) to 10."},
               {1e3f, "in pm:"},
               {1e-9f, "in m:"},
               {100, "Check the unit"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    sample s = scaled(GAS, cases[i].factor);
    assert_true(gives_warning(&s.atoms, 0, cases[i].advice));
    free_sample(&s);
  }
}

static void sparse_atoms_may_have_a_reason(void **state) {
  (void)state;
  sample plain = scaled(GAS, 1), sparse = scaled(GAS, 10);
  assert_false(gives_warning(&plain.atoms, 0, "implausible"));
  assert_false(gives_warning(&sparse.atoms, 1000, "implausible"));
  assert_true(gives_warning(&sparse.atoms, 2, "ångström"));
  for (int atom = 0; atom < 4000; atom++)
    ((uint16_t *)sparse.atoms.ion)[atom] = 2;
  assert_false(gives_warning(&sparse.atoms, 0, "implausible"));
  free_sample(&plain);
  free_sample(&sparse);
}

static void atoms_beyond_their_box_are_reported(void **state) {
  (void)state;
  const float factors[] = {1, 1.01f, 2};
  for (int i = 0; i < 3; i++) {
    sample s = scaled(PERIODIC_GAS, factors[i]);
    assert_int_equal(gives_warning(&s.atoms, 0, "outside their periodic box"), i > 0);
    free_sample(&s);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(what_has_no_volume_needs_a_cutoff),
      cmocka_unit_test(piles_are_left_out_as_if_they_were_not_there),
      cmocka_unit_test(twins_are_reported),
      cmocka_unit_test(a_wrong_unit_is_named),
      cmocka_unit_test(sparse_atoms_may_have_a_reason),
      cmocka_unit_test(atoms_beyond_their_box_are_reported),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
