/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Access to an HDF5 file that stays inside that file and prints nothing. */
#ifndef APTF_NEXUS_H
#define APTF_NEXUS_H

#include "Text/text.h"
#include "hdf5_driver.h"

typedef struct aptf_nexus {
  const aptf_hdf5_driver *driver;
  int64_t file;     /* 0 when closed */
  const char *path; /* borrowed */
} aptf_nexus;

/* Close it even if this fails. */
aptf_status aptf_nexus_open(aptf_nexus *nexus, const aptf_file *file);
void aptf_nexus_close(aptf_nexus *nexus);

/* Paths inside the file, owned by the list. Starts zeroed. */
typedef struct aptf_paths {
  char **paths;
  size_t count, capacity;
} aptf_paths;

/* Finds everything called `name`, in any group, in natural order: ion2 comes before ion10. */
aptf_status aptf_nexus_find(const aptf_nexus *nexus, const aptf_file *file, const char *name,
                            aptf_paths *found);
void aptf_paths_free(aptf_paths *paths);
/* Whether two paths start in the same top-level group. */
bool aptf_same_entry(const char *first, const char *second);

/* A dataset of numbers with at most two dimensions. */
typedef struct aptf_array {
  const aptf_hdf5_driver *driver;
  int64_t dataset;     /* 0 when closed */
  int64_t second_file; /* where the lent driver had to open the file for this dataset */
  int rank;
  uint64_t rows, columns;
  uint64_t chunk_rows; /* 0 unless the data pass through a filter such as compression */
} aptf_array;

/* Checks that the file itself stores all that the array claims. Close it even if this fails. */
aptf_status aptf_array_open(const aptf_nexus *nexus, const aptf_file *file, const char *path,
                            aptf_array *array);
void aptf_array_close(aptf_array *array);

/* These give an empty text for what is absent, too long or no string. */
void aptf_array_unit(const aptf_array *array, char unit[APTF_NAME_SIZE]);
void aptf_nexus_text(const aptf_nexus *nexus, const char *path, char text[APTF_NAME_SIZE]);
/* Reads a list of up to `most` strings, and returns how many; 0 for anything else. */
size_t aptf_nexus_texts(const aptf_nexus *nexus, const char *path, size_t most,
                        char (*texts)[APTF_NAME_SIZE]);

/* True for a link that leads out of the file, too. */
bool aptf_nexus_has(const aptf_nexus *nexus, const char *path);

#endif
