/* The histogram of the masses, in all and ion by ion. */
#include "Atoms/background.h"
#include "Chemistry/model.h"
#include "Support/report.h"
#include "Support/team.h"

#include <math.h>

typedef struct {
  double width, first; /* bin b covers [first + b, first + b + 1) * width */
  size_t count;
  float limit; /* masses of this size or more are left out */
} mass_bins;

enum { MOST_BINS = 2000000 };

/* A power of two, from 2048 Da on, below which most masses lie, and where their tail ends. */
static bool limit_masses(aptc_job *job, const float *mass, int64_t count, mass_bins *bins) {
  enum { FIRST = 11, OCTAVES = 130 };
  int64_t counts[OCTAVES] = {0}, all = 0, within = 0; /* at e: the sizes just below 2^e */
  for (int64_t i = 0; i < count; i++)
    if (isfinite(mass[i]))
      counts[fabsf(mass[i]) < (1 << FIRST) ? FIRST : ilogbf(mass[i]) + 1]++;
  if (!aptc_sum(job, counts, OCTAVES))
    return false;
  for (int octave = FIRST; octave < OCTAVES; octave++)
    all += counts[octave];
  int last = FIRST;
  while (2 * (within += counts[last]) < all ||
         (counts[last + 1] && ldexp(2, last) / bins->width < MOST_BINS))
    last++;
  if (within == all)
    return true;
  bins->limit = ldexpf(1, last);
  aptc_warn(job, "The spectrum leaves out %lld ion%s with an absurd mass, beyond %g Da.",
            (long long)(all - within), all - within > 1 ? "s" : "", bins->limit);
  return true;
}

static bool lay_bins(aptc_job *job, const float *mass, int64_t count, mass_bins *bins) {
  float lowest = INFINITY, highest = -INFINITY;
  const float limit = bins->limit;
#pragma omp parallel for simd num_threads(job->threads) reduction(min                              \
                                                                  : lowest) reduction(max          \
                                                                                      : highest)
  for (int64_t i = 0; i < count; i++) {
    const float own = mass[i], low = fabsf(own) < limit ? own : INFINITY,
                high = fabsf(own) < limit ? own : -INFINITY;
    lowest = LESSER(lowest, low);
    highest = GREATER(highest, high);
  }
  double ends[2] = {-lowest, highest};
  if (!aptc_maximum_real(job, ends, 2))
    return false;
  if (ends[1] < -ends[0])
    return aptc_refuse(job, "No ion has a mass-to-charge ratio.");
  /* An empty bin at each end closes the curve. */
  bins->first = floor(-ends[0] / bins->width) - 1;
  double needed = floor(ends[1] / bins->width) - bins->first + 2;
  if (10 * needed > MOST_BINS && isinf(bins->limit)) {
    if (!limit_masses(job, mass, count, bins))
      return false;
    if (!isinf(bins->limit))
      return lay_bins(job, mass, count, bins);
  }
  if (!(needed <= MOST_BINS) || fabs(bins->first) > 1e15)
    return aptc_refuse(job,
                       "Masses from %g to %g Da need more than %d bins of %g Da; widen the bins.",
                       -ends[0], ends[1], MOST_BINS, bins->width);
  bins->count = (size_t)needed;
  return true;
}

/* In the bins whose middle is in a range. */
static bool add_background(aptc_job *job, aptc_atoms atoms, const float *mass,
                           const mass_bins *bins, int64_t unranged, aptc_table *table) {
  SCOPED_BY(aptc_background_free) aptc_background background = {0};
  double *level = aptc_add_column(job, table, APTC_REAL, "Background");
  atoms.mass = mass;
  if (!level ||
      !aptc_background_create(job, &atoms, GREATER(atoms.ions.count, 2), unranged, &background))
    return false;
  for (size_t bin = 0; bin < bins->count; bin++)
    level[bin] = NAN;
  for (int range = atoms.range_count - 1; range >= 0; range--) {
    double first = ceil(atoms.ranges[range].low / bins->width - bins->first - 0.5);
    double end = floor(atoms.ranges[range].high / bins->width - bins->first + 0.5);
    double value = background.per_da[range] * bins->width, count = (double)bins->count;
    for (size_t bin = (size_t)CLAMP(first, 0, count); bin < (size_t)CLAMP(end, 0, count); bin++)
      level[bin] = value > 0 ? value : NAN;
  }
  return true;
}

