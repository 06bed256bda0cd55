/* The simulator's statistics, within four standard errors of those asked for, and the strain. */
#include "brute_force.h"

static aptc_alloy_options cube_of(int cells, const aptc_population *populations, int count) {
  aptc_alloy_options o = aptc_alloy_defaults();
  o.cells[0] = o.cells[1] = o.cells[2] = cells;
  o.populations = populations;
  o.population_count = count;
  return o;
}

typedef struct {
  double atoms, solutes, first[3], sum[3], products[3][3];
} body;

/* Entry 0 is the matrix with the shells. */
static body *bodies_of(const sample *s, int *count) {
  *count = 0;
  for (int64_t atom = 0; atom < s->atoms.count; atom++)
    *count = s->atoms.precipitate[atom] > *count ? s->atoms.precipitate[atom] : *count;
  body *bodies = calloc(*count + 1, sizeof *bodies);
  for (int64_t atom = 0; atom < s->atoms.count; atom++) {
    body *b = &bodies[s->atoms.precipitate[atom]];
    double at[3];
    position_of(&s->atoms, atom, at);
    if (b->atoms++ == 0)
      memcpy(b->first, at, sizeof at);
    b->solutes += s->atoms.ion[atom] == 2;
    for (int i = 0; i < 3; i++) {
      b->sum[i] += at[i] = remainder(at[i] - b->first[i], s->box[2 * i + 1]);
      for (int j = 0; j <= i; j++)
        b->products[i][j] += at[i] * at[j];
    }
  }
  return bodies;
}

static void populations_have_their_size_concentration_and_share(void **state) {
  (void)state;
  const aptc_population populations[] = {{100, 0.25, 1, 0.15}, {20, 0.6, 1, 0.1}};
  aptc_alloy_options o = cube_of(60, populations, 2);
  o.detection_efficiency = 0.4;
  sample s = make_alloy(&o);
  double sites = 4.0 * 60 * 60 * 60, all = 0, totals[2][3] = {{0}}, shells = 0;
  assert_near(s.atoms.count, 0.4 * sites, 4 * sqrt(0.24 * sites));
  int count;
  body *bodies = bodies_of(&s, &count);
  for (int i = 0; i <= count; i++) {
    double *total = totals[bodies[i].atoms < 150];
    all += bodies[i].solutes;
    total[0] += i > 0;
    total[1] += i ? bodies[i].solutes : 0;
    total[2] += i ? bodies[i].atoms : 0;
  }
  for (int j = 0; j < 2; j++) {
    const aptc_population *p = &populations[j];
    double error = 4 / sqrt(totals[j][1]),
           radius = cbrt(3 * p->size / (1.6 * p->concentration * 4 * M_PI));
    assert_near(totals[j][1] / totals[j][0] / p->size, 1, error);
    assert_near(totals[j][1] / totals[j][2] / p->concentration, 1, error);
    assert_near(totals[j][1] / all / p->share, 1, error);
    shells += totals[j][0] * 1.6 * 4 * M_PI / 3 * (pow(radius + 1, 3) - pow(radius, 3));
  }
  assert_near(bodies[0].solutes / (bodies[0].atoms - shells) / 0.05, 1,
              4 / sqrt(bodies[0].solutes));
  free(bodies);
  free_sample(&s);
}

static void spheroids_have_their_aspect_ratio_and_point_anywhere(void **state) {
  (void)state;
  const double ratios[] = {3, 1 / 3.0};
  for (int r = 0; r < 2; r++) {
    aptc_alloy_options o = cube_of(70, &(aptc_population){150, 0.5, ratios[r], 1}, 1);
    o.matrix_concentration = o.resolution = 0;
    o.detection_efficiency = 1;
    sample s = make_alloy(&o);
    int count;
    body *bodies = bodies_of(&s, &count);
    double anisotropy = 0, along_x = 0;
    for (body *b = bodies + 1; b <= bodies + count; b++) {
      double trace = 0, squares = 0, xx = 0;
      for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++) {
          double c = b->products[i][j] / b->atoms - b->sum[i] * b->sum[j] / (b->atoms * b->atoms);
          trace += i == j ? c : 0;
          squares += (i == j ? 1 : 2) * c * c;
          xx = i == 0 ? c : xx;
        }
      anisotropy += squares / (trace * trace) / count;
      along_x += xx / trace / count;
      assert_near(b->atoms, 300, 30); /* none has lost a part to another */
    }
    double square = ratios[r] * ratios[r];
    assert_true(bodies[0].solutes == 0 && count > 100);
    assert_near(anisotropy, (2 + square * square) / pow(2 + square, 2), 0.01);
    assert_near(along_x, 1 / 3.0, 4 * 0.22 / sqrt(count));
    free(bodies);
    free_sample(&s);
  }
}

