#include "Profiles/bins.h"

#include "Chemistry/channels.h"
#include "Support/report.h"

bool aptc_check_length(aptc_job *job, double length, const char *what) {
  return (length > 0 && isfinite(length)) ||
         aptc_refuse(job, "The %s must be a length above 0 nm, not %g.", what, length);
}

bool aptc_lay_bins(aptc_job *job, double start, double end, double width, aptc_bins *bins) {
  enum { MOST_BINS = 100000 };
  if (!aptc_check_length(job, width, "bin width"))
    return false;
  double count = fmax(1, ceil((end - start) / width - 1e-6)); /* rounding must not add a bin */
  if (!(count <= MOST_BINS))
    return aptc_refuse(job, "A bin width of %g nm cuts %g nm into %.3g bins; %d is the most.",
                       width, end - start, count, MOST_BINS);
  *bins = (aptc_bins){start, end, width, (size_t)count};
  return true;
}

static void count_span(const aptc_block *block, int64_t first, int64_t end,
                       aptc_counter_function *counter, const void *data, int64_t *counts) {
  aptc_span span;
  size_t places[APTC_SPAN];
  int count = 0;
  for (int64_t atom = first; atom < end; atom++) {
    aptc_position(&block->atoms, atom, span.at[count]);
    aptc_wrap(block, span.at[count]);
    span.atom[count] = (uint32_t)atom;
    span.ion[count] = (uint16_t)aptc_ion(block, atom);
    count += aptc_takes_part(block, atom);
  }
  span.count = count;
  counter(data, &span, places);
  for (int i = 0; i < count; i++)
    if (places[i] != SIZE_MAX)
      counts[places[i]]++;
}

int64_t *aptc_count_atoms(aptc_job *job, const aptc_block *block, size_t size,
                          aptc_counter_function *counter, const void *data) {
  if (!aptc_afford(job, 8.0 * (double)size * (job->threads + 1), "The bins"))
    return NULL;
  int64_t *counts = ZEROS(job, int64_t, size), atoms = block->atoms.count;
#pragma omp parallel num_threads(job->threads) if (atoms > 100000)
  {
    SCOPED int64_t *own = counts ? ZEROS(job, int64_t, size) : NULL;
#pragma omp for schedule(dynamic, 64) nowait
    for (int64_t first = 0; first < atoms; first += APTC_SPAN) {
      if (own && (first % (1 << 14) ? aptc_ok(job) : aptc_tick(job, (double)first / (double)atoms)))
        count_span(block, first, LESSER(first + APTC_SPAN, atoms), counter, data, own);
    }
#pragma omp critical(aptc_count_atoms)
    for (size_t place = 0; own && place < size; place++)
      counts[place] += own[place];
  }
  if (counts && aptc_sum(job, counts, size))
    return counts;
  aptc_free(counts);
  return NULL;
}

aptc_table *aptc_add_distances(aptc_job *job, const char *name, const aptc_bins *bins) {
  aptc_table *table = aptc_add_table(job, name, bins->count);
  double *distance = aptc_add_column(job, table, APTC_REAL, "Distance");
  for (size_t bin = 0; distance && bin < bins->count; bin++)
    distance[bin] = aptc_bin_middle(bins, bin);
  return table;
}

/* Like aptc_split_ions, but no error is less than one atom's worth, so that none found is not
 * 0 +- 0. Returns the number of ranged ions. */
static int64_t split_bin(const aptc_chemistry *chemistry, const int64_t *counts, double *result) {
  int elements = chemistry->element_count;
  double *percent = result + elements, *error = percent + elements, total = 0;
  int64_t ranged = 0;
  aptc_split_ions(chemistry, counts, result);
  for (int ion = 1; ion < chemistry->ion_count; ion++)
    ranged += counts[ion];
  for (int element = 0; element < elements; element++)
    total += result[element];
  for (int element = 0; ranged && element < elements; element++)
    error[element] = fmax(error[element], 100 / total);
  return ranged;
}

bool aptc_add_compositions(aptc_job *job, aptc_table *table, const char *prefix,
                           const aptc_chemistry *chemistry, const int64_t *counts) {
  enum { KINDS = 4 };
  static const char *const suffixes[KINDS] = {"", "_error", "_low", "_high"};
  size_t elements = chemistry->element_count, ions = chemistry->ion_count;
  size_t rows = aptc_table_rows(table);
  double *atoms = aptc_add_column(job, table, APTC_INTEGER, "%sAtoms", prefix);
  SCOPED double *split = NEW(job, double, 3 * elements);
  SCOPED double **columns = NEW(job, double *, KINDS *elements);
  if (!atoms || !split || !columns ||
      !aptc_afford(job, 8.0 * KINDS * (double)elements * (double)rows, "The table"))
    return false;
  for (size_t i = 0; i < KINDS * elements; i++) {
    columns[i] = aptc_add_column(job, table, APTC_REAL, "%s%s_at_pct%s", prefix,
                                 chemistry->element_names[i / KINDS], suffixes[i % KINDS]);
    if (!columns[i])
      return false;
  }
  for (size_t row = 0; row < rows; row++) {
    atoms[row] = (double)split_bin(chemistry, counts + row * ions, split);
    for (size_t element = 0; element < elements; element++) {
      double percent = split[elements + element], error = split[2 * elements + element];
      const double values[KINDS] = {percent, error, fmax(percent - error, 0),
                                    fmin(percent + error, 100)};
      for (size_t kind = 0; kind < KINDS; kind++)
        columns[KINDS * element + kind][row] = atoms[row] < APTC_FEWEST_ATOMS ? NAN : values[kind];
    }
  }
  return aptc_ok(job);
}

bool aptc_report_profile(aptc_job *job, const aptc_bins *bins, const aptc_census *census,
                         const int64_t *counts) {
  const aptc_chemistry *chemistry = &census->chemistry;
  const aptc_ions whole = {chemistry->ion_count, (const char *const *)chemistry->ion_names, NULL};
  SCOPED_BY(aptc_chemistry_free) aptc_chemistry by_ion = {0};
  aptc_table *table = aptc_add_distances(job, "profile", bins);
  return aptc_add_compositions(job, table, "", chemistry, counts) &&
         aptc_add_resolved(job, table, "", census, counts, chemistry->ion_count,
                           APTC_FEWEST_ATOMS) &&
         aptc_chemistry_create(job, &whole, &by_ion) &&
         aptc_add_compositions(job, aptc_add_distances(job, "by_ion", bins), "", &by_ion, counts);
}
