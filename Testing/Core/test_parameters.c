/* Thresholds, spectra and sweeps against the paper's numbers and brute force. */
#include "brute_force.h"

static void threshold_formulas_give_the_papers_values(void **state) {
  (void)state;
  assert_near(aptc_threshold(APTC_KMCN, 9, 47.627) / 0.13613, 1, 0.003);
  assert_near(aptc_threshold(APTC_KMCN, 6, 40), 6 * 0.731 / 40.36, 1e-12);
  assert_true(aptc_threshold(APTC_DBSCAN, 3, 20) == aptc_threshold(APTC_DBSCAN, 1, 20));
  assert_near(aptc_threshold_second_order(6, 30) / aptc_threshold(APTC_KMCN, 6, 30), 1, 0.003);
  assert_near(aptc_zeta(APTC_KMCN, 1, 18, 2.729 / 18.74), 1, 1e-12);
  /* Section 6.4: z = 40 and d_c = 0.68 nm are the optimum of one alloy. */
  assert_near(aptc_convert_cutoff(APTC_KMCN, 6, 40, APTC_DBSCAN, 6, 2 / pow(0.405, 3)), 0.68,
              0.005);
  assert_near(aptc_convert_cutoff(APTC_KMCN, 1, 17, APTC_KMCN, 6, 0) / 17, 1.6, 0.1);
  assert_true(isnan(aptc_threshold(APTC_KMCN, 0, 20)));
}

static void the_correlation_function_equals_brute_force(void **state) {
  (void)state;
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind == FEW ? GAS : kind, 600);
    int64_t n = s.atoms.count;
    double *ranks = brute_separations(&s.atoms, APTC_KMCN), expected[601] = {0}, solutes = 0;
    for (int64_t i = 0; i < n; i++)
      for (int64_t j = 0; s.atoms.ion[i] == 2 && j < n; j++) {
        int place = 0;
        for (int64_t l = 0; s.atoms.ion[j] == 2 && j != i && l < n; l++)
          place += s.atoms.ion[l] == 2 && ranks[i * n + l] <= ranks[i * n + j];
        if (place == 5) {
          expected[(int)ranks[i * n + j]]++;
          solutes++;
        }
      }
    aptc_context context = aptc_context_defaults();
    aptc_specimen *specimen = make_specimen(&context, &s.atoms);
    aptc_spectrum_options options = aptc_spectrum_defaults();
    options.solutes = copper_options().solutes;
    aptc_report *report;
    assert_int_equal(aptc_composition_spectrum(&context, specimen, &options, &report), APTC_OK);
    const double *m = column(report, "correlation", "m");
    const double *measured = column(report, "correlation", "Measured");
    double sum = 0;
    for (int64_t row = 0; row < aptc_table_rows(aptc_report_table(report, "correlation")); row++) {
      assert_near(measured[row], expected[(int)m[row]] / solutes, 1e-12);
      sum += measured[row];
    }
    assert_near(sum, 1, 1e-12);
    aptc_report_free(report);
    aptc_specimen_free(specimen);
    free(ranks);
    free_sample(&s);
  }
}

static void a_sweep_equals_single_runs(void **state) {
  (void)state;
  aptc_alloy_options alloy = aptc_alloy_defaults();
  alloy.cells[0] = alloy.cells[1] = alloy.cells[2] = 24;
  sample s = make_alloy(&alloy);
  aptc_context context = aptc_context_defaults();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  aptc_cluster_options options = copper_options();
  options.minimum_size = 20;
  aptc_report *report;
  assert_int_equal(
      aptc_sweep(&context, specimen, &options, &(aptc_sweep_options){20, 50, 4}, &report), APTC_OK);
  for (int row = 0; row < 4; row++) {
    options.cutoff = 20 + 10 * row;
    clustering c = find_clusters(&context, &s.atoms, &options);
    assert_true(column(report, "sweep", "Cutoff")[row] == options.cutoff);
    assert_true(column(report, "sweep", "Clusters")[row] == summary(c.report, "clusters"));
    assert_true(column(report, "sweep", "W2Reduced")[row] == summary(c.report, "W2Reduced"));
    assert_true(column(report, "sweep", "F1")[row] == summary(c.report, "F1"));
    assert_near(column(report, "sweep", "ClusteredFraction")[row],
                summary(c.report, "clustered_solutes") / summary(c.report, "solutes"), 1e-12);
    assert_near(column(report, "sweep", "Neighbours")[row], options.cutoff - 0.37, 0.6);
    free_clustering(&c);
  }
  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free_sample(&s);
}

/* With every site filled, P is the largest group of cores; and p_c is near that of Table 1. */
static void percolation_ends_at_the_largest_cluster(void **state) {
  (void)state;
  sample s = make_sample(PERIODIC_GAS, 33000);
  for (int64_t atom = 0; atom < s.atoms.count; atom++)
    ((uint16_t *)s.atoms.ion)[atom] = 2;
  aptc_context context = aptc_context_defaults();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  aptc_percolation_options options = aptc_percolation_defaults();
  options.cutoff = 12;
  options.order = 4;
  aptc_report *report;
  assert_int_equal(aptc_percolation(&context, specimen, &options, &report), APTC_OK);
  int64_t last = aptc_table_rows(aptc_report_table(report, "curve")) - 1;
  assert_true(column(report, "curve", "Concentration")[last] == 1);
  assert_true(column(report, "curve", "LargestCluster")[last] == 1);
  assert_true(column(report, "curve", "LargestCluster")[0] == 0);
  assert_near(summary(report, "threshold") / (4 * 0.789 / (11.63 + 0.5)), 1, 0.04);
  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free_sample(&s);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(threshold_formulas_give_the_papers_values),
      cmocka_unit_test(the_correlation_function_equals_brute_force),
      cmocka_unit_test(a_sweep_equals_single_runs),
      cmocka_unit_test(percolation_ends_at_the_largest_cluster),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
