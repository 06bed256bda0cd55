#include "Support/job.h"

#include "Support/report.h"
#include "Support/team.h"

#include <gsl/gsl_errno.h>
#include <omp.h>
#include <stdarg.h>
#include <stdio.h>

const char *aptc_version(void) {
  return APTC_VERSION;
}

aptc_context aptc_context_defaults(void) {
  return (aptc_context){0};
}

/* GSL has one error handler for the whole process, and by default it aborts. It stays off from
 * the start of the first of any overlapping calls to the end of the last. */
static void silence_gsl(int calls_added) {
  static int calls;
  static gsl_error_handler_t *handler;
#pragma omp critical(aptc_gsl_handler)
  {
    if (calls == 0)
      handler = gsl_set_error_handler_off();
    calls += calls_added;
    if (calls == 0)
      gsl_set_error_handler(handler);
  }
}

/* Its address tells the threads apart. */
static _Thread_local char this_thread;

bool aptc_job_begin(aptc_job *job, aptc_context *context) {
  const aptc_team *team = context->team && context->team->size > 1 ? context->team : NULL;
  *job = (aptc_job){
      .context = context,
      .team = team,
      .rank = team ? team->rank : 0,
      .size = team ? team->size : 1,
      .threads = context->threads > 0 ? context->threads : omp_get_max_threads(),
      .memory_limit =
          (double)(context->memory_limit > 0 ? context->memory_limit : aptc_available_memory(1)),
      .caller = &this_thread,
      .pool = aptc_pool_open(),
  };
  silence_gsl(1);
  context->message[0] = '\0';
  if (!aptc_kernel_available(context->kernel))
    return aptc_refuse(job, "This processor cannot run the vector kernel that was asked for.");
  job->report = aptc_report_create(job);
  return job->report != NULL;
}

aptc_status aptc_job_end(aptc_job *job, aptc_report **report) {
  bool succeeded = aptc_agree(job);
  if (report)
    *report = succeeded ? job->report : NULL;
  if (!report || !succeeded)
    aptc_report_free(job->report);
  aptc_pool_close(job->pool);
  silence_gsl(-1);
  return (aptc_status)atomic_load(&job->status);
}

void aptc_set_failure(aptc_job *job, aptc_status status, const char *format, ...) {
  int expected = APTC_OK;
  if (!atomic_compare_exchange_strong(&job->status, &expected, (int)status))
    return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(job->context->message, sizeof job->context->message, format, arguments);
  va_end(arguments);
}

void aptc_stage(aptc_job *job, double end) {
  job->stage_start = job->stage_end;
  job->stage_end = GREATER(end, job->stage_start);
}

bool aptc_tick(aptc_job *job, double fraction) {
  aptc_context *context = job->context;
  if (context->progress && job->caller == &this_thread && omp_get_wtime() - job->last_tick > 0.05) {
    job->done =
        GREATER(job->done, job->stage_start + fraction * (job->stage_end - job->stage_start));
    if (!context->progress(context->progress_data, job->done))
      aptc_set_failure(job, APTC_CANCELLED, "The work was cancelled.");
    job->last_tick = omp_get_wtime();
  }
  return aptc_ok(job);
}

bool aptc_for_each(aptc_job *job, int count, bool (*task)(aptc_job *job, int number, void *data),
                   void *data) {
  if (job->team || count < 2 * job->threads) {
    double start = job->stage_start, end = job->stage_end;
    job->stage_end = start;
    for (int number = 0; number < count; number++) {
      aptc_stage(job, start + (end - start) * (number + 1) / count);
      if (!task(job, number, data))
        return false;
    }
    return true;
  }
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int number = 0; number < count; number++) {
    aptc_context context = {.kernel = job->context->kernel};
    aptc_job own = {&context, .size = 1, .threads = 1, .memory_limit = job->memory_limit / count,
                    .pool = job->pool};
    if (aptc_tick(job, (double)number / count) && !task(&own, number, data))
      aptc_set_failure(job, (aptc_status)atomic_load(&own.status), "%s", context.message);
  }
  return aptc_ok(job);
}
