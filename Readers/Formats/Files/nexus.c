/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finds and opens the datasets of an HDF5 file. Names of groups vary, so only the last part of a
 * path is relied on. */
#include "Files/nexus.h"

#include "Ions/data.h"

#include <stdlib.h>

enum { MAX_LINKS = 4 << 20 };

aptf_silence aptf_silence_begin(void) {
  aptf_silence silence = {0};
  silence.saved = H5Eget_auto2(H5E_DEFAULT, &silence.handler, &silence.context) >= 0;
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return silence;
}

void aptf_silence_end(aptf_silence silence) {
  H5Eclear2(H5E_DEFAULT);
  if (silence.saved)
    H5Eset_auto2(H5E_DEFAULT, silence.handler, silence.context);
}

static herr_t refuse_link(const char *parent_file, const char *parent_group, const char *child_file,
                          const char *child_object, unsigned *flags, hid_t access, void *context) {
  (void)parent_file, (void)parent_group, (void)child_file, (void)child_object;
  (void)flags, (void)access, (void)context;
  return -1;
}

aptf_status aptf_nexus_open(aptf_nexus *nexus, const aptf_file *file) {
  *nexus = (aptf_nexus){H5I_INVALID_HID, H5Pcreate(H5P_DATASET_ACCESS)};
  if (nexus->access < 0 || H5Pset_elink_cb(nexus->access, refuse_link, NULL) < 0)
    return APTF_FAIL_MEMORY(file);
  if (H5Fis_hdf5(file->path) <= 0) {
    APTF_TRY(aptf_file_expect_binary(file, APTF_FORMAT_NXAPM, "HDF5"));
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 0,
                            "the HDF5 signature is missing, so this is not an NXapm file");
  }
  nexus->file = H5Fopen(file->path, H5F_ACC_RDONLY, H5P_DEFAULT);
  if (nexus->file < 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "HDF5 cannot open it: it is cut off, damaged, or being written");
  return APTF_OK;
}

void aptf_nexus_close(aptf_nexus *nexus) {
  if (nexus->file >= 0)
    H5Fclose(nexus->file);
  if (nexus->access >= 0)
    H5Pclose(nexus->access);
  nexus->file = nexus->access = H5I_INVALID_HID;
}

typedef struct search {
  const char *name;
  aptf_paths *found;
  size_t links;
  aptf_status status;
} search;

static herr_t visit(hid_t group, const char *path, const H5L_info_t *link, void *context) {
  (void)group, (void)link;
  search *search = context;
  aptf_paths *found = search->found;
  if (++search->links > MAX_LINKS) {
    search->status = APTF_ERROR_LIMIT;
    return -1;
  }
  if (strcmp(aptf_path_name(path), search->name) != 0)
    return 0;
  char **paths = aptf_grow(found->paths, &found->capacity, found->count + 1, sizeof *paths);
  if (paths) {
    found->paths = paths;
    paths[found->count] = strdup(path);
  }
  if (!paths || !paths[found->count]) {
    search->status = APTF_ERROR_MEMORY;
    return -1;
  }
  ++found->count;
  return 0;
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
  /* H5Lvisit descends through hard links only, and into each group once. */
  const herr_t result = H5Lvisit(nexus->file, H5_INDEX_NAME, H5_ITER_NATIVE, visit, &search);
  if (search.status == APTF_ERROR_MEMORY)
    return APTF_FAIL_MEMORY(file);
  if (search.status == APTF_ERROR_LIMIT)
    return APTF_FAIL_FILE(file, APTF_ERROR_LIMIT, "it has more HDF5 objects than the limit of %d",
                          MAX_LINKS);
  if (result < 0)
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
  return H5Lexists(nexus->file, path, nexus->access) > 0;
}

/* Negative if the dataset is missing, or if it or its values are in another file. */
static hid_t open_inside(const aptf_nexus *nexus, const char *path) {
  const hid_t dataset = H5Dopen2(nexus->file, path, nexus->access);
  if (dataset < 0)
    return dataset;
  const hid_t creation = H5Dget_create_plist(dataset);
  const bool inside =
      H5Pget_layout(creation) != H5D_VIRTUAL && H5Pget_external_count(creation) == 0;
  H5Pclose(creation);
  if (inside)
    return dataset;
  H5Dclose(dataset);
  return H5I_INVALID_HID;
}

/* HDF5 lets a tiny file declare a huge array, whose unwritten part would read as zeros. */
static bool is_stored(aptf_array *array, hid_t space, hid_t creation, size_t value_bytes,
                      hsize_t file_bytes) {
  const hsize_t stored = H5Dget_storage_size(array->dataset);
  if (array->rows == 0 || array->columns == 0)
    return true;
  if (stored > file_bytes || value_bytes == 0)
    return false;
  if (H5Pget_layout(creation) != H5D_CHUNKED) {
    const haddr_t offset = H5Dget_offset(array->dataset);
    return array->rows <= stored / value_bytes / array->columns &&
           (offset == HADDR_UNDEF || offset <= file_bytes - stored);
  }
  hsize_t chunk[2] = {1, 1}, chunks = 0;
  if (H5Pget_chunk(creation, 2, chunk) < 0 || chunk[0] == 0 || chunk[1] == 0 ||
      H5Dget_num_chunks(array->dataset, space, &chunks) < 0)
    return false;
  array->chunk_rows = H5Pget_nfilters(creation) > 0 ? chunk[0] : 0;
  return (array->rows - 1) / chunk[0] + 1 <= chunks / ((array->columns - 1) / chunk[1] + 1);
}

