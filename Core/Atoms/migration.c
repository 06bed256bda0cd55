/* In a team, atoms move to the process that owns their place, and results come back. */
#include "Atoms/block.h"

#include <string.h>

static bool holds(const aptc_box *box, const double at[3]) {
  return (at[0] >= box->low[0]) & (at[0] < box->high[0]) & (at[1] >= box->low[1]) &
         (at[1] < box->high[1]) & (at[2] >= box->low[2]) & (at[2] < box->high[2]);
}

/* Whether a span of float atoms lies well inside a box, as most do in a file ordered by depth. */
APTC_VECTORISED static bool all_inside(const aptc_block *block, const aptc_box *box, size_t first,
                                       size_t count) {
  const float *at = (const float *)block->atoms.positions + 3 * first;
  float low[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    low[axis] = (float)GREATER(box->low[axis], block->periodic ? block->box.low[axis] : -INFINITY);
    high[axis] = (float)LESSER(box->high[axis], block->periodic ? block->box.high[axis] : INFINITY);
  }
  int inside = 1;
  for (size_t i = 0; i < count; i++)
    inside &= aptc_between(at + 3 * i, low, high);
  return inside;
}

/* Atoms that are nowhere stay, for the grid to refuse. */
bool aptc_plan_moves(aptc_job *job, aptc_block *block) {
  enum { SPAN = 128 };
  aptc_list left = {0};
  SCOPED_BY(aptc_list_free) aptc_list destinations = {0};
  const aptc_box own = block->boxes[job->rank];
  for (int64_t atom = 0; atom < block->atoms.count; atom++) {
    if (atom % (1 << 20) == 0 && !aptc_poll(job))
      break;
    if (atom % SPAN == 0 && !block->atoms.double_precision &&
        all_inside(block, &own, atom, LESSER(block->atoms.count - atom, SPAN))) {
      atom += SPAN - 1;
      continue;
    }
    double at[3];
    aptc_position(&block->atoms, atom, at);
    aptc_wrap(block, at);
    if (holds(&own, at))
      continue;
    int rank = 0;
    while (rank < job->size && !holds(&block->boxes[rank], at))
      rank++;
    if (rank < job->size) {
      PUSH(job, &left, uint32_t, (uint32_t)atom);
      PUSH(job, &destinations, int32_t, rank);
    }
  }
  block->left = left.items;
  bool planned = aptc_ok(job) && aptc_route_plan(job, &block->route, destinations.items,
                                                 sizeof(int32_t), destinations.count);
  aptc_free(block->route.sender); /* four bytes an atom that nothing here reads */
  block->route.sender = NULL;
  return planned;
}

/* Copies between the input's order and the block's, run by run between the atoms that left. */
static void copy_stayers(const aptc_block *block, char *to, const char *from, size_t size,
                         bool homeward) {
  for (size_t gone = 0, start = 0; gone <= block->route.count; gone++) {
    size_t end = gone < block->route.count ? block->left[gone] : (size_t)block->input_count;
    size_t in_input = start * size, in_block = (start - gone) * size;
    if (end > start)
      memcpy(to + (homeward ? in_input : in_block), from + (homeward ? in_block : in_input),
             (end - start) * size);
    start = end + 1;
  }
}

/* One array of the input, in the block's order. */
static void *moved(aptc_job *job, const aptc_block *block, const void *values, size_t size) {
  const aptc_route *route = &block->route;
  size_t stayed = block->input_count - route->count;
  SCOPED char *leaving = aptc_allocate(job, route->count, size, false);
  if (!leaving)
    return NULL;
  for (size_t i = 0; i < route->count; i++)
    memcpy(leaving + i * size, (const char *)values + block->left[i] * size, size);
  SCOPED char *arrived = aptc_route_send(job, route, leaving, size);
  char *result = arrived ? aptc_allocate(job, stayed + route->arrivals, size, false) : NULL;
  if (!result)
    return NULL;
  copy_stayers(block, result, values, size, false);
  memcpy(result + stayed * size, arrived, route->arrivals * size);
  return result;
}

