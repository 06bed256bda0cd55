/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Atom probe file formats in plain C. This header is internal: it is not installed.
 *
 * Nothing here prints or exits, and no number depends on the locale. The only global state is the
 * driver of hdf5_driver.h. Paths and names are UTF-8. A function that can fail returns a status
 * and, unless its `error` is NULL, describes the failure there; after a failure there is nothing
 * for the caller to free. Functions that free accept NULL and zeroed structs. HDF5 files must be
 * used by one thread at a time.
 */
#ifndef APTF_FORMATS_H
#define APTF_FORMATS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

typedef enum aptf_status {
  APTF_OK = 0,
  APTF_ERROR_IO,          /* the system could not open, read or write a file */
  APTF_ERROR_FORMAT,      /* the content is not what the format requires */
  APTF_ERROR_UNSUPPORTED, /* a format, version or layout that is not read */
  APTF_ERROR_LIMIT,       /* past one of the APTF_MAX_ limits */
  APTF_ERROR_MEMORY,
  APTF_ERROR_ARGUMENT,
  APTF_ERROR_NOT_FOUND, /* no range file beside the data, or no ranges in an HDF5 file */
  APTF_ERROR_AMBIGUOUS, /* several range files beside the data */
  APTF_CANCELLED
} aptf_status;

enum {
  APTF_MESSAGE_SIZE = 2048,
  APTF_PATH_SIZE = 4096,
  APTF_NAME_SIZE = 128, /* bytes of an ion or field name, with the terminating zero */
  APTF_SYMBOL_SIZE = 32,
  APTF_MAX_IONS = 65535, /* with "Unranged" */
  APTF_MAX_RANGES = 200000,
  APTF_MAX_ION_ELEMENTS = 32, /* different elements in one ion */
  APTF_MAX_RANGE_FILE_BYTES = 32 << 20,
  APTF_MAX_LINE_BYTES = 1 << 20,
  APTF_MAX_SECTIONS = 1024 /* of an APT file */
};
#define APTF_MAX_RECORDS (INT64_C(1) << 36)

typedef struct aptf_error {
  aptf_status status;
  char message[APTF_MESSAGE_SIZE]; /* one sentence: the file, the line or offset, and the cause */
} aptf_error;

/* Sentences for the user, owned by the object that holds the list. */
typedef struct aptf_warnings {
  char **sentences;
  size_t count;
} aptf_warnings;

/* Called on the calling thread with the share done, 0 to 1. Returns nonzero to cancel. */
typedef int (*aptf_progress)(double fraction, void *context);

/* ---- Ranges ---------------------------------------------------------------------------------- */

typedef struct aptf_element {
  char symbol[APTF_SYMBOL_SIZE]; /* as the file has it; not always in the periodic table */
  int count;                     /* atoms in the ion, at least 1 */
} aptf_element;

typedef struct aptf_ion {
  char name[APTF_NAME_SIZE]; /* unique among the ions: "Fe", "TiO", "C2", or the file's label */
  uint8_t colour[3];         /* red, green, blue */
  double volume;             /* nm^3; 0 when unknown */
  aptf_element *elements;    /* none for an ion that has only a name */
  size_t element_count;
} aptf_ion;

/* A closed interval of mass-to-charge ratio, in Da. */
typedef struct aptf_range {
  float low, high;
  uint16_t ion; /* index into the ions, at least 1 */
} aptf_range;

/* A caller may fill one with its own memory, to write it or to make a lookup from it. */
typedef struct aptf_ranges {
  aptf_ion *ions; /* ions[0] is "Unranged"; the others are in order of first appearance */
  size_t ion_count;
  aptf_range *ranges; /* in the file's order, without repeats; the first that holds a mass wins */
  size_t range_count;
  aptf_warnings warnings;
} aptf_ranges;

/* Reads .rrng, .rng, .env, or the ranges in an NXapm file (.nxs, .h5, .hdf5), by extension in any
 * letter case. Overwrites `ranges`; release it with aptf_ranges_free. */
aptf_status aptf_ranges_read(const char *path, aptf_ranges *ranges, aptf_error *error);

/* The same from a table that a user has edited. Each row is three cells: the low and the high
 * bound, and the ion. That is a formula, or an ion of `known`, which then keeps its colour. */
aptf_status aptf_ranges_from_cells(const char *const *cells, size_t rows, const aptf_ranges *known,
                                   aptf_ranges *ranges, aptf_error *error);

/* Adds a warning, to what aptf_ranges_read filled, for each range that cannot hold its ion at any
 * likely charge. */
void aptf_ranges_check_masses(aptf_ranges *ranges, const char *path);

