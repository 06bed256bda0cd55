/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a writer of text needs from an output. */
#ifndef APTF_OUTPUT_H
#define APTF_OUTPUT_H

#include "Files/support.h"

const char *aptf_output_path(const aptf_output *output);

/* Does nothing after a failure, so a writer need only ask for the status at its end. */
void aptf_output_print(aptf_output *output, const char *format, ...) APTF_PRINTF(2);
aptf_status aptf_output_status(const aptf_output *output, aptf_error *error);

/* A failure that is described here keeps the output from being committed. */
aptf_error *aptf_output_failure(aptf_output *output);

#endif
