/* Clusters and envelopes against brute force, and what Core refuses. */
#include "brute_force.h"

#include <stdio.h>

static aptc_cluster_options given_options(int variant) {
  static const struct {
    aptc_method method;
    int order;
    double cutoff, link_cutoff, envelope, erosion;
  } variants[] = {{APTC_KMCN, 1, 7, 0, 9, 3},           {APTC_KMCN, 6, 17.5, 0, 12, 8},
                  {APTC_KMCN, 4, 14, 8, 20, 20},        {APTC_KMCN, 7, 15, 22, 6, 0.5},
                  {APTC_DBSCAN, 1, 0.36, 0, 0.4, 0.25}, {APTC_DBSCAN, 5, 0.5, 0.45, 0.5, 0.3}};
  aptc_cluster_options o = copper_options();
  o.metric.method = variants[variant].method;
  o.order = variants[variant].order;
  o.cutoff = variants[variant].cutoff;
  o.link_cutoff = variants[variant].link_cutoff;
  o.envelope_cutoff = variants[variant].envelope;
  o.erosion_cutoff = variants[variant].erosion;
  o.minimum_size = 3;
  return o;
}

static void clusters_equal_brute_force(void **state) {
  (void)state;
  int roles_seen[4] = {0};
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind, 520);
    for (int variant = 0; variant < 6; variant++) {
      aptc_cluster_options options = given_options(variant);
      clustering expected = brute_clusters(&s.atoms, &options);
      for (aptc_kernel kernel = APTC_KERNEL_PLAIN; kernel <= APTC_KERNEL_AVX512; kernel++) {
        aptc_context context = {.threads = 1 + (variant + (int)kernel) % 2, .kernel = kernel};
        if (!aptc_kernel_available(kernel))
          continue;
        clustering found = find_clusters(&context, &s.atoms, &options);
        if (found.status || memcmp(found.id, expected.id, s.atoms.count * sizeof *found.id) != 0 ||
            memcmp(found.role, expected.role, s.atoms.count) != 0)
          fail_msg("sample %d, variant %d, kernel %d: %s", kind, variant, kernel, context.message);
        free_clustering(&found);
      }
      for (int64_t atom = 0; atom < s.atoms.count; atom++)
        roles_seen[expected.role[atom]]++;
      free_clustering(&expected);
    }
    free_sample(&s);
  }
  for (int role = 0; role < 4; role++)
    assert_true(roles_seen[role] > 500);
}

static void check_sweep_step(const aptc_atoms *atoms, aptc_cluster_options options,
                             const aptc_report *sweep, int step) {
  aptc_context context = aptc_context_defaults();
  options.cutoff = column(sweep, "sweep", "Cutoff")[step];
  options.envelope = false;
  clustering found = find_clusters(&context, atoms, &options);
  assert_near(column(sweep, "sweep", "Clusters")[step], summary(found.report, "clusters"), 0);
  assert_near(column(sweep, "sweep", "ClusteredFraction")[step],
              summary(found.report, "clustered_solutes") / summary(found.report, "solutes"), 0);
  free_clustering(&found);
}

/* It follows the groups as they grow, which is another way than that of one cutoff. */
static void a_sweep_equals_the_clusterer_at_each_step(void **state) {
  (void)state;
  const sample_kind kinds[] = {PERIODIC_GAS, LATTICE, DUPLICATES};
  for (int variant = 0; variant < 6; variant++) {
    sample s = make_sample(kinds[variant % 3], 1500);
    const aptc_cluster_options options = given_options(variant);
    const aptc_sweep_options range = {
        .lowest = 0.7 * options.cutoff, .highest = 1.3 * options.cutoff, .steps = 3};
    aptc_context context = aptc_context_defaults();
    aptc_specimen *specimen = make_specimen(&context, &s.atoms);
    aptc_report *sweep;
    assert_int_equal(aptc_sweep(&context, specimen, &options, &range, &sweep), APTC_OK);
    for (int step = 0; step < range.steps; step++)
      check_sweep_step(&s.atoms, options, sweep, step);
    assert_true(column(sweep, "sweep", "Clusters")[1] > 0);
    aptc_report_free(sweep);
    aptc_specimen_free(specimen);
    free_sample(&s);
  }
}

