/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds the positions and masses of a NeXus NXapm file. */
#include "Ions/arrays.h"

static aptf_status check_arrays(aptf_data *data, const char *positions_path,
                                const char *masses_path) {
  const aptf_file *file = &data->file;
  const aptf_array *positions = &data->hdf5->arrays[0], *masses = &data->hdf5->arrays[1];
  if (positions->columns != 3)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s does not have three columns",
                          positions_path);
  if (masses->columns != 1 || masses->rows != positions->rows)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "/%s does not hold one mass for each of the %" PRIu64 " positions",
                          masses_path, positions->rows);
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
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
    const bool is_mass = quantity == APTF_MASS;
    data->hdf5->places[quantity].array = is_mass;
    data->hdf5->places[quantity].column = is_mass ? 0 : (uint64_t)quantity;
    data->hdf5->places[quantity].unit = is_mass ? 1 : data->length_unit;
  }
  return APTF_OK;
}

static aptf_status open_arrays(aptf_data *data, const aptf_paths *positions, aptf_paths *masses) {
  aptf_hdf5 *hdf5 = data->hdf5;
  const aptf_file *file = &data->file;
  const char *positions_path = positions->paths[0], *masses_path = NULL;
  if (positions->count > 1)
    aptf_warn(&data->info.warnings, file->path, 0,
              "it holds %zu reconstructions, of which /%s was read", positions->count,
              positions_path);

  APTF_TRY(aptf_nexus_find(&hdf5->nexus, file, "mass_to_charge", masses));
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
  APTF_TRY(aptf_array_open(&hdf5->nexus, file, positions_path, &hdf5->arrays[hdf5->array_count++]));
  APTF_TRY(aptf_array_open(&hdf5->nexus, file, masses_path, &hdf5->arrays[hdf5->array_count++]));
  return check_arrays(data, positions_path, masses_path);
}

aptf_status aptf_open_nxapm(aptf_data *data, const aptf_paths *positions) {
  if (data->choice.is_given)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_ARGUMENT,
                          "NXapm files have no columns to choose from");
  aptf_paths masses = {0};
  const aptf_status status = open_arrays(data, positions, &masses);
  aptf_paths_free(&masses);
  return status;
}
