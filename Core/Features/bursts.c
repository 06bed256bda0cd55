/* In a measurement, successive ions of every kind often land near each other. So the test is of the
 * labels: whether a solute's successor is a solute more often than the other atoms that are as
 * near. */
#include "Features/bursts.h"

#include "Features/thresholds.h"
#include "Search/cover.h"
#include "Search/sites.h"

enum { SAMPLE = 1500, SHELLS = 10, LONGEST_BURST = 8, FEWEST_CONTROLS = 30 };

typedef struct {
  int64_t index;
  double position[3];
  uint32_t atom;
  bool own;
} solute;

typedef struct {
  int64_t atoms[SHELLS], solutes[SHELLS]; /* that cannot be of its burst */
  int64_t in_long_run;
  int64_t next_shell, next_is_solute; /* the shell from 1, or 0 if its successor is far */
} neighbourhood;

typedef struct {
  const aptc_grid *grid;
  const uint64_t *marks;
  int64_t index;
  neighbourhood *found;
} visit;

static void count_pack(void *data, const aptc_near_pack *pack) {
  const visit *v = data;
  for (uint32_t left = pack->lanes; left; left &= left - 1) {
    const int lane = __builtin_ctz(left);
    const aptc_vector offset = {pack->offset[0][lane], pack->offset[1][lane],
                                pack->offset[2][lane]};
    if (!(aptc_dot(offset, offset) < aptc_burst_reach * aptc_burst_reach))
      continue;
    const int shell = LESSER((int)(aptc_length(offset) * (SHELLS / aptc_burst_reach)), SHELLS - 1);
    const uint32_t atom = aptc_slot_atom(v->grid, pack->number * APTC_PACK + lane);
    const int64_t lag = aptc_index(v->grid->block, atom) - v->index;
    if (lag == 1) {
      v->found->next_shell = shell + 1;
      v->found->next_is_solute = aptc_marked(v->marks, atom);
    } else if (llabs(lag) > LONGEST_BURST) {
      v->found->atoms[shell]++;
      v->found->solutes[shell] += aptc_marked(v->marks, atom);
    }
  }
}

/* This process's solutes: a share of them, or of those only the ones near another's atoms. */
static void list_solutes(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                         double share, bool at_border, aptc_list *list) {
  for (int64_t word = 0; 64 * word < block->atoms.count && aptc_ok(job); word++)
    for (uint64_t bits = marks[word]; bits; bits &= bits - 1) {
      solute s = {.atom = (uint32_t)(64 * word + __builtin_ctzll(bits))};
      s.index = aptc_index(block, s.atom);
      if (!aptc_drawn(0, s.index, share))
        continue;
      aptc_position(&block->atoms, s.atom, s.position);
      if (!at_border || !aptc_deep_in_block(block, job->rank, s.position, aptc_burst_reach))
        PUSH(job, list, solute, s.index, {s.position[0], s.position[1], s.position[2]}, s.atom,
             !at_border);
    }
}

static void order_by_index(aptc_list *list) {
  if (list->count)
    qsort(list->items, list->count, sizeof(solute), aptc_compare_keys);
}

/* A file that was sorted or put together by kind has long runs of solutes, which are no bursts. */
static void find_long_runs(const aptc_block *block, const uint64_t *marks, double share,
                           const aptc_list *sample, neighbourhood *found) {
  for (int64_t word = 0; sample->count && 64 * word < block->atoms.count; word++)
    for (uint64_t bits = marks[word]; bits; bits &= bits - 1)
      for (int way = -1; way <= 1; way += 2) {
        const int64_t index =
            aptc_index(block, 64 * word + __builtin_ctzll(bits)) + way * (LONGEST_BURST + 1);
        const solute *s =
            aptc_drawn(0, index, share)
                ? bsearch(&index, sample->items, sample->count, sizeof *s, aptc_compare_keys)
                : NULL;
        if (s)
          found[s - (solute *)sample->items].in_long_run = 1;
      }
}

