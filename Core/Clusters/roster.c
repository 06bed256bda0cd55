#include "Clusters/roster.h"

bool aptc_roster_create(aptc_job *job, size_t room, aptc_roster *roster) {
  *roster = (aptc_roster){0, NEW(job, uint32_t, room + 1), NEW(job, int32_t, room + 1),
                          NEW(job, uint8_t, room + 1)};
  return aptc_ok(job);
}

void aptc_roster_free(aptc_roster *roster) {
  aptc_free(roster->atom);
  aptc_free(roster->cluster);
  aptc_free(roster->role);
  *roster = (aptc_roster){0};
}

bool aptc_list_solutes(aptc_job *job, const aptc_grouping *grouping,
                       const aptc_numbering *numbering, aptc_roster *roster) {
  const aptc_graph *graph = grouping->graph;
  if (!aptc_roster_create(job, graph->count, roster))
    return false;
  aptc_roster filled = *roster;
  for (size_t node = 0; grouping->groups.count && node < graph->count; node++) {
    const uint32_t group = grouping->group[node], grouped = -(uint32_t)(group != APTC_NONE);
    aptc_enrol(&filled, graph->atom[node], numbering->id[group & grouped] & (int32_t)grouped,
               grouping->core[node] ? APTC_ROLE_CORE : APTC_ROLE_BORDER);
  }
  *roster = filled;
  return true;
}

void aptc_write_labels(aptc_job *job, const aptc_roster *roster, aptc_labels labels) {
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < roster->count; i++) {
    labels.cluster[roster->atom[i]] = roster->cluster[i];
    labels.role[roster->atom[i]] = roster->role[i];
  }
}
