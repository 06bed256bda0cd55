#include "Fitting/planting.h"

#include "Search/cover.h"
#include "Search/probes.h"
#include "Theory/blur.h"

#include <omp.h>

static const double most_atoms = 20000; /* in a plant */
static const double tail = 2.5;         /* standard deviations of the blur, to which it reaches */
static const double margin = 3.5;       /* atomic spacings around it, for its links */
/* A site is clear with at most this share of its atoms in clusters. It is at the surface if their
 * centroid is off by more than this share of its radius. */
static const double most_clustered = 0.02, most_pull = 0.1;
static const double offset_unit = 0x1p-16; /* of the radius */

typedef struct {
  double centre[3], radius, reach;
  int trial;
} plant;

typedef struct {
  uint32_t atom, plant;
} added_solute;

static void cover_ball(const aptc_job *job, const aptc_grid *grid, const double centre[3],
                       double radius, aptc_pack_function *visit, void *data) {
  const double inverse = 1 / (1.001 * radius);
  const aptc_vector axes[3] = {{inverse, 0, 0}, {0, inverse, 0}, {0, 0, inverse}};
  if (!job->team || aptc_reaches(grid->block, job->rank, centre, 1.001 * radius))
    aptc_cover(grid, centre, axes, visit, data);
}

APTC_INLINE uint32_t lanes_within(const aptc_near_pack *pack, double radius) {
  uint64_t lanes = 0;
#pragma omp simd reduction(| : lanes)
  for (uint64_t lane = 0; lane < APTC_PACK; lane++) {
    const aptc_vector at = {pack->offset[0][lane], pack->offset[1][lane], pack->offset[2][lane]};
    lanes |= (uint64_t)(aptc_dot(at, at) < radius * radius) << lane;
  }
  return lanes & pack->lanes;
}

typedef struct {
  int64_t atoms, solutes, clustered, offsets[3];
} site_counts;

typedef struct {
  const aptc_ground *ground;
  double radius;
  site_counts *counts;
} surveyor;

APTC_VECTORISED static void survey_pack(void *data, const aptc_near_pack *pack) {
  const surveyor *s = data;
  const double scale = 1 / (offset_unit * s->radius);
  for (uint32_t left = lanes_within(pack, s->radius); left; left &= left - 1) {
    const uint32_t lane = __builtin_ctz(left);
    s->counts->atoms++;
    const uint32_t atom = aptc_slot_atom(s->ground->grid, pack->number * APTC_PACK + lane);
    s->counts->solutes += aptc_marked(s->ground->solute_marks, atom);
    s->counts->clustered += s->ground->cluster_id[atom] > 0;
    for (int axis = 0; axis < 3; axis++)
      s->counts->offsets[axis] += (int64_t)(pack->offset[axis][lane] * scale);
  }
}

static double uniform(uint64_t seed, uint64_t counter) {
  return (double)(aptc_hash(seed, counter) >> 11) * 0x1p-53;
}

/* A place beside a probe, as one that was centred on an atom would hold one too many. Its reach is
 * 0 if it will not do. */
static plant propose(const aptc_ground *ground, const aptc_completeness *c, uint64_t seed) {
  const aptc_probe *probe = (aptc_probe *)ground->probes->items + seed % ground->probes->count;
  const double span = 1.5 * hypot(c->limit.width, c->limit.error);
  const double size = c->limit.size + span * (2 * uniform(seed, 3) - 1);
  const double place = (size - c->trials->size) / (c->trials[1].size - c->trials->size);
  plant p = {.trial = (int)CLAMP(rint(place), 0, APTC_TRIALS - 1)};
  for (int axis = 0; axis < 3; axis++)
    p.centre[axis] = probe->position[axis] + 10 * ground->spacing * (uniform(seed, axis) - 0.5);
  aptc_wrap(ground->grid->block, p.centre);
  const double atoms = exp(3 * c->trials[p.trial].size) / (c->content - c->matrix);
  p.radius = ground->spacing * cbrt(3 * atoms / (4 * M_PI));
  if (probe->volume > 0 && atoms < most_atoms)
    p.reach = fmax(p.radius + tail * sqrt(fmax(c->blur[0], c->blur[1])), 4 * ground->spacing);
  return p;
}