/* Only for what aptf_ranges_read filled. Leaves the struct zeroed. */
void aptf_ranges_free(aptf_ranges *ranges);

/* Chooses the range file for a data file: the data file itself if it is NXapm with ranges, else
 * the one in its folder with the same name, else the only one there. APTF_ERROR_NOT_FOUND and
 * APTF_ERROR_AMBIGUOUS come with a sentence that suits a warning and names the candidates. */
aptf_status aptf_ranges_find(const char *data_path, char range_path[APTF_PATH_SIZE],
                             aptf_error *error);

/* The ranges for a data file, with their masses checked: those of `given_path`, or if that is empty
 * those that aptf_ranges_find chooses. If none of these will do, that is no failure: there are then
 * no ranges, a warning says why, and `used_path` is empty. */
aptf_status aptf_ranges_choose(const char *data_path, const char *given_path, aptf_ranges *ranges,
                               char used_path[APTF_PATH_SIZE], aptf_error *error);

/* ---- What every front end shows alike -------------------------------------------------------- */

/* Twelve colours that are easy to tell apart, over and over. Red, green and blue are from 0 to 1.
 */
void aptf_distinct_colour(size_t number, double colour[3]);

typedef struct aptf_swatch {
  char name[APTF_NAME_SIZE];
  double colour[3];
} aptf_swatch;

/* A colour for each element, dark enough for a line on white: that of its ion, or a spare one if it
 * is taken. Returns how many there are; or with NULL, how many there may be. */
size_t aptf_colour_elements(const aptf_ranges *ranges, aptf_swatch *swatches);

/* The ranges of simulated atoms, for aptf_ranges_free. The tip's are made from the columns of its
 * table "ions". The alloy has no such table, so the masses of its two ions come from here too. */
aptf_status aptf_ranges_of_tip(size_t count, const char *const *names, const double *masses,
                               const double *is_solute, aptf_ranges *ranges, aptf_error *error);
aptf_status aptf_ranges_of_alloy(float masses[2], aptf_ranges *ranges, aptf_error *error);
/* For a table of positions alone. */
aptf_status aptf_ranges_of_one_species(aptf_ranges *ranges, aptf_error *error);

/* ---- Ranging --------------------------------------------------------------------------------- */

/* Immutable once made, so any number of threads may share one. Does not refer to its ranges. */
typedef struct aptf_lookup aptf_lookup;

/* Costs O(R log R) for R ranges, and about a millisecond. */
aptf_status aptf_lookup_create(const aptf_ranges *ranges, aptf_lookup **lookup, aptf_error *error);
void aptf_lookup_free(aptf_lookup *lookup);

/* ions[i] = the ion of masses[i], or 0 (also for NaN). Uses OpenMP for long arrays. */
void aptf_lookup_apply(const aptf_lookup *lookup, const float *masses, int64_t count,
                       uint16_t *ions);

/* A byte for each ion that follows from its name, and so survives when data sets are joined: an
 * element's atomic number, a higher one for other ions, and 0 if it is unranged. */
void aptf_tag_ions(const aptf_ranges *ranges, const uint16_t *ions, int64_t count, uint8_t *tags);
/* How many ranged ions have the tag of another ion, and what to say if there are any. */
int64_t aptf_count_renamed(const aptf_ranges *ranges, const uint16_t *ions, int64_t count,
                           const uint8_t *tags);
const char *aptf_renamed_warning(void);

/* How many of `ions` are not what aptf_lookup_apply would give. */
int64_t aptf_lookup_count_others(const aptf_lookup *lookup, const float *masses, int64_t count,
                                 const uint16_t *ions);

/* ---- Data ------------------------------------------------------------------------------------ */

typedef enum aptf_format {
  APTF_FORMAT_UNKNOWN = 0,
  APTF_FORMAT_POS,
  APTF_FORMAT_EPOS,
  APTF_FORMAT_APT,
  APTF_FORMAT_ATO,
  APTF_FORMAT_TEXT, /* .csv .txt .tsv .xyz .dat */
  APTF_FORMAT_NXAPM /* .nxs .h5 .hdf5; also pyccapt's tables */
} aptf_format;

typedef enum aptf_type {
  APTF_INT8,
  APTF_UINT8,
  APTF_INT16,
  APTF_UINT16,
  APTF_INT32,
  APTF_UINT32,
  APTF_INT64,
  APTF_UINT64,
  APTF_FLOAT32,
  APTF_FLOAT64
} aptf_type;

/* Bytes of one value. */
size_t aptf_type_size(aptf_type type);

