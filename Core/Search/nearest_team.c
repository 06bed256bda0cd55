/* The nearest atoms over a team. A question's `rank` is where it goes, and its `number` is that of
 * its point within the round. */
#include "Search/nearest.h"

#include <omp.h>

typedef struct {
  int32_t rank; /* where it goes */
  uint32_t number;
  aptc_neighbour neighbour;
} answer;

/* One round of points. */
typedef struct {
  aptc_job *job;
  aptc_reach reach;
  aptc_neighbours_function *visit;
  void *data;
  size_t first, count;
  aptc_lists questions, unsettled, answers;
  const answer *arrived;
  uint32_t *head, *next; /* chain the answers to each point; one more than their place, or 0 */
} search;

static void settle_or_ask(void *data, const aptc_question *own, aptc_searcher *searcher) {
  search *s = data;
  aptc_job *job = s->job;
  const aptc_neighbour *found = searcher->found.items;
  size_t count = searcher->found.count;
  aptc_list *asked = &s->questions.of[omp_get_thread_num()];
  double radius = count == s->reach.depth ? sqrt(found[count - 1].square) : s->reach.radius;
  size_t before = asked->count;
  for (int rank = 0; rank < job->size; rank++)
    if (rank != job->rank &&
        aptc_reaches(s->reach.targets->grid->block, rank, own->point.position, radius))
      PUSH(job, asked, aptc_question, rank, own->number, own->point, radius);
  if (asked->count == before)
    s->visit(s->data, s->first + own->number, found, count);
  else
    PUSH(job, &s->unsettled.of[omp_get_thread_num()], aptc_question, job->rank, own->number,
         own->point, radius);
}

static void search_here(search *s, const aptc_point *points, size_t total) {
#pragma omp parallel num_threads(s->job->threads)
  {
    SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = s->job};
#pragma omp for schedule(dynamic)
    for (size_t first = 0; first < s->count; first += APTC_BATCH) {
      aptc_question own[APTC_BATCH];
      int count = (int)LESSER(s->count - first, APTC_BATCH);
      for (int i = 0; i < count; i++)
        own[i] = (aptc_question){0, first + i, points[s->first + first + i], s->reach.radius};
      if (aptc_tick(s->job, (double)(s->first + first) / (double)total))
        aptc_nearest_each(&searcher, own, count, s->reach, settle_or_ask, s);
    }
  }
}

static void take_up(search *s, const aptc_question *questions, size_t count,
                    aptc_found_function *take) {
#pragma omp parallel num_threads(s->job->threads)
  {
    SCOPED_BY(aptc_searcher_free) aptc_searcher searcher = {.job = s->job};
#pragma omp for schedule(dynamic)
    for (size_t first = 0; first < count; first += APTC_BATCH)
      if (aptc_poll(s->job))
        aptc_nearest_each(&searcher, questions + first, (int)LESSER(count - first, APTC_BATCH),
                          s->reach, take, s);
  }
}

static void give_answers(void *data, const aptc_question *question, aptc_searcher *searcher) {
  search *s = data;
  const aptc_neighbour *found = searcher->found.items;
  answer *answers = aptc_list_grow(s->job, &s->answers.of[omp_get_thread_num()],
                                   searcher->found.count, sizeof *answers);
  for (size_t i = 0; answers && i < searcher->found.count; i++)
    answers[i] = (answer){question->rank, question->number, found[i]};
}

/* Brings what other processes found for the questions: any number of answers to each. */
static bool gather_answers(search *s, aptc_mail *answers) {
  SCOPED_BY(aptc_mail_free) aptc_mail questions = {0};
  if (!aptc_post(s->job, &questions, &s->questions, sizeof(aptc_question)))
    return false;
  aptc_question *asked = questions.arrived;
  for (size_t i = 0; i < questions.route.arrivals; i++)
    asked[i].rank = questions.route.sender[i];
  take_up(s, asked, questions.route.arrivals, give_answers);
  return aptc_post(s->job, answers, &s->answers, sizeof(answer));
}

static void settle_with_answers(void *data, const aptc_question *own, aptc_searcher *searcher) {
  search *s = data;
  for (uint32_t link = s->head[own->number]; link; link = s->next[link - 1]) {
    aptc_neighbour *added = aptc_list_grow(s->job, &searcher->found, 1, sizeof *added);
    if (added)
      *added = s->arrived[link - 1].neighbour;
  }
  aptc_sort_found(searcher, s->reach.depth);
  if (aptc_ok(s->job))
    s->visit(s->data, s->first + own->number, searcher->found.items, searcher->found.count);
}

static bool settle_across(search *s) {
  aptc_job *job = s->job;
  SCOPED_BY(aptc_list_free) aptc_list unsettled = {0};
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!gather_answers(s, &mail))
    return false;
  const answer *answers = mail.arrived;
  size_t count = mail.route.arrivals;
  if (count >= UINT32_MAX)
    return aptc_refuse(job, "One rank has over 4e9 answers to take; use more ranks.");
  SCOPED uint32_t *head = s->head = ZEROS(job, uint32_t, s->count);
  SCOPED uint32_t *next = s->next = NEW(job, uint32_t, count);
  if (!head || !next || !aptc_lists_join(job, &s->unsettled, sizeof(aptc_question), &unsettled))
    return false;
  s->arrived = answers;
  for (size_t i = 0; i < count; i++) {
    next[i] = head[answers[i].number];
    head[answers[i].number] = (uint32_t)i + 1;
  }
  take_up(s, unsettled.items, unsettled.count, settle_with_answers);
  return aptc_ok(job);
}

static void free_search(search *s) {
  aptc_lists_free(&s->questions);
  aptc_lists_free(&s->unsettled);
  aptc_lists_free(&s->answers);
}

bool aptc_nearest(aptc_job *job, const aptc_point *points, size_t count, aptc_reach reach,
                  aptc_neighbours_function *visit, void *data) {
  SCOPED_BY(free_search) search s = {.job = job, .reach = reach, .visit = visit, .data = data};
  /* Rounds bound the memory that the answers take. */
  size_t per_round = job->team ? (1 << 18) / CLAMP(reach.depth, 1, 256) : UINT32_MAX;
  int64_t rounds = (int64_t)((count + per_round - 1) / per_round);
  if (!aptc_lists_create(job, &s.questions) || !aptc_lists_create(job, &s.unsettled) ||
      !aptc_lists_create(job, &s.answers) || !aptc_maximum(job, &rounds, 1))
    return false;
  for (int64_t round = 0; round < rounds; round++, s.first += s.count) {
    s.count = LESSER(per_round, count - s.first);
    search_here(&s, points, count);
    if (!aptc_ok(job) || (job->team && !settle_across(&s)))
      return false;
  }
  return true;
}
