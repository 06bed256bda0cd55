/* Filling the job's report. A NULL table, left by an earlier failure, is ignored throughout. */
#ifndef APTC_REPORT_H
#define APTC_REPORT_H

#include "Support/lists.h"

aptc_report *aptc_report_create(aptc_job *job);
void aptc_warn(aptc_job *job, const char *format, ...) APTC_PRINTF(2);
/* A line of the digest. */
void aptc_say(aptc_job *job, const char *format, ...) APTC_PRINTF(2);

/* The table of that name, which must be a literal; made on first use. */
aptc_table *aptc_add_table(aptc_job *job, const char *name, size_t rows);
/* The values of the column of that name; made, full of zeros, on first use. NULL on failure. */
double *aptc_add_column(aptc_job *job, aptc_table *table, aptc_column_type type, const char *format,
                        ...) APTC_PRINTF(4);

/* Fills a column of `table`, which has `rows` rows, with an expression in `row`. */
#define COLUMN(type, value, ...)                                                                   \
  do {                                                                                             \
    double *column = aptc_add_column(job, table, type, __VA_ARGS__);                               \
    for (size_t row = 0; column && row < rows; row++)                                              \
      column[row] = (value);                                                                       \
  } while (0)

/* The same for text. */
#define TEXT_COLUMN(value, name)                                                                   \
  do {                                                                                             \
    aptc_add_column(job, table, APTC_TEXT, "%s", name);                                            \
    for (size_t row = 0; row < rows; row++)                                                        \
      aptc_put_text(job, table, row, name, value);                                                 \
  } while (0)

/* One cell, by the name of its column. Convenient rather than quick. */
void aptc_put(aptc_job *job, aptc_table *table, size_t row, const char *column, double value);
void aptc_put_count(aptc_job *job, aptc_table *table, size_t row, const char *column,
                    int64_t value);
void aptc_put_text(aptc_job *job, aptc_table *table, size_t row, const char *column,
                   const char *text);
/* Empty if there is none. */
const char *aptc_table_text(const aptc_table *table, const char *column, size_t row);

#endif
