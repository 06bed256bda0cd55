/* Peaks are added where the counts bulge over the model, fitted, and dropped if they fade. */
#include "Chemistry/peaks.h"

#include "Support/team.h"

#include <string.h>

enum { ROUNDS = 16, SEARCH_EVERY = 4, FEWEST_IN_TALLEST = 30 };
static const double least_bulge = 4.5, least_area = 3; /* standard deviations */
static const double broadest = 0.6;                    /* Da, of the tallest peak */

bool aptc_count_masses(aptc_job *job, const float *mass, int64_t count, aptc_peaks *p) {
  SCOPED int64_t *counts = ZEROS(job, int64_t, APTC_MASS_BINS);
  if (!counts)
    return false;
#pragma omp parallel num_threads(job->threads) if (count > 1000000)
  {
    SCOPED uint32_t *own = ZEROS(job, uint32_t, APTC_MASS_BINS + 1);
#pragma omp for nowait
    for (int64_t atom = 0; atom < count; atom++) {
      const double place = (mass[atom] - aptc_first_mass) * (1 / aptc_mass_bin);
      if (own)
        own[place >= 0 && place < APTC_MASS_BINS ? (int)place : APTC_MASS_BINS]++;
    }
#pragma omp critical(aptc_count_masses)
    for (int bin = 0; own && bin < APTC_MASS_BINS; bin++)
      counts[bin] += own[bin];
  }
  if (!aptc_sum(job, counts, APTC_MASS_BINS))
    return false;
  for (int bin = 0; bin < APTC_MASS_BINS; bin++) {
    p->counts[bin] = (double)counts[bin];
    p->first = p->end ? p->first : bin;
    p->end = counts[bin] ? bin + 1 : p->end;
  }
  return true;
}

/* From the tallest peak above hydrogen's. False if it has no flanks, or is no peak. */
static bool guess_width(aptc_peaks *p) {
  const int reach = (int)(broadest / aptc_mass_bin);
  int top = aptc_mass_bin_at(3.5);
  for (int bin = top; bin < LESSER(p->end, APTC_MASS_BINS - reach); bin++)
    top = p->counts[bin] > p->counts[top] ? bin : top;
  const double *tallest = &p->counts[top];
  double bins = 0, near = 0, filled = 0;
  for (int way = -1; way <= 1; way += 2) {
    int step = 1;
    while (step < reach && tallest[way * step] > *tallest / 2)
      step++;
    const double inner = tallest[way * (step - 1)], outer = tallest[way * step];
    bins += step < reach ? step - (*tallest / 2 - outer) / (inner - outer) : reach;
  }
  for (int step = -5; step <= 5; step++)
    near += tallest[step];
  for (int bin = p->first; bin < p->end; bin++)
    filled += p->counts[bin] > 0;
  p->tallest = aptc_mass_at(top + 0.5);
  p->width = aptc_mass_bin * sqrt(fmax(bins * bins - 0.7, 0.5));
  p->growth = 0.6;
  return *tallest >= FEWEST_IN_TALLEST && *tallest < 0.95 * near && bins < reach && filled > 20;
}

static int compare_places(const void *a, const void *b) {
  return COMPARE(((const aptc_peak *)a)->place, ((const aptc_peak *)b)->place);
}

/* The counts over the model in a window of a peak's breadth, less the mean of those on both sides.
 * A tail is hollow, and so has none. `sums` are cumulative: of the counts, the background and the
 * peaks. */
static double bulge_at(const aptc_peaks *p, double (*sums)[3], int bin, int half, double *area) {
  const int span = 2 * half + 1;
  double left[3], level[3], noise[3];
  if (bin - half - span < p->first || bin + half + span >= p->end)
    return 0;
  for (int i = 0; i < 3; i++) {
    const double *from = sums[bin - half + (i - 1) * span], *to = sums[bin - half + i * span];
    const double counts = to[0] - from[0], background = to[1] - from[1], peaks = to[2] - from[2];
    left[i] = counts - background - peaks;
    level[i] = fmax(i == 1 ? peaks : counts - background, 0);
    noise[i] = fmax(counts, background + peaks);
  }
  *area = left[1] - (left[0] + left[2]) / 2;
  return fmin(*area, left[1]) /
         sqrt(noise[1] + (noise[0] + noise[2]) / 4 + 1 +
              pow(aptc_shape_error * fmax(level[1], fmin(level[0], level[2])), 2));
}