static void a_kept_graph_gives_the_same_clusters(void **state) {
  (void)state;
  sample s = make_sample(GAS, 20000);
  aptc_context context = aptc_context_defaults();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  const int variants[] = {3, 1, 0, 5, 4, 2, 3};
  for (int i = 0; i < 7; i++) {
    aptc_cluster_options options = given_options(variants[i]);
    clustering fresh = find_clusters(&context, &s.atoms, &options);
    clustering again = {calloc(s.atoms.count, sizeof *again.id), calloc(s.atoms.count, 1), NULL, 0};
    assert_int_equal(
        aptc_find_clusters(&context, specimen, &options, again.id, again.role, &again.report),
        APTC_OK);
    assert_memory_equal(fresh.id, again.id, s.atoms.count * sizeof *fresh.id);
    assert_true(summary(fresh.report, "expected_by_chance") ==
                summary(again.report, "expected_by_chance"));
    free_clustering(&fresh);
    free_clustering(&again);
  }
  aptc_specimen_free(specimen);
  free_sample(&s);
}

static void expect_refusal(aptc_context context, const aptc_atoms *atoms,
                           aptc_cluster_options options, aptc_status status, const char *words) {
  clustering c = find_clusters(&context, atoms, &options);
  if (c.status != status || !strstr(context.message, words))
    fail_msg("status %d with \"%s\", not %d with \"%s\"", c.status, context.message, status, words);
  assert_null(c.report);
  free_clustering(&c);
}

static bool cancel(void *data, double fraction) {
  (void)data;
  (void)fraction;
  return false;
}

static void bad_input_is_refused_with_its_cause(void **state) {
  (void)state;
  sample s = make_sample(GAS, 20000);
  const aptc_context plain = aptc_context_defaults();
  const aptc_cluster_options good = given_options(1);
  aptc_cluster_options o = good;
  o.solutes = (aptc_solutes){1, (const char *[]){"Zn"}};
  expect_refusal(plain, &s.atoms, o, APTC_BAD_INPUT, "\"Zn\" is unknown; the ions are Al, Cu.");
  o = good;
  o.order = 0;
  expect_refusal(plain, &s.atoms, o, APTC_BAD_INPUT, "order k");
  o = good;
  o.cutoff = NAN;
  expect_refusal(plain, &s.atoms, o, APTC_BAD_INPUT, "cutoff");
  o.cutoff = 1e6;
  expect_refusal((aptc_context){.memory_limit = 50000000}, &s.atoms, o, APTC_NO_MEMORY,
                 "GB of memory");
  expect_refusal((aptc_context){.progress = cancel}, &s.atoms, good, APTC_CANCELLED, "cancelled");
  o = good;
  o.metric.method = APTC_KVCN;
  expect_refusal(plain, &s.atoms, o, APTC_BAD_INPUT, "tessellator");

  int64_t *index = malloc(20000 * sizeof *index);
  for (int atom = 0; atom < 20000; atom++)
    index[atom] = atom % 10000;
  aptc_atoms joined = s.atoms;
  joined.index = index;
  expect_refusal(plain, &joined, good, APTC_BAD_INPUT, "index 0 is repeated");
  free(index);

  uint16_t *ion = (uint16_t *)s.atoms.ion;
  ion[700] = 1;
  ((float *)s.atoms.positions)[3 * 700 + 1] = NAN;
  expect_refusal(plain, &s.atoms, good, APTC_BAD_INPUT, "Atom 700 is at");
  ion[700] = 3;
  expect_refusal(plain, &s.atoms, good, APTC_BAD_INPUT, "ion number");
  memset(ion, 0, s.atoms.count * sizeof *ion);
  expect_refusal(plain, &s.atoms, good, APTC_BAD_INPUT, "None of the 20000 ions is ranged");
  free_sample(&s);
}

