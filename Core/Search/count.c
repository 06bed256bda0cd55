/* The rank of one atom, by counting those that are nearer. Counts add up over the blocks. */
#include "Search/batch.h"
#include "Search/nearest.h"

/* Beyond this, a walk is quicker, as it looks only at the ball's surface. */
enum { MOST_GATHERED = 30000 };

static bool is_nearer(const aptc_grid *grid, const aptc_rank_query *query, uint32_t slot,
                      double square) {
  return square < query->square ||
         (square == query->square && aptc_slot_index(grid, slot) <= query->index);
}

static void count_if_nearer(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)offset;
  *walk->inside += is_nearer(walk->grid, walk->data, slot, square);
}

static int64_t count_by_walking(const aptc_batch *batch, const aptc_rank_query *query) {
  int64_t inside = 0;
  aptc_walk walk = {.grid = batch->grid,
                    .kernels = batch->kernels,
                    .centre = query->from.position,
                    .squared_radius = query->square,
                    .inside = &inside,
                    .inside_limit = LESSER(query->limit, INT64_MAX - 1) + 1,
                    .take = count_if_nearer,
                    .data = (void *)query};
  aptc_walk_ball(&walk);
  return inside;
}

/* Negative if the ball is not one for a batch. */
static int64_t count_by_gathering(aptc_batch *batch, int ball, const aptc_rank_query *query) {
  aptc_gather *gather = &batch->gather;
  gather->squared_hollow = (float)(query->square - batch->error[ball]);
  if (!aptc_batch_look(batch, ball, batch->kernels->tally))
    return -1;
  int64_t inside = (int64_t)(gather->square_count - gather->slot_count);
  for (size_t i = 0; i < gather->slot_count; i++) {
    double offset[3],
        square = aptc_slot_separation(batch->grid, query->from.position, gather->slots[i], offset);
    inside += is_nearer(batch->grid, query, gather->slots[i], square);
  }
  return inside;
}

/* A ball that should hold many times its limit nearly always passes it in its middle row. */
static void count_batch(aptc_batch *batch, const aptc_rank_query *queries, int count,
                        int64_t *counts) {
  double per_volume = 4 * M_PI / 3 / pow(batch->grid->spacing, 3);
  memset(counts, 0, count * sizeof *counts);
  for (int middle_only = 1; middle_only >= 0; middle_only--) {
    int asked[APTC_BATCH], balls = 0;
    for (int i = 0; i < count; i++) {
      double radius = sqrt(queries[i].square), atoms = per_volume * radius * queries[i].square;
      if (middle_only ? atoms < 4 * (double)queries[i].limit : counts[i] - 1 > queries[i].limit)
        continue;
      if (atoms < MOST_GATHERED) {
        asked[balls++] = i;
        aptc_batch_add(batch, queries[i].from.position, radius, 0);
      } else if (!middle_only) {
        counts[i] = count_by_walking(batch, &queries[i]);
      }
    }
    batch->middle_only = middle_only;
    if (!aptc_batch_plan(batch))
      return;
    for (int ball = 0; ball < balls; ball++) {
      int i = asked[ball];
      counts[i] = count_by_gathering(batch, ball, &queries[i]);
      if (counts[i] < 0 && !middle_only)
        counts[i] = count_by_walking(batch, &queries[i]);
    }
  }
}

/* The counts include the atom at the centre. */
static int64_t *count_here(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                           size_t count) {
  int64_t *counts = NEW(job, int64_t, count);
  if (!counts)
    return NULL;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_batch_free) aptc_batch *batch = aptc_batch_create(job, grid, 2 * MOST_GATHERED);
#pragma omp for schedule(dynamic, 4)
    for (size_t first = 0; first < count; first += APTC_BATCH)
      if (batch && aptc_tick(job, (double)first / (double)count))
        count_batch(batch, queries + first, (int)LESSER(count - first, APTC_BATCH), counts + first);
  }
  return counts;
}

typedef struct {
  int32_t rank; /* where it goes */
  size_t number;
  aptc_rank_query query;
} errand;

typedef struct {
  aptc_job *job;
  const aptc_grid *grid;
} counter;

static void *run_errands(void *data, const aptc_mail *mail) {
  const counter *c = data;
  SCOPED aptc_rank_query *queries = NEW(c->job, aptc_rank_query, mail->route.arrivals);
  for (size_t i = 0; queries && i < mail->route.arrivals; i++)
    queries[i] = ((const errand *)mail->arrived)[i].query;
  return queries ? count_here(c->job, c->grid, queries, mail->route.arrivals) : NULL;
}

static bool add_other_blocks(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                             size_t count, int64_t *ranks) {
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  for (size_t i = 0; i < count; i++)
    for (int rank = 0; rank < job->size; rank++)
      if (rank != job->rank &&
          aptc_reaches(grid->block, rank, queries[i].from.position, sqrt(queries[i].square)))
        PUSH(job, &mail.sent, errand, rank, i, queries[i]);
  if (!aptc_ask(job, &mail, NULL, sizeof(errand), run_errands, &(counter){job, grid},
                sizeof *ranks))
    return false;
  for (size_t i = 0; i < mail.sent.count; i++)
    ranks[((errand *)mail.sent.items)[i].number] += ((int64_t *)mail.replies)[i];
  return true;
}

int64_t *aptc_count_ranks(aptc_job *job, const aptc_grid *grid, const aptc_rank_query *queries,
                          size_t count) {
  int64_t *ranks = count_here(job, grid, queries, count);
  if (!ranks || !aptc_ok(job) ||
      (job->team && !add_other_blocks(job, grid, queries, count, ranks))) {
    aptc_free(ranks);
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    const aptc_rank_query *query = &queries[i];
    ranks[i] -= query->from.index >= 0 && (query->square > 0 || query->from.index <= query->index);
  }
  return ranks;
}
