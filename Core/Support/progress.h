/* How far a job has come. Its stages have names and equal shares, and whatever runs in one may cut
 * its share into equal parts. No caller needs to know where in the whole it stands.
 * Each function that returns false means stop. */
#ifndef APTC_PROGRESS_H
#define APTC_PROGRESS_H

#include "Support/job.h"

const void *aptc_this_thread(void);

/* For a job of more than one. */
void aptc_plan_stages(aptc_job *job, int count);
/* Begins the next, and tells the caller. */
bool aptc_stage(aptc_job *job, const char *name);

typedef struct {
  double start, width;
  int begun;
} aptc_parts;

/* Cuts up the present stage or part. */
aptc_parts aptc_divide(aptc_job *job, int count);
bool aptc_next_part(aptc_job *job, aptc_parts *parts);
/* For what is left over once the present part has been gone through. */
void aptc_hold_progress(aptc_job *job);

/* Reports progress within the present stage or part. Safe on any thread. */
bool aptc_tick(aptc_job *job, double fraction);
/* Gives the caller a chance to cancel, in work that has no share of the progress. */
static inline bool aptc_poll(aptc_job *job) {
  return aptc_tick(job, 0);
}

/* Runs `count` independent tasks within the present part. Many small ones each get a thread and
 * a job of their own, which is much quicker than sharing each among the threads. */
bool aptc_for_each(aptc_job *job, int count, bool (*task)(aptc_job *job, int number, void *data),
                   void *data);

#endif
