#include "Features/field.h"

#include <omp.h>
#include <string.h>

/* The count after the last takes what lies in no voxel. */
static void count_run(const aptc_frame *frame, const uint64_t *solute_marks, int64_t first,
                      aptc_voxel_count *counts) {
  uint32_t voxels[APTC_VOXEL_RUN];
  const int count = aptc_find_voxels(frame, first, voxels), absent = frame->block->absent_ion;
  const uint16_t *ion = frame->block->atoms.ion;
  for (int i = 0; i < count; i++)
    counts[voxels[i]].atoms += !ion || ion[first + i] != absent;
  for (int word = 0; 64 * word < count; word++)
    for (uint64_t bits = solute_marks[first / 64 + word]; bits; bits &= bits - 1)
      counts[voxels[64 * word + __builtin_ctzll(bits)]].solutes++;
}

/* Two counts travel as one number, as no sum carries from one half into the other. */
static bool sum_over_team(aptc_job *job, aptc_voxel_count *counts, size_t count) {
  SCOPED int64_t *both = NEW(job, int64_t, count);
  if (!both || !aptc_sum(job, memcpy(both, counts, count * sizeof *both), count))
    return false;
  memcpy(counts, both, count * sizeof *both);
  return true;
}

bool aptc_field_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double width, aptc_field *field) {
  if (!aptc_frame_create(job, block, census->atom_total, width, &field->frame))
    return false;
  const size_t count = field->frame.raster.count, stride = count + 1;
  const int copies = LESSER(job->threads, 4);
  aptc_voxel_count *counts = field->counts = ZEROS(job, aptc_voxel_count, stride);
  SCOPED aptc_voxel_count *more = ZEROS(job, aptc_voxel_count, stride * (copies - 1));
  if (!aptc_ok(job))
    return false;
#pragma omp parallel for num_threads(copies)
  for (int64_t first = 0; first < block->atoms.count; first += APTC_VOXEL_RUN) {
    const int copy = omp_get_thread_num();
    count_run(&field->frame, solute_marks, first, copy ? more + stride * (copy - 1) : counts);
  }
  for (int copy = 0; copy < copies - 1; copy++)
    for (size_t i = 0; i < count; i++) {
      counts[i].atoms += more[stride * copy + i].atoms;
      counts[i].solutes += more[stride * copy + i].solutes;
    }
  if (job->team && !sum_over_team(job, counts, count))
    return false;
  double atoms = 1, pairs = 0;
  for (size_t voxel = 0; voxel < count; voxel++) {
    atoms += counts[voxel].atoms;
    pairs += counts[voxel].atoms * (counts[voxel].atoms - 1.0);
  }
  field->full = fmax(pairs / atoms, 1);
  return true;
}

void aptc_field_free(aptc_field *field) {
  aptc_frame_free(&field->frame);
  aptc_free(field->counts);
  *field = (aptc_field){0};
}