static bool add_fit(aptc_job *job, aptc_atoms atoms, const float *mass, const mass_bins *bins,
                    int64_t unranged, aptc_table *table) {
  SCOPED_BY(aptc_chemistry_free) aptc_chemistry chemistry = {0};
  SCOPED_BY(aptc_mass_model_free) aptc_mass_model model = {0};
  atoms.mass = mass;
  return aptc_chemistry_create(job, &atoms.ions, &chemistry) &&
         (!unranged || aptc_model_masses(job, &atoms, &chemistry, &model)) &&
         aptc_report_mass_fit(job, &model, table, bins->first * bins->width, bins->width);
}

enum { RUN = 1024 };

/* The counts are by series and bin, with one to spare for the masses that are left out. */
APTC_VECTORISED static void count_run(const float *mass, const uint16_t *ion, int count,
                                      mass_bins bins, int series, int64_t *counts) {
  int places[RUN];
  const int spare = series * (int)bins.count;
  for (int i = 0; i < count; i++)
    places[i] =
        (int)(fabsf(mass[i]) < bins.limit ? floor(mass[i] / bins.width) - bins.first : spare);
  for (int i = 0; ion && i < count; i++)
    places[i] = LESSER(places[i] + LESSER(ion[i], series - 1) * (int)bins.count, spare);
  for (int i = 0; i < count; i++)
    counts[places[i]]++;
}

static bool mass_spectrum(aptc_job *job, const aptc_atoms *atoms, const float *mass, double width) {
  if (!(width > 0) || !isfinite(width))
    return aptc_refuse(job, "The bin width must be above 0, not %g.", width);
  int64_t total = atoms->count;
  if (!aptc_sum(job, &total, 1))
    return false;
  if (!total)
    return aptc_refuse(job, "There are no atoms.");
  mass_bins bins = {.width = width, .limit = INFINITY};
  if (!lay_bins(job, mass, atoms->count, &bins))
    return false;
  /* Beyond this many cells, the ions share one column instead of having one each. */
  bool by_ion = (double)bins.count * atoms->ions.count <= 3e7;
  size_t series = by_ion ? GREATER(atoms->ions.count, 1) : 2;
  SCOPED int64_t *counts = ZEROS(job, int64_t, series * bins.count + 1);
  if (!counts)
    return false;
  aptc_stage(job, "Mass spectrum");
  for (int64_t i = 0; i < atoms->count; i += RUN) {
    if (i % (1 << 20) == 0 && !aptc_tick(job, (double)i / (double)atoms->count))
      return false;
    count_run(mass + i, atoms->ion ? atoms->ion + i : NULL, (int)LESSER(atoms->count - i, RUN),
              bins, (int)series, counts);
  }
  if (!aptc_sum(job, counts, series * bins.count))
    return false;

  aptc_table *table = aptc_add_table(job, "spectrum", bins.count);
  double *centre = aptc_add_column(job, table, APTC_REAL, "MassToCharge");
  double *all = aptc_add_column(job, table, APTC_INTEGER, "Count");
  for (size_t ion = 0; ion < series; ion++) {
    const char *name = ion == 0 ? "Unranged" : by_ion ? atoms->ions.names[ion] : "Ranged";
    double *own = aptc_add_column(job, table, APTC_REAL, "%s ions", name);
    for (size_t bin = 0; centre && all && own && bin < bins.count; bin++) {
      double count = (double)counts[ion * bins.count + bin];
      centre[bin] = (bins.first + (double)bin + 0.5) * width;
      all[bin] += count;
      own[bin] = count > 0 ? count : NAN; /* a logarithmic axis can skip NaN, but not 0 */
    }
  }
  int64_t unranged = 0;
  for (size_t bin = 0; bin < bins.count; bin++)
    unranged += counts[bin];
  return add_background(job, *atoms, mass, &bins, unranged, table) &&
         add_fit(job, *atoms, mass, &bins, unranged, table);
}

aptc_status aptc_mass_spectrum(aptc_context *context, const aptc_atoms *atoms, const float *mass,
                               double bin_width, aptc_report **report) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    mass_spectrum(&job, atoms, mass, bin_width);
  return aptc_job_end(&job, report);
}
