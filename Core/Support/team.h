/* Steps that all processes of a team take together. Alone, they are copies or nothing.
 *
 * Each begins by agreeing on the status, and so does the end of the job. A process that fails
 * may therefore skip ahead: its next agreement meets the next one of the others, whichever step
 * that belongs to, and after it nobody communicates again. That is why an error cannot hang. */
#ifndef APTC_TEAM_H
#define APTC_TEAM_H

#include "Support/lists.h"

/* False on all processes if any has failed; all then hold the lowest such rank's message. */
bool aptc_agree(aptc_job *job);
bool aptc_sum(aptc_job *job, int64_t *values, size_t count);
bool aptc_maximum(aptc_job *job, int64_t *values, size_t count);
bool aptc_maximum_real(aptc_job *job, double *values, size_t count);
/* Replaces the list by those of all processes, in the order of rank. */
bool aptc_share(aptc_job *job, aptc_list *list, size_t size);

/* Runs `work` on rank 0 as if there were no team. The others wait for its status. */
bool aptc_alone(aptc_job *job, bool (*work)(aptc_job *job, void *data), void *data);

/* A count for a key, and the least of the values that came with it. */
typedef struct {
  int64_t key, count, least;
} aptc_tally;

/* Joins the tallies of all processes into one for each key, by rising key. */
bool aptc_merge_tallies(aptc_job *job, aptc_list *tallies);
/* In merged tallies; NULL if the key is not there. */
const aptc_tally *aptc_find_tally(const aptc_list *tallies, int64_t key);

/* A plan for sending items to the processes that can answer them, and for the way back. */
typedef struct {
  size_t count, arrivals;
  int64_t *sent, *received; /* items, by rank */
  uint32_t *place;          /* of each item, once ordered by destination */
  int32_t *sender;          /* of each arrival */
} aptc_route;

/* The destination of item i is the int32_t at `destinations + i * stride` bytes. */
bool aptc_route_plan(aptc_job *job, aptc_route *route, const void *destinations, size_t stride,
                     size_t count);
/* Returns the arrivals, for aptc_free(), or NULL. */
void *aptc_route_send(aptc_job *job, const aptc_route *route, const void *items, size_t size);
/* Takes an answer for each arrival. Returns one for each item, for aptc_free(), or NULL. */
void *aptc_route_reply(aptc_job *job, const aptc_route *route, const void *answers, size_t size);
void aptc_route_free(aptc_route *route);

/* One round of messages, each of which begins with its destination, an int32_t. */
typedef struct {
  aptc_list sent;
  aptc_route route;        /* counts the arrivals, and in a team knows their senders */
  void *arrived, *replies; /* the replies are in the order of `sent`; alone, nothing is copied */
} aptc_mail;

/* Sends what is in `sent`, after moving the items of any `lists` there. */
bool aptc_post(aptc_job *job, aptc_mail *mail, aptc_lists *lists, size_t size);
/* Takes over an answer for each arrival, or NULL, and brings them back as the replies. */
bool aptc_reply(aptc_job *job, aptc_mail *mail, void *answers, size_t size);
/* Returns an answer for each arrival, for aptc_free(), or NULL. */
typedef void *aptc_answer_function(void *data, const aptc_mail *mail);
/* Posts, has the arrivals answered, and replies. */
bool aptc_ask(aptc_job *job, aptc_mail *mail, aptc_lists *lists, size_t size,
              aptc_answer_function *answer, void *data, size_t answer_size);
void aptc_mail_free(aptc_mail *mail);

#endif
