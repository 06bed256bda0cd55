/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds the positions and masses in a table of pandas' fixed layout, as pyccapt saves calibrated
 * data. The columns of one number type make a block: `block0_items` names those of `block0_values`.
 * Only arrays of plain strings and numbers are read, so nothing is ever unpickled. */
#include "Ions/arrays.h"

#include <stdio.h>

enum { MAX_BLOCKS = 32 };

typedef struct frame {
  const char *items_path; /* of block 0 */
  aptf_heading heading;   /* columns are numbered through all blocks */
  size_t block_starts[MAX_BLOCKS + 1];
} frame;

static const char *member(const frame *frame, int block, const char *kind,
                          char path[APTF_PATH_SIZE]) {
  snprintf(path, APTF_PATH_SIZE, "%.*sblock%d_%s",
           (int)(aptf_path_name(frame->items_path) - frame->items_path), frame->items_path, block,
           kind);
  return path;
}

static frame read_frame(const aptf_nexus *nexus, const char *items_path,
                        const aptf_choice *choice) {
  frame frame = {.items_path = items_path};
  for (int block = 0; block < MAX_BLOCKS; ++block) {
    char path[APTF_PATH_SIZE], names[APTF_MAX_COMPONENTS][APTF_NAME_SIZE];
    const size_t start = frame.block_starts[block];
    const size_t count =
        aptf_nexus_texts(nexus, member(&frame, block, "items", path), APTF_MAX_COMPONENTS, names);
    for (size_t i = 0; i < count; ++i)
      aptf_heading_add(&frame.heading, start + i, aptf_span_of(names[i]), choice);
    frame.block_starts[block + 1] = start + count;
  }
  return frame;
}

static bool is_complete(const frame *frame) {
  return aptf_names_axes(&frame->heading) && frame->heading.matches[APTF_MASS];
}

/* Opens each block once, however many of the quantities it holds. */
static aptf_status open_columns(aptf_data *data, const frame *frame) {
  aptf_hdf5 *hdf5 = data->hdf5;
  for (int block = 0; block < MAX_BLOCKS; ++block) {
    const size_t start = frame->block_starts[block], end = frame->block_starts[block + 1];
    bool is_needed = false;
    for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity) {
      const size_t column = frame->heading.columns[quantity];
      if (column < start || column >= end)
        continue;
      hdf5->places[quantity].array = hdf5->array_count;
      hdf5->places[quantity].column = column - start;
      is_needed = true;
    }
    if (!is_needed)
      continue;
    char path[APTF_PATH_SIZE];
    aptf_array *array = &hdf5->arrays[hdf5->array_count++];
    APTF_TRY(
        aptf_array_open(&hdf5->nexus, &data->file, member(frame, block, "values", path), array));
    if (array->columns != end - start || array->rows != hdf5->arrays[0].rows)
      return APTF_FAIL_FILE(&data->file, APTF_ERROR_FORMAT,
                            "/%s does not have a row for each ion and a column for each name",
                            path);
  }
  return APTF_OK;
}

static aptf_status open_frame(aptf_data *data, const aptf_paths *tables) {
  const aptf_file *file = &data->file;
  const aptf_choice *choice = &data->choice;
  aptf_warnings *warnings = &data->info.warnings;
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity)
    if (choice->numbers[quantity])
      return APTF_FAIL_FILE(file, APTF_ERROR_ARGUMENT,
                            "the columns of an HDF5 table are chosen by name, not by number");
  frame chosen = read_frame(&data->hdf5->nexus, tables->paths[0], choice);
  for (size_t i = 1; i < tables->count; ++i) {
    const frame next = read_frame(&data->hdf5->nexus, tables->paths[i], choice);
    if (is_complete(&next) && is_complete(&chosen))
      aptf_warn(warnings, file->path, 0,
                "it holds several tables of ions, of which that with /%s was read",
                chosen.items_path);
    else if (is_complete(&next))
      chosen = next;
  }
  if (!choice->is_given && !is_complete(&chosen))
    return APTF_FAIL_FILE(
        file, APTF_ERROR_UNSUPPORTED,
        "it is a pandas table without x, y, z and mc, such as pyccapt writes for "
        "ranges or for raw detector events; reconstruct the data there, or " APTF_ASK_FOR_COLUMNS);
  double units[APTF_QUANTITIES] = {[APTF_MASS] = 1};
  APTF_TRY(aptf_settle_heading(file, 0, choice, &chosen.heading, warnings));
  APTF_TRY(aptf_choose_units(file, 0, &chosen.heading, 0, units));
  for (int quantity = 0; quantity < APTF_QUANTITIES; ++quantity)
    data->hdf5->places[quantity].unit = units[quantity];
  for (int axis = 0; axis < 3; ++axis)
    data->axis_units[axis] = &data->hdf5->places[axis].unit;
  data->hdf5->must_have_masses = !choice->is_given;
  data->info.format_name = "pyccapt";
  return open_columns(data, &chosen);
}

aptf_status aptf_open_pandas(aptf_data *data) {
  aptf_paths tables = {0};
  aptf_status status = aptf_nexus_find(&data->hdf5->nexus, &data->file, "block0_items", &tables);
  if (status == APTF_OK)
    status = tables.count > 0 ? open_frame(data, &tables) : APTF_ERROR_NOT_FOUND;
  aptf_paths_free(&tables);
  return status;
}

bool aptf_pandas_holds_ions(const aptf_nexus *nexus, const aptf_file *file) {
  aptf_paths tables = {0};
  bool holds_ions = false;
  if (aptf_nexus_find(nexus, file, "block0_items", &tables) == APTF_OK)
    for (size_t i = 0; !holds_ions && i < tables.count; ++i) {
      const frame frame = read_frame(nexus, tables.paths[i], NULL);
      holds_ions = is_complete(&frame) && frame.heading.mass_name != APTF_LOOSE_MASS;
    }
  aptf_paths_free(&tables);
  return holds_ions;
}
