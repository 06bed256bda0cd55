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
  aptc_leaf *leaves;
  uint32_t *place, *tree; /* of each arrival, and of each place */
  size_t *first_leaf, *first_branch;
  aptc_branch *branches;
} forest;

static void free_forest(forest *f) {
  aptc_free(f->leaves);
  aptc_free(f->place);
  aptc_free(f->tree);
  aptc_free(f->first_leaf);
  aptc_free(f->first_branch);
  aptc_free(f->branches);
}

static bool list_leaves(aptc_job *job, const aptc_graph *graph, const aptc_tree *rules,
                        aptc_list *messages) {
  SCOPED_BY(aptc_grouping_free) aptc_grouping grouping = {0};
  if (!aptc_find_groups(job, graph, (aptc_rule){1, APTC_RUNGS, APTC_RUNGS}, &grouping))
    return false;
  const aptc_group *groups = grouping.groups.items;
  SCOPED uint32_t *here = ZEROS(job, uint32_t, grouping.groups.count);
  for (size_t node = 0; here && node < graph->count; node++)
    here[grouping.group[node]]++;
  if (!here || !aptc_list_reserve(job, messages, graph->count + 1, sizeof(leaf_message)))
    return false;
  for (uint32_t node = 0; node < graph->count; node++) {
    const aptc_group *group = &groups[grouping.group[node]];
    bool whole = here[grouping.group[node]] == group->size;
    int owner = whole ? job->rank : (int)(aptc_hash(0, group->first) % job->size);
    if (group->size >= GREATER(rules->order, 2))
      PUSH(job, messages, leaf_message, owner, node, group->first, rules->leaves[node]);
  }
  return aptc_ok(job);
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

/* Replies with each leaf's place. */
static void *plant(void *data, const aptc_mail *mail) {
  forest *f = data;
  aptc_job *job = f->job;
  const leaf_message *arrived = mail->arrived;
  const size_t count = mail->route.arrivals;
  SCOPED keyed *order = NEW(job, keyed, count);
  f->leaves = NEW(job, aptc_leaf, count);
  f->place = NEW(job, uint32_t, count);
  f->tree = NEW(job, uint32_t, count);
  if (!aptc_ok(job) || !number_trees(f, arrived, count, f->place))
    return NULL;
  for (size_t tree = 0; tree < f->count; tree++)
    f->first_leaf[tree + 2] += f->first_leaf[tree + 1];
  for (uint32_t i = 0; i < count; i++)
    order[f->first_leaf[f->place[i] + 1]++] = (keyed){arrived[i].leaf.key, i};
  uint32_t *replies = NEW(job, uint32_t, count);
  if (!replies)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 64)
  for (size_t tree = 0; tree < f->count; tree++) {
    size_t first = f->first_leaf[tree], end = f->first_leaf[tree + 1];
    qsort(order + first, end - first, sizeof *order, aptc_compare_keys);
    for (size_t place = first; place < end; place++) {
      f->leaves[place] = arrived[order[place].arrival].leaf;
      f->tree[place] = (uint32_t)tree;
      replies[order[place].arrival] = f->place[order[place].arrival] = (uint32_t)place;
    }
  }
  return replies;
}

static bool send_branches(aptc_job *job, const aptc_graph *graph, const aptc_mail *leaf_mail,
                          aptc_mail *mail) {
  size_t nodes = graph->count + graph->ghost_count;
  SCOPED address *addresses = NEW(job, address, nodes);
  if (!addresses ||
      !aptc_list_reserve(job, &mail->sent, graph->links.count + 1, sizeof(branch_message)))
    return false;
  aptc_fill(job, addresses, -1, nodes * sizeof *addresses);
  for (size_t i = 0; i < leaf_mail->sent.count; i++) {
    const leaf_message *sent = (leaf_message *)leaf_mail->sent.items + i;
    addresses[sent->node] = (address){sent->owner, ((uint32_t *)leaf_mail->replies)[i]};
  }
  if (!aptc_refresh_ghosts(job, graph, addresses, sizeof *addresses))
    return false;
  const aptc_link *link = graph->links.items;
  for (const aptc_link *end = link + graph->links.count; link < end; link++) {
    const address a = addresses[link->a], b = addresses[link->b];
    if (a.owner >= 0)
      PUSH(job, &mail->sent, branch_message, a.owner, {a.place, b.place, (int32_t)link->distance});
  }
  return aptc_post(job, mail, NULL, sizeof(branch_message));
}

static bool add_branches(forest *f, const aptc_graph *graph, const aptc_mail *leaf_mail) {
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
    aptc_tree tree = *rules;
#pragma omp for schedule(dynamic, 32)
    for (size_t number = 0; number < f->count; number++) {
      tree.leaves = f->leaves + f->first_leaf[number];
      tree.leaf_count = f->first_leaf[number + 1] - f->first_leaf[number];
      tree.branches = f->branches + f->first_branch[number];
      tree.branch_count = f->first_branch[number + 1] - f->first_branch[number];
      if (number % 32 ? aptc_ok(job) : aptc_poll(job))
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

bool aptc_prune_forest(aptc_job *job, const aptc_graph *graph, const aptc_tree *rules,
                       aptc_list *bodies, int64_t *body_of) {
  SCOPED_BY(free_forest) forest f = {.job = job};
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!list_leaves(job, graph, rules, &mail.sent) ||
      !aptc_ask(job, &mail, NULL, sizeof(leaf_message), plant, &f, sizeof(uint32_t)) ||
      !add_branches(&f, graph, &mail))
    return false;
  const size_t count = mail.route.arrivals;
  SCOPED int64_t *body_at = NEW(job, int64_t, count), *answers = NEW(job, int64_t, count);
  if (!body_at || !answers || !prune_all(&f, rules, bodies, body_at))
    return false;
  for (size_t i = 0; i < count; i++)
    answers[i] = body_at[f.place[i]];
  SCOPED int64_t *replies = aptc_route_reply(job, &mail.route, answers, sizeof *answers);
  aptc_fill(job, body_of, -1, graph->count * sizeof *body_of);
  for (size_t i = 0; replies && i < mail.sent.count; i++)
    body_of[((leaf_message *)mail.sent.items)[i].node] = replies[i];
  return replies != NULL;
}
