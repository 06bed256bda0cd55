/* Atoms counted into bins of distance, and the table of compositions that every profile gives. */
#ifndef APTC_BINS_H
#define APTC_BINS_H

#include "Atoms/block.h"
#include "Atoms/census.h"

/* A bin or voxel that rests on fewer atoms than this is left blank. */
enum { APTC_FEWEST_ATOMS = 20 };

/* Bins of one width from `start` on. The last is cut off at `end`. */
typedef struct {
  double start, end, width;
  size_t count;
} aptc_bins;

/* Refuses a length that is not positive and finite. `what` is its name, as in "bin width". */
bool aptc_check_length(aptc_job *job, double length, const char *what);
/* Refuses a bad width, and one that gives too many bins. */
bool aptc_lay_bins(aptc_job *job, double start, double end, double width, aptc_bins *bins);

/* SIZE_MAX outside the bins, and for NaN. */
static inline size_t aptc_bin_of(const aptc_bins *bins, double distance) {
  if (!(distance >= bins->start && distance < bins->end))
    return SIZE_MAX;
  size_t bin = (size_t)(int64_t)((distance - bins->start) / bins->width);
  return LESSER(bin, bins->count - 1);
}

static inline double aptc_bin_edge(const aptc_bins *bins, size_t bin) {
  return fmin(bins->start + (double)bin * bins->width, bins->end);
}

static inline double aptc_bin_middle(const aptc_bins *bins, size_t bin) {
  return (aptc_bin_edge(bins, bin) + aptc_bin_edge(bins, bin + 1)) / 2;
}

enum { APTC_SPAN = 256 };

/* A run of atoms, with their wrapped positions. Loops over a run let the processor work on several
 * atoms at once. */
typedef struct {
  int count;
  double at[APTC_SPAN][3];
  uint32_t atom[APTC_SPAN];
  uint16_t ion[APTC_SPAN];
} aptc_span;

/* Gives the counter that each atom goes to, or SIZE_MAX for none. */
typedef void aptc_counter_function(const void *data, const aptc_span *span, size_t *places);

/* Counts the team's atoms that take part. Returns `size` counters, for aptc_free(), or NULL. */
int64_t *aptc_count_atoms(aptc_job *job, const aptc_block *block, size_t size,
                          aptc_counter_function *counter, const void *data);

/* Makes the table, with the middle of each bin as its column "Distance". */
aptc_table *aptc_add_distances(aptc_job *job, const char *name, const aptc_bins *bins);

/* Adds "Atoms", and each element's percentage with its error and the band that this spans, all
 * named with the prefix. The counts are by bin, and within that by ion. */
bool aptc_add_compositions(aptc_job *job, aptc_table *table, const char *prefix,
                           const aptc_chemistry *chemistry, const int64_t *counts);
/* Tables "profile", which is also resolved if that can be, and "by_ion". */
bool aptc_report_profile(aptc_job *job, const aptc_bins *bins, const aptc_census *census,
                         const int64_t *counts);

#endif
