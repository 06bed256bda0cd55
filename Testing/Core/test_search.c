/* What small samples do not reach through the public header: lean grids, and the edge of a cover.
 */
#include "brute_force.h"

#include "Search/batch.h"
#include "Search/cover.h"
#include "Support/hash.h"

static bool lean;
static atomic_int lean_grids;

bool aptc_calls_for_lean(size_t atoms) {
  (void)atoms;
  lean_grids += lean;
  return lean;
}

static void assert_same_labels(const clustering *a, const clustering *b, int64_t atoms) {
  assert_int_equal(a->status, APTC_OK);
  assert_memory_equal(a->id, b->id, atoms * sizeof *a->id);
  assert_memory_equal(a->role, b->role, atoms);
}

static void lean_clusters_equal_brute_force(void **state) {
  (void)state;
  lean = true;
  for (sample_kind kind = 0; kind < SAMPLE_KINDS; kind++) {
    sample s = make_sample(kind, 520);
    for (int lengths = 0; lengths < 2; lengths++) {
      aptc_cluster_options o = copper_options();
      o.metric.method = lengths ? APTC_DBSCAN : APTC_KMCN;
      o.cutoff = o.envelope_cutoff = lengths ? 0.5 : 17.5;
      o.erosion_cutoff = lengths ? 0.3 : 8;
      o.minimum_size = 3;
      clustering expected = brute_clusters(&s.atoms, &o);
      clustering found = find_clusters(&(aptc_context){0}, &s.atoms, &o);
      assert_same_labels(&found, &expected, s.atoms.count);
      free_clustering(&found);
      free_clustering(&expected);
    }
    free_sample(&s);
  }
  assert_true(lean_grids >= 2 * SAMPLE_KINDS);
}

static aptc_report *correlate(const aptc_atoms *atoms) {
  aptc_context context = {.threads = 2};
  aptc_pair_options options = aptc_pair_defaults();
  options.solutes = copper_options().solutes;
  options.centres = 300;
  aptc_specimen *specimen = make_specimen(&context, atoms);
  aptc_report *report;
  assert_int_equal(aptc_pair_correlation(&context, specimen, &options, &report), APTC_OK);
  aptc_specimen_free(specimen);
  return report;
}

/* The alloy has several times the packs of a shelf. */
static void a_lean_grid_changes_no_result(void **state) {
  (void)state;
  aptc_alloy_options alloy = aptc_alloy_defaults();
  alloy.cells[0] = 12;
  alloy.cells[1] = alloy.cells[2] = 50;
  sample s = make_alloy(&alloy);
  aptc_atoms atoms = s.atoms;
  atoms.precipitate = NULL;
  const aptc_cluster_options options = copper_options();
  for (int kernel = APTC_KERNEL_BEST; kernel <= APTC_KERNEL_PLAIN; kernel++) {
    clustering found[2];
    aptc_report *pairs[2];
    for (int i = 0; i < 2; i++) {
      lean = i;
      found[i] = find_clusters(&(aptc_context){.threads = 2, .kernel = kernel}, &atoms, &options);
      pairs[i] = correlate(&atoms);
    }
    assert_same_labels(&found[1], &found[0], atoms.count);
    assert_true(summary(found[0].report, "mean_fitted_radius_nm") > 0);
    assert_same_tables(found[0].report, found[1].report);
    assert_same_tables(pairs[0], pairs[1]);
    for (int i = 0; i < 2; i++) {
      free_clustering(&found[i]);
      aptc_report_free(pairs[i]);
    }
    atoms.periodic_box = NULL;
  }
  free_sample(&s);
}

typedef struct {
  const aptc_grid *grid;
  int *visits; /* by atom */
  double (*offsets)[3];
} tally;

static void count_visits(void *data, const aptc_near_pack *pack) {
  const tally *t = data;
  for (uint32_t lane = 0; lane < APTC_PACK; lane++) {
    if (!(pack->lanes >> lane & 1))
      continue;
    const uint32_t atom = aptc_slot_atom(t->grid, pack->number * APTC_PACK + lane);
    for (int axis = 0; axis < 3; axis++)
      t->offsets[atom][axis] = pack->offset[axis][lane];
    t->visits[atom]++;
  }
}

static bool is_inside(const aptc_vector axes[3], const double offset[3]) {
  double size = 0;
  for (int axis = 0; axis < 3; axis++)
    size += pow(aptc_dot(axes[axis], aptc_vector_at(offset)), 2);
  return size < 1;
}

static double draw(int *draws) {
  return (double)(aptc_hash(5, ++*draws) >> 11) * 0x1p-53;
}

