#include "Clusters/sizes.h"

#include "Support/report.h"
#include "Theory/evidence.h"

static void add_sizes(aptc_job *job, const aptc_grouping *grouping, int region, aptc_list *sizes) {
  enum { COMMON = 512 };
  int64_t common[COMMON] = {0};
  const aptc_group *group = grouping->groups.items;
  for (const aptc_group *end = group + grouping->groups.count; group < end; group++) {
    if (!group->counted || !aptc_in_region(group->first, region))
      continue;
    if (group->size < COMMON)
      common[group->size]++;
    else
      PUSH(job, sizes, aptc_tally, group->size, 1, 0);
  }
  for (int size = 1; size < COMMON; size++)
    if (common[size])
      PUSH(job, sizes, aptc_tally, size, common[size], 0);
}

bool aptc_group_sizes(aptc_job *job, const aptc_grouping *grouping, int region, aptc_list *sizes) {
  add_sizes(job, grouping, region, sizes);
  return aptc_merge_tallies(job, sizes);
}

double aptc_count_of_size(const aptc_list *sizes, int64_t size) {
  const aptc_tally *found = aptc_find_tally(sizes, size);
  return found ? (double)found->count : 0;
}

aptc_totals aptc_at_least(const aptc_list *sizes, int64_t size) {
  aptc_totals totals = {0, 0};
  const aptc_tally *all = sizes->items;
  for (size_t i = sizes->count; i-- > 0 && all[i].key >= size;) {
    totals.clusters += (double)all[i].count;
    totals.solutes += (double)all[i].count * (double)all[i].key;
  }
  return totals;
}

/* Below the percolation threshold the sizes fall off a little more slowly than an exponential, so
 * the scale, which is the mean excess of the largest groups, is widened to err on the safe side. */
static void fit_tail(aptc_chance *chance, int order) {
  const double counted_reliably = 25, used_for_scale = 100, widening = 1.2;
  const aptc_tally *all = chance->sizes.items;
  double count = 0, solutes = 0, lowest = order;
  chance->tail_start = order;
  for (size_t i = chance->sizes.count; i-- > 0 && count < used_for_scale;) {
    if (count < counted_reliably) {
      chance->tail_start = (double)all[i].key;
      chance->tail_count = count + (double)all[i].count;
    }
    lowest = (double)all[i].key;
    count += (double)all[i].count;
    solutes += (double)all[i].count * lowest;
  }
  /* Where chance gave next to nothing, one imagined group of excess 1 stands in. */
  double excess = (solutes - count * lowest + 1) / (count + 1);
  chance->tail_count = fmax(chance->tail_count, 1);
  chance->tail_scale = widening / log1p(1 / excess);
}

typedef struct {
  const aptc_graphs *random;
  aptc_rule rule;
  int region;
  aptc_list *sizes;
} chance_search;

static bool group_labelling(aptc_job *job, int number, void *data) {
  const chance_search *search = data;
  SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
  if (!aptc_find_groups(job, &search->random->graphs[number], search->rule, &grouping))
    return false;
#pragma omp critical(aptc_chance_sizes)
  add_sizes(job, &grouping, search->region, search->sizes);
  return aptc_ok(job);
}

bool aptc_chance_create(aptc_job *job, const aptc_graphs *random, aptc_rule rule, int region,
                        double solutes, aptc_chance *chance) {
  *chance = (aptc_chance){0};
  aptc_hold_progress(job);
  if (!aptc_for_each(job, random->count, group_labelling,
                     &(chance_search){random, rule, region, &chance->sizes}) ||
      !aptc_merge_tallies(job, &chance->sizes))
    return false;
  double labelled = 0;
  for (int i = 0; i < random->count; i++)
    labelled += (double)random->graphs[i].site_total;
  chance->weight = labelled > 0 ? solutes / labelled : 0;
  fit_tail(chance, rule.order);
  return true;
}

void aptc_chance_free(aptc_chance *chance) {
  aptc_list_free(&chance->sizes);
}

double aptc_log_expected(const aptc_chance *chance, int64_t size) {
  double excess = (double)size - chance->tail_start;
  if (excess >= 0)
    return log(chance->weight * chance->tail_count) - excess / chance->tail_scale;
  return log(chance->weight * fmax(aptc_at_least(&chance->sizes, size).clusters, 1));
}

double aptc_significance(const aptc_chance *chance, int64_t size) {
  return aptc_significance_of(aptc_log_expected(chance, size));
}

/* Of the sizes at which few enough of the clusters kept are expected by chance, the one with the
 * fewest mistakes: chance clusters that are kept, plus real ones that are dropped. The first two
 * clusters earn no allowance, lest a lone large one let in a doubtful second. */
int64_t aptc_choose_minimum_size(const aptc_list *found, const aptc_chance *chance, int order,
                                 bool second_phase) {
  int64_t smallest = GREATER(order, 2), safe = smallest;
  while (aptc_log_expected(chance, safe) > log(aptc_chance_anywhere))
    safe = (int64_t)fmax((double)safe + 1, floor((double)safe * 1.0001));
  if (!second_phase)
    return safe;
  int64_t chosen = safe;
  double best = aptc_at_least(found, safe).clusters;
  const aptc_tally *sizes = found->items;
  double kept = 0;
  for (size_t i = found->count; i-- > 0 && sizes[i].key >= smallest;) {
    double expected = exp(aptc_log_expected(chance, sizes[i].key));
    kept += (double)sizes[i].count;
    if (sizes[i].key < safe && expected <= aptc_chance_share * (kept - 2) &&
        kept - 2 * expected > best) {
      best = kept - 2 * expected;
      chosen = sizes[i].key;
    }
  }
  return chosen;
}

bool aptc_report_sizes(aptc_job *job, const aptc_list *found, const aptc_chance *chance,
                       const aptc_list *given, double solutes) {
  enum { DENSE = 2000 }; /* above this, only the sizes that occur have a row */
  const aptc_list *all[] = {found, &chance->sizes, given};
  SCOPED_BY(aptc_list_free) aptc_list rows = {0};
  int64_t largest = 1;
  for (int which = 0; which < (given ? 3 : 2); which++)
    for (size_t i = 0; i < all[which]->count; i++) {
      int64_t size = ((const aptc_tally *)all[which]->items)[i].key;
      largest = GREATER(largest, size);
      PUSH(job, &rows, aptc_tally, size, 0, 0);
    }
  for (int64_t size = 1; size <= LESSER(largest + 1, DENSE); size++)
    PUSH(job, &rows, aptc_tally, size, 0, 0);
  if (!aptc_merge_tallies(job, &rows))
    return false;
  aptc_table *table = aptc_add_table(job, "sizes", rows.count);
  for (size_t row = 0; row < rows.count; row++) {
    int64_t size = ((aptc_tally *)rows.items)[row].key;
    double count = aptc_count_of_size(found, size), share = (double)size / solutes;
    double random = chance->weight * aptc_count_of_size(&chance->sizes, size);
    aptc_put_count(job, table, row, "Size", size);
    aptc_put_count(job, table, row, "Clusters", (int64_t)count);
    aptc_put(job, table, row, "Found", share * count);
    aptc_put(job, table, row, "Random", share * random);
    aptc_put(job, table, row, "Reduced", share * (count - random));
    if (given)
      aptc_put(job, table, row, "Given", share * aptc_count_of_size(given, size));
  }
  return aptc_ok(job);
}
