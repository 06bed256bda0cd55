/* A team of threads stands in for MPI ranks, so that the sanitizers see the distributed paths. */
#include "samples.h"

#include <pthread.h>
#ifdef WITH_TESSELLATOR
#include <tessellator.h>
#endif

enum { MOST = 5 };

typedef struct {
  pthread_barrier_t barrier;
  const void *buffer[MOST];
  const int64_t *offsets[MOST];
} meeting;

typedef struct {
  meeting *place;
  aptc_team team;
  aptc_context context;
  aptc_atoms atoms;
  const aptc_cluster_options *options;
  clustering result;
} member;

static void reduce(void *data, int64_t *values, int64_t count, aptc_reduction reduction) {
  member *m = data;
  int64_t *copy = memcpy(malloc(count * sizeof *copy), values, count * sizeof *copy);
  m->place->buffer[m->team.rank] = copy;
  pthread_barrier_wait(&m->place->barrier);
  for (int rank = 0; rank < m->team.size; rank++)
    for (int64_t i = 0; rank != m->team.rank && i < count; i++) {
      int64_t other = ((const int64_t *)m->place->buffer[rank])[i];
      values[i] = reduction == APTC_REDUCE_SUM ? values[i] + other
                  : other > values[i]          ? other
                                               : values[i];
    }
  pthread_barrier_wait(&m->place->barrier);
  free(copy);
}

static void exchange(void *data, const void *send, const int64_t *offsets, const int64_t *sent,
                     void *receive, const int64_t *received) {
  (void)sent;
  member *m = data;
  m->place->buffer[m->team.rank] = send;
  m->place->offsets[m->team.rank] = offsets;
  pthread_barrier_wait(&m->place->barrier);
  char *to = receive;
  for (int rank = 0; rank < m->team.size; to += received[rank++])
    if (received[rank])
      memcpy(to, (const char *)m->place->buffer[rank] + m->place->offsets[rank][m->team.rank],
             received[rank]);
  pthread_barrier_wait(&m->place->barrier);
}

static void *work(void *data) {
  member *m = data;
  m->result = find_clusters(&m->context, &m->atoms, m->options);
  return NULL;
}

/* In a team of three, rank 1 starts with no atoms. The last rank takes `odd_one`'s settings. */
static void run_team(const aptc_atoms *atoms, const aptc_cluster_options *options, int size,
                     aptc_context odd_one, member *members) {
  meeting place;
  pthread_t threads[MOST];
  pthread_barrier_init(&place.barrier, NULL, size);
  for (int rank = 0; rank < size; rank++) {
    int64_t first = atoms->count * (size == 3 ? (rank + 1) / 2 : rank) / size;
    int64_t end = size == 3 && rank < 2 ? atoms->count / 3 : atoms->count * (rank + 1) / size;
    member *m = &members[rank];
    *m = (member){&place, {rank, size, m, reduce, exchange}, .atoms = *atoms, .options = options};
    m->context = rank == size - 1 ? odd_one : aptc_context_defaults();
    m->context.team = &m->team;
    m->context.threads = 1;
    m->atoms.count = end - first;
    m->atoms.positions =
        (const char *)atoms->positions + first * (atoms->double_precision ? 24 : 12);
    m->atoms.ion += first;
    m->atoms.index = atoms->index ? atoms->index + first : NULL;
    m->atoms.precipitate = atoms->precipitate ? atoms->precipitate + first : NULL;
    pthread_create(&threads[rank], NULL, work, m);
  }
  for (int rank = 0; rank < size; rank++)
    pthread_join(threads[rank], NULL);
  pthread_barrier_destroy(&place.barrier);
}

static void check_teams(const aptc_atoms *atoms, const aptc_cluster_options *options) {
  aptc_context context = aptc_context_defaults();
  clustering alone = find_clusters(&context, atoms, options);
  assert_int_equal(alone.status, APTC_OK);
  const int sizes[] = {2, 3, 5};
  for (int i = 0; i < 3; i++) {
    member members[MOST];
    run_team(atoms, options, sizes[i], context, members);
    int64_t first = 0;
    for (member *m = members; m < members + sizes[i]; first += m++->atoms.count) {
      assert_string_equal(m->context.message, "");
      assert_memory_equal(m->result.id, alone.id + first, m->atoms.count * sizeof *alone.id);
      assert_memory_equal(m->result.role, alone.role + first, m->atoms.count);
      if (m == members)
        assert_same_tables(alone.report, m->result.report);
      free_clustering(&m->result);
    }
  }
  free_clustering(&alone);
}

static void hard_samples_give_one_answer(void **state) {
  (void)state;
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind, 1000);
    aptc_cluster_options options = copper_options();
    options.metric.method = kind % 3 == 1 ? APTC_DBSCAN : APTC_KMCN;
    options.metric.symmetrization = kind == CONE_WITH_STRAYS + 1 ? APTC_HARMONIC : APTC_ARITHMETIC;
    options.cutoff = options.metric.method == APTC_DBSCAN ? 0.5 : 16;
    options.minimum_size = 4;
    check_teams(&s.atoms, &options);
    if (kind == CONE_WITH_STRAYS) {
      options.metric = (aptc_metric){APTC_KMCN, APTC_HARMONIC, 0};
      options.cutoff = 16;
      check_teams(&s.atoms, &options);
    }
    free_sample(&s);
  }
}

