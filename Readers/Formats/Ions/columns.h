/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which columns of a table, in text or in HDF5, are x, y, z and the mass. */
#ifndef APTF_COLUMNS_H
#define APTF_COLUMNS_H

#include "Text/text.h"

enum { APTF_X, APTF_Y, APTF_Z, APTF_MASS, APTF_QUANTITIES };
enum { APTF_WORD_SIZE = 64 };

/* How every refusal of an unclear table ends. */
#define APTF_ASK_FOR_COLUMNS "give x, y, z and the mass in the reader's Columns (or --columns)"
#define APTF_NEVER_CALIBRATED                                                                      \
  "the calibrated masses are all 0; calibrate the data, or " APTF_ASK_FOR_COLUMNS

/* "x", "y", "z" or "the mass". */
const char *aptf_quantity_name(int quantity);

/* ---- column_choice.c ---- */

/* The columns that the user has given. Zeroed, it stands for none. */
typedef struct aptf_choice {
  bool is_given, has_names;
  size_t numbers[APTF_QUANTITIES];             /* from 1; 0 where there is a name */
  char names[APTF_QUANTITIES][APTF_NAME_SIZE]; /* as typed */
} aptf_choice;

aptf_status aptf_parse_choice(const aptf_file *file, const char *text, aptf_choice *choice);

/* ---- column_names.c ---- */

/* How well a name stands for the mass-to-charge ratio. */
typedef enum aptf_mass_name {
  APTF_NO_MASS,
  APTF_RAW_MASS,   /* mc_uc */
  APTF_LOOSE_MASS, /* mass */
  APTF_RATIO,      /* m/z */
  APTF_CALIBRATED  /* mc_c */
} aptf_mass_name;

/* What a row of names calls the columns. Starts zeroed. */
typedef struct aptf_heading {
  size_t cell_count; /* up to the last that is not empty */
  size_t columns[APTF_QUANTITIES];
  int matches[APTF_QUANTITIES];  /* how many columns claim the quantity equally well */
  double units[APTF_QUANTITIES]; /* 0 where none is stated, negative where it is not known */
  aptf_mass_name mass_name;
  int odd_masses;        /* names such as mc_new, of which it is unknown whether they are better */
  bool surely_positions; /* it was chosen, or has x_det, so that x is not the detector's */
} aptf_heading;

/* Takes in the name of one column. With a choice, only the chosen columns match. */
void aptf_heading_add(aptf_heading *heading, size_t column, aptf_span name,
                      const aptf_choice *choice);
bool aptf_names_axes(const aptf_heading *heading);
/* Refuses a heading that is ambiguous or lacks a chosen column, and warns of a doubtful one.
 * `line` is 0 outside text. */
aptf_status aptf_settle_heading(const aptf_file *file, int64_t line, const aptf_choice *choice,
                                aptf_heading *heading, aptf_warnings *warnings);
/* The factors of the axes to nm. `common` is a unit stated for all of them, or 0. */
aptf_status aptf_choose_units(const aptf_file *file, int64_t line, const aptf_heading *heading,
                              double common, double units[3]);
/* The factor of a column that aptf_settle_centimetres has yet to look at. */
#define APTF_CENTIMETRE 1e7
/* For a cell that holds only a unit: as in `aptf_heading`. */
double aptf_read_unit(aptf_span cell);

#define APTF_FAIL_HEADING(file, line, ...)                                                         \
  (aptf_report((file)->error, APTF_ERROR_FORMAT, (file)->path, (line) ? "line" : NULL, line,       \
               __VA_ARGS__),                                                                       \
   APTF_ERROR_FORMAT)

#endif
