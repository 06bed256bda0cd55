/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Opens a data file of any format, checks requests, and leaves out ions that are nowhere. */
#include "Ions/data.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
  const char *name, *extensions;
} formats[] = {[APTF_FORMAT_UNKNOWN] = {"", ""},
               [APTF_FORMAT_POS] = {"POS", "pos"},
               [APTF_FORMAT_EPOS] = {"ePOS", "epos"},
               [APTF_FORMAT_APT] = {"APT", "apt"},
               [APTF_FORMAT_ATO] = {"ATO", "ato"},
               [APTF_FORMAT_TEXT] = {"text", "csv txt tsv xyz dat"},
               [APTF_FORMAT_NXAPM] = {"NXapm", "nxs h5 hdf5"}};

aptf_format aptf_data_format(const char *path) {
  for (size_t i = 0; i < APTF_LENGTH(formats); ++i)
    if (aptf_is_one_of(aptf_span_of(aptf_path_extension(path)), formats[i].extensions))
      return (aptf_format)i;
  return APTF_FORMAT_UNKNOWN;
}

bool aptf_data_holds_ions(const char *path) {
  const aptf_format format = aptf_data_format(path);
  if (format != APTF_FORMAT_TEXT &&
      !aptf_is_one_of(aptf_span_of(aptf_path_extension(path)), "h5 hdf5"))
    return format != APTF_FORMAT_UNKNOWN;
  aptf_file file;
  if (aptf_file_open(&file, path, NULL) != APTF_OK)
    return false;
  const bool holds_ions =
      format == APTF_FORMAT_TEXT ? aptf_table_holds_ions(&file) : aptf_hdf5_holds_ions(&file);
  aptf_file_close(&file);
  return holds_ions;
}

size_t aptf_type_size(aptf_type type) {
  static const size_t sizes[] = {
      [APTF_INT8] = 1,    [APTF_UINT8] = 1,  [APTF_INT16] = 2, [APTF_UINT16] = 2,
      [APTF_INT32] = 4,   [APTF_UINT32] = 4, [APTF_INT64] = 8, [APTF_UINT64] = 8,
      [APTF_FLOAT32] = 4, [APTF_FLOAT64] = 8};
  return sizes[type];
}

aptf_status aptf_data_add_field(aptf_data *data, const char *name, const char *unit,
                                aptf_column column) {
  const size_t index = data->info.field_count;
  aptf_field *fields = aptf_grow(data->fields, &data->field_capacity, index + 1, sizeof *fields);
  if (!fields)
    return APTF_FAIL_MEMORY(&data->file);
  data->info.fields = data->fields = fields;
  aptf_column *columns =
      aptf_grow(data->field_columns, &data->column_capacity, index + 1, sizeof *columns);
  if (!columns)
    return APTF_FAIL_MEMORY(&data->file);
  data->field_columns = columns;

  columns[index] = column;
  fields[index] = (aptf_field){.components = column.components, .type = column.type};
  snprintf(fields[index].name, sizeof fields[index].name, "%s", name);
  snprintf(fields[index].unit, sizeof fields[index].unit, "%s", unit);
  aptf_make_printable(fields[index].unit);
  ++data->info.field_count;
  return APTF_OK;
}

static aptf_status refuse_extension(const aptf_file *file) {
  const aptf_span extension = aptf_span_of(aptf_path_extension(file->path));
  if (aptf_is_one_of(extension, "rrng rng env"))
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "this is a range file, which holds no ions; open the data file instead");
  if (aptf_is_one_of(extension, "rhit hits rraw str"))
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "this format holds raw detector events with no reconstruction; "
                          "reconstruct them and export POS, ePOS or APT");
  return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                        "the extension is not that of atom probe data (.pos, .epos, .apt, .ato, "
                        ".csv, .txt, .tsv, .xyz, .dat, .nxs, .h5 or .hdf5)");
}

static aptf_status open_format(aptf_data *data, aptf_watcher watcher) {
  const aptf_format format = data->info.format;
  if (format == APTF_FORMAT_UNKNOWN)
    return refuse_extension(&data->file);
  if (format == APTF_FORMAT_TEXT)
    return aptf_open_table(data, watcher);
  if (format == APTF_FORMAT_NXAPM)
    return aptf_open_hdf5(data, watcher);
  if (data->choice.is_given)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_ARGUMENT,
                          "%s files have no columns to choose from", data->info.format_name);
  APTF_TRY(aptf_file_expect_binary(&data->file, format, data->info.format_name));
  data->read = aptf_read_records;
  switch (format) {
  case APTF_FORMAT_POS:
    return aptf_open_pos(data);
  case APTF_FORMAT_EPOS:
    return aptf_open_epos(data);
  case APTF_FORMAT_ATO:
    return aptf_open_ato(data);
  default:
    return aptf_open_apt(data);
  }
}