aptf_status aptf_array_open(const aptf_nexus *nexus, const aptf_file *file, const char *path,
                            aptf_array *array) {
  *array = (aptf_array){.dataset = open_inside(nexus, path)};
  if (array->dataset < 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "/%s is no dataset of this file; links to other files are not followed",
                          path);
  const hid_t space = H5Dget_space(array->dataset), type = H5Dget_type(array->dataset);
  const hid_t creation = H5Dget_create_plist(array->dataset);
  const H5T_class_t kind = H5Tget_class(type);
  hsize_t extent[2] = {1, 1};
  array->rank = H5Sget_simple_extent_ndims(space);
  const bool is_table = (kind == H5T_FLOAT || kind == H5T_INTEGER) &&
                        (array->rank == 1 || array->rank == 2) &&
                        H5Sget_simple_extent_dims(space, extent, NULL) >= 0;
  array->rows = extent[0];
  array->columns = extent[1];

  const char *problem = NULL;
  if (!is_table)
    problem = "is not a list or table of numbers";
  else if (!is_stored(array, space, creation, H5Tget_size(type), (hsize_t)file->size))
    problem = "claims more values than the file holds";
  else if (H5Pall_filters_avail(creation) <= 0)
    problem = "is compressed with a filter that is not installed; repack it with gzip";
  H5Pclose(creation);
  H5Tclose(type);
  H5Sclose(space);
  return problem ? APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s %s", path, problem) : APTF_OK;
}

void aptf_array_close(aptf_array *array) {
  if (array->dataset >= 0)
    H5Dclose(array->dataset);
  array->dataset = H5I_INVALID_HID;
}

static bool read_whole(hid_t object, bool is_attribute, hid_t type, void *buffer) {
  return (is_attribute ? H5Aread(object, type, buffer)
                       : H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer)) >= 0;
}

static void read_text(hid_t object, bool is_attribute, char text[APTF_NAME_SIZE]) {
  const hid_t type = is_attribute ? H5Aget_type(object) : H5Dget_type(object);
  const hid_t space = is_attribute ? H5Aget_space(object) : H5Dget_space(object);
  if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1) {
    char fixed[1024] = "", *variable = NULL;
    if (H5Tis_variable_str(type) > 0) {
      if (read_whole(object, is_attribute, type, &variable) && variable)
        aptf_copy(aptf_trim(aptf_span_of(variable)), text, APTF_NAME_SIZE);
      H5free_memory(variable);
    } else if (H5Tget_size(type) < sizeof fixed && read_whole(object, is_attribute, type, fixed)) {
      aptf_copy(aptf_trim(aptf_span_of(fixed)), text, APTF_NAME_SIZE);
    }
  }
  aptf_make_printable(text);
  H5Sclose(space);
  H5Tclose(type);
}

void aptf_array_unit(const aptf_array *array, char unit[APTF_NAME_SIZE]) {
  unit[0] = '\0';
  const char *name = H5Aexists(array->dataset, "units") > 0 ? "units" : "unit";
  const hid_t attribute = H5Aopen(array->dataset, name, H5P_DEFAULT);
  if (attribute < 0)
    return;
  read_text(attribute, true, unit);
  H5Aclose(attribute);
}

void aptf_nexus_text(const aptf_nexus *nexus, const char *path, char text[APTF_NAME_SIZE]) {
  text[0] = '\0';
  const hid_t dataset = open_inside(nexus, path);
  if (dataset < 0)
    return;
  read_text(dataset, false, text);
  H5Dclose(dataset);
}

static bool read_list_entry(hid_t dataset, hid_t type, hsize_t entry, char text[APTF_NAME_SIZE]) {
  const hid_t stored = H5Dget_space(dataset), one = H5Screate(H5S_SCALAR);
  const bool is_variable = H5Tis_variable_str(type) > 0;
  char fixed[1024] = "", *variable = NULL;
  const bool done = (is_variable || H5Tget_size(type) < sizeof fixed) &&
                    H5Sselect_elements(stored, H5S_SELECT_SET, 1, &entry) >= 0 &&
                    H5Dread(dataset, type, one, stored, H5P_DEFAULT,
                            is_variable ? (void *)&variable : fixed) >= 0;
  text[0] = '\0';
  aptf_copy(aptf_trim(aptf_span_of(variable ? variable : fixed)), text, APTF_NAME_SIZE);
  aptf_make_printable(text);
  H5free_memory(variable);
  H5Sclose(one);
  H5Sclose(stored);
  return done;
}

size_t aptf_nexus_texts(const aptf_nexus *nexus, const char *path, size_t most,
                        char (*texts)[APTF_NAME_SIZE]) {
  const hid_t dataset = open_inside(nexus, path);
  if (dataset < 0)
    return 0;
  const hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
  const size_t count = (size_t)H5Sget_simple_extent_npoints(space);
  bool done =
      H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_ndims(space) == 1 && count <= most;
  for (size_t i = 0; done && i < count; ++i)
    done = read_list_entry(dataset, type, i, texts[i]);
  H5Sclose(space);
  H5Tclose(type);
  H5Dclose(dataset);
  return done ? count : 0;
}
