/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Opens an HDF5 file of either layout, and reads positions and masses from its arrays. */
#include "Ions/arrays.h"

#include <stdlib.h>

enum { SLAB_VALUES = 1 << 21, CHUNKS_PER_CHECK = 16 };

static aptf_status read_rows(const aptf_hdf5 *hdf5, const aptf_file *file, int number,
                             uint64_t first, uint64_t count, uint64_t stride, float *values) {
  const aptf_array *array = &hdf5->arrays[number];
  if (!array->driver->read_rows(array->dataset, first, count, stride, false, values))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "the %s are damaged at or after ion %" PRIu64,
                          hdf5->places[APTF_X].array == number ? "positions" : "masses", first + 1);
  return APTF_OK;
}

/* Reads all that one array holds of the request, `slab` rows at a time. */
static aptf_status read_slabs(const aptf_hdf5 *hdf5, const aptf_file *file, int number,
                              const aptf_request *request, int64_t slab, float *rows) {
  const aptf_watcher watcher = {request->progress, request->context};
  const uint64_t stride = (uint64_t)request->stride, width = hdf5->arrays[number].columns;
  for (int64_t done = 0; done < request->count; done += slab) {
    if (aptf_is_cancelled(watcher, number * request->count + done,
                          hdf5->array_count * request->count))
      return APTF_FAIL_CANCELLED(file);
    const uint64_t count = (uint64_t)(request->count - done < slab ? request->count - done : slab);
    APTF_TRY(read_rows(hdf5, file, number, (uint64_t)request->first + (uint64_t)done * stride,
                       count, stride, rows));
    for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
      const bool is_mass = quantity == APTF_MASS;
      const float *from = rows + hdf5->places[quantity].column;
      float *to = is_mass ? request->masses + done : request->positions + 3 * done + quantity;
      const double unit = hdf5->places[quantity].unit;
      for (uint64_t i = 0; hdf5->places[quantity].array == number && i < count; ++i)
        to[is_mass ? i : 3 * i] =
            unit == 1 ? from[i * width] : aptf_to_float(from[i * width] * unit);
    }
  }
  return APTF_OK;
}

static aptf_status read_array(const aptf_hdf5 *hdf5, const aptf_file *file, int number,
                              const aptf_request *request) {
  const aptf_array *array = &hdf5->arrays[number];
  /* A slab shorter than a compressed chunk would unpack that chunk again and again. */
  const uint64_t span = 4 * array->chunk_rows + SLAB_VALUES / array->columns;
  const int64_t wanted = (int64_t)(span / (uint64_t)request->stride) + 1;
  const int64_t slab = wanted < request->count ? wanted : request->count;
  float *rows = calloc((size_t)slab, array->columns * sizeof *rows);
  const aptf_status status =
      rows ? read_slabs(hdf5, file, number, request, slab, rows) : APTF_FAIL_MEMORY(file);
  free(rows);
  return status;
}

static aptf_status read_hdf5(const aptf_data *data, const aptf_file *file,
                             const aptf_request *request, bool *all_finite) {
  *all_finite = false;
  aptf_status status = APTF_OK;
  for (int number = 0; status == APTF_OK && number < data->hdf5->array_count; ++number)
    status = read_array(data->hdf5, file, number, request);
  if (status == APTF_OK && request->lookup)
    aptf_lookup_apply(request->lookup, request->masses, request->count, request->ions);
  return status;
}

/* Reading one row of a compressed chunk unpacks all of it. A damaged one then refuses the file for
 * every MPI rank, and not just for the rank whose piece holds it. */
static aptf_status check_chunks(const aptf_hdf5 *hdf5, const aptf_file *file, int number,
                                aptf_watcher watcher) {
  const aptf_array *array = &hdf5->arrays[number];
  const uint64_t chunks = array->chunk_rows ? (array->rows - 1) / array->chunk_rows + 1 : 0;
  for (uint64_t chunk = 0; chunk < chunks; chunk += CHUNKS_PER_CHECK) {
    float values[APTF_MAX_COMPONENTS * CHUNKS_PER_CHECK];
    const uint64_t first = chunk * array->chunk_rows;
    if (aptf_is_cancelled(watcher, number * (int64_t)array->rows + (int64_t)first,
                          hdf5->array_count * (int64_t)array->rows))
      return APTF_FAIL_CANCELLED(file);
    APTF_TRY(read_rows(hdf5, file, number, first,
                       chunks - chunk < CHUNKS_PER_CHECK ? chunks - chunk : CHUNKS_PER_CHECK,
                       array->chunk_rows, values));
  }
  return APTF_OK;
}

