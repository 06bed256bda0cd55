/* The excess is what a window around the boundary holds beyond the matrix of either side, carried
 * on to a dividing surface. The window and that surface are found in thin slabs of their own, so
 * the bins of the chart change nothing. */
#include "Profiles/excess.h"

#include "Support/report.h"

enum { FEWEST_BESIDE = 200 }; /* ranged ions, on each side of the window */
enum { RODS = 7 };            /* parts of the cylinder: one on the axis, and the others around it */

/* For each edge of the slabs, the ions of each type before it. In place of the unranged ions, type
 * 0 counts all ranged ones. */
typedef struct {
  const aptc_chemistry *chemistry;
  aptc_bins slabs;
  int ions;
  double *before;
} ladder;

/* Those of the rods follow that of the whole cylinder in memory. */
static ladder rod_of(const ladder *whole, int rod) {
  ladder l = *whole;
  l.before += (rod + 1) * (l.slabs.count + 1) * l.ions;
  return l;
}

static double up_to(const ladder *l, double place, int ion) {
  double steps = CLAMP(place / l->slabs.width, 0, (double)l->slabs.count);
  size_t slab = LESSER((size_t)steps, l->slabs.count - 1);
  const double *count = l->before + slab * l->ions + ion;
  return count[0] + (steps - (double)slab) * (count[l->ions] - count[0]);
}

static double between(const ladder *l, double from, double to, int ion) {
  return up_to(l, to, ion) - up_to(l, from, ion);
}

/* The logarithm of the likelihood that these slabs have one composition. */
static double likelihood(const ladder *l, size_t first, size_t end) {
  const double *low = l->before + first * l->ions, *high = l->before + end * l->ions;
  double sum = 0;
  for (int ion = 1; ion < l->ions; ion++)
    if (high[ion] > low[ion])
      sum += (high[ion] - low[ion]) * log((high[ion] - low[ion]) / (high[0] - low[0]));
  return sum;
}

/* The middle one of the three stretches that fit best, with its centre in the middle third. */
static void find_peak(const ladder *l, double peak[2]) {
  size_t count = l->slabs.count;
  double best = -INFINITY;
  for (size_t first = count / 6; 3 * first < 2 * count; first++) {
    double leading = likelihood(l, 0, first);
    for (size_t end = first + 1; end <= count - count / 6; end++) {
      if (3 * (first + end) < 2 * count || 3 * (first + end) > 4 * count)
        continue;
      double fit = leading + likelihood(l, first, end) + likelihood(l, end, count);
      if (fit > best + 1e-6) {
        best = fit;
        peak[0] = aptc_bin_edge(&l->slabs, first);
        peak[1] = aptc_bin_edge(&l->slabs, end);
      }
    }
  }
}

/* In standard deviations, how much more of an ion the peak has than a stretch beside it. */
static double enrichment(const ladder *l, const double peak[2], double from, double to, int ion) {
  double own = between(l, peak[0], peak[1], ion), all = between(l, peak[0], peak[1], 0);
  double other = between(l, from, to, ion), others = between(l, from, to, 0);
  double share = (own + other) / (all + others);
  return (own / all - other / others) / sqrt(share * (1 - share) * (1 / all + 1 / others));
}

static bool find_segregants(const ladder *l, const double peak[2], uint8_t *segregates) {
  bool sure = false;
  for (int ion = 1; ion < l->ions; ion++) {
    double before = enrichment(l, peak, 0, peak[0], ion);
    double after = enrichment(l, peak, peak[1], l->slabs.end, ion);
    bool enough = between(l, peak[0], peak[1], ion) >= 10;
    segregates[ion] = enough && before > 3 && after > 3;
    sure |= enough && before > 4.5 && after > 4.5; /* the peak was the best of many */
  }
  for (int ion = 1; ion < l->ions; ion++)
    segregates[ion] &= sure;
  return sure;
}

