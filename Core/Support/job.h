/* One public call in progress: its status, memory and progress.
 *
 * Internal functions return false on failure, and the first failure stays in the job. A function
 * that fails may return at once, even in a team: see team.h. */
#ifndef APTC_JOB_H
#define APTC_JOB_H

#include "Support/macros.h"
#include "Support/pages.h"
#include "Support/waiting.h"
#include "aptcluster.h"

#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>

/* See progress.h. */
typedef struct {
  int stages, stages_begun;
  double start, end, done; /* shares of the whole; the first two bound the present part */
  double last_report;
  const void *caller; /* stands for the thread that made the call */
} aptc_progress;

typedef struct {
  aptc_context *context;
  const aptc_team *team; /* NULL when alone */
  int rank, size, threads;
  double memory_limit; /* bytes */
  atomic_int status;
  char failure[sizeof((aptc_context *)NULL)->message]; /* which the context gets at the end */
  bool failure_shared;
  aptc_progress progress;
  aptc_report *report;
  aptc_pool *pool;
  aptc_sleepers *sleepers;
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

#endif
