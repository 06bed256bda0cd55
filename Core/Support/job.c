#include "Support/job.h"

#include "Support/report.h"
#include "Support/team.h"

#include <gsl/gsl_errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

bool aptc_job_begin(aptc_job *job, aptc_context *context) {
  const aptc_team *team = context->team && context->team->size > 1 ? context->team : NULL;
  *job = (aptc_job){
      .context = context,
      .team = team,
      .rank = team ? team->rank : 0,
      .size = team ? team->size : 1,
      .threads = aptc_available_threads(context->threads),
      .memory_limit =
          (double)(context->memory_limit > 0 ? context->memory_limit : aptc_available_memory(1)),
      .progress = {.caller = aptc_this_thread()},
      .pool = aptc_pool_open(),
  };
  job->sleepers = aptc_wait_asleep(job->threads);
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
  memcpy(job->context->message, job->failure, sizeof job->failure);
  aptc_pool_close(job->pool);
  aptc_dismiss_sleepers(job->sleepers);
  silence_gsl(-1);
  return (aptc_status)atomic_load(&job->status);
}

void aptc_set_failure(aptc_job *job, aptc_status status, const char *format, ...) {
  int expected = APTC_OK;
  if (!atomic_compare_exchange_strong(&job->status, &expected, (int)status))
    return;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(job->failure, sizeof job->failure, format, arguments);
  va_end(arguments);
}
