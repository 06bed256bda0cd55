/* One public call in progress: its status, memory and progress.
 *
 * Internal functions return false on failure, and the first failure stays in the job. A function
 * that fails may return at once, even in a team: see team.h. */
#ifndef APTC_JOB_H
#define APTC_JOB_H

#include "Support/macros.h"
#include "Support/pages.h"
#include "aptcluster.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>

typedef struct {
  aptc_context *context;
  const aptc_team *team; /* NULL when alone */
  int rank, size, threads;
  double memory_limit; /* bytes */
  atomic_int status;
  bool failure_shared;
  double stage_start, stage_end, done, last_tick;
  const void *caller; /* stands for the thread that made the call */
  aptc_report *report;
  aptc_pool *pool;
} aptc_job;

bool aptc_job_begin(aptc_job *job, aptc_context *context);
/* Hands the report to the caller on success, if `report` is not NULL, and else frees it. */
aptc_status aptc_job_end(aptc_job *job, aptc_report **report);

static inline bool aptc_ok(aptc_job *job) {
  return atomic_load_explicit(&job->status, memory_order_relaxed) == APTC_OK;
}

/* Safe on any thread. */
void aptc_set_failure(aptc_job *job, aptc_status status, const char *format, ...) APTC_PRINTF(3);
#define aptc_fail(...) (aptc_set_failure(__VA_ARGS__), false)
#define aptc_refuse(job, ...) aptc_fail(job, APTC_BAD_INPUT, __VA_ARGS__)

static inline bool aptc_check_range(aptc_job *job, const char *name, double value, double low,
                                    double high) {
  return (value >= low && value <= high) ||
         aptc_refuse(job, "The %s must be from %g to %g, not %g.", name, low, high, value);
}

/* The next ticks move the progress from where the last stage ended to `end`. */
void aptc_stage(aptc_job *job, double end);
/* Reports progress within the stage. Safe on any thread; false means stop. */
bool aptc_tick(aptc_job *job, double fraction);
/* Gives the caller a chance to cancel, in work that has no share of the progress. */
static inline bool aptc_poll(aptc_job *job) {
  return aptc_tick(job, 0);
}

/* Runs `count` independent tasks within the present stage. Many small ones each get a thread and
 * a job of their own, which is much quicker than sharing each among the threads. */
bool aptc_for_each(aptc_job *job, int count, bool (*task)(aptc_job *job, int number, void *data),
                   void *data);

#endif
