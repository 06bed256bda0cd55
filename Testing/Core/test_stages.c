/* The stages of the main job, each by itself, and the job that chains them. */
#include "samples.h"

#include "Stages/stages.h"

#include <stdio.h>

static const double centres[3][3] = {{6, 6, 6}, {18, 17, 7}, {12, 12, 17}};
static const double side = 24, radius = 1.5, inside = 0.6, matrix = 0.02, blur = 0.3;

static double uniform(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return ((double)(*state >> 11) + 0.5) / 9007199254740992.0;
}

static int sphere_at(const double at[3], double reach) {
  for (int i = 0; i < 3; i++)
    if (hypot(hypot(at[0] - centres[i][0], at[1] - centres[i][1]), at[2] - centres[i][2]) < reach)
      return i + 1;
  return 0;
}

/* A cube of gas with three blurred spheres, and perhaps a rich sheet across it at z = 12. */
static sample make_cube(bool sheet) {
  sample s = make_sample(GAS, 30 * 24 * 24 * 24);
  float *positions = (float *)s.atoms.positions;
  uint16_t *ions = (uint16_t *)s.atoms.ion;
  uint64_t state = 5;
  for (int64_t atom = 0; atom < s.atoms.count; atom++) {
    double at[3];
    for (int axis = 0; axis < 3; axis++) {
      at[axis] = side * uniform(&state);
      const double length = sqrt(-2 * log(uniform(&state)));
      positions[3 * atom + axis] =
          (float)(at[axis] + blur * length * cos(2 * M_PI * uniform(&state)));
    }
    const double around = sheet && fabs(at[2] - 12) < 0.5 ? 0.25 : matrix;
    ions[atom] = 1 + (uniform(&state) < (sphere_at(at, radius) ? inside : around));
  }
  return s;
}

/* A job that has been through the first stage. */
typedef struct {
  sample cube;
  aptc_context context;
  aptc_cluster_options options;
  aptc_request request;
  aptc_job job;
  aptc_findings found;
} bench;

static void begin(bench *b, bool sheet, double cutoff, bool labels_only) {
  *b = (bench){.cube = make_cube(sheet), .options = copper_options()};
  b->options.cutoff = cutoff;
  b->options.minimum_size = 20;
  b->request = (aptc_request){
      make_specimen(&b->context, &b->cube.atoms), &b->options, {.labels_only = labels_only}};
  assert_true(aptc_specimen_job_begin(&b->job, &b->context, b->request.specimen));
  assert_true(aptc_survey_solutes(&b->job, &b->request, &b->found.solutes));
}

static void end(bench *b) {
  aptc_fit_free(&b->found.fit);
  aptc_measurement_free(&b->found.measures);
  aptc_labelling_free(&b->found.labels);
  aptc_clustering_free(&b->found.clusters);
  assert_int_equal(aptc_specimen_job_end(&b->job, b->request.specimen, NULL), APTC_OK);
  aptc_specimen_free(b->request.specimen);
  free_sample(&b->cube);
}

static void the_surroundings_are_a_boundary_in_the_true_matrix(void **state) {
  (void)state;
  bench b;
  begin(&b, true, 0, false);
  aptc_surroundings *s = &b.found.surroundings;
  assert_true(aptc_map_surroundings(&b.job, &b.request, &b.found.solutes, s));
  assert_int_equal(s->circumstances.features[APTC_BOUNDARY], 1);
  assert_int_equal(aptc_feature_count(s->map), 1);
  const aptc_whereabouts on = aptc_locate(s->map, (double[]){12, 8, 12});
  const aptc_whereabouts off = aptc_locate(s->map, (double[]){18, 6, 18});
  assert_near(aptc_matrix_at(s->map, &off), matrix, 0.004);
  assert_near(aptc_matrix_at(s->map, &on), 0.23, 0.06);
  assert_int_equal(aptc_feature_at(s->map, &on, 0), 1);
  assert_int_equal(aptc_feature_at(s->map, &off, 0), 0);
  end(&b);
}

static void labels_at_given_parameters_need_no_map_and_no_tree(void **state) {
  (void)state;
  bench b;
  begin(&b, true, 30, true);
  aptc_findings *f = &b.found;
  assert_true(aptc_map_surroundings(&b.job, &b.request, &f->solutes, &f->surroundings));
  assert_true(aptc_link_solutes(&b.job, &b.request, &f->solutes, &f->surroundings, &f->links));
  assert_null(b.request.specimen->features.block);
  assert_null(f->links.at_own_cutoffs);
  assert_non_null(f->links.at_one_cutoff);
  end(&b);
}

static void the_bodies_of_the_hierarchy_are_the_spheres(void **state) {
  (void)state;
  bench b;
  begin(&b, true, 0, false);
  const aptc_specimen *specimen = b.request.specimen;
  aptc_hierarchy hierarchy = {0};
  aptc_selection chosen = {0};
  assert_true(aptc_map_surroundings(&b.job, &b.request, &b.found.solutes, &b.found.surroundings));
  assert_true(aptc_hierarchy_create(&b.job, &specimen->grid, specimen->solute_marks,
                                    b.found.surroundings.map, APTC_ARITHMETIC, 6, &hierarchy,
                                    NULL));
  assert_true(aptc_select_bodies(&b.job, &hierarchy, &chosen));
  int seen = 0;
  assert_int_equal(chosen.grouping.groups.count, 3);
  for (int i = 0; i < 3; i++)
    seen |= 1 << sphere_at(chosen.bodies[i]->centre, 0.3);
  assert_int_equal(seen, 2 | 4 | 8);
  aptc_selection_free(&chosen);
  aptc_hierarchy_free(&hierarchy);
  end(&b);
}