/* Something that a file stores for each ion beside position and mass. Values are not scaled. */
typedef struct aptf_field {
  char name[APTF_NAME_SIZE];   /* unique in the file, and never "MassToCharge" or "Ion" */
  char unit[APTF_SYMBOL_SIZE]; /* may be empty */
  int components;
  aptf_type type;
} aptf_field;

typedef struct aptf_data_info {
  aptf_format format;
  const char *format_name; /* "POS", "ePOS", ... */
  int64_t count;           /* records, at least 1, with those whose coordinates are not finite */
  const aptf_field *fields;
  size_t field_count;
  aptf_warnings warnings;
  bool massless; /* every mass is 1; see aptf_ranges_of_one_species */
} aptf_data_info;

typedef struct aptf_data aptf_data;

/* By extension, in any letter case; does not touch the file. */
aptf_format aptf_data_format(const char *path);

/* Whether to offer to read the file. Where other data share its extension, that depends on how it
 * starts; a file that should hold ions but is damaged passes, so that the user learns why. */
bool aptf_data_holds_ions(const char *path);

/* Makes every check that can refuse the file, so that all pieces of it get the same answer. That
 * takes constant time for a binary file. A text table or a compressed HDF5 array is gone through
 * once, in constant memory, and only then is `progress` (which may be NULL) called. */
aptf_status aptf_data_open(const char *path, aptf_progress progress, void *context,
                           aptf_data **data, aptf_error *error);
/* The same with the columns of x, y, z and the mass in a table, by name or by number from 1, as in
 * "2, 3, 4, mc (Da)". With "" they are recognised. */
aptf_status aptf_data_open_columns(const char *path, const char *columns, aptf_progress progress,
                                   void *context, aptf_data **data, aptf_error *error);
void aptf_data_close(aptf_data *data);

/* Valid until the file is closed. */
const aptf_data_info *aptf_data_describe(const aptf_data *data);

/* Start from a zeroed struct. The buffers are the caller's, and each has room for `count` ions. */
typedef struct aptf_request {
  /* The records first, first + stride, ..., `count` of them, all within the file. `count` may be
   * 0. A stride of 0 means 1. */
  int64_t first, count, stride;
  float *positions;          /* x, y, z interleaved, nm */
  float *masses;             /* Da */
  const aptf_lookup *lookup; /* optional */
  uint16_t *ions;            /* required with `lookup`, else untouched */
  /* Optional: a pointer for each of the file's fields, NULL for those not wanted. Values arrive in
   * the field's type and the machine's byte order, components interleaved. */
  void *const *fields;
  aptf_progress progress; /* optional */
  void *context;
  double scale; /* multiplies the positions; 0 means 1 */
} aptf_request;

/* Fills the first `*kept` entries of the buffers in the file's order. The other count - *kept
 * records had a coordinate that is not finite. Binary files are read with OpenMP. */
aptf_status aptf_data_read(const aptf_data *data, const aptf_request *request, int64_t *kept,
                           aptf_error *error);

/* Of the first `count` ions that a request has read, keeps those within x low, x high, y low and
 * so on. Returns how many. */
int64_t aptf_data_crop(const aptf_data *data, const aptf_request *request, int64_t count,
                       const double box[6]);

/* ---- Writing --------------------------------------------------------------------------------- */

/* A file that has a temporary name beside its final one until it is committed. Every output ends
 * with exactly one call of aptf_output_commit or aptf_output_discard, which free it. */
typedef struct aptf_output aptf_output;

aptf_status aptf_output_open(const char *path, aptf_output **output, aptf_error *error);

/* Appends `count` POS records. Positions are interleaved, in nm. */
aptf_status aptf_output_append_pos(aptf_output *output, const float *positions, const float *masses,
                                   int64_t count, aptf_error *error);

/* Writes a whole RRNG file. Reading it gives back the names, elements, colours and float32 bounds
 * of the ions that have a range, in the same numbering if the ranges introduce them in order. */
aptf_status aptf_output_write_rrng(aptf_output *output, const aptf_ranges *ranges,
                                   aptf_error *error);

/* Flushes and closes, so that a full disk shows now. Finish each of several files that belong
 * together before committing any. Does not free the output, even on failure. */
aptf_status aptf_output_finish(aptf_output *output, aptf_error *error);

/* Finishes if need be, and renames. If that or an earlier write failed, it discards instead. */
aptf_status aptf_output_commit(aptf_output *output, aptf_error *error);

/* Removes the temporary file. A file that already has the final name is left as it was. */
void aptf_output_discard(aptf_output *output);

#ifdef __cplusplus
}
#endif
#endif
