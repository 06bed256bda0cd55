/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Sentences for errors and warnings. */
#include "Text/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WARNINGS = 20, MAX_SHOWN_PATH = 800 };

__attribute__((format(APTF_STYLE, 5, 0))) static void compose(char *sentence, const char *path,
                                                              const char *place, int64_t position,
                                                              const char *cause,
                                                              va_list arguments) {
  /* The end of a very long path says more than its start, and the cause must still fit. */
  const size_t path_length = strlen(path);
  const char *ellipsis = path_length > MAX_SHOWN_PATH ? "..." : "";
  const char *shown = path_length > MAX_SHOWN_PATH ? path + path_length - MAX_SHOWN_PATH : path;
  const int used = place ? snprintf(sentence, APTF_MESSAGE_SIZE, "%s%s, %s %" PRId64 ": ", ellipsis,
                                    shown, place, position)
                         : snprintf(sentence, APTF_MESSAGE_SIZE, "%s%s: ", ellipsis, shown);
  vsnprintf(sentence + used, (size_t)(APTF_MESSAGE_SIZE - used - 1), cause, arguments);
  memcpy(sentence + strlen(sentence), ".", 2);
  aptf_make_printable(sentence);
}

void aptf_report(aptf_error *error, aptf_status status, const char *path, const char *place,
                 int64_t position, const char *cause, ...) {
  if (!error)
    return;
  error->status = status;
  va_list arguments;
  va_start(arguments, cause);
  compose(error->message, path, place, position, cause, arguments);
  va_end(arguments);
}

void aptf_report_errno(aptf_error *error, const char *path, const char *action, int number) {
  char reason[256];
  if (!aptf_explain_errno(number, reason, sizeof reason))
    snprintf(reason, sizeof reason, "error %d", number);
  aptf_report(error, APTF_ERROR_IO, path, NULL, 0, "%s (%s)", action, reason);
}

void aptf_warn(aptf_warnings *warnings, const char *path, int64_t line, const char *cause, ...) {
  if (warnings->count > MAX_WARNINGS)
    return;
  char sentence[APTF_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, cause);
  compose(sentence, path, line > 0 ? "line" : NULL, line, cause, arguments);
  va_end(arguments);
  aptf_add_warning(warnings, sentence);
}

void aptf_add_warning(aptf_warnings *warnings, const char *sentence) {
  if (warnings->count > MAX_WARNINGS)
    return;
  for (size_t i = 0; i < warnings->count; ++i)
    if (strcmp(warnings->sentences[i], sentence) == 0)
      return;

  /* Without memory for a warning, the work itself is about to fail and say so. */
  if (!warnings->sentences)
    warnings->sentences = calloc(MAX_WARNINGS + 1, sizeof(char *));
  if (!warnings->sentences)
    return;
  char *copy = strdup(warnings->count < MAX_WARNINGS ? sentence : "More warnings are not shown.");
  if (copy)
    warnings->sentences[warnings->count++] = copy;
}

void aptf_warnings_free(aptf_warnings *warnings) {
  for (size_t i = 0; i < warnings->count; ++i)
    free(warnings->sentences[i]);
  free(warnings->sentences);
  *warnings = (aptf_warnings){0};
}