static bool add_peaks(aptc_job *job, aptc_peaks *p) {
  SCOPED double(*sums)[3] = aptc_allocate(job, APTC_MASS_BINS + 1, sizeof *sums, true);
  SCOPED double *bulges = ZEROS(job, double, APTC_MASS_BINS);
  SCOPED double *areas = ZEROS(job, double, APTC_MASS_BINS);
  if (!sums || !bulges || !areas)
    return false;
  for (int bin = p->first; bin < p->end; bin++) {
    const double values[3] = {p->counts[bin], p->background[bin], p->in_peaks[bin]};
    for (int i = 0; i < 3; i++)
      sums[bin + 1][i] = sums[bin][i] + values[i];
  }
  for (int bin = p->first, half = 0; bin < p->end; bin++) {
    if (bin % 32 == 0 || bin == p->first)
      half = (int)(0.7 * p->shape.breadth * aptc_usual_width(p, aptc_mass_at(bin)) / aptc_mass_bin +
                   0.3);
    bulges[bin] = bulge_at(p, sums, bin, half, &areas[bin]);
  }
  for (int bin = p->first; bin < p->end && p->count < APTC_MOST_PEAKS; bin++) {
    if (bulges[bin] < least_bulge)
      continue;
    const double summit = aptc_mass_at(bin + 0.5), width = aptc_usual_width(p, summit);
    const double room =
        fmax(1.5 * p->shape.breadth * width + aptc_mass_bin, aptc_mass_tolerance(summit));
    bool alone = true;
    for (int other = aptc_mass_bin_at(summit - room); other <= aptc_mass_bin_at(summit + room);
         other++)
      alone &= areas[other] <= areas[bin];
    for (int i = 0; alone && i < p->count; i++)
      alone = fabs(aptc_summit_of(p, &p->peaks[i]) - summit) >
              fmax(room, 1.2 * p->shape.breadth * p->peaks[i].width);
    if (alone) {
      p->peaks[p->count] = (aptc_peak){summit - p->shape.summit * width, width, areas[bin], 0};
      aptc_add_peak(p, &p->peaks[p->count++], 1);
    }
  }
  qsort(p->peaks, p->count, sizeof *p->peaks, compare_places);
  return true;
}

static void drop_peaks(aptc_peaks *p) {
  int kept = 0;
  qsort(p->peaks, p->count, sizeof *p->peaks, compare_places);
  for (int i = 0; i < p->count; i++) {
    const aptc_peak *peak = &p->peaks[i];
    bool stays = peak->area > least_area * sqrt(peak->variance);
    const aptc_peak *neighbours[2] = {kept ? &p->peaks[kept - 1] : NULL,
                                      i + 1 < p->count ? peak + 1 : NULL};
    for (int side = 0; side < 2; side++)
      stays &=
          !neighbours[side] || neighbours[side]->area < peak->area ||
          fabs(neighbours[side]->place - peak->place) >
              fmax(p->shape.breadth * neighbours[side]->width, aptc_mass_tolerance(peak->place));
    if (stays)
      p->peaks[kept++] = *peak;
    else
      aptc_add_peak(p, peak, -1);
  }
  p->count = kept;
}

static void fit_peaks(aptc_peaks *p, bool move) {
  for (aptc_peak *peak = p->peaks; peak < p->peaks + p->count; peak++) {
    aptc_add_peak(p, peak, -1);
    aptc_fit_peak(p, peak, move);
    aptc_add_peak(p, peak, 1);
  }
}

bool aptc_find_peaks(aptc_job *job, aptc_peaks *p) {
  if (!guess_width(p))
    return true;
  aptc_start_shape(&p->shape);
  aptc_start_background(p);
  for (int round = 0; round < ROUNDS; round++) {
    if (!aptc_poll(job) || (round % SEARCH_EVERY == 0 && !add_peaks(job, p)))
      return false;
    fit_peaks(p, true);
    fit_peaks(p, true);
    if (!aptc_fit_shape(job, p))
      return false;
    if (round >= 2) {
      aptc_fit_background(p);
      aptc_fit_widths(p);
    }
    if (round % SEARCH_EVERY == SEARCH_EVERY - 1)
      drop_peaks(p);
  }
  fit_peaks(p, true);
  drop_peaks(p);
  return true;
}
