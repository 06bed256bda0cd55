#include "samples.h"

static const char *const ion_names[] = {"Unranged", "Al", "Cu"};

static double uniform(uint64_t *state) {
  *state = *state * 6364136223846793005u + 1442695040888963407u;
  return (double)(*state >> 11) * 0x1p-53;
}

static void place(sample_kind kind, int atom, double edge, uint64_t *state, double at[3]) {
  for (int axis = 0; axis < 3; axis++)
    at[axis] = edge * uniform(state);
  int side = (int)ceil(edge / 0.25), site = (int)(atom * 7919LL % (side * side * side));
  const int steps[3] = {site % side, site / side % side, site / side / side};
  double depth = at[2];
  for (int axis = 0; axis < 3; axis++)
    switch (kind) {
    case LATTICE:
    case PERIODIC_LATTICE:
      at[axis] = 0.25 * steps[axis];
      break;
    case DUPLICATES:
      at[axis] = floor(at[axis] * 1.5) * 0.7;
      break;
    case SHEET:
      at[axis] *= axis == 1 ? 0 : 3;
      break;
    case CONE_WITH_STRAYS:
      at[axis] = atom % 53 == 7 ? 2e4 * (uniform(state) - 0.5)
                 : axis < 2     ? (at[axis] - edge / 2) * (0.2 + depth / edge)
                                : depth;
      break;
    case FAR_FROM_ORIGIN:
      at[axis] += 3e4 * (axis - 0.7);
      break;
    case DOUBLES_FAR_FROM_ORIGIN:
      at[axis] += 1e8;
      break;
    case OUTSIDE_ITS_BOX:
      at[axis] += edge * (floor(5 * uniform(state)) - 2);
      break;
    case SMALL_PERIODIC_BOX:
      at[axis] *= axis == 2 ? 4 : 0.3;
      break;
    default:
      break;
    }
}

sample make_sample(sample_kind kind, int count) {
  bool lattice = kind == LATTICE || kind == PERIODIC_LATTICE;
  int side = (int)cbrt(count);
  count = kind == FEW                  ? 13
          : kind == SMALL_PERIODIC_BOX ? count / 4
          : lattice                    ? side * side * side
                                       : count;
  double edge = lattice ? 0.25 * side : cbrt(count / 30.0);
  uint64_t state = 17 + kind;
  bool doubles = kind == DOUBLES_FAR_FROM_ORIGIN;
  void *positions = malloc(sizeof(double) * 3 * count);
  uint16_t *ion = malloc(sizeof *ion * count);
  for (int atom = 0; atom < count; atom++) {
    double at[3];
    place(kind, atom, edge, &state, at);
    for (int axis = 0; axis < 3; axis++)
      if (doubles)
        ((double *)positions)[3 * atom + axis] = at[axis];
      else
        ((float *)positions)[3 * atom + axis] = (float)at[axis];
    double draw = uniform(&state);
    ion[atom] = draw < 0.25 ? 2 : draw < 0.92 || lattice;
  }
  sample s = {.atoms = {count, positions, doubles, ion, .ions = {3, ion_names, NULL}}};
  if (kind == PERIODIC_GAS || kind == PERIODIC_LATTICE || kind >= SMALL_PERIODIC_BOX) {
    s.atoms.periodic_box = s.box = calloc(6, sizeof *s.box);
    for (int axis = 0; axis < 3; axis++)
      s.box[2 * axis + 1] = edge * (kind != SMALL_PERIODIC_BOX ? 1 : axis == 2 ? 4 : 0.3);
  }
  return s;
}

sample make_alloy(const aptc_alloy_options *options) {
  aptc_context context = aptc_context_defaults();
  aptc_alloy alloy;
  assert_int_equal(aptc_simulate(&context, options, &alloy), APTC_OK);
  sample s = {
      .atoms = {alloy.count, alloy.positions, false, alloy.ion, .ions = {3, ion_names, NULL}}};
  s.box = malloc(sizeof alloy.periodic_box);
  s.atoms.periodic_box = memcpy(s.box, alloy.periodic_box, sizeof alloy.periodic_box);
  s.atoms.precipitate = alloy.precipitate;
  return s;
}

void free_sample(sample *s) {
  free((void *)s->atoms.positions);
  free((void *)s->atoms.ion);
  free((void *)s->atoms.precipitate);
  free(s->box);
}

void position_of(const aptc_atoms *atoms, int64_t atom, double position[3]) {
  for (int axis = 0; axis < 3; axis++)
    position[axis] = atoms->double_precision ? ((const double *)atoms->positions)[3 * atom + axis]
                                             : ((const float *)atoms->positions)[3 * atom + axis];
}

aptc_cluster_options copper_options(void) {
  aptc_cluster_options options = aptc_cluster_defaults();
  options.solutes = (aptc_solutes){1, ion_names + 2};
  return options;
}

aptc_specimen *make_specimen(aptc_context *context, const aptc_atoms *atoms) {
  aptc_specimen_options options = aptc_specimen_defaults();
  aptc_specimen *specimen;
  assert_int_equal(aptc_specimen_create(context, atoms, &options, &specimen), APTC_OK);
  return specimen;
}

const aptc_tessellator *sample_tessellator;

clustering find_clusters(aptc_context *context, const aptc_atoms *atoms,
                         const aptc_cluster_options *options) {
  clustering c = {calloc(atoms->count + 1, sizeof *c.id), calloc(atoms->count + 1, 1), NULL,
                  APTC_OK};
  aptc_specimen_options preparation = aptc_specimen_defaults();
  preparation.tessellator = sample_tessellator;
  aptc_specimen *specimen;
  c.status = aptc_specimen_create(context, atoms, &preparation, &specimen);
  if (c.status == APTC_OK)
    c.status = aptc_find_clusters(context, specimen, options, c.id, c.role, &c.report);
  aptc_specimen_free(specimen);
  return c;
}

void free_clustering(clustering *c) {
  free(c->id);
  free(c->role);
  aptc_report_free(c->report);
}

const double *column(const aptc_report *report, const char *table, const char *name) {
  const double *values = aptc_table_values(aptc_report_table(report, table), name);
  if (!values) {
    fail_msg("table %s has no column %s", table, name);
    abort();
  }
  return values;
}

double summary(const aptc_report *report, const char *name) {
  return column(report, "summary", name)[0];
}

bool warns_of(const aptc_report *report, const char *words) {
  for (int i = 0; aptc_report_warning(report, i); i++)
    if (strstr(aptc_report_warning(report, i), words))
      return true;
  return false;
}

void assert_same_tables(const aptc_report *expected, const aptc_report *found) {
  for (int i = 0; aptc_report_warning(expected, i) || aptc_report_warning(found, i); i++)
    assert_string_equal(aptc_report_warning(expected, i), aptc_report_warning(found, i));
  const char *name;
  for (int number = 0; (name = aptc_report_table_name(found, number)); number++)
    assert_non_null(aptc_report_table(expected, name));
  for (int number = 0; (name = aptc_report_table_name(expected, number)); number++) {
    const aptc_table *table = aptc_report_table(expected, name);
    const int64_t rows = aptc_table_rows(table);
    assert_int_equal(rows, aptc_table_rows(aptc_report_table(found, name)));
    const aptc_column *own;
    for (int i = 0; (own = aptc_table_column(table, i)); i++)
      if (own->values &&
          memcmp(own->values, column(found, name, own->name), rows * sizeof(double)) != 0)
        fail_msg("column %s of %s differs", own->name, name);
  }
}
