/* Each tree is pruned whole, by one thread. So the solutes of a tree that spans blocks go to one
 * process, with their links; no other atom moves. */
#include "Hierarchy/tree.h"

#include "Clusters/groups.h"

#include <omp.h>

typedef struct {
  int32_t owner;
  uint32_t node;
  int64_t tree; /* its lowest key */
  aptc_leaf leaf;
} leaf_message;

typedef struct {
  int32_t owner;
  aptc_branch branch; /* between places among the owner's leaves */
} branch_message;

typedef struct {
  int32_t owner;
  uint32_t place;
} address;

/* The trees of this process, one after the other. */
typedef struct {
  aptc_job *job;
  size_t count;
  const leaf_message *arrived;
  uint32_t *arrival, *tree; /* of each place */
  size_t *first_leaf, *first_branch;
  aptc_branch *branches;
} forest;

static void free_forest(forest *f) {
  aptc_free(f->arrival);
  aptc_free(f->tree);
  aptc_free(f->first_leaf);
  aptc_free(f->first_branch);
  aptc_free(f->branches);
}

static bool list_leaves(aptc_job *job, const aptc_graph *graph, const aptc_tree *rules,
                        aptc_leaf_maker maker, aptc_list *messages) {
  SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
  if (!aptc_find_groups(job, graph, (aptc_rule){1, APTC_RUNGS, APTC_RUNGS}, &grouping))
    return false;
  const aptc_group *groups = grouping.groups.items;
  SCOPED uint32_t *here = job->team ? ZEROS(job, uint32_t, grouping.groups.count) : NULL;
  for (size_t node = 0; here && node < graph->count; node++)
    here[grouping.group[node]]++;
  SCOPED uint32_t *nodes = NEW(job, uint32_t, graph->count + 1);
  size_t count = 0;
  for (uint32_t node = 0; nodes && node < graph->count; node++) {
    nodes[count] = node;
    count += groups[grouping.group[node]].size >= GREATER(rules->order, 2);
  }
  if (!aptc_ok(job) || !aptc_list_reserve(job, messages, count, sizeof(leaf_message)))
    return false;
  messages->count = count;
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < count; i++) {
    const uint32_t number = grouping.group[nodes[i]];
    leaf_message *message = (leaf_message *)messages->items + i;
    bool whole = !here || here[number] == groups[number].size;
    message->owner = whole ? job->rank : (int)(aptc_hash(0, groups[number].first) % job->size);
    message->node = nodes[i];
    message->tree = groups[number].first;
    maker.make(maker.data, nodes[i], &message->leaf);
  }
  return true;
}

typedef struct {
  int64_t key;
  uint32_t arrival;
} keyed;

/* Numbers the trees in the order in which they arrive, which keeps neighbours together. */
static bool number_trees(forest *f, const leaf_message *arrived, size_t count, uint32_t *tree_of) {
  size_t slots = 1;
  for (size_t i = 0; i < count; i++)
    slots += arrived[i].tree == arrived[i].leaf.key ? 3 : 0;
  SCOPED keyed *table = ZEROS(f->job, keyed, slots);
  f->first_leaf = ZEROS(f->job, size_t, slots / 3 + 2);
  if (!table || !f->first_leaf)
    return false;
  for (size_t i = 0; i < count; i++) {
    size_t slot = (aptc_hash(0, arrived[i].tree) >> 32) * slots >> 32;
    while (table[slot].key && table[slot].key != arrived[i].tree + 1)
      slot = slot + 1 < slots ? slot + 1 : 0;
    if (!table[slot].key)
      table[slot] = (keyed){arrived[i].tree + 1, (uint32_t)f->count++};
    tree_of[i] = table[slot].arrival;
    f->first_leaf[tree_of[i] + 2]++;
  }
  return true;
}

