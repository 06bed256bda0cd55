#include "Support/progress.h"

#include <omp.h>
#include <stdio.h>

static const double seconds_between_reports = 0.05;

const void *aptc_this_thread(void) {
  static _Thread_local char mark; /* its address tells the threads apart */
  return &mark;
}

static void report(aptc_job *job, double fraction) {
  aptc_context *context = job->context;
  aptc_progress *p = &job->progress;
  p->done = CLAMP(p->start + fraction * (p->end - p->start), p->done, 1);
  if (!context->progress(context->progress_data, p->done))
    aptc_set_failure(job, APTC_CANCELLED, "The work was cancelled.");
  p->last_report = omp_get_wtime();
}

static bool is_watched(const aptc_job *job) {
  return job->context->progress && job->progress.caller == aptc_this_thread();
}

bool aptc_tick(aptc_job *job, double fraction) {
  if (is_watched(job) && omp_get_wtime() - job->progress.last_report > seconds_between_reports)
    report(job, fraction);
  return aptc_ok(job);
}

void aptc_plan_stages(aptc_job *job, int count) {
  job->progress.stages = count;
}

bool aptc_stage(aptc_job *job, const char *name) {
  aptc_progress *p = &job->progress;
  p->stages = GREATER(p->stages, p->stages_begun + 1);
  p->start = (double)p->stages_begun / p->stages;
  p->end = (double)++p->stages_begun / p->stages;
  snprintf(job->context->message, sizeof job->context->message, "%s", name);
  if (is_watched(job) && aptc_ok(job))
    report(job, 0);
  return aptc_ok(job);
}

aptc_parts aptc_divide(aptc_job *job, int count) {
  const aptc_progress *p = &job->progress;
  return (aptc_parts){p->start, (p->end - p->start) / GREATER(count, 1), 0};
}

bool aptc_next_part(aptc_job *job, aptc_parts *parts) {
  job->progress.start = parts->start + parts->begun * parts->width;
  job->progress.end = parts->start + ++parts->begun * parts->width;
  return aptc_tick(job, 0);
}

void aptc_hold_progress(aptc_job *job) {
  job->progress.start = job->progress.end;
}

bool aptc_for_each(aptc_job *job, int count, bool (*task)(aptc_job *job, int number, void *data),
                   void *data) {
  if (job->team || count < 2 * job->threads) {
    aptc_parts parts = aptc_divide(job, count);
    for (int number = 0; number < count; number++)
      if (!aptc_next_part(job, &parts) || !task(job, number, data))
        return false;
    return true;
  }
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int number = 0; number < count; number++) {
    aptc_context context = {.kernel = job->context->kernel};
    aptc_job own = {&context, .size = 1, .threads = 1, .memory_limit = job->memory_limit / count,
                    .pool = job->pool};
    if (aptc_tick(job, (double)number / count) && !task(&own, number, data))
      aptc_set_failure(job, (aptc_status)atomic_load(&own.status), "%s", own.failure);
  }
  return aptc_ok(job);
}
