#include "Metrics/surroundings.h"

#include <omp.h>

static bool invite_guests(aptc_job *job, const aptc_grid *own, double distance, aptc_mail *mail) {
  SCOPED_BY(aptc_lists_free) aptc_lists sent = {0};
  if (!aptc_lists_create(job, &sent))
    return false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 4096)
  for (size_t slot = 0; slot < own->count; slot++) {
    double at[3];
    aptc_slot_position(own, slot, at);
    if (aptc_deep_in_block(own->block, job->rank, at, distance))
      continue;
    for (int rank = 0; rank < job->size; rank++)
      if (rank != job->rank && aptc_reaches(own->block, rank, at, distance))
        PUSH(job, &sent.of[omp_get_thread_num()], aptc_guest, rank, (uint32_t)slot,
             {{at[0], at[1], at[2]}, aptc_slot_index(own, slot)});
  }
  if (!aptc_post(job, mail, &sent, sizeof(aptc_guest)))
    return false;
  aptc_list_free(&mail->sent);
  for (size_t i = 0; i < mail->route.arrivals; i++)
    ((aptc_guest *)mail->arrived)[i].rank = mail->route.sender[i];
  return true;
}

bool aptc_surroundings_create(aptc_job *job, const aptc_grid *own, double distance,
                              aptc_surroundings *s) {
  const aptc_block *block = own->block;
  *s = (aptc_surroundings){
      .block = {.periodic = block->periodic, .absent_ion = -1, .box = block->box}};
  memcpy(s->block.period, block->period, sizeof block->period);
  if (!invite_guests(job, own, distance, &s->guests))
    return false;
  const size_t count = own->count + s->guests.route.arrivals;
  if (count > 4000000000)
    return aptc_refuse(job, "One rank has over 4e9 atoms in and near its block; use more ranks.");
  double *positions = NEW(job, double, 3 * count);
  int64_t *index = NEW(job, int64_t, count);
  s->block.atoms =
      (aptc_atoms){(int64_t)count, positions, .double_precision = true, .index = index};
  if (!positions || !index)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t atom = 0; atom < count; atom++) {
    const aptc_point point = atom < own->count
                                 ? aptc_point_of(block, aptc_slot_atom(own, atom))
                                 : ((aptc_guest *)s->guests.arrived)[atom - own->count].point;
    memcpy(positions + 3 * atom, point.position, sizeof point.position);
    index[atom] = point.index;
  }
  return aptc_grid_create(job, &s->block, NULL, 0, &s->grid);
}

void aptc_surroundings_free(aptc_surroundings *s) {
  aptc_grid_free(&s->grid);
  aptc_free((void *)s->block.atoms.positions);
  aptc_free((void *)s->block.atoms.index);
  aptc_mail_free(&s->guests);
  *s = (aptc_surroundings){0};
}
