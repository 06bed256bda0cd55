/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds and opens the datasets of an HDF5 file. Names of groups vary, so only the last part of a
 * path is relied on. */
#include "Files/nexus.h"

#include "Ions/data.h"

#include <stdlib.h>

enum { MAX_LINKS = 4 << 20 };

static const aptf_hdf5_driver *lent;
static bool lent_alone;

void aptf_lend_hdf5(const aptf_hdf5_driver *driver, bool alone) {
  lent = driver;
  lent_alone = alone;
}

aptf_status aptf_nexus_open(aptf_nexus *nexus, const aptf_file *file) {
  *nexus = (aptf_nexus){lent_alone || !aptf_own_hdf5() ? lent : aptf_own_hdf5(), 0, file->path};
  switch (nexus->driver ? nexus->driver->open_file(file->path, &nexus->file)
                        : APTF_OPENING_NO_LIBRARY) {
  case APTF_OPENING_DONE:
    return APTF_OK;
  case APTF_OPENING_NO_LIBRARY:
    return APTF_FAIL_FILE(file, APTF_ERROR_UNSUPPORTED,
                          "this build of APTCluster has no HDF5, for NXapm and pyccapt; %s",
                          lent ? "install h5py, or export POS with RRNG" : "export POS with RRNG");
  case APTF_OPENING_NO_SIGNATURE:
    APTF_TRY(aptf_file_expect_binary(file, APTF_FORMAT_NXAPM, "HDF5"));
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 0,
                            "the HDF5 signature is missing, so this is not an NXapm file");
  default:
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "HDF5 cannot open it: it is cut off, damaged, or being written");
  }
}

void aptf_nexus_close(aptf_nexus *nexus) {
  if (nexus->file)
    nexus->driver->close(nexus->file);
  nexus->file = 0;
}

typedef struct search {
  const char *name;
  aptf_paths *found;
  size_t links;
  aptf_status status;
} search;

static bool visit(const char *path, void *context) {
  search *search = context;
  aptf_paths *found = search->found;
  if (++search->links > MAX_LINKS) {
    search->status = APTF_ERROR_LIMIT;
    return false;
  }
  if (strcmp(aptf_path_name(path), search->name) != 0)
    return true;
  char **paths = aptf_grow(found->paths, &found->capacity, found->count + 1, sizeof *paths);
  if (paths) {
    found->paths = paths;
    paths[found->count] = strdup(path);
  }
  if (!paths || !paths[found->count]) {
    search->status = APTF_ERROR_MEMORY;
    return false;
  }
  ++found->count;
  return true;
}

static int compare_naturally(const void *first, const void *second) {
  const char *a = *(char *const *)first, *b = *(char *const *)second;
  for (; *a && *b; ++a, ++b) {
    const size_t a_digits = strspn(a, "0123456789"), b_digits = strspn(b, "0123456789");
    if (a_digits && b_digits && a_digits != b_digits)
      return a_digits < b_digits ? -1 : 1;
    if (*a != *b)
      break;
  }
  return (unsigned char)*a - (unsigned char)*b;
}

aptf_status aptf_nexus_find(const aptf_nexus *nexus, const aptf_file *file, const char *name,
                            aptf_paths *found) {
  search search = {name, found, 0, APTF_OK};
  const bool done = nexus->driver->visit(nexus->file, visit, &search);
  if (search.status == APTF_ERROR_MEMORY)
    return APTF_FAIL_MEMORY(file);
  if (search.status == APTF_ERROR_LIMIT)
    return APTF_FAIL_FILE(file, APTF_ERROR_LIMIT, "it has more HDF5 objects than the limit of %d",
                          MAX_LINKS);
  if (!done)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "its HDF5 groups are damaged");
  if (found->count > 1)
    qsort(found->paths, found->count, sizeof *found->paths, compare_naturally);
  return APTF_OK;
}

void aptf_paths_free(aptf_paths *paths) {
  for (size_t i = 0; i < paths->count; ++i)
    free(paths->paths[i]);
  free(paths->paths);
  *paths = (aptf_paths){0};
}

bool aptf_same_entry(const char *first, const char *second) {
  const size_t length = strcspn(first, "/");
  return first[length] ? strncmp(first, second, length + 1) == 0 : !strchr(second, '/');
}

bool aptf_nexus_has(const aptf_nexus *nexus, const char *path) {
  return nexus->driver->has(nexus->file, path);
}

