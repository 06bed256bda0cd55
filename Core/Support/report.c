#include "Support/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct aptc_table {
  const char *name;
  size_t rows;
  aptc_list columns;
  aptc_table *next;
};

struct aptc_report {
  aptc_table *tables;
  aptc_list warnings, lines;
  aptc_list slabs; /* which hold the values of the columns */
  double *spare;   /* in the last slab */
  size_t spare_count;
};

enum { LONGEST_TEXT = 1024 };

static char *copy_text(aptc_job *job, const char *text) {
  size_t size = strlen(text) + 1;
  char *copy = NEW(job, char, size);
  return copy ? memcpy(copy, text, size) : NULL;
}

aptc_report *aptc_report_create(aptc_job *job) {
  return ZEROS(job, aptc_report, 1);
}

static void add_sentence(aptc_job *job, aptc_list *sentences, const char *format,
                         va_list arguments) {
  char text[LONGEST_TEXT];
  vsnprintf(text, sizeof text, format, arguments);
  char **sentence = aptc_list_grow(job, sentences, 1, sizeof(char *));
  if (sentence)
    *sentence = copy_text(job, text);
}

void aptc_warn(aptc_job *job, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_sentence(job, &job->report->warnings, format, arguments);
  va_end(arguments);
}

void aptc_say(aptc_job *job, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_sentence(job, &job->report->lines, format, arguments);
  va_end(arguments);
}

static aptc_table *find_table(const aptc_report *report, const char *name) {
  aptc_table *table = report ? report->tables : NULL;
  while (table && strcmp(table->name, name) != 0)
    table = table->next;
  return table;
}

static aptc_column *find_column(const aptc_table *table, const char *name) {
  for (size_t number = 0; table && number < table->columns.count; number++) {
    aptc_column *column = (aptc_column *)table->columns.items + number;
    if (column->name && strcmp(column->name, name) == 0)
      return column;
  }
  return NULL;
}

aptc_table *aptc_add_table(aptc_job *job, const char *name, size_t rows) {
  aptc_table *table = find_table(job->report, name);
  if (table)
    return table;
  table = NEW(job, aptc_table, 1);
  if (table) {
    *table = (aptc_table){.name = name, .rows = rows, .next = job->report->tables};
    job->report->tables = table;
  }
  return table;
}

/* The columns of long tables share huge pages, as each alone would be many small ones. */
static double *new_values(aptc_job *job, size_t rows) {
  enum { SHORT_TABLE = 256, SLAB = 250000 };
  aptc_report *report = job->report;
  if (!report->spare || rows > report->spare_count) {
    size_t count = rows < SHORT_TABLE ? 4 * SHORT_TABLE : rows < SLAB ? SLAB : rows;
    double **slab = aptc_list_grow(job, &report->slabs, 1, sizeof *slab);
    if (!slab || !(*slab = ZEROS(job, double, count)))
      return NULL;
    report->spare = *slab;
    report->spare_count = count;
  }
  report->spare_count -= rows;
  return (report->spare += rows) - rows;
}

static aptc_column *column_for(aptc_job *job, aptc_table *table, aptc_column_type type,
                               const char *name) {
  aptc_column *column = find_column(table, name);
  if (column || !table)
    return column;
  column = aptc_list_grow(job, &table->columns, 1, sizeof *column);
  if (!column)
    return NULL;
  *column = (aptc_column){.name = copy_text(job, name), .type = type};
  if (type == APTC_TEXT)
    column->text = ZEROS(job, char *, table->rows);
  else
    column->values = new_values(job, table->rows);
  return column;
}

double *aptc_add_column(aptc_job *job, aptc_table *table, aptc_column_type type, const char *format,
                        ...) {
  char name[LONGEST_TEXT];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  aptc_column *column = column_for(job, table, type, name);
  return column ? column->values : NULL;
}

void aptc_put(aptc_job *job, aptc_table *table, size_t row, const char *column, double value) {
  aptc_column *found = column_for(job, table, APTC_REAL, column);
  if (found && found->values)
    found->values[row] = value;
}

void aptc_put_count(aptc_job *job, aptc_table *table, size_t row, const char *column,
                    int64_t value) {
  if (column_for(job, table, APTC_INTEGER, column))
    aptc_put(job, table, row, column, (double)value);
}

void aptc_put_text(aptc_job *job, aptc_table *table, size_t row, const char *column,
                   const char *text) {
  aptc_column *found = column_for(job, table, APTC_TEXT, column);
  if (found && found->text)
    found->text[row] = copy_text(job, text);
}

const aptc_table *aptc_report_table(const aptc_report *report, const char *name) {
  return find_table(report, name);
}

const char *aptc_report_table_name(const aptc_report *report, int number) {
  const aptc_table *table = report && number >= 0 ? report->tables : NULL;
  for (; table && number > 0; number--)
    table = table->next;
  return table ? table->name : NULL;
}

static const char *sentence_at(const aptc_list *sentences, int number) {
  return (size_t)number < sentences->count ? ((char **)sentences->items)[number] : NULL;
}

const char *aptc_report_warning(const aptc_report *report, int number) {
  return report ? sentence_at(&report->warnings, number) : NULL;
}

const char *aptc_report_line(const aptc_report *report, int number) {
  return report ? sentence_at(&report->lines, number) : NULL;
}

const char *aptc_table_text(const aptc_table *table, const char *column, size_t row) {
  const aptc_column *found = find_column(table, column);
  return found && found->text && found->text[row] ? found->text[row] : "";
}

const aptc_column *aptc_table_column(const aptc_table *table, int number) {
  if (!table || number < 0 || (size_t)number >= table->columns.count)
    return NULL;
  return (const aptc_column *)table->columns.items + number;
}

const double *aptc_table_values(const aptc_table *table, const char *column) {
  const aptc_column *found = find_column(table, column);
  return found ? found->values : NULL;
}

int64_t aptc_table_rows(const aptc_table *table) {
  return table ? (int64_t)table->rows : 0;
}

static void free_table(aptc_table *table) {
  for (size_t number = 0; number < table->columns.count; number++) {
    aptc_column *column = (aptc_column *)table->columns.items + number;
    for (size_t row = 0; column->text && row < table->rows; row++)
      aptc_free(column->text[row]);
    aptc_free(column->text);

    aptc_free((char *)column->name);
  }
  aptc_list_free(&table->columns);
  aptc_free(table);
}

void aptc_report_free(aptc_report *report) {
  if (!report)
    return;
  while (report->tables) {
    aptc_table *table = report->tables;
    report->tables = table->next;
    free_table(table);
  }
  aptc_list_free_all(&report->warnings);
  aptc_list_free_all(&report->lines);
  aptc_list_free_all(&report->slabs);
  aptc_free(report);
}
