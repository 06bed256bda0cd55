/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The little that the parsers ask of an HDF5 library. The build's own is one driver, and a program
 * may lend another. No driver prints, or follows a link into another file. */
#ifndef APTF_HDF5_DRIVER_H
#define APTF_HDF5_DRIVER_H

#include <stdbool.h>
#include <stdint.h>

enum { APTF_STORED_TEXT_SIZE = 1024 };

typedef enum aptf_opening {
  APTF_OPENING_FAILED,
  APTF_OPENING_DONE,
  APTF_OPENING_NO_SIGNATURE,
  APTF_OPENING_NO_LIBRARY
} aptf_opening;

/* What a dataset says of itself. Starts zeroed. */
typedef struct aptf_layout {
  bool holds_numbers, holds_text;
  bool is_filtered, lacks_filter; /* such as compression */
  int rank;
  uint64_t values, value_bytes;
  uint64_t stored_bytes, offset; /* in the file; the offset is 0 unless they are one block */
  uint64_t extent[2], chunk[2];  /* up to the rank, if that is 1 or 2; 0 without chunks */
  uint64_t chunks;               /* that are stored */
} aptf_layout;

/* Returns false to end the visit, which has then failed. */
typedef bool (*aptf_visitor)(const char *path, void *context);

/* Files and datasets are handles above 0. False and 0 mean failure. */
typedef struct aptf_hdf5_driver {
  aptf_opening (*open_file)(const char *path, int64_t *file);
  int64_t (*open_dataset)(int64_t file, const char *path, aptf_layout *layout);
  void (*close)(int64_t handle);
  /* Every link, descending through hard links only, and into each group once. */
  bool (*visit)(int64_t file, aptf_visitor visitor, void *context);
  /* True for a link that leads out of the file, too. */
  bool (*has)(int64_t file, const char *path);
  /* Whole rows, as double or else as float. */
  bool (*read_rows)(int64_t dataset, uint64_t first, uint64_t count, uint64_t stride,
                    bool as_double, void *values);
  /* These two fill APTF_STORED_TEXT_SIZE bytes at most, with the terminating zero. */
  bool (*read_text)(int64_t dataset, uint64_t entry, char *text);
  bool (*read_attribute)(int64_t dataset, const char *name, char *text);
} aptf_hdf5_driver;

/* NULL in a build without HDF5. */
const aptf_hdf5_driver *aptf_own_hdf5(void);
/* The lent driver reads what the build's own cannot, or with `alone` everything. It must outlive
 * the files, and be lent while none is open. */
void aptf_lend_hdf5(const aptf_hdf5_driver *driver, bool alone);

#endif
