/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the readers of ion data share. */
#ifndef APTF_DATA_H
#define APTF_DATA_H

#include "Ions/columns.h"

#include <string.h>

enum { APTF_MAX_COMPONENTS = 64 };

/* Where a binary file keeps one quantity: in a run of equal records, one for each ion. */
typedef struct aptf_column {
  int64_t start;    /* offset of the first record in the file */
  int record_bytes; /* at most 8 * APTF_MAX_COMPONENTS */
  int offset;       /* within the record */
  int components;
  aptf_type type;
} aptf_column;

/* Fills all `count` entries of the buffers, with the ions. Clears `*all_finite` if a coordinate
 * may not be finite. `file` is the data's file, with this call's place for errors. */
typedef aptf_status aptf_reader(const aptf_data *data, const aptf_file *file,
                                const aptf_request *request, bool *all_finite);

struct aptf_data {
  aptf_data_info info;
  aptf_file file; /* its `error` is set only while opening */
  char *path;
  aptf_choice choice;
  aptf_reader *read;
  double length_unit; /* nm for each stored unit of position; not for text */

  /* Binary files */
  bool big_endian;
  bool has_short_xy; /* x and y are int16, in tenths of the unit of z, which follows as a float */
  aptf_column positions, masses;
  aptf_field *fields;
  aptf_column *field_columns;
  size_t field_capacity, column_capacity;

  double *axis_units[3]; /* where a table keeps its factors to nm; else NULL */
  struct aptf_table *table;
  struct aptf_hdf5 *hdf5;
};

/* A progress callback that may be absent. */
typedef struct aptf_watcher {
  aptf_progress progress;
  void *context;
} aptf_watcher;

static inline bool aptf_is_cancelled(aptf_watcher watcher, int64_t done, int64_t total) {
  return watcher.progress && watcher.progress((double)done / (double)total, watcher.context) != 0;
}

/* Values in either byte order, at any alignment, on any machine. */
#define APTF_MUST_SWAP(big_endian) ((big_endian) != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))

static inline uint32_t aptf_load_32(const unsigned char *bytes, bool big_endian) {
  uint32_t value;
  memcpy(&value, bytes, sizeof value);
  return APTF_MUST_SWAP(big_endian) ? __builtin_bswap32(value) : value;
}

static inline uint64_t aptf_load_64(const unsigned char *bytes, bool big_endian) {
  uint64_t value;
  memcpy(&value, bytes, sizeof value);
  return APTF_MUST_SWAP(big_endian) ? __builtin_bswap64(value) : value;
}

static inline float aptf_load_float(const unsigned char *bytes, bool big_endian) {
  const uint32_t bits = aptf_load_32(bytes, big_endian);
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

aptf_status aptf_data_add_field(aptf_data *data, const char *name, const char *unit,
                                aptf_column column);

/* Each sets the count, the reader and what that needs. aptf_data_close cleans up after them. */
aptf_status aptf_open_pos(aptf_data *data);
aptf_status aptf_open_epos(aptf_data *data);
aptf_status aptf_open_ato(aptf_data *data);
aptf_status aptf_open_apt(aptf_data *data);
aptf_status aptf_open_table(aptf_data *data, aptf_watcher watcher);
aptf_status aptf_open_hdf5(aptf_data *data, aptf_watcher watcher);
/* Once the file is open. */
aptf_status aptf_settle_centimetres(aptf_data *data);
void aptf_close_hdf5(struct aptf_hdf5 *hdf5);

bool aptf_table_holds_ions(const aptf_file *file);
bool aptf_hdf5_holds_ions(const aptf_file *file);

aptf_reader aptf_read_records;

/* ---- lookup.c ---- */

/* For ranges that a caller may have filled. `path` starts the message. */
aptf_status aptf_check_ranges(const aptf_ranges *ranges, const char *path, aptf_error *error);
void aptf_lookup_apply_serial(const aptf_lookup *lookup, const float *masses, int64_t count,
                              uint16_t *ions);

/* ---- pos_kernel.c ---- */

/* Splits packed POS records. Returns whether every coordinate is finite. */
bool aptf_split_pos_records(const unsigned char *records, int64_t count, float *positions,
                            float *masses);

#endif
