/* From groups to clusters: the minimum size, and the numbers by falling size. */
#include "Clusters/groups.h"

static int compare_clusters(const void *left, const void *right) {
  const aptc_group *a = left, *b = right;
  return a->size != b->size ? COMPARE(b->size, a->size) : COMPARE(a->first, b->first);
}

bool aptc_number_groups(aptc_job *job, const aptc_grouping *grouping, int64_t minimum_size,
                        aptc_numbering *numbering) {
  const aptc_group *groups = grouping->groups.items;
  aptc_list kept = {0};
  for (size_t i = 0; i < grouping->groups.count; i++)
    if (groups[i].counted && groups[i].size >= minimum_size)
      PUSH(job, &kept, aptc_group, groups[i].size, groups[i].first, true);
  bool shared = aptc_share(job, &kept, sizeof *groups);
  *numbering =
      (aptc_numbering){kept.count, kept.items, ZEROS(job, int32_t, grouping->groups.count)};
  if (!shared || !numbering->id)
    return false;
  if (kept.count > INT32_MAX)
    return aptc_refuse(job, "There are more than 2e9 clusters; raise the minimum size.");
  qsort(kept.items, kept.count, sizeof *groups, compare_clusters);
  for (size_t i = 0; i < grouping->groups.count; i++)
    if (groups[i].size >= minimum_size) {
      aptc_group *found =
          bsearch(&groups[i], kept.items, kept.count, sizeof *groups, compare_clusters);
      numbering->id[i] = (int32_t)(found - numbering->clusters) + 1;
    }
  return true;
}

void aptc_numbering_free(aptc_numbering *numbering) {
  aptc_free(numbering->clusters);
  aptc_free(numbering->id);
}
