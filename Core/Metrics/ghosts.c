#include "Metrics/ghosts.h"

enum { PER_ROUND = 1 << 16 }; /* ghosts, which bounds the memory of the answers */

void aptc_ghosts_free(aptc_ghosts *ghosts) {
  if (!ghosts)
    return;
  aptc_list_free(&ghosts->list);
  aptc_list_free(&ghosts->faces);
  aptc_list_free(&ghosts->table);
  aptc_free(ghosts);
}

static uint32_t *entry_for(const aptc_ghosts *ghosts, int64_t index) {
  const aptc_ghost *all = ghosts->list.items;
  uint32_t *table = ghosts->table.items;
  size_t mask = ghosts->table.count - 1, at = aptc_hash(0, index) & mask;
  while (table[at] && all[table[at] - 1].address.index != index)
    at = (at + 1) & mask;
  return table + at;
}

static bool widen_table(aptc_job *job, aptc_ghosts *ghosts) {
  const size_t size = GREATER(4 * ghosts->table.count, 1024);
  aptc_list_free(&ghosts->table);
  if (!(ghosts->table.items = ZEROS(job, uint32_t, size)))
    return false;
  ghosts->table.count = size;
  for (size_t i = 0; i < ghosts->list.count; i++)
    *entry_for(ghosts, ((aptc_ghost *)ghosts->list.items)[i].address.index) = (uint32_t)i + 1;
  return true;
}

uint32_t aptc_number_at(aptc_job *job, const aptc_faces *faces, aptc_address address) {
  aptc_ghosts *ghosts = faces->ghosts;
  if (address.owner == job->rank)
    return address.slot;
  if (2 * ghosts->list.count >= ghosts->table.count && !widen_table(job, ghosts))
    return APTC_NONE;
  uint32_t *entry = entry_for(ghosts, address.index);
  if (!*entry) {
    if (faces->grid->count + ghosts->list.count >= APTC_NONE)
      aptc_set_failure(job, APTC_BAD_INPUT, "One rank meets over 4e9 atoms; use more ranks.");
    PUSH(job, &ghosts->list, aptc_ghost, address, 0, -1, false);
    if (!aptc_ok(job))
      return APTC_NONE;
    *entry = (uint32_t)ghosts->list.count;
  }
  return (uint32_t)(faces->grid->count + *entry - 1);
}

typedef struct {
  int32_t owner;
  uint32_t slot, ghost;
} question;

typedef struct {
  int32_t asker;
  uint32_t ghost, angle;
  aptc_address neighbour;
} answer;

static bool send_faces(aptc_job *job, const aptc_faces *faces, const aptc_mail *questions,
                       aptc_mail *answers) {
  for (size_t i = 0; i < questions->route.arrivals; i++) {
    const question *q = (question *)questions->arrived + i;
    const aptc_face *face = aptc_faces_of(faces, q->slot);
    for (const aptc_face *end = face + faces->count[q->slot]; face < end; face++) {
      const aptc_ghost *ghost = aptc_ghost_of(faces, face->neighbour);
      const aptc_address address =
          ghost ? ghost->address
                : (aptc_address){job->rank, face->neighbour,
                                 aptc_slot_index(faces->grid, face->neighbour)};
      PUSH(job, &answers->sent, answer, questions->route.sender[i], q->ghost, face->angle, address);
    }
  }
  return aptc_post(job, answers, NULL, sizeof(answer));
}

/* The faces of one ghost arrive together. */
static bool take_faces(aptc_job *job, const aptc_faces *faces, const aptc_mail *answers) {
  aptc_ghosts *ghosts = faces->ghosts;
  for (size_t i = 0; i < answers->route.arrivals && aptc_ok(job); i++) {
    const answer *a = (answer *)answers->arrived + i;
    const uint32_t neighbour = aptc_number_at(job, faces, a->neighbour);
    aptc_ghost *ghost = (aptc_ghost *)ghosts->list.items + a->ghost;
    if (!ghost->face_count++)
      ghost->first_face = ghosts->faces.count;
    PUSH(job, &ghosts->faces, aptc_face, neighbour, a->angle);
  }
  return aptc_ok(job);
}

bool aptc_fetch_faces(aptc_job *job, const aptc_faces *faces) {
  const aptc_list *list = &faces->ghosts->list;
  for (uint32_t next = 0;;) {
    SCOPED_BY(aptc_mail_free) aptc_mail questions = {0}, answers = {0};
    for (; next < list->count && questions.sent.count < PER_ROUND; next++) {
      aptc_ghost *ghost = (aptc_ghost *)list->items + next;
      if (ghost->missed && ghost->face_count < 0) {
        PUSH(job, &questions.sent, question, ghost->address.owner, ghost->address.slot, next);
        ghost->face_count = 0;
      }
    }
    int64_t asked = (int64_t)questions.sent.count;
    if (!aptc_maximum(job, &asked, 1))
      return false;
    if (!asked)
      return true;
    if (!aptc_post(job, &questions, NULL, sizeof(question)) ||
        !send_faces(job, faces, &questions, &answers) || !take_faces(job, faces, &answers))
      return false;
  }
}

void aptc_forget_fetched_faces(aptc_ghosts *ghosts) {
  ghosts->faces.count = 0;
  for (size_t i = 0; i < ghosts->list.count; i++)
    ((aptc_ghost *)ghosts->list.items)[i].face_count = -1;
}

uint32_t *aptc_ghost_nodes(aptc_job *job, const aptc_ghosts *ghosts, const aptc_sites *sites) {
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  for (size_t i = 0; i < ghosts->list.count; i++) {
    const aptc_address *address = &((aptc_ghost *)ghosts->list.items)[i].address;
    PUSH(job, &mail.sent, question, address->owner, address->slot, 0);
  }
  SCOPED uint32_t *nodes = aptc_post(job, &mail, NULL, sizeof(question))
                               ? NEW(job, uint32_t, mail.route.arrivals)
                               : NULL;
  for (size_t i = 0; nodes && i < mail.route.arrivals; i++)
    nodes[i] = aptc_node_at(sites, ((question *)mail.arrived)[i].slot);
  return nodes ? aptc_route_reply(job, &mail.route, nodes, sizeof *nodes) : NULL;
}