/* Only then do its neighbours matter. A team cannot tell without looking at them. */
static bool may_be_followed(const aptc_block *block, const solute *s) {
  if (block->boxes || s->atom + INT64_C(1) == block->atoms.count ||
      aptc_index(block, s->atom + 1) != s->index + 1)
    return true;
  double next[3], offset[3];
  aptc_position(&block->atoms, s->atom + 1, next);
  return aptc_separation(block, s->position, next, offset) < pow(1.01 * aptc_burst_reach, 2);
}

/* How likely its successor is to be a solute by its place alone. */
static double chance_of(const neighbourhood *n, double least) {
  double atoms = 1, solutes = least;
  for (int shell = 0; shell < SHELLS && (shell < n->next_shell || atoms < FEWEST_CONTROLS);
       shell++) {
    atoms += (double)n->atoms[shell];
    solutes += (double)n->solutes[shell];
  }
  return fmax(solutes / atoms, least);
}

/* The model with bursts makes a near successor a solute outright with some probability. */
static void judge(const neighbourhood *all, size_t count, double concentration, aptc_bursts *b) {
  enum { TRIALS = 12 };
  double evidence[TRIALS] = {0}, best = 0, brought = 0, followed = 0, tried = 0;
  for (const neighbourhood *n = all; n < all + count; n++) {
    tried += !n->in_long_run;
    if (!n->next_shell || n->in_long_run)
      continue;
    const double chance = chance_of(n, concentration),
                 allowed = fmin(aptc_order_allowance * chance, 1);
    for (int i = 0; i < TRIALS; i++) {
      const double outright = 0.9 * pow(0.7, i);
      evidence[i] += log(1 - outright + (n->next_is_solute ? outright / allowed : 0));
    }
    brought += ((double)n->next_is_solute - chance) / fmax(1 - chance, 0.1);
    followed++;
  }
  for (int i = 0; i < TRIALS; i++)
    best = fmax(best, evidence[i]);
  if (best > aptc_burst_margin && brought > 0)
    *b = (aptc_bursts){fmin(brought / tried, 0.9), followed / tried, NULL};
}

static bool mark_followers(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                           aptc_bursts *b) {
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  if (block->boxes)
    list_solutes(job, block, marks, 1, true, &list);
  if (block->boxes && !aptc_share(job, &list, sizeof(solute)))
    return false;
  list_solutes(job, block, marks, 1, false, &list);
  if (!(b->followers = ZEROS(job, uint64_t, block->atoms.count / 64 + 1)))
    return false;
  order_by_index(&list);
  const solute *all = list.items;
  for (size_t i = 1; i < list.count; i++) {
    const solute *before = &all[i - 1 - (i > 1 && all[i - 1].index == all[i].index)];
    double offset[3];
    if (all[i].own && before->index + 1 == all[i].index &&
        aptc_separation(block, before->position, all[i].position, offset) <
            aptc_burst_reach * aptc_burst_reach)
      b->followers[all[i].atom / 64] |= (uint64_t)1 << all[i].atom % 64;
  }
  return true;
}

bool aptc_find_bursts(aptc_job *job, const aptc_grid *grid, const aptc_census *census,
                      const uint64_t *solute_marks, aptc_bursts *bursts) {
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  const double share = SAMPLE / (double)census->solute_total;
  list_solutes(job, grid->block, solute_marks, share, false, &sample);
  if (!aptc_share(job, &sample, sizeof(solute)))
    return false;
  order_by_index(&sample);
  SCOPED neighbourhood *found = ZEROS(job, neighbourhood, sample.count);
  if (!found)
    return false;
  find_long_runs(grid->block, solute_marks, share, &sample, found);
  const double inverse = 0.999 / aptc_burst_reach;
  const aptc_vector ball[3] = {{inverse, 0, 0}, {0, inverse, 0}, {0, 0, inverse}};
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t i = 0; i < sample.count; i++) {
    const solute *s = (solute *)sample.items + i;
    if (may_be_followed(grid->block, s))
      aptc_cover(grid, s->position, ball, count_pack,
                 &(visit){grid, solute_marks, s->index, found + i});
  }
  if (!aptc_sum(job, (int64_t *)found, sample.count * sizeof *found / sizeof(int64_t)))
    return false;
  judge(found, sample.count, aptc_concentration(census), bursts);
  return !bursts->share || mark_followers(job, grid->block, solute_marks, bursts);
}