static double segregants(const ladder *l, const aptc_boundary *b, double from, double to) {
  double sum = 0;
  for (int ion = 1; ion < l->ions; ion++)
    sum += b->segregates[ion] ? between(l, from, to, ion) : 0;
  return sum;
}

static void place_window(const ladder *l, double surface, double reach, aptc_boundary *b) {
  double length = l->slabs.end;
  b->surface = surface;
  b->start = fmax(surface - reach, length / 8);
  b->end = fmin(surface + reach, length - length / 8);
  b->matrix[0] = segregants(l, b, 0, b->start) / between(l, 0, b->start, 0);
  b->matrix[1] = segregants(l, b, b->end, length) / between(l, b->end, length, 0);
}

/* The centre of gravity of the segregants' excess. */
static double centre_of_excess(const ladder *l, const aptc_boundary *b) {
  enum { STEPS = 32 };
  double sum = 0, moment = 0;
  for (int side = 0; side < 2; side++) {
    double start = side ? b->surface : b->start, width = ((side ? b->end : b->surface) - start);
    for (int step = 0; step < STEPS; step++) {
      double from = start + width * step / STEPS, to = from + width / STEPS;
      double excess = segregants(l, b, from, to) - b->matrix[side] * between(l, from, to, 0);
      sum += excess;
      moment += excess * (from + to) / 2;
    }
  }
  return sum > 0 ? moment / sum : b->surface;
}

static void find_boundary(aptc_job *job, const ladder *l, uint8_t *segregates, aptc_boundary *b) {
  double peak[2] = {0}, length = l->slabs.end;
  b->segregates = segregates;
  find_peak(l, peak);
  if (!find_segregants(l, peak, segregates)) {
    aptc_warn(job, "No enrichment stands out in the middle third of the cylinder; the excess is "
                   "that of this whole third.");
    place_window(l, length / 2, length / 6, b);
    return;
  }
  /* Of a Gaussian, the peak spans 1.4 standard deviations either way, and the window over 3. */
  double half = (peak[1] - peak[0]) / 2, reach = fmax(2.3 * half, half + 0.5);
  place_window(l, peak[0] + half, reach, b);
  for (int round = 0; round < 8; round++) {
    double centre = centre_of_excess(l, b);
    place_window(l, CLAMP(centre, peak[0], peak[1]), reach, b);
  }
  if (fmin(b->surface - b->start, b->end - b->surface) < 2 * half)
    aptc_warn(job,
              "The enrichment is %.2g nm wide and may reach into the ends, which stand for the "
              "matrix, so the excess is too low; lengthen the cylinder.",
              2 * half);
}

/* Sums over a stretch, for ions with n of their t atoms in an element. */
typedef struct {
  double own, all; /* of n and of t */
  double squares;  /* of (n - f t)^2: the variance of own - f all, as ions are the events */
} tally;

static tally count_element(const ladder *l, int element, double from, double to, double f) {
  const aptc_term *term = l->chemistry->terms, *end = term + l->chemistry->term_count;
  tally sum = {0};
  while (term < end) {
    int ion = term->ion;
    double n = 0, t = 0, count = between(l, from, to, ion);
    for (; term < end && term->ion == ion; term++) {
      n += term->element == element ? term->count : 0;
      t += term->count;
    }
    sum.own += count * n;
    sum.all += count * t;
    sum.squares += count * (n - f * t) * (n - f * t);
  }
  return sum;
}

/* In atoms. */
typedef struct {
  double value, variance;
  double matrix[2], matrix_variance; /* fractions, and the variance of their difference */
  double chi_square, freedom;        /* of an even matrix */
  double atoms;                      /* in the window */
} excess;