/* It stays closed if it is missing, or if it or its values are in another file. */
static aptf_layout open_dataset(const aptf_nexus *nexus, const char *path, aptf_array *array) {
  aptf_layout layout = {0};
  *array = (aptf_array){.driver = nexus->driver,
                        .dataset = nexus->driver->open_dataset(nexus->file, path, &layout)};
  int64_t second = 0;
  if (array->dataset && layout.lacks_filter && lent && lent != nexus->driver &&
      lent->open_file(nexus->path, &second) == APTF_OPENING_DONE) {
    aptf_array_close(array);
    layout = (aptf_layout){0};
    *array = (aptf_array){.driver = lent,
                          .dataset = lent->open_dataset(second, path, &layout),
                          .second_file = second};
  }
  return layout;
}

/* HDF5 lets a tiny file declare a huge array, whose unwritten part would read as zeros. */
static bool is_stored(const aptf_array *array, const aptf_layout *layout, uint64_t file_bytes) {
  const uint64_t stored = layout->stored_bytes, *chunk = layout->chunk;
  if (array->rows == 0 || array->columns == 0)
    return true;
  if (stored > file_bytes || layout->value_bytes == 0)
    return false;
  if (chunk[0] == 0)
    return array->rows <= stored / layout->value_bytes / array->columns &&
           layout->offset <= file_bytes - stored;
  const uint64_t width = array->rank == 2 ? chunk[1] : 1;
  return width > 0 &&
         (array->rows - 1) / chunk[0] + 1 <= layout->chunks / ((array->columns - 1) / width + 1);
}

aptf_status aptf_array_open(const aptf_nexus *nexus, const aptf_file *file, const char *path,
                            aptf_array *array) {
  const aptf_layout layout = open_dataset(nexus, path, array);
  if (!array->dataset)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "/%s is no dataset of this file; links to other files are not followed",
                          path);
  if (!layout.holds_numbers || (layout.rank != 1 && layout.rank != 2))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s is not a list or table of numbers", path);
  array->rank = layout.rank;
  array->rows = layout.extent[0];
  array->columns = layout.rank == 2 ? layout.extent[1] : 1;
  array->chunk_rows = layout.is_filtered ? layout.chunk[0] : 0;
  if (!is_stored(array, &layout, (uint64_t)file->size))
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s claims more values than the file holds",
                          path);
  if (layout.lacks_filter)
    return APTF_FAIL_FILE(
        file, APTF_ERROR_FORMAT,
        "/%s is compressed with a filter that is not installed; %srepack it with gzip", path,
        lent ? "install h5py and hdf5plugin, or " : "");
  return APTF_OK;
}

void aptf_array_close(aptf_array *array) {
  if (array->dataset)
    array->driver->close(array->dataset);
  if (array->second_file)
    array->driver->close(array->second_file);
  array->dataset = array->second_file = 0;
}

static void tidy(const char *stored, char text[APTF_NAME_SIZE]) {
  text[0] = '\0';
  aptf_copy(aptf_trim(aptf_span_of(stored)), text, APTF_NAME_SIZE);
  aptf_make_printable(text);
}

void aptf_array_unit(const aptf_array *array, char unit[APTF_NAME_SIZE]) {
  char stored[APTF_STORED_TEXT_SIZE];
  const bool found = array->driver->read_attribute(array->dataset, "units", stored) ||
                     array->driver->read_attribute(array->dataset, "unit", stored);
  tidy(found ? stored : "", unit);
}

static bool read_text(const aptf_array *array, uint64_t entry, char text[APTF_NAME_SIZE]) {
  char stored[APTF_STORED_TEXT_SIZE];
  const bool done = array->driver->read_text(array->dataset, entry, stored);
  tidy(done ? stored : "", text);
  return done;
}

void aptf_nexus_text(const aptf_nexus *nexus, const char *path, char text[APTF_NAME_SIZE]) {
  aptf_array array;
  const aptf_layout layout = open_dataset(nexus, path, &array);
  text[0] = '\0';
  if (array.dataset && layout.holds_text && layout.values == 1)
    read_text(&array, 0, text);
  aptf_array_close(&array);
}

size_t aptf_nexus_texts(const aptf_nexus *nexus, const char *path, size_t most,
                        char (*texts)[APTF_NAME_SIZE]) {
  aptf_array array;
  const aptf_layout layout = open_dataset(nexus, path, &array);
  bool done = array.dataset && layout.holds_text && layout.rank == 1 && layout.values <= most;
  for (size_t i = 0; done && i < layout.values; ++i)
    done = read_text(&array, i, texts[i]);
  aptf_array_close(&array);
  return done ? layout.values : 0;
}