/* A precipitate that was not found would help a plant beside it to be. */
static bool is_matrix(const aptc_ground *ground, const plant *p, const site_counts *counts,
                      double matrix) {
  if (ground->map) {
    const aptc_whereabouts at = aptc_locate(ground->map, p->centre);
    matrix = fmax(matrix, aptc_matrix_at(ground->map, &at));
  }
  const double expected = matrix * (double)counts->atoms;
  return (double)(counts->solutes - counts->clustered) < expected + 2.5 * sqrt(expected) + 1.5;
}

static bool is_clear(const aptc_ground *ground, const plant *p, const site_counts *counts,
                     const aptc_list *plants) {
  const double atoms = (double)counts->atoms;
  const aptc_vector pull = {(double)counts->offsets[0], (double)counts->offsets[1],
                            (double)counts->offsets[2]};
  if (atoms < pow(p->reach / ground->spacing, 3) ||
      (double)counts->clustered > most_clustered * atoms ||
      aptc_length(pull) * offset_unit > most_pull * atoms)
    return false;
  for (const plant *other = plants->items; other != (plant *)plants->items + plants->count;
       other++) {
    double offset[3];
    const double apart = p->reach + other->reach + margin * ground->spacing / 2;
    if (aptc_separation(ground->grid->block, p->centre, other->centre, offset) < apart * apart)
      return false;
  }
  return true;
}

static bool choose_sites(aptc_job *job, const aptc_ground *ground, const aptc_completeness *c,
                         uint64_t seed, size_t most, aptc_list *plants) {
  enum { BATCH = 128, MOST_BATCHES = 8 };
  for (size_t batch = 0, before = 0; batch < MOST_BATCHES; batch++, before = plants->count) {
    plant proposed[BATCH];
    site_counts counts[BATCH] = {{0}};
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 8)
    for (size_t i = 0; i < BATCH; i++) {
      const plant *p = &proposed[i];
      proposed[i] = propose(ground, c, aptc_hash(seed, batch * BATCH + i));
      if (p->reach)
        cover_ball(job, ground->grid, p->centre, p->reach, survey_pack,
                   &(surveyor){ground, p->reach, &counts[i]});
    }
    if (!aptc_sum(job, (int64_t *)counts, BATCH * sizeof *counts / sizeof(int64_t)))
      return false;
    for (size_t i = 0; i < BATCH && plants->count < most; i++) {
      plant p = proposed[i];
      if (!p.reach || !is_matrix(ground, &p, &counts[i], c->matrix) ||
          !is_clear(ground, &p, &counts[i], plants))
        continue;
      /* Its size is a number of atoms, whatever the density there. */
      p.radius *= p.reach / ground->spacing * cbrt(4 * M_PI / 3 / (double)counts[i].atoms);
      PUSH(job, plants, plant, {p.centre[0], p.centre[1], p.centre[2]}, p.radius, p.reach, p.trial);
    }
    if (!aptc_agree(job) || plants->count == most || plants->count < before + BATCH / 16)
      break;
  }
  return aptc_ok(job);
}

typedef struct {
  aptc_job *job;
  const aptc_ground *ground;
  const aptc_completeness *completeness;
  const plant *plant;
  uint32_t number;
  uint64_t seed, *marks;
  aptc_list *added;
} sower;