static void a_shell_of_solvent_parts_precipitate_and_matrix(void **state) {
  (void)state;
  aptc_alloy_options o = cube_of(8, &(aptc_population){20, 0.9, 1, 0.03}, 1);
  o.matrix_concentration = 0.5;
  o.resolution = 0;
  o.detection_efficiency = 1;
  sample s = make_alloy(&o);
  double *squares = brute_squares(&s.atoms), nearest = INFINITY;
  for (int64_t i = 0; i < s.atoms.count; i++)
    for (int64_t j = 0; s.atoms.precipitate[i] && j < s.atoms.count; j++)
      if (s.atoms.precipitate[j] != s.atoms.precipitate[i] && s.atoms.ion[j] == 2)
        nearest = fmin(nearest, squares[i * s.atoms.count + j]);
  assert_near(sqrt(nearest) / 0.405, 1.15, 0.1501);
  free(squares);
  free_sample(&s);
}

static void resolution_is_twice_the_standard_deviation(void **state) {
  (void)state;
  aptc_alloy_options o = cube_of(20, NULL, 0);
  o.resolution = 0.08;
  sample s = make_alloy(&o);
  double variance = 0, values = 3 * (double)s.atoms.count;
  for (int64_t i = 0; i < 3 * s.atoms.count; i++)
    variance += pow(remainder(((const float *)s.atoms.positions)[i] / 0.405, 0.5), 2) / values;
  assert_near(sqrt(variance) / 0.04, 1, 4 / sqrt(2 * values));
  free_sample(&s);
}

/* Two neighbouring sites are both kept if no loss starts at the 13 + 13 - 6 sites around them. */
static void correlated_loss_takes_neighbours_together(void **state) {
  (void)state;
  aptc_alloy_options o = cube_of(40, NULL, 0);
  o.resolution = 0;
  o.correlated_loss = 13;
  sample s = make_alloy(&o);
  aptc_context context = aptc_context_defaults();
  aptc_specimen *specimen = make_specimen(&context, &s.atoms);
  aptc_report *report;
  assert_int_equal(
      aptc_links(&context, specimen, (aptc_metric){.method = APTC_DBSCAN}, 0.3, &report), APTC_OK);
  assert_near((double)s.atoms.count / 256000, 0.5, 0.012);
  assert_near(summary(report, "mean_neighbours"), 12 * pow(0.5, 7.0 / 13), 0.08);
  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free_sample(&s);
}

static void pieces_make_the_same_alloy(void **state) {
  (void)state;
  aptc_alloy_options o = cube_of(18, &(aptc_population){30, 0.5, 2, 0.2}, 1);
  o.correlated_loss = 5;
  sample whole = make_alloy(&o);
  int64_t first = 0;
  for (o.pieces = 41; o.piece < o.pieces; o.piece++) {
    sample part = make_alloy(&o);
    int64_t count = part.atoms.count;
    assert_memory_equal(part.atoms.positions, (const float *)whole.atoms.positions + 3 * first,
                        12 * count);
    assert_memory_equal(part.atoms.ion, whole.atoms.ion + first, 2 * count);
    assert_memory_equal(part.atoms.precipitate, whole.atoms.precipitate + first, 4 * count);
    first += count;
    free_sample(&part);
  }
  assert_int_equal(first, whole.atoms.count);
  free_sample(&whole);
}

static void what_cannot_be_packed_is_refused(void **state) {
  (void)state;
  const aptc_population impossible[] = {
      {20, 0.1, 1, 0.9}, {20, 0.125, 1, 0.365}, {1e5, 0.5, 1, 0.2}};
  for (int i = 0; i < 3; i++) {
    aptc_alloy_options o = cube_of(60, &impossible[i], 1);
    o.cells[0] = 50;
    aptc_context context = aptc_context_defaults();
    aptc_alloy alloy;
    assert_int_equal(aptc_simulate(&context, &o, &alloy), APTC_BAD_INPUT);
    assert_non_null(strstr(context.message, "cannot be packed"));
  }
}

static void strain_is_equation_1(void **state) {
  (void)state;
  sample s = make_sample(PERIODIC_GAS, 8000);
  aptc_context context = aptc_context_defaults();
  float *moved = malloc(sizeof *moved * 3 * 8000);
  uint8_t *region = malloc(8000);
  assert_int_equal(aptc_strain(&context, &s.atoms, -1, moved, region), APTC_BAD_INPUT);
  assert_int_equal(aptc_strain(&context, &s.atoms, 0.3, moved, region), APTC_OK);
  for (int atom = 0; atom < 8000; atom++) {
    double at[3], wave = 2 * M_PI / s.box[1];
    int stretched = 0;
    position_of(&s.atoms, atom, at);
    for (int axis = 0; axis < 3; axis++) {
      assert_near(moved[3 * atom + axis], at[axis] + 0.3 / wave * asin(sin(wave * at[axis])), 1e-6);
      stretched += cos(wave * at[axis]) > 0;
    }
    assert_int_equal(region[atom], stretched);
  }
  free(moved);
  free(region);
  free_sample(&s);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(populations_have_their_size_concentration_and_share),
      cmocka_unit_test(spheroids_have_their_aspect_ratio_and_point_anywhere),
      cmocka_unit_test(a_shell_of_solvent_parts_precipitate_and_matrix),
      cmocka_unit_test(resolution_is_twice_the_standard_deviation),
      cmocka_unit_test(correlated_loss_takes_neighbours_together),
      cmocka_unit_test(pieces_make_the_same_alloy),
      cmocka_unit_test(what_cannot_be_packed_is_refused),
      cmocka_unit_test(strain_is_equation_1),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