/* Four shells go through several blocks, and the harmonic mean asks for farther ranks yet. */
static void voronoi_ranks_give_one_answer(void **state) {
  (void)state;
#ifdef WITH_TESSELLATOR
  sample_tessellator = aptv_tessellator();
#endif
  if (!sample_tessellator)
    skip();
  const sample_kind kinds[] = {
      GAS, PERIODIC_GAS, LATTICE, DUPLICATES, FEW, CONE_WITH_STRAYS, DOUBLES_FAR_FROM_ORIGIN};
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
    sample s = make_sample(kinds[i], 1500);
    aptc_cluster_options options = copper_options();
    options.metric =
        (aptc_metric){APTC_KVCN, kinds[i] == CONE_WITH_STRAYS ? APTC_HARMONIC : APTC_ARITHMETIC, 0};
    options.cutoff = 16;
    options.envelope_cutoff = kinds[i] == GAS ? 250 : 0;
    options.minimum_size = 4;
    check_teams(&s.atoms, &options);
    free_sample(&s);
  }
}

static void piles_give_one_answer(void **state) {
  (void)state;
  sample s = make_sample(GAS, 3000);
  for (int i = 0; i < 3 * 3000; i++)
    if (i / 3 % 5 < 2)
      ((float *)s.atoms.positions)[i] = (float)(i / 3 % 5) * 4;
  aptc_cluster_options options = copper_options();
  options.cutoff = 16;
  options.minimum_size = 4;
  check_teams(&s.atoms, &options);
  free_sample(&s);
}

/* On a lattice, ties go by index, and so do the random labels. */
static void given_indices_give_one_answer(void **state) {
  (void)state;
  sample s = make_sample(LATTICE, 5000);
  int64_t *index = malloc(s.atoms.count * sizeof *index);
  for (int64_t atom = 0; atom < s.atoms.count; atom++)
    index[atom] = 3 * (atom * 1009 % s.atoms.count);
  s.atoms.index = index;
  aptc_cluster_options options = copper_options();
  options.cutoff = 14;
  options.minimum_size = 4;
  check_teams(&s.atoms, &options);
  free(index);
  free_sample(&s);
}

static void automatic_parameters_and_scores_give_one_answer(void **state) {
  (void)state;
  aptc_alloy_options alloy = aptc_alloy_defaults();
  alloy.cells[0] = alloy.cells[1] = alloy.cells[2] = 24;
  sample s = make_alloy(&alloy);
  aptc_cluster_options options = copper_options();
  check_teams(&s.atoms, &options);
  free_sample(&s);
}

static void adapting_and_fitting_give_one_answer(void **state) {
  (void)state;
  const aptc_tip_population populations[] = {{8, 1.2, 0.15, 1, 0.7, APTC_ANYWHERE},
                                             {2, 1.3, 0, 1, 0.7, APTC_ON_BOUNDARY},
                                             {1, 4, 0, 1, 0.3, APTC_ANYWHERE}};
  aptc_tip_options made = aptc_tip_defaults();
  made.material = APTC_CU_IN_FE;
  made.material_precipitates = false;
  made.population_count = 3;
  made.populations = populations;
  made.matrix_concentration = 0.005;
  made.second_grain_concentration = 0.02;
  made.boundary_excess = 8;
  made.dislocations = 1;
  made.radius = 10;
  made.length = 28;
  made.seed = 5;
  aptc_context context = aptc_context_defaults();
  aptc_tip tip;
  assert_int_equal(aptc_simulate_tip(&context, &made, &tip, NULL), APTC_OK);
  const char *const names[] = {"Unranged", "Fe", "Cu"};
  const aptc_atoms atoms = {tip.count, tip.positions, .ion = tip.ion, .ions = {3, names, NULL}};
  const aptc_cluster_options options = copper_options();
  clustering found = find_clusters(&context, &atoms, &options);
  assert_near(summary(found.report, "clusters"), 11, 0);
  assert_near(summary(found.report, "features"), 3, 0);
  assert_near(summary(found.report, "populations"), 2, 0);
  free_clustering(&found);
  check_teams(&atoms, &options);
  free(tip.positions);
  free(tip.ion);
  free(tip.precipitate);
  free(tip.feature);
}

static bool cancel(void *data, double fraction) {
  (void)fraction;
  return --*(int *)data > 0;
}

static void a_failure_on_one_rank_ends_all(void **state) {
  (void)state;
  sample s = make_sample(GAS, 30000);
  aptc_cluster_options options = copper_options();
  options.cutoff = 400; /* links that need more than the second limit */
  int ticks = 2;
  const aptc_context failing[] = {{.memory_limit = 100},
                                  {.memory_limit = 2000000},
                                  {.progress = cancel, .progress_data = &ticks}};
  for (int i = 0; i < 3; i++) {
    member members[MOST];
    run_team(&s.atoms, &options, 3, failing[i], members);
    assert_non_null(strstr(members[2].context.message, i < 2 ? "memory" : "cancelled"));
    for (int rank = 0; rank < 3; rank++) {
      assert_int_not_equal(members[rank].result.status, APTC_OK);
      assert_string_equal(members[rank].context.message, members[2].context.message);
      free_clustering(&members[rank].result);
    }
  }
  free_sample(&s);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hard_samples_give_one_answer),
      cmocka_unit_test(voronoi_ranks_give_one_answer),
      cmocka_unit_test(piles_give_one_answer),
      cmocka_unit_test(given_indices_give_one_answer),
      cmocka_unit_test(automatic_parameters_and_scores_give_one_answer),
      cmocka_unit_test(adapting_and_fitting_give_one_answer),
      cmocka_unit_test(a_failure_on_one_rank_ends_all),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