/* Around an atom, of any direction, and with half axes from 0.05 to 5 nm. Returns its atoms. */
static int check_cover(const aptc_grid *grid, int *draws) {
  const aptc_atoms *atoms = &grid->block->atoms;
  double centre[3], way[3];
  position_of(atoms, (int64_t)(draw(draws) * (double)atoms->count), centre);
  for (int axis = 0; axis < 3; axis++)
    centre[axis] += 0.2 * (way[axis] = draw(draws) - 0.5);
  aptc_vector axes[3] = {aptc_unit(aptc_vector_at(way))};
  aptc_perpendiculars(axes[0], axes + 1);
  for (int axis = 0; axis < 3; axis++)
    axes[axis] = aptc_scaled(axes[axis], 0.2 * pow(100, draw(draws)));
  tally t = {grid, calloc(atoms->count, sizeof *t.visits), calloc(atoms->count, sizeof *t.offsets)};
  aptc_cover(grid, centre, axes, count_visits, &t);
  int inside = 0;
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    double position[3], offset[3];
    position_of(atoms, atom, position);
    aptc_separation(grid->block, centre, position, offset);
    const bool wanted = is_inside(axes, offset) && atoms->ion[atom];
    assert_in_range(t.visits[atom], wanted, 1);
    if (wanted)
      assert_memory_equal(t.offsets[atom], offset, sizeof offset);
    else
      assert_false(t.visits[atom] && is_inside(axes, t.offsets[atom]));
    inside += wanted;
  }
  free(t.visits);
  free(t.offsets);
  return inside;
}

typedef struct {
  sample sample;
  aptc_context context;
  aptc_job job;
  aptc_block block;
  aptc_grid grid;
} sorted;

static void sort_sample(sample_kind kind, int count, sorted *s) {
  *s = (sorted){.sample = make_sample(kind, count)};
  assert_true(aptc_job_begin(&s->job, &s->context));
  assert_true(aptc_block_create(&s->job, &s->sample.atoms, &(aptc_specimen_options){0}, &s->block));
  assert_true(aptc_grid_create(&s->job, &s->block, NULL, 0, &s->grid));
}

static void free_sorted(sorted *s) {
  aptc_grid_free(&s->grid);
  aptc_block_free(&s->block);
  assert_int_equal(aptc_job_end(&s->job, NULL), APTC_OK);
  free_sample(&s->sample);
}

static void a_cover_means_each_atom_of_its_ellipsoid_once(void **state) {
  (void)state;
  int draws = 0, inside = 0;
  for (int round = 0; round < 2 * SAMPLE_KINDS; round++) {
    sorted s;
    lean = round % 2;
    sort_sample(round / 2, 3000, &s);
    for (int i = 0; i < 100; i++)
      inside += check_cover(&s.grid, &draws);
    free_sorted(&s);
  }
  assert_true(inside > 50000);
}

/* Balls that lie far apart share no packs. They are asked for in order, and then out of it. */
static void a_batch_may_exceed_its_shelf(void **state) {
  (void)state;
  sorted s[2];
  aptc_batch *batch[2];
  for (int i = 0; i < 2; i++) {
    lean = i;
    sort_sample(GAS, 200000, &s[i]);
    batch[i] = aptc_batch_create(&s[i].job, &s[i].grid, 2000);
    for (uint32_t ball = 0; ball < APTC_BATCH; ball++)
      aptc_batch_add_slot(batch[i], aptc_hash(1, ball) % s[i].grid.count, 2.2, 0);
    assert_true(aptc_batch_plan(batch[i]));
  }
  for (int turn = 0; turn < 2 * APTC_BATCH; turn++) {
    for (int i = 0; i < 2; i++)
      assert_true(aptc_batch_gather(batch[i], turn < APTC_BATCH ? turn : 27 * turn % APTC_BATCH));
    const aptc_gather *kept = &batch[0]->gather, *loaded = &batch[1]->gather;
    assert_int_equal(loaded->slot_count, kept->slot_count);
    assert_memory_equal(loaded->squares, kept->squares, kept->slot_count * sizeof(float));
  }
  assert_true(batch[1]->shelf.ordered > 2 * batch[1]->shelf.place_mask);
  for (int i = 0; i < 2; i++) {
    aptc_batch_free(&batch[i]);
    free_sorted(&s[i]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(lean_clusters_equal_brute_force),
      cmocka_unit_test(a_lean_grid_changes_no_result),
      cmocka_unit_test(a_cover_means_each_atom_of_its_ellipsoid_once),
      cmocka_unit_test(a_batch_may_exceed_its_shelf),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
