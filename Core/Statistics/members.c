#include "Statistics/members.h"

/* Each anchor is on one process, and all zero bits on the others. */
static bool find_anchors(aptc_job *job, const aptc_numbering *numbering, const aptc_roster *solutes,
                         aptc_members *members) {
  SCOPED int64_t *bits = ZEROS(job, int64_t, 3 * numbering->count);
  if (!bits)
    return false;
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < solutes->count; i++) {
    const size_t cluster = solutes->cluster[i] - 1;
    if (aptc_atom_key(members->block, solutes->atom[i]) == numbering->clusters[cluster].first)
      memcpy(bits + 3 * cluster, aptc_point_of(members->block, solutes->atom[i]).position,
             3 * sizeof(double));
  }
  if (!aptc_sum(job, bits, 3 * numbering->count))
    return false;
  memcpy(members->anchor, bits, numbering->count * sizeof *members->anchor);
  return true;
}

bool aptc_members_create(aptc_job *job, const aptc_block *block, const aptc_census *census,
                         const aptc_numbering *numbering, const aptc_roster rosters[2],
                         aptc_members *members) {
  const size_t clusters = numbering->count, count = rosters[0].count + rosters[1].count;
  *members = (aptc_members){block, clusters, ZEROS(job, size_t, clusters + 2),
                            NEW(job, aptc_member, count + APTC_MEMBERS_AHEAD),
                            aptc_allocate(job, clusters, sizeof *members->anchor, false)};
  if (!aptc_ok(job) || !find_anchors(job, numbering, rosters, members))
    return false;
  size_t *start = members->start;
  aptc_member *all = members->members;
  for (const aptc_roster *roster = rosters; roster < rosters + 2; roster++)
    for (size_t i = 0; i < roster->count; i++)
      start[roster->cluster[i] + 1]++;
  for (size_t cluster = 0; cluster < clusters; cluster++)
    start[cluster + 2] += start[cluster + 1];
  for (const aptc_roster *roster = rosters; roster < rosters + 2; roster++)
    for (size_t i = 0; i < roster->count; i++)
      all[start[roster->cluster[i]]++].atom = roster->atom[i];
  memset(all + count, 0, APTC_MEMBERS_AHEAD * sizeof *all);
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < count; i++) {
    all[i].ion = (uint16_t)aptc_ion(block, all[i].atom);
    all[i].solute = census->is_solute[all[i].ion];
  }
  return aptc_poll(job);
}

void aptc_members_free(aptc_members *members) {
  aptc_free(members->start);
  aptc_free(members->members);
  aptc_free(members->anchor);
}