static void add_side(const ladder *l, const aptc_boundary *b, int element, int side, excess *e) {
  const double piece_length = 4; /* nm: enough to hold a cluster */
  double from = side ? b->end : 0, to = side ? l->slabs.end : b->start;
  tally matrix = count_element(l, element, from, to, 0);
  double f = e->matrix[side] = matrix.own / matrix.all;
  matrix = count_element(l, element, from, to, f);
  tally window =
      count_element(l, element, side ? b->surface : b->start, side ? b->end : b->surface, f);
  double variance = fmax(matrix.squares, 1) / (matrix.all * matrix.all);
  e->value += window.own - f * window.all;
  e->variance += window.squares + window.all * window.all * variance;
  e->matrix_variance += variance;
  e->atoms += window.all;
  int pieces = (int)CLAMP(rint((to - from) / piece_length), 1, 50);
  double width = (to - from) / pieces, used = 0;
  for (int piece = 0; piece < RODS * pieces; piece++) {
    const ladder rod = rod_of(l, piece / pieces);
    double start = from + piece % pieces * width;
    tally t = count_element(&rod, element, start, start + width, f);
    double expected = matrix.squares * t.all / matrix.all;
    if (expected >= 3) {
      e->chi_square += (t.own - f * t.all) * (t.own - f * t.all) / expected;
      used++;
    }
  }
  e->freedom += fmax(used - 1, 0);
}

static void report_elements(aptc_job *job, const ladder *l, const aptc_boundary *b, double area,
                            double efficiency) {
  const double shift = 0.25; /* nm: about one atomic layer */
  aptc_table *table = aptc_add_table(job, "excess", l->chemistry->element_count);
  const char *uneven = NULL, *unsure = NULL;
  double worst_scatter = 1, worst_shift = 1, scale = efficiency ? 1 / efficiency : NAN;
  for (int row = 0; row < l->chemistry->element_count; row++) {
    const char *name = l->chemistry->element_names[row];
    excess e = {0};
    add_side(l, b, row, 0, &e);
    add_side(l, b, row, 1, &e);
    /* Chance passes this bound about once in a thousand times. */
    bool scattered = e.freedom > 0 && e.chi_square > e.freedom + 4.4 * sqrt(e.freedom) + 6;
    double scatter = scattered ? sqrt(e.chi_square / e.freedom) : 1;
    double error = scatter * sqrt(fmax(e.variance, 1)), step = e.matrix[1] - e.matrix[0];
    double per_nm = step * e.atoms / (b->end - b->start);
    if (scatter > worst_scatter) {
      worst_scatter = scatter;
      uneven = name;
    }
    if (fabs(step) > 4 * scatter * sqrt(e.matrix_variance) &&
        shift * fabs(per_nm) / error > worst_shift) {
      worst_shift = shift * fabs(per_nm) / error;
      unsure = name;
    }
    aptc_put_text(job, table, row, "Name", name);
    aptc_put(job, table, row, "Excess", scale * e.value / area);
    aptc_put(job, table, row, "ExcessError", scale * error / area);
    aptc_put(job, table, row, "DetectedExcess", e.value / area);
    aptc_put(job, table, row, "DetectedExcessError", error / area);
    aptc_put(job, table, row, "DetectedExcessPerNm", per_nm / area);
    aptc_put(job, table, row, "PercentBefore", 100 * e.matrix[0]);
    aptc_put(job, table, row, "PercentAfter", 100 * e.matrix[1]);
  }
  if (uneven)
    aptc_warn(job,
              "Beside the boundary, %s scatters %.2g times as much as counting explains, and the "
              "errors of the excess are widened for it; there may be clusters in the cylinder.",
              uneven, worst_scatter);
  if (unsure)
    aptc_warn(job,
              "The two sides differ, so the excess depends on the dividing surface: moving that by "
              "%g nm changes the excess of %s by %.2g times its error.",
              shift, unsure, worst_shift);
}

typedef struct {
  const aptc_cylinder *cylinder;
  const ladder *whole;
} slicing;

