/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The driver over the HDF5 library that the build links. */
#include "hdf5_driver.h"

#include <hdf5.h>
#include <stdio.h>

/* The application's own handler of HDF5 errors, while it is switched off. */
typedef struct silence {
  H5E_auto2_t handler;
  void *context;
  bool saved;
} silence;

static silence begin_silence(void) {
  silence silence = {0};
  silence.saved = H5Eget_auto2(H5E_DEFAULT, &silence.handler, &silence.context) >= 0;
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return silence;
}

static void end_silence(const silence *silence) {
  H5Eclear2(H5E_DEFAULT);
  if (silence->saved)
    H5Eset_auto2(H5E_DEFAULT, silence->handler, silence->context);
}

/* HDF5 prints nothing until the function returns. */
#define BE_SILENT                                                                                  \
  __attribute__((cleanup(end_silence), unused)) const silence before = begin_silence()

static herr_t refuse_link(const char *parent_file, const char *parent_group, const char *child_file,
                          const char *child_object, unsigned *flags, hid_t access, void *context) {
  (void)parent_file, (void)parent_group, (void)child_file, (void)child_object;
  (void)flags, (void)access, (void)context;
  return -1;
}

/* A property list that refuses external links, or else one with which every call fails. */
static hid_t inside_only(void) {
  const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
  if (H5Pset_elink_cb(access, refuse_link, NULL) >= 0)
    return access;
  H5Pclose(access);
  return H5I_INVALID_HID;
}

static aptf_opening open_file(const char *path, int64_t *file) {
  BE_SILENT;
  if (H5Fis_hdf5(path) <= 0)
    return APTF_OPENING_NO_SIGNATURE;
  const hid_t opened = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
  if (opened < 0)
    return APTF_OPENING_FAILED;
  *file = opened;
  return APTF_OPENING_DONE;
}

static void close_handle(int64_t handle) {
  BE_SILENT;
  if (H5Iget_type(handle) == H5I_FILE)
    H5Fclose(handle);
  else
    H5Dclose(handle);
}

static void describe(hid_t dataset, hid_t creation, aptf_layout *layout) {
  const hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
  const H5T_class_t kind = H5Tget_class(type);
  const haddr_t offset = H5Dget_offset(dataset);
  *layout = (aptf_layout){.holds_numbers = kind == H5T_FLOAT || kind == H5T_INTEGER,
                          .holds_text = kind == H5T_STRING,
                          .is_filtered = H5Pget_nfilters(creation) > 0,
                          .lacks_filter = H5Pall_filters_avail(creation) <= 0,
                          .rank = H5Sget_simple_extent_ndims(space),
                          .values = (uint64_t)H5Sget_simple_extent_npoints(space),
                          .value_bytes = H5Tget_size(type),
                          .stored_bytes = H5Dget_storage_size(dataset),
                          .offset = offset == HADDR_UNDEF ? 0 : offset};
  if (layout->rank == 1 || layout->rank == 2) {
    hsize_t extent[2] = {0}, chunk[2] = {0}, chunks = 0;
    H5Sget_simple_extent_dims(space, extent, NULL);
    if (H5Pget_layout(creation) == H5D_CHUNKED && H5Pget_chunk(creation, 2, chunk) >= 0 &&
        H5Dget_num_chunks(dataset, space, &chunks) >= 0)
      layout->chunks = chunks;
    for (int axis = 0; axis < layout->rank; ++axis) {
      layout->extent[axis] = extent[axis];
      layout->chunk[axis] = chunk[axis];
    }
  }
  H5Tclose(type);
  H5Sclose(space);
}

static int64_t open_dataset(int64_t file, const char *path, aptf_layout *layout) {
  BE_SILENT;
  const hid_t access = inside_only(), dataset = H5Dopen2(file, path, access);
  H5Pclose(access);
  if (dataset < 0)
    return 0;
  const hid_t creation = H5Dget_create_plist(dataset);
  const bool inside =
      H5Pget_layout(creation) != H5D_VIRTUAL && H5Pget_external_count(creation) == 0;
  if (inside)
    describe(dataset, creation, layout);
  else
    H5Dclose(dataset);
  H5Pclose(creation);
  return inside ? dataset : 0;
}

