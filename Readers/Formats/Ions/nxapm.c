/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the positions and masses of a NeXus NXapm file. */
#include "Files/nexus.h"
#include "Ions/data.h"

#include <stdlib.h>

enum { SLAB_ROWS = 1 << 20, CHUNKS_PER_CHECK = 16 };

struct aptf_nxapm {
  aptf_nexus nexus;
  aptf_array positions, masses;
};

static aptf_status read_rows(const aptf_file *file, const aptf_array *array, hsize_t first,
                             hsize_t count, hsize_t stride, float *values) {
  const hsize_t start[2] = {first, 0}, steps[2] = {stride, 1}, counts[2] = {count, array->columns};
  const hid_t stored = H5Dget_space(array->dataset);
  const hid_t wanted = H5Screate_simple(array->rank, counts, NULL);
  const bool done =
      H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, steps, counts, NULL) >= 0 &&
      H5Dread(array->dataset, H5T_NATIVE_FLOAT, wanted, stored, H5P_DEFAULT, values) >= 0;
  H5Sclose(wanted);
  H5Sclose(stored);
  if (!done)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "the %s are damaged at or after ion %" PRIu64,
                          array->columns == 3 ? "positions" : "masses", (uint64_t)first + 1);
  return APTF_OK;
}

static aptf_status read_slabs(const aptf_data *data, const aptf_file *file,
                              const aptf_request *request) {
  const struct aptf_nxapm *nxapm = data->nxapm;
  const aptf_watcher watcher = {request->progress, request->context};
  /* A slab shorter than a compressed chunk would unpack that chunk again and again. */
  const hsize_t stride = (hsize_t)request->stride;
  const hsize_t chunk = nxapm->positions.chunk_rows > nxapm->masses.chunk_rows
                            ? nxapm->positions.chunk_rows
                            : nxapm->masses.chunk_rows;
  const int64_t slab = (int64_t)((4 * chunk + SLAB_ROWS) / stride) + 1;
  for (int64_t done = 0; done < request->count; done += slab) {
    if (aptf_is_cancelled(watcher, done, request->count))
      return APTF_FAIL_CANCELLED(file);
    const hsize_t first = (hsize_t)request->first + (hsize_t)done * stride;
    const hsize_t count = (hsize_t)(request->count - done < slab ? request->count - done : slab);
    float *positions = request->positions + 3 * done;
    APTF_TRY(read_rows(file, &nxapm->positions, first, count, stride, positions));
    APTF_TRY(read_rows(file, &nxapm->masses, first, count, stride, request->masses + done));
    for (hsize_t i = 0; data->length_unit != 1 && i < 3 * count; ++i)
      positions[i] = aptf_to_float(positions[i] * data->length_unit);
  }
  return APTF_OK;
}

static aptf_status read_nxapm(const aptf_data *data, const aptf_file *file,
                              const aptf_request *request, bool *all_finite) {
  *all_finite = false;
  const aptf_silence silence = aptf_silence_begin();
  const aptf_status status = read_slabs(data, file, request);
  aptf_silence_end(silence);
  if (status == APTF_OK && request->lookup)
    aptf_lookup_apply(request->lookup, request->masses, request->count, request->ions);
  return status;
}

/* Reading one row of a compressed chunk unpacks all of it. A damaged one then refuses the file for
 * every MPI rank, and not just for the rank whose piece holds it. */
static aptf_status check_chunks(const aptf_file *file, const aptf_array *array,
                                aptf_watcher watcher, int64_t done_before) {
  const hsize_t chunks = array->chunk_rows ? (array->rows - 1) / array->chunk_rows + 1 : 0;
  for (hsize_t chunk = 0; chunk < chunks; chunk += CHUNKS_PER_CHECK) {
    float values[3 * CHUNKS_PER_CHECK];
    const hsize_t first = chunk * array->chunk_rows;
    if (aptf_is_cancelled(watcher, done_before + (int64_t)(first * array->columns),
                          4 * (int64_t)array->rows))
      return APTF_FAIL_CANCELLED(file);
    APTF_TRY(read_rows(file, array, first,
                       chunks - chunk < CHUNKS_PER_CHECK ? chunks - chunk : CHUNKS_PER_CHECK,
                       array->chunk_rows, values));
  }
  return APTF_OK;
}

static aptf_status explain_missing_positions(const aptf_nexus *nexus, const aptf_file *file) {
  if (aptf_nexus_has(nexus, "dld") || aptf_nexus_has(nexus, "tdc"))
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "it holds raw detector events from pyccapt, with no reconstruction; "
                          "reconstruct them and export POS or ePOS");
  aptf_paths tables = {0};
  const bool is_pandas =
      aptf_nexus_find(nexus, file, "block0_items", &tables) == APTF_OK && tables.count > 0;
  aptf_paths_free(&tables);
  if (is_pandas)
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "it is a pandas table such as pyccapt writes for raw detector events, "
                          "with no NXapm reconstruction; export POS or ePOS from pyccapt");
  return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                        "it has no dataset reconstructed_positions, so it holds no NXapm "
                        "reconstruction");
}

