/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Ions in the arrays of an HDF5 file, which NXapm and pyccapt lay out differently. */
#ifndef APTF_ARRAYS_H
#define APTF_ARRAYS_H

#include "Files/nexus.h"
#include "Ions/data.h"

typedef struct aptf_hdf5 {
  aptf_nexus nexus;
  aptf_array arrays[APTF_QUANTITIES]; /* of equal length */
  int array_count;
  struct {
    int array;
    uint64_t column;
    double unit;
  } places[APTF_QUANTITIES];
  bool must_have_masses; /* a column that stays 0 until the data are calibrated */
} aptf_hdf5;

/* These open the arrays and set the places. `positions` are the paths of that name, at least one.
 */
aptf_status aptf_open_nxapm(aptf_data *data, const aptf_paths *positions);
/* APTF_ERROR_NOT_FOUND, with no message, if the file has no table of pandas. */
aptf_status aptf_open_pandas(aptf_data *data);

bool aptf_pandas_holds_ions(const aptf_nexus *nexus, const aptf_file *file);

#endif
