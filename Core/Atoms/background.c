/* On each side of a range, the nearest unranged stretch of the spectrum is cut into pieces. Those
 * that stand out hold a peak that nobody has ranged, and are dropped. The rest give a level, and
 * the background is the straight line between the two sides' levels. */
#include "Atoms/background.h"

#include "Support/report.h"
#include "Support/team.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PER_DA = 500, HEAVIEST = 2000, FARTHEST = 3, PIECES = 8 }; /* bins; Da; Da */
enum { TOUCHED = 1, TAKEN = 2 }; /* a range reaches into the bin; one holds its middle */

/* Of the unranged ions. */
typedef struct {
  int64_t *counts;
  uint8_t *ranged;
  int size, first, end; /* the last two bound the masses that were recorded */
} spectrum;

static void free_spectrum(spectrum *s) {
  aptc_free(s->counts);
  aptc_free(s->ranged);
}

static int bin_at(const spectrum *s, double mass) {
  return (int)CLAMP(floor(mass * PER_DA), 0, s->size);
}

static bool count_unranged(aptc_job *job, const aptc_atoms *atoms, spectrum *s) {
  enum { SPAN = 1024 };
#pragma omp parallel num_threads(job->threads) if (atoms->count > 1000000)
  {
    SCOPED int64_t *own = ZEROS(job, int64_t, s->size);
#pragma omp for nowait
    for (int64_t first = 0; first < atoms->count; first += SPAN) {
      float masses[SPAN];
      int found = 0;
      const int64_t end = own && atoms->mass && atoms->ion ? LESSER(first + SPAN, atoms->count) : 0;
      for (int64_t atom = first; atom < end; atom++) {
        masses[found] = atoms->mass[atom];
        found += atoms->ion[atom] == 0;
      }
      for (int i = 0; i < found; i++) {
        double place = (double)masses[i] * PER_DA;
        if (place >= 0 && place < s->size)
          own[(int)place]++;
      }
    }
#pragma omp critical(aptc_count_unranged)
    for (int bin = 0; own && bin < s->size; bin++)
      s->counts[bin] += own[bin];
  }
  return aptc_sum(job, s->counts, s->size);
}

/* Beyond the ends of a recorded spectrum there are no ions, which is no sign of a low background.
 */
static void find_ends(spectrum *s) {
  double total = 0;
  s->first = s->end = 0;
  for (int bin = 0; bin < s->size; bin++) {
    s->first = total == 0 ? bin : s->first;
    s->end = s->counts[bin] ? bin + 1 : s->end;
    total += (double)s->counts[bin];
  }
  /* Sparse ions leave gaps of this size by chance. */
  double gap = total > 20 ? 5 * (s->end - s->first) / total : s->size;
  s->first = (int)fmax(s->first - gap, 0);
  s->end = (int)fmin(s->end + gap, s->size);
}

typedef struct {
  double density; /* first, for sorting */
  double count, bins, moment;
} stretch;

static void add_stretch(stretch *sum, const stretch *part) {
  sum->count += part->count;
  sum->bins += part->bins;
  sum->moment += part->moment;
  sum->density = sum->count / sum->bins;
}

/* The sum of equal pieces, without those that stand out or lie next to one that does. */
static stretch without_peaks(const stretch *pieces, int count) {
  stretch sorted[PIECES], low = {0}, clear = {0};
  memcpy(sorted, pieces, sizeof sorted);
  qsort(sorted, count, sizeof *sorted, aptc_compare_doubles);
  double highest = 0;
  for (int i = 0; i < count; i++) {
    /* The margin is wide, as the lower half that it starts from is below the mean. */
    double expected = low.density * sorted[i].bins;
    if (2 * i >= count && sorted[i].count > expected + 4.5 * sqrt(expected + 1))
      break;
    add_stretch(&low, &sorted[i]);
    highest = sorted[i].count;
  }
  for (int i = 0; i < count; i++)
    if (pieces[GREATER(i - 1, 0)].count <= highest && pieces[i].count <= highest &&
        pieces[LESSER(i + 1, count - 1)].count <= highest)
      add_stretch(&clear, &pieces[i]);
  return clear.bins ? clear : low;
}