static aptf_status check_arrays(aptf_data *data, const char *positions_path,
                                const char *masses_path) {
  const aptf_file *file = &data->file;
  const aptf_array *positions = &data->nxapm->positions, *masses = &data->nxapm->masses;
  if (positions->columns != 3)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s does not have three columns",
                          positions_path);
  if (masses->columns != 1 || masses->rows != positions->rows)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "/%s does not hold one mass for each of the %" PRIu64 " positions",
                          masses_path, (uint64_t)positions->rows);
  if (positions->rows > (hsize_t)APTF_MAX_RECORDS)
    return APTF_FAIL_FILE(file, APTF_ERROR_LIMIT, "/%s has more ions than the limit of %" PRId64,
                          positions_path, APTF_MAX_RECORDS);
  char unit[APTF_NAME_SIZE], word[APTF_NAME_SIZE];
  aptf_array_unit(positions, unit);
  aptf_simplify(aptf_span_of(unit), word, sizeof word);
  data->length_unit = *word ? aptf_length_unit(word) : 1;
  if (data->length_unit == 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED, "the unit '%s' of /%s is not known", unit,
                          positions_path);
  aptf_array_unit(masses, unit);
  aptf_simplify(aptf_span_of(unit), word, sizeof word);
  if (*word && !aptf_is_one_of(aptf_span_of(word), "da dalton daltons amu u th dae amue ue"))
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED, "the unit '%s' of /%s is not Da", unit,
                          masses_path);
  data->info.count = (int64_t)positions->rows;
  return APTF_OK;
}

static aptf_status open_arrays(aptf_data *data, aptf_paths *positions, aptf_paths *masses) {
  struct aptf_nxapm *nxapm = data->nxapm;
  const aptf_file *file = &data->file;
  APTF_TRY(aptf_nexus_open(&nxapm->nexus, file));
  APTF_TRY(aptf_nexus_find(&nxapm->nexus, file, "reconstructed_positions", positions));
  if (positions->count == 0)
    return explain_missing_positions(&nxapm->nexus, file);
  const char *positions_path = positions->paths[0], *masses_path = NULL;
  if (positions->count > 1)
    aptf_warn(&data->info.warnings, file->path, 0,
              "it holds %zu reconstructions, of which /%s was read", positions->count,
              positions_path);

  APTF_TRY(aptf_nexus_find(&nxapm->nexus, file, "mass_to_charge", masses));
  for (size_t i = 0; i < masses->count; ++i) {
    /* The axis of a spectrum can have the same name, so the usual group is preferred. */
    const char *path = masses->paths[i];
    if (aptf_same_entry(positions_path, path) &&
        (!masses_path || (strstr(path, "conversion/mass_to_charge") &&
                          !strstr(masses_path, "conversion/mass_to_charge"))))
      masses_path = path;
  }
  if (!masses_path)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "there is no dataset mass_to_charge to go with /%s", positions_path);
  APTF_TRY(aptf_array_open(&nxapm->nexus, file, positions_path, &nxapm->positions));
  APTF_TRY(aptf_array_open(&nxapm->nexus, file, masses_path, &nxapm->masses));
  return check_arrays(data, positions_path, masses_path);
}

aptf_status aptf_open_nxapm(aptf_data *data, aptf_watcher watcher) {
  struct aptf_nxapm *nxapm = malloc(sizeof *nxapm);
  if (!nxapm)
    return APTF_FAIL_MEMORY(&data->file);
  *nxapm = (struct aptf_nxapm){{H5I_INVALID_HID, H5I_INVALID_HID},
                               {.dataset = H5I_INVALID_HID},
                               {.dataset = H5I_INVALID_HID}};
  data->nxapm = nxapm;
  data->read = read_nxapm;

  const aptf_silence silence = aptf_silence_begin();
  aptf_paths positions = {0}, masses = {0};
  aptf_status status = open_arrays(data, &positions, &masses);
  if (status == APTF_OK)
    status = check_chunks(&data->file, &nxapm->positions, watcher, 0);
  if (status == APTF_OK)
    status = check_chunks(&data->file, &nxapm->masses, watcher, 3 * data->info.count);
  aptf_paths_free(&positions);
  aptf_paths_free(&masses);
  aptf_silence_end(silence);
  return status;
}

void aptf_close_nxapm(struct aptf_nxapm *nxapm) {
  if (!nxapm)
    return;
  const aptf_silence silence = aptf_silence_begin();
  aptf_array_close(&nxapm->positions);
  aptf_array_close(&nxapm->masses);
  aptf_nexus_close(&nxapm->nexus);
  aptf_silence_end(silence);
  free(nxapm);
}