/* Where the indices merely count, those of the atoms that stay follow from `gone`. Returns those
 * of the arrivals. */
static int64_t *index_arrivals(aptc_job *job, aptc_block *block) {
  const aptc_route *route = &block->route;
  block->counted = block->input_count - route->count;
  size_t strides = block->counted / APTC_STRIDE + 2;
  block->gone = NEW(job, uint32_t, strides);
  SCOPED int64_t *leaving = NEW(job, int64_t, route->count);
  if (!block->gone || !leaving)
    return NULL;
  for (size_t stride = 0, gone = 0; stride < strides; stride++) {
    while (gone < route->count && block->left[gone] - gone <= stride * APTC_STRIDE)
      gone++;
    block->gone[stride] = (uint32_t)gone;
  }
  for (size_t i = 0; i < route->count; i++)
    leaving[i] = block->first_index + block->left[i];
  return aptc_route_send(job, route, leaving, sizeof *leaving);
}

/* A process without atoms need not know which arrays the others have, nor their precision. */
bool aptc_move_atoms(aptc_job *job, aptc_block *block, const aptc_atoms *input) {
  bool any = input->count > 0;
  int64_t has[] = {any && input->double_precision, any && !input->double_precision,
                   any && input->ion, any && input->precipitate, any && input->region};
  if (!aptc_maximum(job, has, 5))
    return false;
  if (any && (has[0] == has[1] || has[2] != !!input->ion || has[3] != !!input->precipitate ||
              has[4] != !!input->region))
    return aptc_refuse(job, "The processes do not hold the same arrays for their atoms.");
  aptc_atoms *atoms = &block->atoms;
  atoms->count = input->count - (int64_t)block->route.count + (int64_t)block->route.arrivals;
  atoms->double_precision = has[0];
  atoms->positions = moved(job, block, input->positions, has[0] ? 24 : 12);
  atoms->index = input->index ? moved(job, block, input->index, sizeof *input->index)
                              : index_arrivals(job, block);
  atoms->ion = has[2] ? moved(job, block, input->ion, sizeof *input->ion) : NULL;
  atoms->precipitate =
      has[3] ? moved(job, block, input->precipitate, sizeof *input->precipitate) : NULL;
  atoms->region = has[4] ? moved(job, block, input->region, sizeof *input->region) : NULL;
  return aptc_ok(job);
}

bool aptc_results_create(aptc_job *job, const aptc_block *block, void *output, size_t size,
                         int fill, aptc_results *results) {
  int64_t wanted = output != NULL; /* a process without atoms may have no arrays */
  *results = (aptc_results){output, output, size};
  if (!aptc_maximum(job, &wanted, 1))
    return false;
  if (!wanted)
    return true;
  aptc_pool_shed(job->pool, block->input_count * size); /* the output may be untouched so far */
  if (block->boxes)
    results->values = aptc_allocate(job, block->atoms.count, size, false);
  if (results->values && fill == APTC_LASTING_ZEROS)
    aptc_clear_sparingly(job, results->values, block->atoms.count * size);
  else if (results->values)
    aptc_fill(job, results->values, fill, block->atoms.count * size);
  return aptc_ok(job);
}

bool aptc_block_return(aptc_job *job, const aptc_block *block, const aptc_results *results) {
  if (!block->boxes || !results->values)
    return aptc_ok(job);
  size_t size = results->size, stayed = block->input_count - block->route.count;
  SCOPED char *back =
      aptc_route_reply(job, &block->route, (char *)results->values + stayed * size, size);
  if (!back)
    return false;
  copy_stayers(block, results->output, results->values, size, true);
  for (size_t i = 0; i < block->route.count; i++)
    memcpy((char *)results->output + block->left[i] * size, back + i * size, size);
  return true;
}

void aptc_results_free(aptc_results *results) {
  if (results->values != results->output)
    aptc_free(results->values);
}