/* Goes from a bin in steps of 1 or -1, past any other ranges. */
static stretch measure_side(const spectrum *s, int bin, int step, int piece_bins) {
  stretch pieces[PIECES] = {0};
  int taken = 0;
  for (int gone = 0; gone < FARTHEST * PER_DA && taken < PIECES * piece_bins; gone++, bin += step)
    if (bin >= s->first && bin < s->end && !s->ranged[bin])
      add_stretch(&pieces[taken++ / piece_bins],
                  &(stretch){0, (double)s->counts[bin], 1, bin + 0.5});
  return without_peaks(pieces, taken / piece_bins);
}

/* Per bin, at the middle of the range. */
static aptc_estimate measure_level(const spectrum *s, const aptc_range *range) {
  double width = (double)range->high - range->low, middle = (range->low + width / 2) * PER_DA;
  int piece_bins = (int)(CLAMP(width, 0.32, 1) * PER_DA / PIECES);
  if (!(range->high * PER_DA < s->size))
    return (aptc_estimate){NAN, NAN};
  stretch below = measure_side(s, bin_at(s, range->low), -1, piece_bins);
  stretch above = measure_side(s, bin_at(s, range->high), 1, piece_bins);
  if (!below.bins || !above.bins) {
    const stretch *only = below.bins ? &below : &above;
    return only->bins
               ? (aptc_estimate){only->density, fmax(only->count, 1) / (only->bins * only->bins)}
               : (aptc_estimate){NAN, NAN};
  }
  double from = below.moment / below.bins, to = above.moment / above.bins;
  double part = (middle - from) / (to - from), step = above.density - below.density;
  double noise[2] = {fmax(below.count, 1) / (below.bins * below.bins),
                     fmax(above.count, 1) / (above.bins * above.bins)};
  /* Between sides that truly differ, the level may be anywhere. */
  double doubt = fmax(step * step - 4 * (noise[0] + noise[1]), 0) / 12;
  return (aptc_estimate){below.density + part * step,
                         (1 - part) * (1 - part) * noise[0] + part * part * noise[1] + doubt};
}

/* Marks a range's bins, and returns how many of them no earlier range has taken. */
static double take_bins(spectrum *s, const aptc_range *range) {
  double low = (double)range->low * PER_DA, high = (double)range->high * PER_DA;
  double own = 0, lost = 0;
  for (int bin = bin_at(s, range->low); bin <= bin_at(s, range->high) && bin < s->size; bin++) {
    bool holds = bin + 0.5 >= low && bin + 0.5 <= high;
    *(s->ranged[bin] & TAKEN ? &lost : &own) += holds;
    s->ranged[bin] |= holds ? TOUCHED | TAKEN : TOUCHED;
  }
  return lost && !own ? 0 : high - fmax(low, 0) - lost;
}

static bool estimate_ranges(aptc_job *job, const aptc_atoms *atoms, aptc_background *background) {
  double top = 0;
  for (int range = 0; range < atoms->range_count; range++)
    top = GREATER(top, atoms->ranges[range].high); /* fmax breaks GCC 12 on arm64 */
  SCOPED_BY(free_spectrum) spectrum s = {.size = (int)(fmin(top + FARTHEST, HEAVIEST) * PER_DA)};
  s.counts = ZEROS(job, int64_t, s.size);
  s.ranged = ZEROS(job, uint8_t, s.size);
  SCOPED double *bins = NEW(job, double, atoms->range_count);
  if (!s.counts || !s.ranged || !bins || !count_unranged(job, atoms, &s))
    return false;
  find_ends(&s);
  for (int range = 0; range < atoms->range_count && aptc_poll(job); range++)
    bins[range] = take_bins(&s, atoms->ranges + range);
  for (int range = 0; range < atoms->range_count && aptc_poll(job); range++) {
    aptc_estimate level = measure_level(&s, atoms->ranges + range);
    double width = fmax(bins[range], 0);
    background->per_da[range] = level.count * PER_DA;
    background->of_range[range] =
        (aptc_estimate){level.count * width, level.variance * width * width};
  }
  return aptc_ok(job);
}

