/* Table "rejected": the candidates for clusters and features that came nearest to being kept. */
#include "Stages/stages.h"

#include "Support/report.h"

enum { MOST_OF_EACH = 100 };

static int by_merit(const void *left, const void *right) {
  const aptc_rejection *a = left, *b = right;
  const double keys[2][4] = {{-a->score / a->needed, a->position.z, a->position.y, a->position.x},
                             {-b->score / b->needed, b->position.z, b->position.y, b->position.x}};
  for (int i = 0; i < 4; i++)
    if (keys[0][i] != keys[1][i])
      return COMPARE(keys[0][i], keys[1][i]);
  return strcmp(a->reason, b->reason);
}

/* Of those from `first` on. */
static void keep_best(aptc_list *list, size_t first) {
  if (list->count > first)
    qsort((aptc_rejection *)list->items + first, list->count - first, sizeof(aptc_rejection),
          by_merit);
  list->count = LESSER(list->count, first + MOST_OF_EACH);
}

static const char *reason_against(const aptc_body *body, const aptc_findings *found) {
  const aptc_clustering *c = &found->clusters;
  if (found->surroundings.circumstances.interconnected)
    return "it is a piece of an interconnected phase";
  if (body->exposed && c->bodies)
    return "it is a sliver along an edge of the specimen";
  if (body->score <= 0)
    return "it is not rich enough against its surroundings";
  if (body->score < c->selection.least_score)
    return "chance gives as much";
  return c->bodies && body->size < c->candidates.minimum_size ? "it is under the minimum size"
                                                              : NULL;
}

bool aptc_report_rejections(aptc_job *job, const aptc_findings *found) {
  const aptc_feature_map *map = found->surroundings.map;
  const aptc_hierarchy *hierarchy = found->links.at_own_cutoffs;
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  aptc_rejection *copies =
      map ? aptc_list_grow(job, &list, map->rejections.count, sizeof *copies) : NULL;
  if (copies && list.count)
    memcpy(copies, map->rejections.items, list.count * sizeof *copies);
  keep_best(&list, 0);
  const size_t features = list.count;
  for (size_t i = 0; hierarchy && i < hierarchy->bodies.count; i++) {
    const aptc_body *body = (aptc_body *)hierarchy->bodies.items + i;
    const char *reason = reason_against(body, found);
    if (reason)
      PUSH(job, &list, aptc_rejection, "cluster", reason, aptc_vector_at(body->centre),
           fmax(body->score, 0), found->clusters.selection.least_score);
  }
  keep_best(&list, features);
  const aptc_rejection *all = list.items;
  const size_t rows = list.count;
  aptc_table *table = aptc_add_table(job, "rejected", rows);
  TEXT_COLUMN(all[row].kind, "kind");
  COLUMN(APTC_REAL, all[row].score, "score");
  COLUMN(APTC_REAL, all[row].needed, "least_score");
  TEXT_COLUMN(all[row].reason, "reason");
  COLUMN(APTC_REAL, all[row].position.x, "x_nm");
  COLUMN(APTC_REAL, all[row].position.y, "y_nm");
  COLUMN(APTC_REAL, all[row].position.z, "z_nm");
  return aptc_ok(job);
}
