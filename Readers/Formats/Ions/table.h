/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Delimited text: how a table is laid out, and how its lines split into cells. */
#ifndef APTF_TABLE_H
#define APTF_TABLE_H

#include "Ions/data.h"

enum { APTF_X, APTF_Y, APTF_Z, APTF_MASS, APTF_QUANTITIES };

typedef struct aptf_table {
  int64_t first_line; /* the number of the first row's line */
  char separator;     /* ' ' stands for any run of blanks and tabs */
  size_t column_count;
  size_t columns[APTF_QUANTITIES];
  double units[APTF_QUANTITIES]; /* factors to nm and Da */
  bool is_guessed;               /* the first four of more columns, with no names to go by */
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

/* ---- table_names.c ---- */

/* What the cells of one line call the columns. */
typedef struct aptf_heading {
  size_t cell_count; /* up to the last that is not empty */
  size_t columns[APTF_QUANTITIES];
  int matches[APTF_QUANTITIES];  /* how many columns claim the quantity equally well */
  double units[APTF_QUANTITIES]; /* 0 where none is stated, negative where it is not known */
} aptf_heading;

aptf_heading aptf_read_heading(aptf_span line, char separator);
/* For a cell that holds only a unit: as in `aptf_heading`. */
double aptf_read_unit(aptf_span cell);

/* ---- table_layout.c ---- */

/* Reads up to the first row, and works out the layout from it and the lines above. */
aptf_status aptf_find_layout(aptf_lines *lines, aptf_table *table, aptf_warnings *warnings);

#endif