bool aptc_background_create(aptc_job *job, const aptc_atoms *atoms, int ion_count, int64_t unranged,
                            aptc_background *background) {
  const aptc_estimate unknown = {NAN, NAN};
  int ranges = atoms->range_count;
  *background = (aptc_background){0};
  if (ranges < 0 || (ranges && !atoms->ranges))
    return aptc_refuse(job, "There are to be %d ranges, but none is given.", ranges);
  for (const aptc_range *r = atoms->ranges; ranges && r < atoms->ranges + ranges; r++)
    if (!(r->low <= r->high) || r->ion < 1 || r->ion >= ion_count)
      return aptc_refuse(job, "The range from %g to %g Da for ion %d is no range of a named ion.",
                         r->low, r->high, r->ion);
  background->of_range = NEW(job, aptc_estimate, ranges);
  background->of_ion = NEW(job, aptc_estimate, ion_count);
  background->per_da = NEW(job, double, ranges);
  int64_t lacking = atoms->count > 0 && (!atoms->mass || !atoms->ion);
  if (!background->of_range || !background->of_ion || !background->per_da ||
      !aptc_maximum(job, &lacking, 1))
    return false;
  for (int range = 0; range < ranges; range++) {
    background->of_range[range] = unknown;
    background->per_da[range] = NAN;
  }
  /* With no unranged ion, they have been taken out, or the atoms are simulated. */
  if (ranges && !lacking && unranged && !estimate_ranges(job, atoms, background))
    return false;
  for (int ion = 0; ion < ion_count; ion++)
    background->of_ion[ion] = unknown;
  for (int range = 0; range < ranges; range++)
    background->of_ion[atoms->ranges[range].ion] = (aptc_estimate){0, 0};
  for (int range = 0; range < ranges; range++) {
    aptc_estimate *sum = &background->of_ion[atoms->ranges[range].ion];
    sum->count += background->of_range[range].count;
    sum->variance += background->of_range[range].variance;
  }
  return true;
}

void aptc_background_free(aptc_background *background) {
  aptc_free(background->of_range);
  aptc_free(background->of_ion);
  aptc_free(background->per_da);
}

bool aptc_warn_of_background(aptc_job *job, const aptc_chemistry *chemistry,
                             const int64_t *ion_counts, const aptc_background *background,
                             aptc_solutes solutes) {
  enum { ROOM = 600 };
  const double much = 0.25;
  SCOPED uint8_t *chosen = NEW(job, uint8_t, chemistry->ion_count);
  char list[ROOM + 200];
  int length = 0;
  for (int i = 0; chosen && i < solutes.count && length < ROOM; i++) {
    double all = 0, false_ones = 0;
    memset(chosen, 0, chemistry->ion_count);
    aptc_select_ions(chemistry, solutes.names[i], chosen);
    for (int ion = 1; ion < chemistry->ion_count; ion++) {
      all += chosen[ion] ? (double)ion_counts[ion] : 0;
      false_ones += chosen[ion] ? fmax(background->of_ion[ion].count, 0) : 0;
    }
    if (all > 0 && false_ones >= much * all)
      length += sprintf(list + length, "%s%.0f of the %.0f %.100s ions", length ? ", and " : "",
                        fmin(false_ones, all), all, solutes.names[i]);
  }
  if (length)
    aptc_warn(job,
              "About %s are background of the mass spectrum. They count like the rest, so they "
              "raise the concentrations and lower the contrast.",
              list);
  return aptc_ok(job);
}