/* Most trees are too small for qsort to pay. */
static void sort_by_key(keyed *items, size_t count) {
  if (count > 100)
    qsort(items, count, sizeof *items, aptc_compare_keys);
  for (size_t i = 1; i < count; i++) {
    const keyed own = items[i];
    size_t at = i;
    for (; at > 0 && items[at - 1].key > own.key; at--)
      items[at] = items[at - 1];
    items[at] = own;
  }
}

/* Replies with each leaf's place. */
static void *plant(void *data, const aptc_mail *mail) {
  forest *f = data;
  aptc_job *job = f->job;
  const size_t count = mail->route.arrivals;
  SCOPED keyed *order = NEW(job, keyed, count);
  f->arrived = mail->arrived;
  f->arrival = NEW(job, uint32_t, count);
  f->tree = NEW(job, uint32_t, count);
  if (!aptc_ok(job) || !number_trees(f, f->arrived, count, f->arrival))
    return NULL;
  for (size_t tree = 0; tree < f->count; tree++)
    f->first_leaf[tree + 2] += f->first_leaf[tree + 1];
  for (uint32_t i = 0; i < count; i++)
    order[f->first_leaf[f->arrival[i] + 1]++] = (keyed){f->arrived[i].leaf.key, i};
  uint32_t *replies = NEW(job, uint32_t, count);
  if (!replies)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 64)
  for (size_t tree = 0; tree < f->count; tree++) {
    size_t first = f->first_leaf[tree], end = f->first_leaf[tree + 1];
    sort_by_key(order + first, end - first);
    for (size_t place = first; place < end; place++) {
      f->tree[place] = (uint32_t)tree;
      replies[f->arrival[place] = order[place].arrival] = (uint32_t)place;
    }
  }
  return replies;
}

/* The messages take the place of the links. */
static bool send_branches(aptc_job *job, aptc_graph *graph, const aptc_mail *leaf_mail,
                          aptc_mail *mail) {
  size_t nodes = graph->count + graph->ghost_count;
  SCOPED address *addresses = NEW(job, address, nodes);
  if (!addresses)
    return false;
  aptc_fill(job, addresses, -1, nodes * sizeof *addresses);
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < leaf_mail->sent.count; i++) {
    const leaf_message *sent = (leaf_message *)leaf_mail->sent.items + i;
    addresses[sent->node] = (address){sent->owner, ((uint32_t *)leaf_mail->replies)[i]};
  }
  if (!aptc_refresh_ghosts(job, graph, addresses, sizeof *addresses))
    return false;
  _Static_assert(sizeof(branch_message) == sizeof(aptc_link), "one takes the other's place");
  mail->sent = graph->links;
  graph->links = (aptc_list){0};
  aptc_link *links = mail->sent.items;
  size_t count = 0;
  for (size_t i = 0; i < mail->sent.count; i++) {
    const address a = addresses[links[i].a], b = addresses[links[i].b];
    const branch_message message = {a.owner, {a.place, b.place, (int32_t)links[i].distance}};
    memcpy(links + count, &message, sizeof message);
    count += a.owner >= 0;
  }
  mail->sent.count = count;
  return aptc_post(job, mail, NULL, sizeof(branch_message));
}

static bool add_branches(forest *f, aptc_graph *graph, const aptc_mail *leaf_mail) {
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!send_branches(f->job, graph, leaf_mail, &mail))
    return false;
  const branch_message *arrived = mail.arrived;
  f->first_branch = ZEROS(f->job, size_t, f->count + 2);
  f->branches = NEW(f->job, aptc_branch, mail.route.arrivals);
  if (!aptc_ok(f->job))
    return false;
  for (size_t i = 0; i < mail.route.arrivals; i++)
    f->first_branch[f->tree[arrived[i].branch.a] + 2]++;
  for (size_t tree = 0; tree < f->count; tree++)
    f->first_branch[tree + 2] += f->first_branch[tree + 1];
  for (size_t i = 0; i < mail.route.arrivals; i++) {
    const aptc_branch branch = arrived[i].branch;
    uint32_t tree = f->tree[branch.a], first = (uint32_t)f->first_leaf[tree];
    f->branches[f->first_branch[tree + 1]++] =
        (aptc_branch){branch.a - first, branch.b - first, branch.rung};
  }
  return true;
}

