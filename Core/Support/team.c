#include "Support/team.h"

#include <string.h>

bool aptc_agree(aptc_job *job) {
  const aptc_team *team = job->team;
  if (!team || job->failure_shared)
    return aptc_ok(job);
  int64_t lowest = aptc_ok(job) ? 0 : job->size - job->rank;
  team->reduce(team->data, &lowest, 1, APTC_REDUCE_MAXIMUM);
  if (lowest == 0)
    return true;

  /* A sum to which one process contributes is a broadcast that needs no memory. */
  enum { WORDS = sizeof job->failure / sizeof(int64_t) };
  int64_t failure[WORDS + 1] = {0};
  if (job->rank == job->size - lowest) {
    memcpy(failure, job->failure, strlen(job->failure));
    failure[WORDS] = atomic_load(&job->status);
  }
  team->reduce(team->data, failure, WORDS + 1, APTC_REDUCE_SUM);
  memcpy(job->failure, failure, sizeof job->failure);
  atomic_store(&job->status, (int)failure[WORDS]);
  job->failure_shared = true;
  return false;
}

static bool reduce(aptc_job *job, int64_t *values, size_t count, aptc_reduction reduction) {
  if (!aptc_agree(job))
    return false;
  if (job->team && count)
    job->team->reduce(job->team->data, values, (int64_t)count, reduction);
  return true;
}

bool aptc_sum(aptc_job *job, int64_t *values, size_t count) {
  return reduce(job, values, count, APTC_REDUCE_SUM);
}

bool aptc_maximum(aptc_job *job, int64_t *values, size_t count) {
  return reduce(job, values, count, APTC_REDUCE_MAXIMUM);
}

/* Turns the bits of doubles into integers of the same order, and back. */
static void flip_negatives(int64_t *bits, size_t count) {
  for (size_t i = 0; i < count; i++)
    bits[i] ^= bits[i] < 0 ? INT64_MAX : 0;
}

bool aptc_maximum_real(aptc_job *job, double *values, size_t count) {
  if (!job->team)
    return aptc_ok(job);
  SCOPED int64_t *bits = NEW(job, int64_t, count);
  if (!bits)
    return false;
  memcpy(bits, values, count * sizeof *bits);
  flip_negatives(bits, count);
  if (!aptc_maximum(job, bits, count))
    return false;
  flip_negatives(bits, count);
  memcpy(values, bits, count * sizeof *bits);
  return true;
}

/* Sends sent[r] items to each rank r: consecutive runs, or the same run to all. */
static void *exchange(aptc_job *job, const void *items, const int64_t *sent, bool same,
                      const int64_t *received, size_t size) {
  size_t ranks = job->size, total = 0;
  SCOPED int64_t *bytes = NEW(job, int64_t, 3 * ranks);
  if (!bytes)
    return NULL;
  for (size_t rank = 0, offset = 0; rank < ranks; rank++) {
    bytes[rank] = same ? 0 : offset * size;
    bytes[ranks + rank] = sent[same ? 0 : rank] * size;
    bytes[2 * ranks + rank] = received[rank] * size;
    offset += same ? 0 : sent[rank];
    total += received[rank];
  }
  void *arrivals = aptc_allocate(job, total, size, false);
  if (!aptc_agree(job) || !arrivals) {
    aptc_free(arrivals);
    return NULL;
  }
  if (job->team)
    job->team->exchange(job->team->data, items, bytes, bytes + ranks, arrivals, bytes + 2 * ranks);
  else if (total)
    memcpy(arrivals, items, total * size);
  return arrivals;
}

bool aptc_share(aptc_job *job, aptc_list *list, size_t size) {
  if (!job->team)
    return aptc_list_reserve(job, list, list->count, size) && aptc_ok(job);
  int64_t own = (int64_t)list->count;
  SCOPED int64_t *counts = ZEROS(job, int64_t, job->size);
  if (!counts)
    return false;
  counts[job->rank] = own;
  void *all = aptc_sum(job, counts, job->size)
                  ? exchange(job, list->items, &own, true, counts, size)
                  : NULL;
  if (!all)
    return false;
  aptc_list_free(list);
  list->items = all;
  for (int rank = 0; rank < job->size; rank++)
    list->capacity = list->count += counts[rank];
  return true;
}

bool aptc_alone(aptc_job *job, bool (*work)(aptc_job *job, void *data), void *data) {
  const aptc_team *team = job->team;
  int size = job->size;
  if (job->rank == 0) {
    job->team = NULL;
    job->size = 1;
    work(job, data);
    job->team = team;
    job->size = size;
  }
  return aptc_agree(job);
}

