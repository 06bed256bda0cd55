#include "Clusters/score.h"

#include "Support/report.h"

typedef struct {
  int64_t precipitate;
  uint32_t node;
} member;

bool aptc_truth_create(aptc_job *job, const aptc_graph *graph, int region, aptc_truth *truth) {
  *truth = (aptc_truth){.region = region, .matrix_solutes = (double)graph->site_total};
  for (uint32_t node = 0; node < graph->count; node++) {
    int32_t precipitate = graph->block->atoms.precipitate[graph->atom[node]];
    if (precipitate > 0)
      PUSH(job, &truth->members, member, precipitate, node);
  }

  if (!aptc_list_reserve(job, &truth->members, 1, sizeof(member)))
    return false;
  const member *members = truth->members.items;
  qsort(truth->members.items, truth->members.count, sizeof *members, aptc_compare_keys);
  for (size_t first = 0, end = 0; first < truth->members.count; first = end) {
    int64_t least = INT64_MAX;
    for (; end < truth->members.count && members[end].precipitate == members[first].precipitate;
         end++)
      least = LESSER(least, aptc_atom_key(graph->block, graph->atom[members[end].node]));
    PUSH(job, &truth->precipitates, aptc_tally, members[first].precipitate, (int64_t)(end - first),
         least);
  }
  if (!aptc_merge_tallies(job, &truth->precipitates))
    return false;
  for (size_t i = 0; i < truth->precipitates.count; i++) {
    const aptc_tally *precipitate = (aptc_tally *)truth->precipitates.items + i;
    truth->matrix_solutes -= (double)precipitate->count;
    if (job->rank == 0 && aptc_in_region(precipitate->least, region))
      PUSH(job, &truth->sizes, aptc_tally, precipitate->count, 1, 0);
  }
  return aptc_merge_tallies(job, &truth->sizes);
}

void aptc_truth_free(aptc_truth *truth) {
  aptc_list_free(&truth->members);
  aptc_list_free(&truth->precipitates);
  aptc_list_free(&truth->sizes);
}

typedef struct {
  int64_t precipitate, cluster, cluster_size, solutes;
} overlap;

static int compare_overlaps(const void *left, const void *right) {
  const overlap *a = left, *b = right;
  return a->precipitate != b->precipitate ? COMPARE(a->precipitate, b->precipitate)
                                          : COMPARE(a->cluster, b->cluster);
}

static bool find_overlaps(aptc_job *job, const aptc_truth *truth, const aptc_grouping *grouping,
                          int64_t minimum_size, aptc_list *overlaps) {
  const aptc_group *groups = grouping->groups.items;
  SCOPED size_t *latest = ZEROS(job, size_t, grouping->groups.count); /* overlap, plus one */
  for (size_t i = 0; latest && i < truth->members.count && aptc_ok(job); i++) {
    const member *m = (member *)truth->members.items + i;
    uint32_t group = grouping->group[m->node];
    if (group == APTC_NONE || groups[group].size < minimum_size)
      continue;
    overlap *known = latest[group] ? (overlap *)overlaps->items + latest[group] - 1 : NULL;
    if (known && known->precipitate == m->precipitate) {
      known->solutes++;
    } else {
      PUSH(job, overlaps, overlap, m->precipitate, groups[group].first, groups[group].size, 1);
      latest[group] = overlaps->count;
    }
  }
  if (!aptc_share(job, overlaps, sizeof(overlap)))
    return false;
  qsort(overlaps->items, overlaps->count, sizeof(overlap), compare_overlaps);
  return true;
}

/* Eq. 15, with the matrix's share taken `reduction` times from the found distribution. */
static void distances(const aptc_list *found, const aptc_chance *chance, const aptc_list *given,
                      double reduction, int64_t minimum_size, double result[2]) {
  const aptc_list *all[] = {found, &chance->sizes, given};
  double difference[2] = {0}, sum[2] = {0};
  for (int which = 0; which < 3; which++)
    for (size_t i = 0; i < all[which]->count; i++) {
      int64_t size = ((const aptc_tally *)all[which]->items)[i].key;
      bool seen = (which > 0 && aptc_find_tally(all[0], size)) ||
                  (which > 1 && aptc_find_tally(all[1], size));
      if (seen || size < minimum_size)
        continue;
      double random = reduction * chance->weight * aptc_count_of_size(&chance->sizes, size);
      double a = (double)size * (aptc_count_of_size(found, size) - random);
      double b = (double)size * aptc_count_of_size(given, size);
      difference[0] += fabs(a - b);
      difference[1] += (a - b) * (a - b);
      sum[0] += fabs(a + b);
      sum[1] += (a + b) * (a + b);
    }
  result[0] = difference[0] / sum[0];
  result[1] = sqrt(difference[1] / sum[1]);
}

bool aptc_score(aptc_job *job, const aptc_truth *truth, const aptc_grouping *grouping,
                const aptc_list *found, const aptc_chance *chance, int64_t minimum_size,
                aptc_scores *scores) {
  SCOPED_BY(aptc_list_free) aptc_list overlaps = {0};
  if (!find_overlaps(job, truth, grouping, minimum_size, &overlaps))
    return false;
  const overlap *all = overlaps.items;
  double right = 0, recalled = 0;
  for (size_t first = 0, end = 0; first < overlaps.count; first = end) {
    int64_t common = 0;
    for (; end < overlaps.count && !compare_overlaps(&all[first], &all[end]); end++)
      common += all[end].solutes;
    const aptc_tally *precipitate = aptc_find_tally(&truth->precipitates, all[first].precipitate);
    /* A Jaccard index over 1/2, which no two clusters can have with one precipitate. */
    if (2 * common > precipitate->count + all[first].cluster_size - common) {
      right += aptc_in_region(all[first].cluster, truth->region);
      recalled += aptc_in_region(precipitate->least, truth->region);
    }
  }
  double clusters = aptc_at_least(found, minimum_size).clusters;
  double precipitates = aptc_at_least(&truth->sizes, 1).clusters;
  scores->precision = right / clusters;
  scores->recall = recalled / precipitates;
  scores->f1 = (right + recalled) / (clusters + precipitates);
  distances(found, chance, &truth->sizes, 0, minimum_size, scores->raw);
  distances(found, chance, &truth->sizes, 1, minimum_size, scores->reduced);
  return true;
}

void aptc_report_scores(aptc_job *job, aptc_table *table, size_t row, const aptc_scores *scores) {
  aptc_put(job, table, row, "W1", scores->raw[0]);
  aptc_put(job, table, row, "W2", scores->raw[1]);
  aptc_put(job, table, row, "W1Reduced", scores->reduced[0]);
  aptc_put(job, table, row, "W2Reduced", scores->reduced[1]);
  aptc_put(job, table, row, "Precision", scores->precision);
  aptc_put(job, table, row, "Recall", scores->recall);
  aptc_put(job, table, row, "F1", scores->f1);
}