static bool prune_all(const forest *f, const aptc_tree *rules, aptc_list *bodies,
                      int64_t *body_at) {
  aptc_job *job = f->job;
  SCOPED_BY(aptc_lists_free) aptc_lists found = {0};
  if (!aptc_lists_create(job, &found))
    return false;
#pragma omp parallel num_threads(job->threads)
  {
    SCOPED_BY(aptc_pruner_free) aptc_pruner pruner = {.job = job};
    SCOPED_BY(aptc_list_free) aptc_list room = {0};
    aptc_tree tree = *rules;
#pragma omp for schedule(dynamic, 32)
    for (size_t number = 0; number < f->count; number++) {
      tree.leaf_count = f->first_leaf[number + 1] - f->first_leaf[number];
      room.count = 0;
      aptc_leaf *leaves = aptc_list_grow(job, &room, tree.leaf_count, sizeof *leaves);
      for (size_t i = 0; leaves && i < tree.leaf_count; i++)
        leaves[i] = f->arrived[f->arrival[f->first_leaf[number] + i]].leaf;
      tree.leaves = leaves;
      tree.branches = f->branches + f->first_branch[number];
      tree.branch_count = f->first_branch[number + 1] - f->first_branch[number];
      if (number % 32 ? aptc_ok(job) : aptc_tick(job, (double)number / (double)f->count))
        aptc_prune(&pruner, &tree, &found.of[omp_get_thread_num()],
                   body_at + f->first_leaf[number]);
    }
  }
  if (!aptc_lists_join(job, &found, sizeof(aptc_body), bodies) ||
      !aptc_share(job, bodies, sizeof(aptc_body)))
    return false;
  if (bodies->count)
    qsort(bodies->items, bodies->count, sizeof(aptc_body), aptc_compare_keys);
  return true;
}

/* For each arrival, the place of its body in the list. For aptc_free(), or NULL. */
static uint32_t *find_places(const forest *f, const aptc_list *bodies, const int64_t *body_at) {
  const size_t count = f->first_leaf[f->count];
  uint32_t *places = NEW(f->job, uint32_t, count), place = APTC_NONE;
  int64_t first = -1;
  if (!places)
    return NULL;
#pragma omp parallel for num_threads(f->job->threads) firstprivate(first, place)
  for (size_t leaf = 0; leaf < count; leaf++) {
    if (body_at[leaf] >= 0 && body_at[leaf] != first) {
      first = body_at[leaf];
      const aptc_body *body =
          bsearch(&first, bodies->items, bodies->count, sizeof *body, aptc_compare_keys);
      place = (uint32_t)(body - (const aptc_body *)bodies->items);
    }
    places[f->arrival[leaf]] = body_at[leaf] < 0 ? APTC_NONE : place;
  }
  return places;
}

bool aptc_prune_forest(aptc_job *job, aptc_graph *graph, const aptc_tree *rules,
                       aptc_leaf_maker maker, aptc_list *bodies, uint32_t *body_of) {
  SCOPED_BY(free_forest) forest f = {.job = job};
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!list_leaves(job, graph, rules, maker, &mail.sent) ||
      !aptc_ask(job, &mail, NULL, sizeof(leaf_message), plant, &f, sizeof(uint32_t)) ||
      !add_branches(&f, graph, &mail))
    return false;
  SCOPED int64_t *body_at = NEW(job, int64_t, mail.route.arrivals);
  if (!body_at || !prune_all(&f, rules, bodies, body_at) ||
      !aptc_reply(job, &mail, find_places(&f, bodies, body_at), sizeof(uint32_t)))
    return false;
  aptc_fill(job, body_of, -1, graph->count * sizeof *body_of);
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < mail.sent.count; i++)
    body_of[((leaf_message *)mail.sent.items)[i].node] = ((uint32_t *)mail.replies)[i];
  return true;
}
