/* The link graph against brute force, for every kernel and for one and several threads. */
#include "brute_force.h"

static void check_links(const aptc_atoms *atoms, const double *expected, aptc_context context,
                        aptc_metric metric, double cutoff) {
  aptc_specimen *specimen = make_specimen(&context, atoms);
  aptc_report *report;
  if (aptc_links(&context, specimen, metric, cutoff, &report) != APTC_OK)
    fail_msg("%s", context.message);
  const double *first = column(report, "links", "First"),
               *second = column(report, "links", "Second");
  const double *distance = column(report, "links", "Distance");
  int64_t n = atoms->count, row = 0, rows = aptc_table_rows(aptc_report_table(report, "links"));
  for (int64_t i = 0; i < n; i++)
    for (int64_t j = i + 1; j < n; j++) {
      if (expected[i * n + j] > cutoff)
        continue;
      if (row >= rows || first[row] != (double)i || second[row] != (double)j ||
          distance[row] != expected[i * n + j])
        fail_msg("link %ld-%ld at %g is wrong (kernel %d, rule %d, cutoff %g)", (long)i, (long)j,
                 expected[i * n + j], context.kernel, metric.symmetrization, cutoff);
      row++;
    }
  assert_int_equal(row, rows);
  assert_true(rows > 0);
  aptc_report_free(report);
  aptc_specimen_free(specimen);
}

static void check_metric(aptc_metric metric, int count, const double cutoffs[2], bool every_way) {
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind, count);
    double *expected = brute_distances(&s.atoms, metric);
    for (int way = 0; way < (every_way ? 8 : 1); way++) {
      aptc_context context = {.threads = way % 2 ? 1 : 3, .kernel = way / 2};
      for (int i = 0; i < 2 && aptc_kernel_available(context.kernel); i++)
        check_links(&s.atoms, expected, context, metric, cutoffs[i]);
    }
    free(expected);
    free_sample(&s);
  }
}

static void coordination_links_equal_brute_force(void **state) {
  (void)state;
  check_metric((aptc_metric){.method = APTC_KMCN}, 1100, (double[]){4.5, 30}, true);
}

/* There the levels are sorted, and the lists are searched by halves. */
static void deep_links_equal_brute_force(void **state) {
  (void)state;
  check_metric((aptc_metric){.method = APTC_KMCN}, 1100, (double[]){70, 160}, false);
}

static void euclidean_links_equal_brute_force(void **state) {
  (void)state;
  check_metric((aptc_metric){.method = APTC_DBSCAN}, 1100, (double[]){0.25, 0.75}, true);
}

static void every_symmetrization_equals_brute_force(void **state) {
  (void)state;
  for (aptc_symmetrization rule = APTC_GEOMETRIC; rule <= APTC_MAXIMUM; rule++)
    check_metric((aptc_metric){APTC_KMCN, rule, 0}, 500, (double[]){3, 14}, false);
}

static void reranking_equals_brute_force(void **state) {
  (void)state;
  for (aptc_symmetrization rule = 0; rule <= APTC_MAXIMUM; rule++)
    check_metric((aptc_metric){APTC_KMCN, rule, 1 + (int)rule % 2}, 220, (double[]){4, 10}, false);
}

typedef struct {
  double mean, variance;
} neighbours;

static neighbours neighbours_in(double resolution, int cells, aptc_metric metric, double cutoff) {
  aptc_alloy_options options = aptc_alloy_defaults();
  options.cells[0] = options.cells[1] = options.cells[2] = cells;
  options.population_count = 0;
  options.resolution = resolution;
  sample s = make_alloy(&options);
  aptc_context context = aptc_context_defaults();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  aptc_report *report;
  assert_int_equal(aptc_links(&context, specimen, metric, cutoff, &report), APTC_OK);
  neighbours found = {summary(report, "mean_neighbours"), summary(report, "neighbour_variance")};
  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free_sample(&s);
  return found;
}

static void mean_neighbour_number_is_the_papers(void **state) {
  (void)state;
  double z = neighbours_in(1, 30, (aptc_metric){0}, 48).mean;
  assert_near(z, 47.627, 0.015);
}

static void neighbours_in_a_gas_are_those_of_appendix_a(void **state) {
  (void)state;
  neighbours larger = neighbours_in(8, 20, (aptc_metric){APTC_KMCN, APTC_MAXIMUM, 0}, 18);
  neighbours mean = neighbours_in(8, 20, (aptc_metric){0}, 16);
  neighbours smaller = neighbours_in(8, 20, (aptc_metric){APTC_KMCN, APTC_MINIMUM, 0}, 14);
  neighbours reranked = neighbours_in(8, 20, (aptc_metric){.iterations = 1}, 16);
  assert_near(larger.mean, 15.5, 0.6);
  assert_near(mean.mean, 15.5, 0.3);
  assert_near(smaller.mean, 15.5, 0.9);
  assert_near(mean.variance, 1 + 0.12 * mean.mean, 0.4);
  assert_near(mean.variance / reranked.variance, 2.5, 0.5);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(coordination_links_equal_brute_force),
      cmocka_unit_test(deep_links_equal_brute_force),
      cmocka_unit_test(euclidean_links_equal_brute_force),
      cmocka_unit_test(every_symmetrization_equals_brute_force),
      cmocka_unit_test(reranking_equals_brute_force),
      cmocka_unit_test(mean_neighbour_number_is_the_papers),
      cmocka_unit_test(neighbours_in_a_gas_are_those_of_appendix_a),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