APTC_INLINE void find_shares(const sower *s, const aptc_near_pack *pack, float *restrict shares) {
  const aptc_completeness *c = s->completeness;
  const double square = s->plant->radius * s->plant->radius;
  const float blur[3] = {(float)(c->blur[0] / square), (float)(c->blur[0] / square),
                         (float)(c->blur[1] / square)};
  const float axis[3] = {(float)c->axis.x, (float)c->axis.y, (float)c->axis.z};
  const float scale = (float)(1 / s->plant->radius);
  for (int lane = 0; lane < APTC_PACK; lane++) {
    const float x = (float)pack->offset[0][lane] * scale, y = (float)pack->offset[1][lane] * scale,
                z = (float)pack->offset[2][lane] * scale;
    const float along = x * axis[0] + y * axis[1] + z * axis[2];
    const float at[3] = {sqrtf(fabsf(x * x + y * y + z * z - along * along)), 0, along};
    shares[lane] = aptc_blurred_at(blur, at).share;
  }
}

APTC_VECTORISED static void sow_pack(void *data, const aptc_near_pack *pack) {
  const sower *s = data;
  const aptc_grid *grid = s->ground->grid;
  const aptc_completeness *c = s->completeness;
  const uint32_t inside = lanes_within(pack, s->plant->reach);
  float shares[APTC_PACK] = {0};
  if (inside)
    find_shares(s, pack, shares);
  for (uint32_t left = lanes_within(pack, s->plant->reach + margin * s->ground->spacing); left;
       left &= left - 1) {
    const uint32_t lane = __builtin_ctz(left),
                   atom = aptc_slot_atom(grid, pack->number * APTC_PACK + lane);
    if (!aptc_marked(s->ground->solute_marks, atom)) {
      const double chance = shares[lane] * (c->content - c->matrix) / (1 - c->matrix);
      if (!(inside >> lane & 1) || !aptc_drawn(s->seed, aptc_index(grid->block, atom), chance))
        continue;
      PUSH(s->job, s->added, added_solute, atom, s->number);
    }
    __atomic_fetch_or(&s->marks[atom / 64], (uint64_t)1 << atom % 64, __ATOMIC_RELAXED);
  }
}

bool aptc_plant(aptc_job *job, const aptc_ground *ground, const aptc_completeness *so_far,
                uint64_t seed, int most, aptc_planting *planting) {
  SCOPED_BY(aptc_lists_free) aptc_lists lists = {0};
  planting->marks = ZEROS(job, uint64_t, ground->grid->block->atoms.count / 64 + 1);
  if (!planting->marks || !aptc_lists_create(job, &lists) ||
      !choose_sites(job, ground, so_far, aptc_hash(seed, 0), most, &planting->plants))
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (uint32_t i = 0; i < planting->plants.count; i++) {
    const plant *p = (plant *)planting->plants.items + i;
    cover_ball(job, ground->grid, p->centre, p->reach + margin * ground->spacing, sow_pack,
               &(sower){job, ground, so_far, p, i, aptc_hash(seed, 1), planting->marks,
                        &lists.of[omp_get_thread_num()]});
  }
  return aptc_lists_join(job, &lists, sizeof(added_solute), &planting->added);
}

/* A plant is seen if a cluster has a quarter of its new solutes. */
bool aptc_harvest_plants(aptc_job *job, const aptc_planting *planting, const uint64_t *clustered,
                         aptc_completeness *completeness) {
  const size_t count = planting->plants.count;
  SCOPED int64_t(*solutes)[2] = aptc_allocate(job, count, sizeof *solutes, true);
  if (!solutes)
    return false;
  for (size_t i = 0; i < planting->added.count; i++) {
    const added_solute *added = (added_solute *)planting->added.items + i;
    solutes[added->plant][aptc_marked(clustered, added->atom)]++;
  }
  if (!aptc_sum(job, solutes[0], 2 * count))
    return false;
  for (size_t i = 0; i < count; i++) {
    aptc_trial *trial = &completeness->trials[((plant *)planting->plants.items)[i].trial];
    trial->planted++;
    trial->seen += 3 * solutes[i][1] > solutes[i][0];
  }
  return true;
}

void aptc_planting_free(aptc_planting *planting) {
  aptc_list_free(&planting->plants);
  aptc_list_free(&planting->added);
  aptc_free(planting->marks);
}