static aptf_status open_data(aptf_data *data, const char *columns, aptf_watcher watcher,
                             aptf_error *error) {
  data->info.format = aptf_data_format(data->path);
  data->info.format_name = formats[data->info.format].name;
  APTF_TRY(aptf_file_open(&data->file, data->path, error));
  APTF_TRY(aptf_parse_choice(&data->file, columns, &data->choice));
  APTF_TRY(open_format(data, watcher));
  if (data->info.count == 0)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_FORMAT, "the file holds no ions");
  if (data->info.count > APTF_MAX_RECORDS)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_LIMIT,
                          "its %" PRId64 " ions are more than the limit of %" PRId64,
                          data->info.count, APTF_MAX_RECORDS);
  APTF_TRY(aptf_settle_centimetres(data));
  data->file.error = NULL;
  return APTF_OK;
}

aptf_status aptf_data_open(const char *path, aptf_progress progress, void *context,
                           aptf_data **data, aptf_error *error) {
  return aptf_data_open_columns(path, "", progress, context, data, error);
}

aptf_status aptf_data_open_columns(const char *path, const char *columns, aptf_progress progress,
                                   void *context, aptf_data **data, aptf_error *error) {
  *data = NULL;
  aptf_data *opened = malloc(sizeof *opened);
  if (opened)
    *opened = (aptf_data){.file.descriptor = -1, .path = strdup(path), .length_unit = 1};
  const aptf_status status =
      opened && opened->path
          ? open_data(opened, columns, (aptf_watcher){progress, context}, error)
          : APTF_FAIL(error, APTF_ERROR_MEMORY, path, "there is not enough memory");
  if (status == APTF_OK)
    *data = opened;
  else
    aptf_data_close(opened);
  return status;
}

void aptf_data_close(aptf_data *data) {
  if (!data)
    return;
  aptf_close_hdf5(data->hdf5);
  aptf_file_close(&data->file);
  aptf_warnings_free(&data->info.warnings);
  free(data->table);
  free(data->fields);
  free(data->field_columns);
  free(data->path);
  free(data);
}

const aptf_data_info *aptf_data_describe(const aptf_data *data) {
  return &data->info;
}

static bool is_within(const float *position, const double box[6]) {
  bool within = true;
  for (int axis = 0; axis < 3; ++axis)
    within &= position[axis] >= box[2 * axis] && position[axis] <= box[2 * axis + 1];
  return within;
}

static void move_items(void *items, size_t item_bytes, int64_t to, int64_t from, int64_t count) {
  char *bytes = items;
  if (bytes && to != from)
    memmove(bytes + (size_t)to * item_bytes, bytes + (size_t)from * item_bytes,
            (size_t)count * item_bytes);
}

/* Closes the gaps in every buffer, a run of kept ions at a time. */
int64_t aptf_data_crop(const aptf_data *data, const aptf_request *request, int64_t count,
                       const double box[6]) {
  int64_t kept = 0;
  for (int64_t start = 0, end = 0; start < count; start = ++end) {
    while (end < count && is_within(request->positions + 3 * end, box))
      ++end;
    const int64_t run = end - start;
    move_items(request->positions, 3 * sizeof(float), kept, start, run);
    move_items(request->masses, sizeof(float), kept, start, run);
    move_items(request->lookup ? request->ions : NULL, sizeof(uint16_t), kept, start, run);
    for (size_t i = 0; request->fields && i < data->info.field_count; ++i) {
      const aptf_field *field = &data->fields[i];
      move_items(request->fields[i], (size_t)field->components * aptf_type_size(field->type), kept,
                 start, run);
    }
    kept += run;
  }
  return kept;
}

aptf_status aptf_data_read(const aptf_data *data, const aptf_request *request, int64_t *kept,
                           aptf_error *error) {
  *kept = 0;
  if (request->count == 0)
    return APTF_OK;
  aptf_file file = data->file;
  file.error = error;
  aptf_request checked = *request;
  if (checked.stride == 0)
    checked.stride = 1;
  const int64_t total = data->info.count;
  if (checked.first < 0 || checked.first >= total || checked.count < 0 || checked.stride < 0 ||
      checked.count - 1 > (total - 1 - checked.first) / checked.stride)
    return APTF_FAIL_FILE(&file, APTF_ERROR_ARGUMENT,
                          "the records asked for are not all among its %" PRId64, total);
  if (!checked.positions || !checked.masses || (checked.lookup && !checked.ions))
    return APTF_FAIL_FILE(&file, APTF_ERROR_ARGUMENT, "a buffer to read into is missing");
  if (checked.count == 1) /* the only case in which the stride can be large enough to overflow */
    checked.stride = 1;

  bool all_finite = true;
  APTF_TRY(data->read(data, &file, &checked, &all_finite));
  if (checked.scale != 0 && checked.scale != 1) {
    all_finite = false;
    for (int64_t i = 0; i < 3 * checked.count; ++i)
      checked.positions[i] = aptf_to_float(checked.positions[i] * checked.scale);
  }
  const double finite[6] = {-FLT_MAX, FLT_MAX, -FLT_MAX, FLT_MAX, -FLT_MAX, FLT_MAX};
  *kept = all_finite ? checked.count : aptf_data_crop(data, &checked, checked.count, finite);
  return APTF_OK;
}
