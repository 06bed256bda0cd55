/* The scan by Voronoi rank. */
#include "Metrics/scan.h"
#include "Metrics/shells.h"

#include <omp.h>

enum { MOST_COUNTED = 48 }; /* targets; for more, ordering all atoms is quicker */

typedef struct {
  aptc_job *job;
  const aptc_scan *scan;
  uint32_t *ghost_nodes;
  aptc_lists hits;
} shell_scan;

static void free_scan(shell_scan *s) {
  aptc_free(s->ghost_nodes);
  aptc_lists_free(&s->hits);
}

static bool meet_ghosts(void *data) {
  shell_scan *s = data;
  aptc_free(s->ghost_nodes);
  s->ghost_nodes = aptc_ghost_nodes(s->job, s->scan->faces->ghosts, s->scan->targets);
  return s->ghost_nodes != NULL;
}

/* Their separations are, for now, their places. */
static void list_targets(const shell_scan *s, const aptc_shell_walk *walk, aptc_list *hits) {
  const aptc_faces *faces = walk->faces;
  hits->count = 0;
  for (size_t place = 1; place < walk->atoms.count; place++) {
    const uint32_t slot = ((aptc_shell_atom *)walk->atoms.items)[place].slot;
    const aptc_ghost *ghost = aptc_ghost_of(faces, slot);
    const uint32_t node =
        ghost ? s->ghost_nodes[slot - faces->grid->count] : aptc_node_at(s->scan->targets, slot);
    if (node != APTC_NONE)
      PUSH(s->job, hits, aptc_hit, node, ghost ? ghost->address.owner : s->job->rank,
           (double)place);
  }
}

static bool scan_source(void *data, aptc_shell_walk *walk, size_t source) {
  const shell_scan *s = data;
  const double reach = aptc_reach_of(s->scan, source);
  if (!aptc_walk_shells(walk, aptc_slot_of(s->scan->sources, source), (size_t)reach, UINT32_MAX))
    return false;
  aptc_list *list = &s->hits.of[omp_get_thread_num()];
  list_targets(s, walk, list);
  if (list->count > MOST_COUNTED) {
    aptc_order_shells(walk);
    list_targets(s, walk, list);
  }
  const size_t known = LESSER(walk->atoms.count - 1, (size_t)(2 * reach));
  aptc_hit *hits = list->items;
  size_t count = 0;
  for (size_t i = 0; i < list->count; i++) {
    const size_t rank = aptc_shell_rank(walk, (size_t)hits[i].separation);
    hits[count] = (aptc_hit){hits[i].node, hits[i].owner, (double)rank};
    count += rank <= known;
  }
  if (aptc_ok(s->job))
    s->scan->visit(s->scan->data, (uint32_t)source, hits, count, (uint32_t)known);
  return true;
}

bool aptc_scan_shells(aptc_job *job, const aptc_scan *scan) {
  SCOPED_BY(free_scan) shell_scan s = {job, .scan = scan};
  return aptc_lists_create(job, &s.hits) &&
         aptc_run_walks(job, scan->faces,
                        (aptc_walk_tasks){scan_source, meet_ghosts, &s, scan->sources->count});
}
