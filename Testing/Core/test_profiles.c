/* The profiles on awkward specimens: against brute force, and the same for any kernel and threads.
 */
#include "samples.h"

static const char *const copper[] = {"Cu"}, *const aluminium[] = {"Al"};

static double distance_between(const aptc_atoms *atoms, int64_t i, int64_t j) {
  double from[3], to[3], square = 0;
  position_of(atoms, i, from);
  position_of(atoms, j, to);
  for (int axis = 0; axis < 3; axis++) {
    const double *box = atoms->periodic_box;
    double offset = to[axis] - from[axis], period = box ? box[2 * axis + 1] - box[2 * axis] : 0;
    offset -= box ? period * rint(offset / period) : 0;
    square += offset * offset;
  }
  return sqrt(square);
}

enum { BINS = 6, NEIGHBOUR_BINS = 20000 };

typedef struct {
  double atoms[BINS], pairs[BINS], nearest[NEIGHBOUR_BINS];
} pair_counts;

/* Bins of 0.25 nm put the distances of the lattices right on the edges. */
static pair_counts *count_pairs(const aptc_atoms *atoms, int partner) {
  pair_counts *counts = calloc(1, sizeof *counts);
  for (int64_t i = 0; i < atoms->count; i++) {
    double nearest = INFINITY;
    for (int64_t j = 0; atoms->ion[i] == 2 && j < atoms->count; j++) {
      double steps = distance_between(atoms, i, j) / 0.25;
      if (j == i || !atoms->ion[j])
        continue;
      nearest = atoms->ion[j] == partner ? fmin(nearest, steps) : nearest;
      if (steps < BINS) {
        counts->atoms[(int)steps]++;
        counts->pairs[(int)steps] += atoms->ion[j] == partner;
      }
    }
    if (nearest < NEIGHBOUR_BINS)
      counts->nearest[(int)nearest]++;
  }
  return counts;
}

static void check_pairs(const aptc_atoms *atoms, aptc_context context, int partner,
                        const pair_counts *expected) {
  aptc_pair_options options = aptc_pair_defaults();
  options.solutes = (aptc_solutes){1, copper};
  options.partners = (aptc_solutes){partner == 1, aluminium};
  options.bin_width = 0.25;
  options.maximum_distance = 0.25 * BINS;
  aptc_specimen *specimen = make_specimen(&context, atoms);
  aptc_report *report;
  if (aptc_pair_correlation(&context, specimen, &options, &report) != APTC_OK)
    fail_msg("%s", context.message);
  assert_memory_equal(column(report, "pairs", "Atoms"), expected->atoms, sizeof expected->atoms);
  assert_memory_equal(column(report, "pairs", "Pairs"), expected->pairs, sizeof expected->pairs);
  assert_memory_equal(column(report, "neighbours", "Measured"), expected->nearest,
                      sizeof(double) * aptc_table_rows(aptc_report_table(report, "neighbours")));
  aptc_report_free(report);
  aptc_specimen_free(specimen);
}

static void pairs_equal_brute_force(void **state) {
  (void)state;
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind, 2200);
    for (int partner = 1; partner <= 2; partner++) {
      pair_counts *expected = count_pairs(&s.atoms, partner);
      for (aptc_kernel kernel = APTC_KERNEL_PLAIN; kernel <= APTC_KERNEL_AVX512; kernel++)
        if (aptc_kernel_available(kernel))
          check_pairs(&s.atoms, (aptc_context){.threads = partner, .kernel = kernel}, partner,
                      expected);
      free(expected);
    }
    free_sample(&s);
  }
}

typedef struct {
  aptc_status status[2];
  aptc_voxels map, field;
  aptc_report *proxigram;
} mapped;

static mapped map_sample(const aptc_atoms *atoms, int threads) {
  aptc_context context = {.threads = threads};
  aptc_specimen *specimen = make_specimen(&context, atoms);
  aptc_concentration_options voxels = {.voxel_size = 0.3, .smoothing = 0.5};
  aptc_proxigram_options surface = aptc_proxigram_defaults();
  surface.solutes = (aptc_solutes){1, copper};
  surface.concentration = 0.27;
  surface.voxel_size = 0.3;
  surface.smoothing = 0.5;
  mapped m;
  m.status[0] = aptc_concentration_map(&context, specimen, &voxels, &m.map, NULL);
  m.status[1] = aptc_proxigram(&context, specimen, &surface, &m.field, &m.proxigram);
  aptc_specimen_free(specimen);
  return m;
}

static void free_mapped(mapped *m) {
  aptc_voxels_free(&m->map);
  aptc_voxels_free(&m->field);
  aptc_report_free(m->proxigram);
}

static void voxels_are_the_same_on_any_threads(void **state) {
  (void)state;
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    bool large = kind == PERIODIC_GAS || kind == CONE_WITH_STRAYS;
    sample s = make_sample(kind, large ? 300000 : 4000);
    mapped one = map_sample(&s.atoms, 1), three = map_sample(&s.atoms, 3);
    for (int i = 0; i < 2; i++) {
      assert_int_equal(one.status[i], kind == FEW ? APTC_BAD_INPUT : APTC_OK);
      assert_int_equal(three.status[i], one.status[i]);
    }
    size_t bytes = sizeof(float) * one.map.size[0] * one.map.size[1] * one.map.size[2];
    for (int array = 0; array < one.map.array_count; array++)
      assert_memory_equal(one.map.arrays[array], three.map.arrays[array], bytes);
    if (one.proxigram) {
      assert_memory_equal(column(one.proxigram, "profile", "Atoms"),
                          column(three.proxigram, "profile", "Atoms"), 30 * sizeof(double));
      assert_true(warns_of(one.proxigram, "drawn by chance")); /* the labels are random */
    }
    free_mapped(&one);
    free_mapped(&three);
    free_sample(&s);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(pairs_equal_brute_force),
                                     cmocka_unit_test(voxels_are_the_same_on_any_threads)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
