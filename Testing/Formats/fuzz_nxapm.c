/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Builds a well-formed HDF5 file whose datasets, shapes, types and values the fuzzer chooses.
 * Mutating the bytes of a file instead would exercise libhdf5 and hardly reach the NXapm code. */
#include "fuzz.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>

typedef struct choices {
  const uint8_t *bytes;
  size_t left;
} choices;

static unsigned choose(choices *source, unsigned options) {
  if (source->left == 0)
    return 0;
  --source->left;
  return *source->bytes++ % options;
}

static void add_text(choices *source, hid_t place, const char *name, hid_t links) {
  char text[160] = "";
  for (unsigned i = 0, length = choose(source, sizeof text); i < length; ++i)
    text[i] = (char)choose(source, 256);
  const char *pointer = text;
  const int variable = (int)choose(source, 2);
  const void *value = variable ? (const void *)&pointer : text;
  const hid_t type = H5Tcopy(H5T_C_S1), space = H5Screate(H5S_SCALAR);
  H5Tset_size(type, variable ? H5T_VARIABLE : strlen(text) + 1);
  if (links == H5I_INVALID_HID) {
    const hid_t attribute = H5Acreate2(place, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, value);
    H5Aclose(attribute);
  } else {
    const hid_t dataset = H5Dcreate2(place, name, type, space, links, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, value);
    H5Dclose(dataset);
  }
  H5Sclose(space);
  H5Tclose(type);
}

static void add_numbers(choices *source, hid_t file, const char *path, hid_t links) {
  static const hsize_t lengths[] = {3, 2, 1, 0, 5, 1ULL << 31, 1ULL << 40};
  const hid_t types[] = {H5T_IEEE_F32LE, H5T_IEEE_F64BE, H5T_STD_U16LE, H5T_STD_I8LE};
  const int rank = (int)choose(source, 4);
  hsize_t extent[3] = {1, 1, 1}, chunk[3] = {1, 1, 1};
  int small = 1;
  for (int i = 0; i < rank; ++i) {
    extent[i] = lengths[choose(source, i == 0 ? 7 : 5)];
    chunk[i] = 1 + choose(source, 3);
    small = small && extent[i] <= 5;
  }
  const hid_t type = types[choose(source, 4)], space = H5Screate_simple(rank, extent, NULL);
  const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
  const unsigned storage = choose(source, 4);
  if (storage >= 2)
    H5Pset_chunk(creation, rank, chunk);
  if (storage == 3)
    H5Pset_deflate(creation, 1);
  const hid_t dataset = H5Dcreate2(file, path, type, space, links, creation, H5P_DEFAULT);
  if (small && storage != 1) {
    uint8_t values[5 * 5 * 5 * 8] = {0};
    for (size_t i = 0; i < extent[0] * extent[1] * extent[2] * H5Tget_size(type); ++i)
      values[i] = (uint8_t)choose(source, 256);
    H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
  }
  if (choose(source, 2))
    add_text(source, dataset, "units", H5I_INVALID_HID);
  H5Dclose(dataset);
  H5Pclose(creation);
  H5Sclose(space);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  static const char *const paths[] = {"/entry1/a/reconstructed_positions",
                                      "/entry1/b/mass_to_charge",
                                      "/entry1/ion1/mass_to_charge_range",
                                      "/entry1/ion1/nuclide_hash",
                                      "/entry1/ion1/name",
                                      "/entry1/ion1/color",
                                      "/entry1/ion0/mass_to_charge_range",
                                      "/entry1/ion10/mass_to_charge_range",
                                      "/entry1/ion10/isotope_vector",
                                      "/entry2/reconstructed_positions",
                                      "/mass_to_charge_range",
                                      "/dld/x",
                                      "/data/block0_items"};
  enum { PATHS = sizeof paths / sizeof *paths };
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL); /* many choices are impossible, and are skipped */
  const char *path = fuzz_path("nxs");
  const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  if (file < 0 || H5Pset_create_intermediate_group(links, 1) < 0)
    abort();
  choices source = {bytes, size};
  for (int i = 0; i < PATHS && source.left > 0; ++i) {
    const char *name = paths[choose(&source, PATHS)];
    const unsigned kind = choose(&source, 4);
    if (H5Lexists(file, name, H5P_DEFAULT) > 0)
      continue;
    if (kind == 3)
      H5Lcreate_soft(paths[choose(&source, PATHS)], file, name, links, H5P_DEFAULT);
    else if (kind == 2)
      add_text(&source, file, name, links);
    else
      add_numbers(&source, file, name, links);
  }
  H5Pclose(links);
  H5Fclose(file);
  fuzz_data(path);
  fuzz_ranges(path);
  return 0;
}