/* By ions from across the file. */
static aptf_status check_calibration(const aptf_data *data) {
  enum { SAMPLE = 64 };
  float positions[3 * SAMPLE], masses[SAMPLE] = {0};
  const int64_t count = data->info.count < SAMPLE ? data->info.count : SAMPLE;
  const aptf_request request = {
      .count = count, .stride = data->info.count / count, .positions = positions, .masses = masses};
  APTF_TRY(read_array(data->hdf5, &data->file, data->hdf5->places[APTF_MASS].array, &request));
  for (int64_t i = 0; i < count; ++i)
    if (masses[i] != 0)
      return APTF_OK;
  return APTF_FAIL_FILE(&data->file, APTF_ERROR_FORMAT, APTF_NEVER_CALIBRATED);
}

static aptf_status open_layout(aptf_data *data, aptf_paths *positions) {
  const aptf_file *file = &data->file;
  aptf_nexus *nexus = &data->hdf5->nexus;
  APTF_TRY(aptf_nexus_open(nexus, file));
  APTF_TRY(aptf_nexus_find(nexus, file, "reconstructed_positions", positions));
  if (positions->count > 0)
    return aptf_open_nxapm(data, positions);
  const aptf_status status = aptf_open_pandas(data);
  if (status != APTF_ERROR_NOT_FOUND)
    return status;
  if (aptf_nexus_has(nexus, "dld") || aptf_nexus_has(nexus, "tdc"))
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "it holds raw detector events from pyccapt, with no reconstruction; "
                          "calibrate and reconstruct them there first");
  return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                        "it has no dataset reconstructed_positions, so it holds no NXapm "
                        "reconstruction, and no table in the fixed layout of pandas either");
}

static aptf_status open_arrays(aptf_data *data, aptf_paths *positions, aptf_watcher watcher) {
  const aptf_hdf5 *hdf5 = data->hdf5;
  APTF_TRY(open_layout(data, positions));
  if (hdf5->arrays[0].rows > (uint64_t)APTF_MAX_RECORDS)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_LIMIT,
                          "it has more ions than the limit of %" PRId64, APTF_MAX_RECORDS);
  data->info.count = (int64_t)hdf5->arrays[0].rows;
  for (int number = 0; number < hdf5->array_count; ++number)
    APTF_TRY(check_chunks(hdf5, &data->file, number, watcher));
  return hdf5->must_have_masses && data->info.count > 0 ? check_calibration(data) : APTF_OK;
}

aptf_status aptf_open_hdf5(aptf_data *data, aptf_watcher watcher) {
  data->hdf5 = calloc(1, sizeof *data->hdf5);
  if (!data->hdf5)
    return APTF_FAIL_MEMORY(&data->file);
  data->read = read_hdf5;
  aptf_paths positions = {0};
  const aptf_status status = open_arrays(data, &positions, watcher);
  aptf_paths_free(&positions);
  return status;
}

void aptf_close_hdf5(aptf_hdf5 *hdf5) {
  if (!hdf5)
    return;
  for (int number = 0; number < hdf5->array_count; ++number)
    aptf_array_close(&hdf5->arrays[number]);
  aptf_nexus_close(&hdf5->nexus);
  free(hdf5);
}

bool aptf_hdf5_holds_ions(const aptf_file *file) {
  aptf_nexus nexus;
  aptf_paths positions = {0};
  const bool holds_ions =
      aptf_nexus_open(&nexus, file) == APTF_OK &&
      aptf_nexus_find(&nexus, file, "reconstructed_positions", &positions) == APTF_OK &&
      (positions.count > 0 || aptf_pandas_holds_ions(&nexus, file));
  aptf_paths_free(&positions);
  aptf_nexus_close(&nexus);
  return holds_ions;
}
