/* A body's final score comes from counting atoms, which no change of density can mislead. Its
 * matrix is that of the map, unless the shell around it is surely richer, as in the tail of a large
 * precipitate. Each process counts its own atoms. */
#include "Hierarchy/hierarchy.h"

#include "Search/ball.h"
#include "Theory/evidence.h"

enum { CORES = 3, SHELL = CORES };

/* The sizes at which a body is tried, and those of its shell, relative to its ellipsoid. */
static const double core_sizes[CORES] = {0.85, 1, 1.15};
static const double shell_sizes[2] = {1.3, 2.2};
static const double likely_score = 12; /* from which a body is no part of another's shell */
static const double sure_score = 150;  /* from which no shell could matter */

static const double unit = 0x1p-24;

typedef struct {
  int64_t atoms[CORES + 1], solutes[CORES + 1];
  int64_t expected[CORES]; /* solutes, in `unit`; only near a ridge */
  int64_t touched;         /* the atoms of the shell that are in other bodies */
} counts;

typedef struct {
  const aptc_sites *solutes;
  const aptc_hierarchy *hierarchy;
  const aptc_feature_map *map; /* NULL away from ridges */
  const aptc_body *body;
  counts *counts;
  uint64_t *taken; /* by slot */
} weighing;

static void count_core(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)square;
  const weighing *w = walk->data;
  double size = aptc_squared_size(w->body->axes, offset);
  uint32_t node = aptc_node_at(w->solutes, slot);
  bool solute = node != APTC_NONE;
  if (solute && w->hierarchy->body_of[node] != APTC_NONE) { /* another's solute is no evidence */
    const aptc_body *owner = (aptc_body *)w->hierarchy->bodies.items + w->hierarchy->body_of[node];
    solute = owner == w->body;
  }
  int64_t expected = 0;
  if (w->map) {
    double position[3];
    aptc_slot_position(w->solutes->grid, slot, position);
    const aptc_whereabouts at = aptc_locate(w->map, position);
    expected = (int64_t)(aptc_matrix_at(w->map, &at) / unit);
  }
  for (int i = 0; i < CORES; i++) {
    bool within = size < core_sizes[i] * core_sizes[i];
    w->counts->atoms[i] += within;
    w->counts->solutes[i] += within & solute;
    w->counts->expected[i] += within * expected;
  }
  if (size < core_sizes[CORES - 1] * core_sizes[CORES - 1] && w->body->score > likely_score)
    __atomic_fetch_or(&w->taken[slot / 64], (uint64_t)1 << slot % 64, __ATOMIC_RELAXED);
}

static void count_shell(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)square;
  const weighing *w = walk->data;
  double size = aptc_squared_size(w->body->axes, offset);
  bool within = (size > shell_sizes[0] * shell_sizes[0]) & (size < shell_sizes[1] * shell_sizes[1]);
  w->counts->touched += within & aptc_marked(w->taken, slot);
  within &= !aptc_marked(w->taken, slot);
  w->counts->atoms[SHELL] += within;
  w->counts->solutes[SHELL] += within & aptc_marked(w->solutes->marks, slot);
}

static void count_all(aptc_job *job, weighing all, size_t count, bool shells) {
  const aptc_grid *grid = all.solutes->grid;
  const aptc_kernels *kernels = aptc_choose_kernels(job->context->kernel);
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t i = 0; i < count; i++) {
    const aptc_whereabouts at = aptc_locate(all.map, all.body[i].centre);
    weighing w = {
        all.solutes,  all.hierarchy,  at.ridge[0] >= 0 || at.ridge[1] >= 0 ? all.map : NULL,
        all.body + i, all.counts + i, all.taken};
    double longest = aptc_half_axis(w.body->axes, true);
    double radius = 1.001 * longest * (shells ? shell_sizes[1] : core_sizes[CORES - 1]);
    if ((shells && w.body->score > sure_score) || !aptc_poll(job) ||
        (job->team && !aptc_reaches(grid->block, job->rank, w.body->centre, radius)))
      continue;
    aptc_walk_ball(&(aptc_walk){grid, kernels, w.body->centre, radius * radius,
                                .take = shells ? count_shell : count_core, .data = &w});
  }
}

static void judge(const counts *c, aptc_body *body) {
  /* The shell counts for what it surely has; beside another body, for what it may have. */
  double around = (double)c->solutes[SHELL];
  around += (c->touched ? 1.5 : -1) * sqrt(around);
  around /= fmax((double)c->atoms[SHELL], 1);
  const double mapped = body->matrix;
  body->concentration = ((double)c->solutes[0] + 1) / ((double)c->atoms[0] + 2);
  body->score = -1;
  for (int size = 0; size < CORES; size++) {
    double atoms = (double)c->atoms[size];
    double matrix =
        fmax(around, c->expected[size] ? (double)c->expected[size] * unit / atoms : mapped);
    double score = aptc_enrichment((double)c->solutes[size], atoms, matrix);
    if (score > body->score) {
      body->score = score;
      body->matrix = matrix;
    }
  }
}

bool aptc_weigh_bodies(aptc_job *job, const aptc_sites *solutes, aptc_hierarchy *hierarchy) {
  aptc_body *bodies = hierarchy->bodies.items;
  const size_t count = hierarchy->bodies.count;
  SCOPED counts *found = ZEROS(job, counts, count);
  SCOPED uint64_t *taken = ZEROS(job, uint64_t, solutes->grid->count / 64 + 1);
  if (!found || !taken)
    return false;
  const weighing all = {solutes, hierarchy, hierarchy->map, bodies, found, taken};
  count_all(job, all, count, false);
  count_all(job, all, count, true);
  if (!aptc_sum(job, (int64_t *)found, count * sizeof *found / sizeof(int64_t)))
    return false;
  for (size_t i = 0; i < count; i++)
    judge(&found[i], &bodies[i]);
  return true;
}
