#include "Features/frame.h"

#include "Search/sites.h"

#include <omp.h>

enum { RUN = APTC_VOXEL_RUN, GAP = 2 /* the empty slices that stay on either side of a gap */ };
static const double most_voxels = 1 << 26;
static const double emptiness = 1e-3; /* of a slice, against the fullest */

/* Returns how many atoms there were. The rest of the run is zeros. */
APTC_INLINE int load_run(const aptc_block *block, int64_t first, double *restrict at) {
  const int count = (int)LESSER(RUN, block->atoms.count - first);
  memset(at + 3 * count, 0, sizeof *at * 3 * (RUN - count));
  if (block->atoms.double_precision)
    memcpy(at, (const double *)block->atoms.positions + 3 * first, sizeof *at * 3 * count);
  else
    for (int i = 0; i < 3 * count; i++)
      at[i] = ((const float *)block->atoms.positions)[3 * first + i];
  for (int i = 0; block->periodic && i < count; i++)
    aptc_wrap(block, at + 3 * i);
  return count;
}

/* aptc_along_axis for every coordinate of a run, in whole `parts` of a voxel. */
APTC_VECTORISED static int find_cells(const aptc_frame *frame, int64_t first, double parts,
                                      int *restrict cells) {
  enum { GROUP = 3 * 8 }; /* the coordinates that fill whole vectors */
  const double end = APTC_SLICE * APTC_SLICES, scale = 1 / frame->width;
  double at[3 * RUN], centre[GROUP];
  const int count = load_run(frame->block, first, at);
  for (int i = 0; i < GROUP; i++)
    centre[i] = frame->centre[i % 3];
  for (int group = 0; group < 3 * RUN; group += GROUP)
#pragma omp simd
    for (int i = 0; i < GROUP; i++) {
      const double along = (at[group + i] - centre[i]) * scale + end / 2;
      const double above = along > 0 ? along : 0;
      cells[group + i] = (int)((above < end - 1 ? above : end - 1) * parts);
    }
  return count;
}

int aptc_find_voxels(const aptc_frame *frame, int64_t first, uint32_t voxels[APTC_VOXEL_RUN]) {
  int cells[3 * RUN];
  const int count = find_cells(frame, first, 1, cells);
  for (int i = 0; i < count; i++) {
    int at[3], lost = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
      const unsigned cell = cells[3 * i + axis];
      const int kept = frame->kept[axis][cell / APTC_SLICE];
      at[axis] = kept * APTC_SLICE + (int)(cell % APTC_SLICE);
      lost |= kept;
    }
    voxels[i] = (uint32_t)(lost < 0 ? frame->raster.count
                                    : aptc_voxel(&frame->raster, at[0], at[1], at[2]));
  }
  return count;
}

/* A first centre, which no stray can move: the median of a sample, on a whole number of voxels. */
static bool centre_roughly(aptc_job *job, int64_t atom_total, aptc_frame *frame) {
  enum { SAMPLE = 1000 };
  const aptc_block *block = frame->block;
  const int64_t every = atom_total / SAMPLE + 1;
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  for (int64_t atom = 0; atom < block->atoms.count; atom += every) {
    int64_t taken = atom;
    while (taken < LESSER(atom + every, block->atoms.count) && !aptc_takes_part(block, taken))
      taken++;
    double *at = taken < LESSER(atom + every, block->atoms.count)
                     ? aptc_list_grow(job, &sample, 1, 3 * sizeof *at)
                     : NULL;
    if (at) {
      aptc_position(&block->atoms, taken, at);
      aptc_wrap(block, at);
    }
  }
  if (!aptc_share(job, &sample, 3 * sizeof(double)))
    return false;
  SCOPED float *values = NEW(job, float, sample.count);
  for (size_t axis = 0; values && sample.count && axis < 3; axis++) {
    for (size_t i = 0; i < sample.count; i++)
      values[i] = (float)rint(((double *)sample.items)[3 * i + axis] / frame->width);
    frame->centre[axis] = aptc_quantile(values, sample.count, 0.5) * frame->width;
  }
  return values != NULL;
}

