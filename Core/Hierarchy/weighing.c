/* A body's final score comes from counting atoms, which no change of density can mislead. Its
 * matrix is that of the map, unless the shell around it is surely richer, as in the tail of a large
 * precipitate. Each process counts its own atoms. */
#include "Hierarchy/hierarchy.h"

#include "Features/thresholds.h"
#include "Search/cover.h"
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
  int64_t expected[CORES];  /* solutes, in `unit`; only near a ridge */
  int64_t followers[CORES]; /* the solutes that came with the one before */
  int64_t touched;          /* the atoms of the shell that are in other bodies */
} counts;

typedef struct {
  const aptc_sites *solutes;
  const aptc_hierarchy *hierarchy;
  const aptc_feature_map *map; /* NULL away from ridges */
  const aptc_body *body;
  counts *counts;
  uint64_t *taken; /* by slot */
} weighing;

/* Of the lanes that are meant, those whose size on the body's ellipsoid is below each limit. */
APTC_INLINE void find_within(const aptc_body *body, const aptc_near_pack *pack, int count,
                             const double *squared_limits, uint32_t *within) {
  const aptc_vector axes[3] = {body->axes[0], body->axes[1], body->axes[2]};
  static const uint64_t bits[APTC_PACK] = {1,   2,   4,    8,    16,   32,   64,    128,
                                           256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
  uint64_t all = 0;
#pragma omp simd reduction(| : all)
  for (int lane = 0; lane < APTC_PACK; lane++) {
    const double size = aptc_squared_size_of(
        axes, (aptc_vector){pack->offset[0][lane], pack->offset[1][lane], pack->offset[2][lane]});
#pragma GCC unroll 3
    for (int i = 0; i < count; i++)
      all |= size < squared_limits[i] ? bits[lane] << i * APTC_PACK : 0;
  }
  for (int i = 0; i < count; i++)
    within[i] = all >> i * APTC_PACK & pack->lanes;
}

/* Another body's solute is no evidence. */
APTC_INLINE uint32_t evident_solutes(const weighing *w, uint32_t pack, uint32_t lanes) {
  uint32_t solutes = lanes & aptc_lanes_in(w->solutes->marks, pack);
  const aptc_body *bodies = w->hierarchy->bodies.items;
  for (uint32_t left = solutes; left; left &= left - 1) {
    const uint32_t lane = __builtin_ctz(left);
    const uint32_t owner = w->hierarchy->body_of[aptc_node_at(w->solutes, pack * APTC_PACK + lane)];
    solutes ^= (uint32_t)(owner != APTC_NONE && bodies + owner != w->body) << lane;
  }
  return solutes;
}

APTC_INLINE void add_expected(const weighing *w, uint32_t pack, const uint32_t within[CORES]) {
  for (uint32_t left = within[CORES - 1]; left; left &= left - 1) {
    const uint32_t lane = __builtin_ctz(left);
    double position[3];
    aptc_slot_position(w->solutes->grid, pack * APTC_PACK + lane, position);
    const aptc_whereabouts at = aptc_locate(w->map, position);
    const int64_t expected = (int64_t)(aptc_matrix_at(w->map, &at) / unit);
    for (int i = 0; i < CORES; i++)
      w->counts->expected[i] += (within[i] >> lane & 1) * expected;
  }
}

APTC_INLINE void add_followers(const weighing *w, uint32_t pack, uint32_t solutes,
                               const uint32_t within[CORES]) {
  for (uint32_t left = solutes; left; left &= left - 1) {
    const uint32_t lane = __builtin_ctz(left);
    if (aptc_marked(w->hierarchy->map->bursts.followers,
                    aptc_slot_atom(w->solutes->grid, pack * APTC_PACK + lane)))
      for (int i = 0; i < CORES; i++)
        w->counts->followers[i] += within[i] >> lane & 1;
  }
}

APTC_VECTORISED static void count_core(void *data, const aptc_near_pack *pack) {
  const weighing *w = data;
  double limits[CORES];
  for (int i = 0; i < CORES; i++)
    limits[i] = core_sizes[i] * core_sizes[i];
  uint32_t within[CORES];
  find_within(w->body, pack, CORES, limits, within);
  const uint32_t widest = within[CORES - 1];
  if (!widest)
    return;
  const uint32_t solutes = evident_solutes(w, pack->number, widest);
  for (int i = 0; i < CORES; i++) {
    w->counts->atoms[i] += __builtin_popcount(within[i]);
    w->counts->solutes[i] += __builtin_popcount(within[i] & solutes);
  }
  if (w->hierarchy->map->bursts.followers)
    add_followers(w, pack->number, solutes, within);
  if (w->map)
    add_expected(w, pack->number, within);
  if (w->body->score > likely_score)
    __atomic_fetch_or(&w->taken[pack->number / 4], (uint64_t)widest << pack->number % 4 * APTC_PACK,
                      __ATOMIC_RELAXED);
}

APTC_VECTORISED static void count_shell(void *data, const aptc_near_pack *pack) {
  const weighing *w = data;
  const double limits[2] = {nextafter(shell_sizes[0] * shell_sizes[0], INFINITY),
                            shell_sizes[1] * shell_sizes[1]};
  uint32_t within[2];
  find_within(w->body, pack, 2, limits, within);
  const uint32_t shell = within[1] & ~within[0], taken = aptc_lanes_in(w->taken, pack->number);
  w->counts->touched += __builtin_popcount(shell & taken);
  w->counts->atoms[SHELL] += __builtin_popcount(shell & ~taken);
  w->counts->solutes[SHELL] +=
      __builtin_popcount(shell & ~taken & aptc_lanes_in(w->solutes->marks, pack->number));
}

static void count_all(aptc_job *job, weighing all, const uint32_t *order, size_t count,
                      bool shells) {
  const aptc_grid *grid = all.solutes->grid;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t place = 0; place < count; place++) {
    const uint32_t i = order[place];
    const aptc_whereabouts at = aptc_locate(all.map, all.body[i].centre);
    weighing w = {all.solutes,  all.hierarchy,  at.patch ? all.map : NULL,
                  all.body + i, all.counts + i, all.taken};
    const double size = 1.001 * (shells ? shell_sizes[1] : core_sizes[CORES - 1]);
    aptc_vector axes[3];
    for (int axis = 0; axis < 3; axis++)
      axes[axis] = aptc_scaled(w.body->axes[axis], 1 / size);
    const double radius = aptc_half_axis(axes, true);
    if ((shells && w.body->score > sure_score) ||
        !aptc_tick(job, (shells + (double)place / (double)count) / 2) ||
        (job->team && !aptc_reaches(grid->block, job->rank, w.body->centre, radius)))
      continue;
    aptc_cover(grid, w.body->centre, axes, shells ? count_shell : count_core, &w);
  }
}