static void solutes_are_elements_or_ions_in_any_case(void **state) {
  (void)state;
  const char *const names[] = {"Unranged", "Cu", "CuH", "Co", "CO", "Fm", "TiO2"};
  const char *const formulas[] = {"", "Cu:1", "Cu:1 H:1", "Co:1", "C:1 O:1", "", "Ti:1 O:2"};
  const struct {
    const char *name;
    int solutes;
  } cases[] = {{"cu", 2 + 4}, {"CUH", 4}, {"Co", 8},      {"CO", 16},  {"co", 8},
               {"fm", 32},    {"H", 4},   {"o", 16 + 64}, {"O2Ti", 64}};
  sample s = make_sample(GAS, 127);
  for (int atom = 0; atom < 127; atom++) /* ion i has 2^i atoms */
    ((uint16_t *)s.atoms.ion)[atom] = (uint16_t)log2(atom + 1);
  s.atoms.ions = (aptc_ions){7, names, formulas};
  aptc_context context = aptc_context_defaults();
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    aptc_cluster_options options = given_options(0);
    options.solutes.names = &cases[i].name;
    clustering c = find_clusters(&context, &s.atoms, &options);
    assert_int_equal(summary(c.report, "solutes"), cases[i].solutes);
    free_clustering(&c);
  }

  aptc_report *report;
  assert_int_equal(aptc_composition(&context, &s.atoms, &report), APTC_OK);
  double atoms = 2 + 2 * 4 + 8 + 2 * 16 + 32 + 3 * 64;
  assert_near(column(report, "elements", "Percent")[0], 100 * 6 / atoms, 1e-12);
  assert_near(column(report, "ions", "PercentError")[5], 100 * sqrt(32.0 * 94 / 126) / 126, 1e-12);
  aptc_report_free(report);
  free_sample(&s);
}

/* Progress is asked for at most every 50 ms, so memory limits stand in for a cancellation: as the
 * limit rises, the first allocation that fails moves through the steps. */
static void a_specimen_survives_a_failure_at_any_step(void **state) {
  (void)state;
  sample s = make_sample(GAS, 3000);
  aptc_context context = {.threads = 1};
  const aptc_cluster_options options = given_options(1);
  clustering fresh = find_clusters(&context, &s.atoms, &options);
  clustering again = {calloc(s.atoms.count, sizeof *again.id), calloc(s.atoms.count, 1), NULL, 0};
  int failures = 0;
  for (int64_t limit = 64; limit < 1000000; limit += limit / 2) {
    aptc_specimen *specimen = make_specimen(&context, &s.atoms);
    aptc_context short_of_memory = {.threads = 1, .memory_limit = limit};
    aptc_report *report;
    failures += aptc_links(&short_of_memory, specimen, (aptc_metric){0}, 6, &report) != APTC_OK;
    aptc_report_free(report);
    aptc_find_clusters(&short_of_memory, specimen, &options, again.id, again.role, &report);
    aptc_report_free(report);
    assert_int_equal(
        aptc_find_clusters(&context, specimen, &options, again.id, again.role, &report), APTC_OK);
    aptc_report_free(report);
    assert_memory_equal(fresh.id, again.id, s.atoms.count * sizeof *fresh.id);
    aptc_specimen_free(specimen);
  }
  assert_true(failures > 10);
  free_clustering(&fresh);
  free_clustering(&again);
  free_sample(&s);
}

