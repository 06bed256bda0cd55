#include "Atoms/block.h"

#include <string.h>

static bool take_box(aptc_job *job, const double *bounds, aptc_block *block) {
  block->periodic = bounds != NULL;
  block->atoms.periodic_box = NULL;
  for (int axis = 0; bounds && axis < 3; axis++) {
    block->box.low[axis] = bounds[2 * axis];
    block->box.high[axis] = bounds[2 * axis + 1];
    block->period[axis] = bounds[2 * axis + 1] - bounds[2 * axis];
    if (!(block->period[axis] > 0) || !isfinite(block->period[axis]))
      return aptc_refuse(job, "The periodic box runs from %g to %g along %c, which is no length.",
                         bounds[2 * axis], bounds[2 * axis + 1], "xyz"[axis]);
  }
  return true;
}

/* Equal indices meet on one process. They come from joining two data sets, whose atoms then have
 * no order that ties could go by. */
static bool check_unique(aptc_job *job, const int64_t *index, size_t count) {
  SCOPED_BY(aptc_route_free) aptc_route route = {0};
  SCOPED int32_t *meeting = NEW(job, int32_t, count);
  for (size_t i = 0; meeting && i < count; i++)
    meeting[i] = (int32_t)((uint64_t)index[i] % job->size);
  if (!meeting || !aptc_route_plan(job, &route, meeting, sizeof *meeting, count))
    return false;
  SCOPED int64_t *met = aptc_route_send(job, &route, index, sizeof *index);
  if (!met)
    return false;
  qsort(met, route.arrivals, sizeof *met, aptc_compare_keys);
  for (size_t i = 0; i < route.arrivals; i++)
    if (met[i] < 0 || met[i] > INT64_MAX / 4 || (i > 0 && met[i] == met[i - 1]))
      return aptc_refuse(job,
                         "The atom index %lld is repeated or out of range; save joined data sets "
                         "as one file first.",
                         (long long)met[i]);
  return true;
}

/* Indices that rise through the team are replaced by counting, as one process would count, so
 * that an upstream filter that dropped atoms changes nothing. */
static bool number_atoms(aptc_job *job, aptc_block *block) {
  const int64_t *index = block->atoms.index;
  int64_t count = block->atoms.count;
  struct span {
    int64_t count, first, last, disordered;
  };
  SCOPED struct span *spans = ZEROS(job, struct span, job->size);
  if (!spans)
    return false;
  struct span *own = &spans[job->rank];
  *own = (struct span){count, -1, -1, 0};
  if (index && count)
    *own = (struct span){count, index[0], index[count - 1], 0};
  for (int64_t i = 1; index && i < count; i++)
    own->disordered |= index[i] <= index[i - 1];
  if (!aptc_sum(job, &spans->count, 4 * (size_t)job->size))
    return false;
  bool rising = true;
  int64_t last = -1;
  for (int rank = 0; rank < job->size; rank++) {
    block->first_index += rank < job->rank ? spans[rank].count : 0;
    rising &= !spans[rank].disordered && (spans[rank].first < 0 || spans[rank].first > last);
    last = GREATER(last, spans[rank].last);
  }
  if (rising)
    block->atoms.index = NULL;
  return rising || check_unique(job, index, index ? count : 0);
}

static bool holds(const aptc_box *box, const double at[3]) {
  return (at[0] >= box->low[0]) & (at[0] < box->high[0]) & (at[1] >= box->low[1]) &
         (at[1] < box->high[1]) & (at[2] >= box->low[2]) & (at[2] < box->high[2]);
}