/* A burst counts once: the trials are the atoms that do not come right after a near solute. */
static double score_of(const aptc_bursts *bursts, double solutes, double followers, double atoms,
                       double matrix) {
  const double leaders = solutes - followers;
  return aptc_enrichment(leaders, fmax(atoms - bursts->followed * solutes, leaders),
                         fmin(matrix * (1 - bursts->share) / (1 - bursts->followed * matrix), 1));
}

static void judge(const counts *c, const aptc_bursts *bursts, aptc_body *body) {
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
    double score =
        score_of(bursts, (double)c->solutes[size], (double)c->followers[size], atoms, matrix);
    if (score > body->score) {
      body->score = score;
      body->matrix = matrix;
    }
  }
}

/* Where the edge of a tip cuts a layer, it leaves a long sliver with little matrix around it. */
static bool is_exposed(const aptc_feature_map *map, const aptc_body *body) {
  const double width = map->field.frame.width;
  if (map->block->periodic || 2 * aptc_half_axis(body->axes, true) < aptc_shortest_sliver * width)
    return false;
  const aptc_vector centre = aptc_place_of(&map->field.frame, body->centre);
  int outside = 0;
  for (int i = 0; i < 27; i++) {
    const aptc_vector way = aptc_unit((aptc_vector){i % 3 - 1, i / 3 % 3 - 1, (int)(i / 9) - 1});
    const double parts[3] = {way.x, way.y, way.z};
    aptc_vector place = centre;
    for (int axis = 0; axis < 3; axis++)
      place = aptc_moved(place, aptc_unit(body->axes[axis]),
                         parts[axis] * (1 / (aptc_length(body->axes[axis]) * width) + 2));
    outside += i != 13 && isnan(aptc_sample_at(&map->picture, place).concentration);
  }
  return outside > aptc_most_cut * 26;
}

bool aptc_weigh_bodies(aptc_job *job, const aptc_sites *solutes, aptc_hierarchy *hierarchy) {
  aptc_body *bodies = hierarchy->bodies.items;
  const size_t count = hierarchy->bodies.count;
  SCOPED counts *found = ZEROS(job, counts, count);
  SCOPED uint64_t *taken = ZEROS(job, uint64_t, solutes->grid->count / 64 + 1);
  SCOPED uint32_t *order =
      aptc_order_in_space(job, solutes->grid, count ? bodies->centre : NULL, sizeof *bodies, count);
  if (!found || !taken || !order)
    return false;
  const weighing all = {solutes, hierarchy, hierarchy->map, bodies, found, taken};
  count_all(job, all, order, count, false);
  count_all(job, all, order, count, true);
  if (!aptc_sum(job, (int64_t *)found, count * sizeof *found / sizeof(int64_t)))
    return false;
  for (size_t i = 0; i < count; i++) {
    judge(&found[i], &hierarchy->map->bursts, &bodies[i]);
    bodies[i].exposed = is_exposed(hierarchy->map, &bodies[i]);
  }
  return true;
}
