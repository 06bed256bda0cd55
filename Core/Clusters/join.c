/* Joins groups across blocks. Only the groups at the faces of blocks are shared, as one record
 * each, and every process then does the same small union-find on them. */
#include "Clusters/groups.h"

typedef struct {
  int64_t own, other; /* names of groups: the rank, then the group's number there */
} contact;

static int compare_contacts(const void *left, const void *right) {
  const contact *a = left, *b = right;
  return a->own != b->own ? COMPARE(a->own, b->own) : COMPARE(a->other, b->other);
}

static bool find_contacts(aptc_job *job, const aptc_grouping *grouping, aptc_list *contacts,
                          aptc_list *parts) {
  const aptc_graph *graph = grouping->graph;
  const aptc_group *groups = grouping->groups.items;
  const aptc_route *route = &graph->ghost_route;
  SCOPED int64_t *lent = NEW(job, int64_t, route->arrivals);
  SCOPED bool *at_face = ZEROS(job, bool, grouping->groups.count);
  if (!lent || !at_face)
    return false;
  for (size_t i = 0; i < route->arrivals; i++) {
    uint32_t node = graph->lent[i];
    lent[i] = aptc_far_node(job->rank, grouping->group[node]);
    if (grouping->core[node])
      at_face[grouping->group[node]] = true;
  }
  SCOPED int64_t *names = aptc_route_reply(job, route, lent, sizeof *lent);
  for (size_t ghost = 0; names && ghost < graph->ghost_count; ghost++)
    if (grouping->core[graph->count + ghost]) {
      uint32_t group = grouping->group[graph->count + ghost];
      at_face[group] = true;
      PUSH(job, contacts, contact, aptc_far_node(job->rank, group), names[ghost]);
    }
  for (size_t i = 0; i < grouping->groups.count; i++)
    if (at_face[i])
      PUSH(job, parts, aptc_tally, aptc_far_node(job->rank, i), groups[i].size, groups[i].first);

  contact *all = contacts->items;
  size_t distinct = 0;
  if (contacts->count)
    qsort(all, contacts->count, sizeof *all, compare_contacts);
  for (size_t i = 0; i < contacts->count; i++)
    if (!distinct || compare_contacts(&all[i], &all[distinct - 1]))
      all[distinct++] = all[i];
  contacts->count = distinct;
  return names != NULL;
}

bool aptc_join_groups(aptc_job *job, aptc_grouping *grouping) {
  SCOPED_BY(aptc_list_free) aptc_list contacts = {0}, tallies = {0};
  if (!find_contacts(job, grouping, &contacts, &tallies) ||
      !aptc_share(job, &contacts, sizeof(contact)) || !aptc_merge_tallies(job, &tallies))
    return false;
  aptc_tally *parts = tallies.items;
  SCOPED uint32_t *parent = NEW(job, uint32_t, tallies.count);
  if (!parent)
    return false;
  for (uint32_t part = 0; part < tallies.count; part++)
    parent[part] = part;
  for (const contact *c = contacts.items, *end = c + contacts.count; c < end; c++)
    aptc_unite(parent, aptc_find_tally(&tallies, c->own) - parts,
               aptc_find_tally(&tallies, c->other) - parts);
  for (uint32_t part = 0; part < tallies.count; part++) {
    aptc_tally *whole = &parts[aptc_root(parent, part)];
    whole->count += whole != &parts[part] ? parts[part].count : 0;
    whole->least = LESSER(whole->least, parts[part].least);
  }
  for (uint32_t part = 0; part < tallies.count; part++) {
    uint32_t root = aptc_root(parent, part);
    if (parts[part].key >> 32 == job->rank)
      ((aptc_group *)grouping->groups.items)[(uint32_t)parts[part].key] =
          (aptc_group){parts[root].count, parts[root].least, root == part};
  }
  return true;
}
