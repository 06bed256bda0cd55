/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Delimited text: how a table is laid out, and how its lines split into cells. */
#ifndef APTF_TABLE_H
#define APTF_TABLE_H

#include "Ions/data.h"

typedef struct aptf_table {
  int64_t first_line; /* the number of the first row's line */
  char separator;     /* ' ' stands for any run of blanks and tabs */
  size_t column_count;
  size_t columns[APTF_QUANTITIES];
  double units[APTF_QUANTITIES]; /* factors to nm and Da */
  aptf_mass_name mass_name;      /* how the header calls the mass */
  bool has_other_names;          /* a header that does not call any column the mass */
  bool is_unnamed;               /* the first four columns, with no names to go by */
  bool is_guessed;               /* and there are more */
  bool is_massless;              /* x, y and z alone */
  bool has_count_line;           /* a lone whole number above the rows, as in an XYZ file */
} aptf_table;

/* ---- table_cells.c ---- */

typedef struct aptf_cells {
  aptf_span rest;
  char separator;
  bool ended;
} aptf_cells;

aptf_cells aptf_cells_of(aptf_span line, char separator);
/* Gives the cell without its quotes and outer blanks. */
bool aptf_cells_next(aptf_cells *cells, aptf_span *cell);
/* A number, or a spreadsheet's word for a missing one, which gives NaN. */
bool aptf_parse_cell(aptf_span cell, double *value);
bool aptf_is_empty_row(aptf_span line);
bool aptf_is_comment_row(aptf_span line);

/* ---- table_layout.c ---- */

/* Reads up to the first row, and works out the layout from it and the lines above. */
aptf_status aptf_find_layout(aptf_lines *lines, const aptf_choice *choice, aptf_table *table,
                             aptf_warnings *warnings);

/* ---- table_values.c ---- */

/* What the rows hold, counted for each quantity. Starts zeroed. */
typedef struct aptf_tally {
  int64_t rows, counting; /* of which x is one more than in the row before */
  int64_t whole[APTF_QUANTITIES], negative[APTF_QUANTITIES], zero[APTF_QUANTITIES];
  int64_t on_peaks[APTF_QUANTITIES]; /* values that a singly or doubly charged ion could have */
  double previous_x;
} aptf_tally;

void aptf_tally_row(aptf_tally *tally, const double values[APTF_QUANTITIES]);
bool aptf_looks_like_masses(const aptf_tally *tally, int quantity);
/* Refuses values which show that the columns may be other than they were taken for. */
aptf_status aptf_check_values(const aptf_file *file, const aptf_table *table,
                              const aptf_tally *tally);

#endif