/* The sums are of whole numbers, so the team and the order of the atoms do not matter. */
static bool centre_exactly(aptc_job *job, aptc_frame *frame) {
  enum { PARTS = 1024, END = APTC_SLICE * APTC_SLICES * PARTS };
  const aptc_block *block = frame->block;
  int64_t sums[4] = {0};
#pragma omp parallel for num_threads(job->threads) reduction(+ : sums[:4])
  for (int64_t first = 0; first < block->atoms.count; first += RUN) {
    int cells[3 * RUN];
    int64_t x = 0, y = 0, z = 0, atoms = 0;
    for (int i = 0, count = find_cells(frame, first, PARTS, cells); i < count; i++) {
      const int *at = cells + 3 * i;
      if (!aptc_takes_part(block, first + i) || !at[0] || !at[1] || !at[2] ||
          GREATER(GREATER(at[0], at[1]), at[2]) == END - PARTS)
        continue;
      x += at[0], y += at[1], z += at[2], atoms++;
    }
    sums[0] += x, sums[1] += y, sums[2] += z, sums[3] += atoms;
  }
  if (!aptc_sum(job, sums, 4))
    return false;
  for (int axis = 0; sums[3] && axis < 3; axis++) {
    const int64_t whole = llrint(frame->centre[axis] / frame->width);
    const int64_t sum = sums[axis] + (whole * PARTS - END / 2) * sums[3];
    frame->centre[axis] = ((double)sum / (double)sums[3] + 0.5) / PARTS * frame->width;
  }
  return true;
}

/* Returns how many it keeps. The two outermost slices hold all that lies beyond. */
static int keep_slices(const int64_t *atoms, int16_t *kept) {
  int64_t most = 1;
  for (int slice = 1; slice < APTC_SLICES - 1; slice++)
    most = GREATER(most, atoms[slice]);
  int count = 0, last = -1;
  for (int slice = 0; slice < APTC_SLICES; slice++)
    kept[slice] = -1;
  for (int slice = 1; slice < APTC_SLICES - 1; slice++) {
    if ((double)atoms[slice] <= emptiness * (double)most)
      continue;
    for (int between = last + 1; last >= 0 && between < slice; between++)
      kept[between] =
          (int16_t)(LESSER(between - last, slice - between) <= GAP ? count++ : ~(count - 1));
    kept[last = slice] = (int16_t)count++;
  }
  for (int slice = last + 1; count && slice < APTC_SLICES; slice++)
    kept[slice] = (int16_t) ~(count - 1);
  return GREATER(count, 1);
}

static bool lay_out(aptc_job *job, aptc_frame *frame) {
  enum { COUNTS = 3 * APTC_SLICES };
  const aptc_block *block = frame->block;
  SCOPED int64_t *atoms = ZEROS(job, int64_t, (size_t)COUNTS * job->threads);
  if (!atoms)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (int64_t first = 0; first < block->atoms.count; first += RUN) {
    int64_t *own = atoms + (size_t)COUNTS * omp_get_thread_num();
    int slices[3 * RUN];
    for (int i = 0, count = find_cells(frame, first, 1.0 / APTC_SLICE, slices); i < count; i++)
      for (int axis = 0; axis < 3; axis++)
        own[axis * APTC_SLICES + slices[3 * i + axis]] += aptc_takes_part(block, first + i);
  }
  for (size_t i = COUNTS; i < (size_t)COUNTS * job->threads; i++)
    atoms[i % COUNTS] += atoms[i];
  if (!aptc_sum(job, atoms, COUNTS))
    return false;
  int size[3];
  for (size_t axis = 0; axis < 3; axis++)
    size[axis] = APTC_SLICE * keep_slices(atoms + axis * APTC_SLICES, frame->kept[axis]);
  frame->raster = aptc_raster_of(size[0], size[1], size[2]);
  return true;
}

bool aptc_frame_create(aptc_job *job, const aptc_block *block, int64_t atom_total, double width,
                       aptc_frame *frame) {
  *frame = (aptc_frame){block, .width = width,
                        .kept = aptc_allocate(job, 3, sizeof *frame->kept, false)};
  if (!frame->kept || !centre_roughly(job, atom_total, frame) || !centre_exactly(job, frame))
    return false;
  while (lay_out(job, frame) && (double)frame->raster.count > most_voxels)
    frame->width *= fmax(cbrt((double)frame->raster.count / most_voxels), 1.1);
  return aptc_ok(job);
}

void aptc_frame_free(aptc_frame *frame) {
  aptc_free(frame->kept);
  *frame = (aptc_frame){0};
}

aptc_vector aptc_position_at(const aptc_frame *frame, aptc_vector place) {
  double at[3] = {place.x, place.y, place.z};
  for (int axis = 0; axis < 3; axis++) {
    const int kept = (int)CLAMP(at[axis] + 0.5, 0, frame->raster.size[axis] - 1) / APTC_SLICE;
    int slice = 0;
    while (slice < APTC_SLICES - 1 && frame->kept[axis][slice] != kept)
      slice++;
    const double along = at[axis] + 0.5 + APTC_SLICE * (slice - kept - APTC_SLICES / 2.0);
    at[axis] = frame->centre[axis] + along * frame->width;
  }
  return aptc_vector_at(at);
}
