#include "Atoms/block.h"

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
  block->counted = block->atoms.index ? 0 : count;
  return rising || check_unique(job, index, index ? count : 0);
}

static bool check_count(aptc_job *job, int64_t count) {
  if (count >= 0 && count <= 4000000000)
    return true;
  return aptc_refuse(job, "One process takes 4e9 atoms at most, not %.3g; use more ranks.",
                     (double)count);
}

bool aptc_block_create(aptc_job *job, const aptc_atoms *input, const aptc_specimen_options *options,
                       aptc_block *block) {
  *block = (aptc_block){.atoms = *input,
                        .input_count = input->count,
                        .include_unranged = options->include_unranged,
                        .absent_ion = options->include_unranged ? -1 : 0};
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
                 aptc_plan_moves(job, block);
  block->atoms = aptc_atoms_defaults();
  /* The copies, a second set while they travel, and the grid. */
  double bytes = 70.0 * (double)block->route.arrivals;
  return planned && check_count(job, input->count - block->route.count + block->route.arrivals) &&
         aptc_afford(job, bytes,
                     options->gather ? "Gathering the atoms on one rank, as this "
                                       "analysis is not distributed,"
                                     : "One rank's block of atoms") &&
         aptc_move_atoms(job, block, &borrowed);
}

bool aptc_leave_out(aptc_job *job, aptc_block *block, const aptc_list *atoms, int ion_count) {
  if (block->absent_ion < 0 && ion_count > UINT16_MAX)
    return aptc_refuse(job, "No atom can be left out where there are %d types of ion.", ion_count);
  uint16_t *ion = NEW(job, uint16_t, block->atoms.count);
  if (!ion)
    return false;
  block->absent_ion = block->absent_ion < 0 ? ion_count : block->absent_ion;
  for (int64_t atom = 0; atom < block->atoms.count; atom++)
    ion[atom] = (uint16_t)aptc_ion(block, atom);
  for (size_t i = 0; i < atoms->count; i++)
    ion[((const uint32_t *)atoms->items)[i]] = (uint16_t)block->absent_ion;
  aptc_free(block->boxes ? (void *)block->atoms.ion : block->own_ion);
  block->own_ion = block->boxes ? NULL : ion;
  block->atoms.ion = ion;
  return true;
}

void aptc_block_free(aptc_block *block) {
  aptc_free(block->own_ion);
  if (block->boxes) {
    aptc_free((void *)block->atoms.positions);
    aptc_free((void *)block->atoms.index);
    aptc_free((void *)block->atoms.ion);
    aptc_free((void *)block->atoms.precipitate);
    aptc_free((void *)block->atoms.region);
  }
  aptc_free(block->boxes);
  aptc_free(block->left);
  aptc_free(block->gone);
  aptc_route_free(&block->route);
}