/* By rod, then by slab, and then by ion, where type 0 takes the clustered atoms. */
static void find_slabs(const void *data, const aptc_span *span, size_t *places) {
  const aptc_cylinder *c = ((const slicing *)data)->cylinder;
  const ladder *l = ((const slicing *)data)->whole;
  for (int i = 0; i < span->count; i++) {
    aptc_vector offset;
    size_t slab = aptc_bin_of(&l->slabs, aptc_along(c, span->at[i], &offset));
    places[i] = SIZE_MAX;
    if (slab == SIZE_MAX || span->ion[i] == 0)
      continue;
    size_t rod = aptc_ring_of(c, offset, RODS) ? 1 + aptc_sector_of(c, offset, RODS - 1) : 0;
    places[i] = (rod * l->slabs.count + slab) * l->ions +
                (aptc_clustered(c, span->atom[i]) ? 0 : span->ion[i]);
  }
}

static void add_steps(ladder l, const int64_t *counts, size_t rods) {
  for (size_t slab = 0; slab < l.slabs.count; slab++) {
    double *next = l.before + (slab + 1) * l.ions;
    for (int ion = 1; ion < l.ions; ion++) {
      next[ion] = l.before[slab * l.ions + ion];
      for (size_t rod = 0; rod < rods; rod++)
        next[ion] += (double)counts[(rod * l.slabs.count + slab) * l.ions + ion];
      next[0] += next[ion];
    }
  }
}

/* The share of the boundary that clusters take, from their atoms in the middle of the window. */
static double covered_share(const ladder *l, const int64_t *counts, const aptc_boundary *b) {
  double reach = (b->end - b->start) / 4, clustered = 0, all = 0;
  for (size_t row = 0; row < RODS * l->slabs.count; row++) {
    double height = aptc_bin_middle(&l->slabs, row % l->slabs.count) - b->surface;
    for (int ion = 0; fabs(height) <= fmax(reach, l->slabs.width) && ion < l->ions; ion++) {
      clustered += ion ? 0 : (double)counts[row * l->ions];
      all += (double)counts[row * l->ions + ion];
    }
  }
  return clustered / all;
}

bool aptc_report_excess(aptc_job *job, const aptc_cylinder *cylinder,
                        const aptc_chemistry *chemistry, double efficiency) {
  double length = cylinder->length, slabs = CLAMP(rint(length / 0.1), 24, 400);
  ladder l = {chemistry, {0, length, length / slabs, (size_t)slabs}, .ions = chemistry->ion_count};
  size_t size = l.slabs.count * l.ions;
  SCOPED int64_t *counts =
      aptc_count_atoms(job, cylinder->block, RODS * size, find_slabs, &(slicing){cylinder, &l});
  SCOPED double *before = l.before = ZEROS(job, double, (RODS + 1) * (size + l.ions));
  SCOPED uint8_t *segregates = ZEROS(job, uint8_t, l.ions);
  if (!counts || !before || !segregates)
    return false;
  add_steps(l, counts, RODS);
  for (int rod = 0; rod < RODS; rod++)
    add_steps(rod_of(&l, rod), counts + rod * size, 1);
  aptc_boundary b;
  find_boundary(job, &l, segregates, &b);
  double fewest = fmin(between(&l, 0, b.start, 0), between(&l, b.end, length, 0));
  if (fewest < FEWEST_BESIDE)
    return aptc_refuse(job,
                       "The excess needs %d atoms of the matrix on each side of the boundary, and "
                       "one side has %.0f; move the cylinder, or enlarge it.",
                       FEWEST_BESIDE, fewest);
  double covered = covered_share(&l, counts, &b);
  if (!(covered < 0.5))
    return aptc_refuse(
        job, "Most of the boundary in the cylinder has no atoms, or only clustered ones.");
  double area = M_PI * cylinder->radius * cylinder->radius * (1 - covered);
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put(job, summary, 0, "dividing_surface_nm", b.surface);
  aptc_put(job, summary, 0, "window_start_nm", b.start);
  aptc_put(job, summary, 0, "window_end_nm", b.end);
  aptc_put(job, summary, 0, "area_nm2", area);
  aptc_put(job, summary, 0, "covered_by_clusters", covered);
  report_elements(job, &l, &b, area, efficiency);
  return aptc_check_cross_section(job, cylinder, &b);
}