bool aptc_merge_tallies(aptc_job *job, aptc_list *tallies) {
  if (!aptc_share(job, tallies, sizeof(aptc_tally)))
    return false;
  aptc_tally *all = tallies->items;
  qsort(all, tallies->count, sizeof *all, aptc_compare_keys);
  size_t kept = 0;
  for (size_t i = 0; i < tallies->count; i++)
    if (kept && all[kept - 1].key == all[i].key) {
      all[kept - 1].count += all[i].count;
      all[kept - 1].least = LESSER(all[kept - 1].least, all[i].least);
    } else {
      all[kept++] = all[i];
    }
  tallies->count = kept;
  return true;
}

const aptc_tally *aptc_find_tally(const aptc_list *tallies, int64_t key) {
  return tallies->count
             ? bsearch(&key, tallies->items, tallies->count, sizeof(aptc_tally), aptc_compare_keys)
             : NULL;
}

static int32_t destination_of(const void *destinations, size_t stride, size_t item) {
  return *(const int32_t *)((const char *)destinations + item * stride);
}

bool aptc_route_plan(aptc_job *job, aptc_route *route, const void *destinations, size_t stride,
                     size_t count) {
  *route = (aptc_route){
      .count = count, .sent = ZEROS(job, int64_t, job->size), .place = NEW(job, uint32_t, count)};
  SCOPED int64_t *next = NEW(job, int64_t, job->size);
  if (!route->sent || !route->place || !next)
    return false;
  if (count > UINT32_MAX)
    return aptc_refuse(job, "One rank has over 4e9 messages to send; use more ranks.");
  for (size_t item = 0; item < count; item++)
    route->sent[destination_of(destinations, stride, item)]++;
  for (int rank = 0; rank < job->size; rank++)
    next[rank] = rank ? next[rank - 1] + route->sent[rank - 1] : 0;
  for (size_t item = 0; item < count; item++)
    route->place[item] = (uint32_t)next[destination_of(destinations, stride, item)]++;

  for (int rank = 0; rank < job->size; rank++)
    next[rank] = 1;
  route->received = exchange(job, route->sent, next, false, next, sizeof(int64_t));
  if (!route->received)
    return false;
  for (int rank = 0; rank < job->size; rank++)
    route->arrivals += route->received[rank];
  route->sender = NEW(job, int32_t, route->arrivals);
  if (!route->sender)
    return false;
  size_t arrival = 0;
  for (int rank = 0; rank < job->size; rank++)
    for (int64_t i = 0; i < route->received[rank]; i++)
      route->sender[arrival++] = rank;
  return true;
}

void *aptc_route_send(aptc_job *job, const aptc_route *route, const void *items, size_t size) {
  SCOPED char *packed = aptc_allocate(job, route->count, size, false);
  if (!packed)
    return NULL;
  for (size_t item = 0; item < route->count; item++)
    memcpy(packed + route->place[item] * size, (const char *)items + item * size, size);
  return exchange(job, packed, route->sent, false, route->received, size);
}

void *aptc_route_reply(aptc_job *job, const aptc_route *route, const void *answers, size_t size) {
  SCOPED char *packed = exchange(job, answers, route->received, false, route->sent, size);
  char *replies = packed ? aptc_allocate(job, route->count, size, false) : NULL;
  for (size_t item = 0; replies && item < route->count; item++)
    memcpy(replies + item * size, packed + route->place[item] * size, size);
  return replies;
}

void aptc_route_free(aptc_route *route) {
  aptc_free(route->sent);
  aptc_free(route->received);
  aptc_free(route->place);
  aptc_free(route->sender);
  *route = (aptc_route){0};
}

bool aptc_post(aptc_job *job, aptc_mail *mail, aptc_lists *lists, size_t size) {
  aptc_list *sent = &mail->sent;
  if (lists ? !aptc_lists_join(job, lists, size, sent) : !aptc_list_reserve(job, sent, 0, size))
    return false;
  if (!job->team) {
    mail->route.count = mail->route.arrivals = sent->count;
    mail->arrived = aptc_ok(job) ? sent->items : NULL;
  } else if (aptc_route_plan(job, &mail->route, sent->items, size, sent->count)) {
    mail->arrived = aptc_route_send(job, &mail->route, sent->items, size);
  }
  return mail->arrived != NULL;
}

bool aptc_reply(aptc_job *job, aptc_mail *mail, void *answers, size_t size) {
  aptc_free(mail->replies);
  mail->replies =
      answers && job->team ? aptc_route_reply(job, &mail->route, answers, size) : answers;
  if (job->team)
    aptc_free(answers);
  return mail->replies && aptc_ok(job);
}

bool aptc_ask(aptc_job *job, aptc_mail *mail, aptc_lists *lists, size_t size,
              aptc_answer_function *answer, void *data, size_t answer_size) {
  return aptc_post(job, mail, lists, size) &&
         aptc_reply(job, mail, answer(data, mail), answer_size);
}

void aptc_mail_free(aptc_mail *mail) {
  if (mail->arrived != mail->sent.items)
    aptc_free(mail->arrived);
  aptc_list_free(&mail->sent);
  aptc_route_free(&mail->route);
  aptc_free(mail->replies);
}