typedef struct guest {
  aptf_visitor visitor;
  void *context;
} guest;

static herr_t pass_on(hid_t group, const char *path, const H5L_info_t *link, void *context) {
  (void)group, (void)link;
  const guest *guest = context;
  return guest->visitor(path, guest->context) ? 0 : -1;
}

static bool visit(int64_t file, aptf_visitor visitor, void *context) {
  BE_SILENT;
  return H5Lvisit(file, H5_INDEX_NAME, H5_ITER_NATIVE, pass_on, &(guest){visitor, context}) >= 0;
}

static bool has(int64_t file, const char *path) {
  BE_SILENT;
  const hid_t access = inside_only();
  const bool exists = H5Lexists(file, path, access) > 0;
  H5Pclose(access);
  return exists;
}

static bool read_rows(int64_t dataset, uint64_t first, uint64_t count, uint64_t stride,
                      bool as_double, void *values) {
  BE_SILENT;
  const hid_t stored = H5Dget_space(dataset);
  const hsize_t start[2] = {first, 0}, steps[2] = {stride, 1};
  hsize_t counts[H5S_MAX_RANK] = {0};
  const int rank = H5Sget_simple_extent_dims(stored, counts, NULL);
  counts[0] = count;
  const hid_t wanted = H5Screate_simple(rank, counts, NULL);
  const bool done = H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, steps, counts, NULL) >= 0 &&
                    H5Dread(dataset, as_double ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT, wanted,
                            stored, H5P_DEFAULT, values) >= 0;
  H5Sclose(wanted);
  H5Sclose(stored);
  return done;
}

/* One string of an attribute, or the one that `chosen` selects of a dataset. */
static bool read_string(hid_t object, hid_t type, hid_t chosen, char *text) {
  const bool is_variable = H5Tis_variable_str(type) > 0;
  if (H5Tget_class(type) != H5T_STRING ||
      (!is_variable && H5Tget_size(type) >= APTF_STORED_TEXT_SIZE))
    return false;
  char fixed[APTF_STORED_TEXT_SIZE] = "", *variable = NULL;
  void *buffer = is_variable ? (void *)&variable : fixed;
  const hid_t one = H5Screate(H5S_SCALAR);
  const bool done = (H5Iget_type(object) == H5I_ATTR
                         ? H5Aread(object, type, buffer)
                         : H5Dread(object, type, one, chosen, H5P_DEFAULT, buffer)) >= 0;
  snprintf(text, APTF_STORED_TEXT_SIZE, "%s", variable ? variable : fixed);
  H5free_memory(variable);
  H5Sclose(one);
  return done;
}

static bool read_text(int64_t dataset, uint64_t entry, char *text) {
  BE_SILENT;
  const hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
  const bool done = (H5Sget_simple_extent_npoints(space) == 1 ||
                     (H5Sget_simple_extent_ndims(space) == 1 &&
                      H5Sselect_elements(space, H5S_SELECT_SET, 1, &(hsize_t){entry}) >= 0)) &&
                    read_string(dataset, type, space, text);
  H5Sclose(space);
  H5Tclose(type);
  return done;
}

static bool read_attribute(int64_t dataset, const char *name, char *text) {
  BE_SILENT;
  const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT);
  if (attribute < 0)
    return false;
  const hid_t type = H5Aget_type(attribute), space = H5Aget_space(attribute);
  const bool done =
      H5Sget_simple_extent_npoints(space) == 1 && read_string(attribute, type, space, text);
  H5Sclose(space);
  H5Tclose(type);
  H5Aclose(attribute);
  return done;
}

const aptf_hdf5_driver *aptf_own_hdf5(void) {
  static const aptf_hdf5_driver driver = {open_file, open_dataset, close_handle, visit,
                                          has,       read_rows,    read_text,    read_attribute};
  return &driver;
}
