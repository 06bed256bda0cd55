/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Stands in for the parsers of HDF5 files, in a build without that library. */
#include "Ions/data.h"
#include "Ranges/ranges.h"

static aptf_status refuse(const aptf_file *file) {
  return APTF_FAIL_FILE(
      file, APTF_ERROR_UNSUPPORTED,
      "this build of APTCluster reads no HDF5 (NXapm or pyccapt); export POS with "
      "RRNG, or read the arrays with h5py and hand them to aptcluster.Atoms");
}

aptf_status aptf_open_hdf5(aptf_data *data, aptf_watcher watcher) {
  (void)watcher;
  return refuse(&data->file);
}

void aptf_close_hdf5(struct aptf_hdf5 *hdf5) {
  (void)hdf5;
}

bool aptf_hdf5_holds_ions(const aptf_file *file) {
  (void)file;
  return false;
}

aptf_status aptf_parse_nxapm_ranges(aptf_builder *builder) {
  return refuse(builder->file);
}
