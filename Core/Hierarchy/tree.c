/* One pass up the tree. At each rung a cluster is scored, and replaces the best choice among its
 * descendants if it is worth more than they are together. Sums are made in the order of the keys,
 * so that they do not depend on the order of the branches. */
#include "Hierarchy/picks.h"

#include "Clusters/groups.h"

static const double least_score = 5; /* of a body, which is judged later */

/* The sums over a cluster, with places from that of its root. Its leaves are a run in a list, and
 * stay one, as lists are only ever joined end to end. */
typedef struct {
  aptc_moments sums;
  double worth; /* of its picks */
  uint32_t last_leaf, first_pick, last_pick;
  int changed; /* the last rung at which it grew */
} clump;

typedef struct {
  aptc_pruner *pruner;
  const aptc_tree *tree;
  uint32_t *parent, *next_leaf, *clump_of;
} pruning;

static clump single(const pruning *p, uint32_t leaf, int rung) {
  const aptc_leaf *own = &p->tree->leaves[leaf];
  double room = (double)p->tree->ladder->cutoff[rung] / GREATER(p->tree->order - 1, 1);
  return (clump){{1, .matrix = own->matrix, own->density, room}, .last_leaf = leaf, APTC_NONE};
}

static void absorb(const pruning *p, uint32_t root, uint32_t other, int rung) {
  aptc_pruner *pruner = p->pruner;
  if (p->clump_of[root] == APTC_NONE) {
    clump *made = aptc_list_grow(pruner->job, &pruner->clumps, 1, sizeof *made);
    if (!made)
      return;
    *made = single(p, root, rung);
    p->clump_of[root] = (uint32_t)pruner->clumps.count - 1;
  }
  clump *clumps = pruner->clumps.items, *to = &clumps[p->clump_of[root]];
  const clump from =
      p->clump_of[other] == APTC_NONE ? single(p, other, rung) : clumps[p->clump_of[other]];
  double shift[3];
  aptc_separation(p->tree->block, p->tree->leaves[root].position, p->tree->leaves[other].position,
                  shift);
  aptc_add_moments(&to->sums, &from.sums, shift);
  to->worth += from.worth;
  to->changed = rung;
  p->next_leaf[to->last_leaf] = other;
  to->last_leaf = from.last_leaf;
  if (from.first_pick == APTC_NONE)
    return;
  if (to->first_pick == APTC_NONE)
    to->first_pick = from.first_pick;
  else
    ((aptc_pick *)pruner->picks.items)[to->last_pick].next = from.first_pick;
  to->last_pick = from.last_pick;
}

static void consider(const pruning *p, uint32_t root, int rung) {
  aptc_pruner *pruner = p->pruner;
  clump *c = (clump *)pruner->clumps.items + p->clump_of[root];
  c->changed = -1;
  const aptc_moments *sums = &c->sums;
  if (sums->count < GREATER(p->tree->order, 4))
    return;
  const aptc_leaf *leaf = &p->tree->leaves[root];
  aptc_body body = {leaf->key, (int64_t)sums->count, rung, .matrix = sums->matrix / sums->count};
  body.score = aptc_score_moments(sums, body.axes);
  double worth = fmax(body.score - aptc_body_price, (body.score - least_score) / 20);
  if (worth <= c->worth)
    return;
  for (int i = 0; i < 3; i++)
    body.centre[i] = leaf->position[i] + sums->first[i] / sums->count;
  PUSH(pruner->job, &pruner->picks, aptc_pick, body, root, APTC_NONE, c->first_pick);
  c->worth = worth;
  c->first_pick = c->last_pick = (uint32_t)pruner->picks.count - 1;
}

static int compare_leaves(const void *a, const void *b) {
  return COMPARE(*(const uint32_t *)a, *(const uint32_t *)b);
}

static void climb(const pruning *p, const aptc_branch *branches, size_t count) {
  uint32_t *absorbed = p->pruner->absorbed.items;
  size_t joins = 0;
  for (size_t i = 0; i < count; i++) {
    uint32_t a = aptc_root(p->parent, branches[i].a), b = aptc_root(p->parent, branches[i].b);
    if (a != b)
      p->parent[absorbed[joins++] = GREATER(a, b)] = LESSER(a, b);
  }
  qsort(absorbed, joins, sizeof *absorbed, compare_leaves);
  for (size_t i = 0; i < joins; i++)
    absorb(p, aptc_root(p->parent, absorbed[i]), absorbed[i], branches->rung);
  for (size_t i = 0; i < joins && aptc_ok(p->pruner->job); i++) {
    uint32_t root = aptc_root(p->parent, absorbed[i]);
    if (((clump *)p->pruner->clumps.items)[p->clump_of[root]].changed >= 0)
      consider(p, root, branches->rung);
  }
}

void aptc_prune(aptc_pruner *pruner, const aptc_tree *tree, aptc_list *bodies, int64_t *body_of) {
  aptc_job *job = pruner->job;
  const size_t leaves = tree->leaf_count;
  pruner->clumps.count = pruner->picks.count = 0;
  if (!aptc_list_reserve(job, &pruner->sorted, tree->branch_count, sizeof(aptc_branch)) ||
      !aptc_list_reserve(job, &pruner->nodes, 3 * leaves, sizeof(uint32_t)) ||
      !aptc_list_reserve(job, &pruner->absorbed, leaves, sizeof(uint32_t)))
    return;
  uint32_t *nodes = pruner->nodes.items;
  const pruning p = {pruner, tree, nodes, nodes + leaves, nodes + 2 * leaves};
  for (uint32_t leaf = 0; leaf < leaves; leaf++) {
    p.parent[leaf] = leaf;
    p.next_leaf[leaf] = p.clump_of[leaf] = APTC_NONE;
    body_of[leaf] = -1;
  }
  size_t end[APTC_RUNGS + 1] = {0};
  aptc_branch *sorted = pruner->sorted.items;
  for (size_t i = 0; i < tree->branch_count; i++)
    end[tree->branches[i].rung + 1]++;
  for (int rung = 0; rung < APTC_RUNGS; rung++)
    end[rung + 1] += end[rung];
  for (size_t i = 0; i < tree->branch_count; i++)
    sorted[end[tree->branches[i].rung]++] = tree->branches[i];
  for (size_t rung = 0, first = 0; rung < APTC_RUNGS; first = end[rung++])
    if (first < end[rung] && (leaves < 10000 ? aptc_ok(job) : aptc_poll(job)))
      climb(&p, sorted + first, end[rung] - first);
  if (!aptc_ok(job) || p.clump_of[0] == APTC_NONE)
    return;
  const aptc_harvest harvest = {job, tree, pruner->picks.items, p.next_leaf, bodies, body_of};
  for (uint32_t number = ((clump *)pruner->clumps.items)[p.clump_of[0]].first_pick;
       number != APTC_NONE; number = harvest.picks[number].next)
    aptc_keep_pick(&harvest, &harvest.picks[number]);
}

void aptc_pruner_free(aptc_pruner *pruner) {
  aptc_list_free(&pruner->sorted);
  aptc_list_free(&pruner->nodes);
  aptc_list_free(&pruner->clumps);
  aptc_list_free(&pruner->picks);
  aptc_list_free(&pruner->absorbed);
}