static void the_fit_needs_no_envelope_to_give_the_spheres_back(void **state) {
  (void)state;
  bench b;
  begin(&b, false, 30, false);
  b.options.envelope = false;
  aptc_findings *f = &b.found;
  const aptc_request *r = &b.request;
  const aptc_label_arrays arrays = {malloc(b.cube.atoms.count * sizeof(int32_t)),
                                    malloc(b.cube.atoms.count), NULL};
  assert_true(
      aptc_link_solutes(&b.job, r, &f->solutes,
                        &(aptc_surroundings){.circumstances.obstacle = APTC_CUTOFF_GIVEN},
                        &f->links) &&
      aptc_form_clusters(&b.job, r, &f->solutes, &f->surroundings, &f->links, &f->clusters) &&
      aptc_label_atoms(&b.job, r, &f->surroundings, &f->clusters, &f->envelope, arrays,
                       &f->labels) &&
      aptc_measure(&b.job, r, &f->clusters, &f->envelope, &f->labels, &f->measures) &&
      aptc_fit_measures(&b.job, r, &f->clusters, APTC_PRECIPITATES, &f->labels, &f->measures,
                        &f->fit));
  assert_int_equal(f->clusters.numbering.count, 3);
  for (int i = 0; i < 3; i++) {
    assert_near(f->fit.clusters[i].radius, radius, 0.1);
    assert_near(f->fit.clusters[i].concentration, inside, 0.08);
  }
  assert_near(sqrt(f->fit.blur[0]), blur, 0.1);
  end(&b);
  free(arrays.cluster_id);
  free(arrays.role);
}

static void a_decision_is_a_value_with_its_sentence(void **state) {
  (void)state;
  static const struct {
    aptc_circumstances circumstances;
    aptc_disagreement disagreement;
    int64_t adapts;
    const char *words;
  } cases[] = {
      {{.mode = APTC_ADAPTIVE_AUTO}, {.bodies = 100, .merged = 3}, false, "would change little"},
      {{.mode = APTC_ADAPTIVE_AUTO}, {.bodies = 100, .merged = 4}, true, "merges 4 of 100"},
      {{.mode = APTC_ADAPTIVE_AUTO},
       {.bodies = 10, .lost = 3},
       true,
       "misses or breaks up 3 of 10"},
      {{.mode = APTC_ADAPTIVE_AUTO}, {.bodies = 10, .satellites = 1}, true, "adds 1 satellite to"},
      {{.features = {2, 1, 1}}, {.bodies = 0}, true, "2 regions, 1 boundary and 1 line"},
      {{.mode = APTC_ADAPTIVE_OFF, .features[APTC_LINE] = 1},
       {.bodies = 0},
       false,
       "adapting is off"},
      {{.mode = APTC_ADAPTIVE_ON}, {.bodies = 0}, true, "asked for"},
      {{.mode = APTC_ADAPTIVE_ON, .obstacle = APTC_CUTOFF_GIVEN},
       {.bodies = 0},
       false,
       "it was given"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const aptc_decision decision = aptc_decide(&cases[i].circumstances, cases[i].disagreement);
    const aptc_words sentence = aptc_explain(&decision);
    assert_int_equal(decision.adapts, cases[i].adapts);
    assert_non_null(strstr(sentence.text, cases[i].words));
  }
}

typedef struct {
  aptc_context context;
  char stages[256];
  double done;
} watcher;

static bool watch(void *data, double fraction) {
  watcher *w = data;
  const size_t used = strlen(w->stages);
  assert_true(fraction >= w->done && fraction <= 1);
  w->done = fraction;
  if (!strstr(w->stages, w->context.message))
    snprintf(w->stages + used, sizeof w->stages - used, "%.30s ", w->context.message);
  return true;
}

static void progress_names_the_stages_that_run(void **state) {
  (void)state;
  sample cube = make_cube(false);
  const aptc_cluster_options options = copper_options();
  int32_t *id = malloc(cube.atoms.count * sizeof *id);
  uint8_t *role = malloc(cube.atoms.count);
  for (int labels_only = 0; labels_only < 2; labels_only++) {
    watcher w = {0};
    aptc_specimen *specimen = make_specimen(&w.context, &cube.atoms);
    w.context = (aptc_context){.progress = watch, .progress_data = &w};
    aptc_cluster_plan plan = {.size = sizeof plan, .labels_only = labels_only};
    assert_int_equal(
        aptc_find_clusters_by_plan(&w.context, specimen, &options, &plan, id, role, NULL, NULL),
        APTC_OK);
    assert_non_null(strstr(w.stages, "Solutes Surroundings Links Clusters Envelope Labels "));
    assert_int_equal(strstr(w.stages, "Measures Fit ") == NULL, labels_only);
    assert_string_equal(w.context.message, "");
    plan.size = 0;
    w.context.progress = NULL;
    assert_int_equal(
        aptc_find_clusters_by_plan(&w.context, specimen, &options, &plan, id, role, NULL, NULL),
        APTC_BAD_INPUT);
    aptc_specimen_free(specimen);
  }
  free(id);
  free(role);
  free_sample(&cube);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_surroundings_are_a_boundary_in_the_true_matrix),
      cmocka_unit_test(labels_at_given_parameters_need_no_map_and_no_tree),
      cmocka_unit_test(the_bodies_of_the_hierarchy_are_the_spheres),
      cmocka_unit_test(the_fit_needs_no_envelope_to_give_the_spheres_back),
      cmocka_unit_test(a_decision_is_a_value_with_its_sentence),
      cmocka_unit_test(progress_names_the_stages_that_run),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