/* Few types and many are counted and marked in different ways. */
static void any_number_of_ion_types_gives_the_same_clusters(void **state) {
  (void)state;
  enum { ATOMS = 9000, MOST = 70 };
  sample s = make_sample(GAS, ATOMS);
  aptc_context context = aptc_context_defaults();
  const aptc_cluster_options options = given_options(1);
  clustering plain = find_clusters(&context, &s.atoms, &options);
  assert_true(summary(plain.report, "clusters") > 10);
  static uint16_t ion[ATOMS];
  static char texts[MOST][16];
  const char *names[MOST], *formulas[MOST];
  for (int types = 6; types <= MOST; types += 32) {
    for (int type = 0; type < types; type++) {
      snprintf(texts[type], sizeof *texts, "X%d", type);
      names[type] = texts[type];
      formulas[type] = type == 0 ? "" : type < types - 2 ? "Al:1" : "Cu:1";
    }
    for (int atom = 0; atom < ATOMS; atom++) {
      const int choices[] = {0, 1 + atom % (types - 3), types - 1 - atom % 2};
      ion[atom] = (uint16_t)choices[s.atoms.ion[atom]];
    }
    aptc_atoms atoms = s.atoms;
    atoms.ion = ion;
    atoms.ions = (aptc_ions){types, names, formulas};
    clustering c = find_clusters(&context, &atoms, &options);
    assert_int_equal(c.status, APTC_OK);
    assert_memory_equal(c.id, plain.id, ATOMS * sizeof *c.id);
    assert_int_equal(summary(c.report, "atoms"), summary(plain.report, "atoms"));
    assert_int_equal(summary(c.report, "solutes"), summary(plain.report, "solutes"));
    free_clustering(&c);
    ion[ATOMS - 1] = (uint16_t)types;
    expect_refusal(context, &atoms, options, APTC_BAD_INPUT, "ion number");
  }
  free_clustering(&plain);
  free_sample(&s);
}

/* The bytes in mappings that asked for huge pages, or -1 where Linux does not tell. */
static long long bytes_in_large_blocks(void) {
  FILE *maps = fopen("/proc/self/smaps", "r");
  if (!maps)
    return -1;
  long long total = 0, size = 0;
  for (char line[512]; fgets(line, sizeof line, maps);)
    if (strncmp(line, "Size:", 5) == 0)
      size = 1024 * strtoll(line + 5, NULL, 10);
    else if (strncmp(line, "VmFlags:", 8) == 0 && strstr(line, " hg"))
      total += size;
  fclose(maps);
  return total;
}

/* Core maps its large blocks itself, where no leak checker sees them. */
static void large_blocks_go_back_to_the_system(void **state) {
  (void)state;
  sample s = make_sample(GAS, 300000);
  aptc_context context = aptc_context_defaults();
  const long long before = bytes_in_large_blocks();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  clustering c = {malloc(s.atoms.count * sizeof *c.id), malloc(s.atoms.count), NULL, 0};
  long long during = -2;
  for (int variant = 0; variant < 6 && during != before; variant += 2) {
    aptc_cluster_options options = given_options(variant);
    options.envelope = variant > 0;
    aptc_report_free(c.report);
    assert_int_equal(aptc_find_clusters(&context, specimen, &options, c.id, c.role, &c.report),
                     APTC_OK);
    during = bytes_in_large_blocks();
  }
  if (during != before) {
    aptc_report *links; /* of about 100 MB, which the specimen must not keep once they are freed */
    assert_int_equal(aptc_links(&context, specimen, (aptc_metric){0}, 20, &links), APTC_OK);
    aptc_report_free(links);
    assert_true(bytes_in_large_blocks() <= during + (64 << 20));
  }
  aptc_specimen_free(specimen);
  assert_true(column(c.report, "clusters", "solutes")[0] >= 3); /* it outlives the specimen */
  free_clustering(&c);
  free_sample(&s);
  if (during == before) {
    print_message("No block shows as mapped, as under a sanitizer or without huge pages.\n");
    skip();
  }
  assert_int_equal(bytes_in_large_blocks(), before);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(clusters_equal_brute_force),
      cmocka_unit_test(a_sweep_equals_the_clusterer_at_each_step),
      cmocka_unit_test(a_kept_graph_gives_the_same_clusters),
      cmocka_unit_test(bad_input_is_refused_with_its_cause),
      cmocka_unit_test(a_specimen_survives_a_failure_at_any_step),
      cmocka_unit_test(solutes_are_elements_or_ions_in_any_case),
      cmocka_unit_test(any_number_of_ion_types_gives_the_same_clusters),
      cmocka_unit_test(large_blocks_go_back_to_the_system),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