/* Atoms that are nowhere stay, for the grid to refuse. */
static bool plan_moves(aptc_job *job, aptc_block *block) {
  aptc_list left = {0};
  SCOPED_BY(aptc_list_free) aptc_list destinations = {0};
  const aptc_box own = block->boxes[job->rank];
  for (int64_t atom = 0; atom < block->atoms.count; atom++) {
    if (atom % (1 << 20) == 0 && !aptc_poll(job))
      break;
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

/* One array of the input, in the block's order. NULL stands for the indices, where they count. */
static void *moved(aptc_job *job, const aptc_block *block, const void *values, size_t size) {
  const aptc_route *route = &block->route;
  size_t stayed = block->input_count - route->count;
  SCOPED char *leaving = aptc_allocate(job, route->count, size, false);
  if (!leaving)
    return NULL;
  for (size_t i = 0; i < route->count; i++)
    if (values)
      memcpy(leaving + i * size, (const char *)values + block->left[i] * size, size);
    else
      ((int64_t *)leaving)[i] = block->first_index + block->left[i];
  SCOPED char *arrived = aptc_route_send(job, route, leaving, size);
  char *result = arrived ? aptc_allocate(job, stayed + route->arrivals, size, false) : NULL;
  if (!result)
    return NULL;
  if (values)
    copy_stayers(block, result, values, size, false);
  for (size_t atom = 0, gone = 0; !values && atom < (size_t)block->input_count; atom++)
    if (gone < route->count && block->left[gone] == atom)
      gone++;
    else
      ((int64_t *)result)[atom - gone] = block->first_index + (int64_t)atom;
  memcpy(result + stayed * size, arrived, route->arrivals * size);
  return result;
}

/* A process without atoms need not know which arrays the others have, nor their precision. */
static bool move_atoms(aptc_job *job, aptc_block *block, const aptc_atoms *input) {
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
  atoms->index = moved(job, block, input->index, sizeof *input->index);
  atoms->ion = has[2] ? moved(job, block, input->ion, sizeof *input->ion) : NULL;
  atoms->precipitate =
      has[3] ? moved(job, block, input->precipitate, sizeof *input->precipitate) : NULL;
  atoms->region = has[4] ? moved(job, block, input->region, sizeof *input->region) : NULL;
  return aptc_ok(job);
}

static bool check_count(aptc_job *job, int64_t count) {
  if (count >= 0 && count <= 4000000000)
    return true;
  return aptc_refuse(job, "One process takes 4e9 atoms at most, not %.3g; use more ranks.",
                     (double)count);
}

bool aptc_block_create(aptc_job *job, const aptc_atoms *input, const aptc_specimen_options *options,
                       aptc_block *block) {
  *block = (aptc_block){
      .atoms = *input, .input_count = input->count, .include_unranged = options->include_unranged};
  if (input->count > 0 && !input->positions)
    return aptc_refuse(job, "The atoms have no positions.");
  if (!check_count(job, input->count) || !take_box(job, input->periodic_box, block) ||
      !number_atoms(job, block))
    return false;
  if (!job->team)
    return true;

  aptc_atoms borrowed = block->atoms;
  block->boxes = NEW(job, aptc_box, job->size);
  bool planned = block->boxes && aptc_partition(job, block, options->gather, block->boxes) &&
                 plan_moves(job, block);
  block->atoms = aptc_atoms_defaults();
  /* The copies, a second set while they travel, and the grid. */
  double bytes = 70.0 * (double)block->route.arrivals;
  return planned && check_count(job, input->count - block->route.count + block->route.arrivals) &&
         aptc_afford(job, bytes,
                     options->gather ? "Gathering the atoms on one rank, as this "
                                       "analysis is not distributed,"
                                     : "One rank's block of atoms") &&
         move_atoms(job, block, &borrowed);
}

void aptc_block_free(aptc_block *block) {
  if (block->boxes) {
    aptc_free((void *)block->atoms.positions);
    aptc_free((void *)block->atoms.index);
    aptc_free((void *)block->atoms.ion);
    aptc_free((void *)block->atoms.precipitate);
    aptc_free((void *)block->atoms.region);
  }
  aptc_free(block->boxes);
  aptc_free(block->left);
  aptc_route_free(&block->route);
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
  if (results->values)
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
