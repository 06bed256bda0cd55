/* Each step improves one part of the model while the others stand still. Counts have Poisson's
 * variance, and more where they lie on the flank of another peak. */
#include "Chemistry/peaks.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

static const double width_scatter = 0.15;  /* of a peak's own, about the usual one */
static const double core[2] = {-2.5, 3.5}; /* the breadths around a summit that give the area */
static const double knots_per_root = 10;   /* of the mass; they are even in flight time */
static const double roughness = 0.15;      /* of the background, from knot to knot */
static const double usual_growth[2] = {0.6, 0.15}; /* and its error */

typedef struct {
  int first, end;
} stretch;

static stretch bins_of(const aptc_peaks *p, const aptc_peak *peak, double from, double to) {
  return (stretch){GREATER(aptc_mass_bin_at(peak->place + from * peak->width) - 1, p->first),
                   LESSER(aptc_mass_bin_at(peak->place + to * peak->width) + 2, p->end)};
}

static void add_curve(const aptc_peaks *p, const double *curve, const aptc_peak *peak,
                      double factor, double *sums) {
  const stretch s = bins_of(p, peak, -APTC_SHAPE_BEFORE, APTC_SHAPE_AFTER);
  double below = aptc_share_below(curve, (aptc_mass_at(s.first) - peak->place) / peak->width);
  for (int bin = s.first; bin < s.end; bin++) {
    const double next =
        aptc_share_below(curve, (aptc_mass_at(bin + 1) - peak->place) / peak->width);
    sums[bin] += factor * (next - below);
    below = next;
  }
}

void aptc_add_peak(aptc_peaks *p, const aptc_peak *peak, double sign) {
  add_curve(p, p->shape.whole, peak, sign * peak->area, p->in_peaks);
}

/* Per bin, of what peaks add there. */
static double misfit_variance(const aptc_peaks *p, double width, double in_peaks) {
  return pow(aptc_shape_error * in_peaks, 2) * fmax(p->shape.breadth * width / aptc_mass_bin, 1);
}

static double share_of_bin(const aptc_peaks *p, double place, double width, int bin) {
  return aptc_share_within(p, &(aptc_peak){place, width, 0, 0}, aptc_mass_at(bin),
                           aptc_mass_at(bin + 1));
}

/* Under the core lies a parabola that may be as large as all else there. So a hump, or a tail that
 * the shape gets wrong, does not pass for a peak. */
void aptc_fit_peak(const aptc_peaks *p, aptc_peak *peak, bool moves) {
  enum { AREA, LEVEL, SLOPE, BEND, SHIFT, STRETCH, UNKNOWNS };
  const double breadth = p->shape.breadth, at = peak->place, w = peak->width, step = 0.05;
  const stretch s =
      bins_of(p, peak, p->shape.summit + core[0] * breadth, p->shape.summit + core[1] * breadth);
  const int n = moves ? UNKNOWNS : SHIFT;
  double normal[UNKNOWNS][UNKNOWNS] = {{0}}, pull[UNKNOWNS] = {0};
  for (int bin = s.first; bin < s.end; bin++) {
    const double share = share_of_bin(p, at, w, bin), beside = fmax(p->in_peaks[bin], 0);
    const double others = p->background[bin] + beside, expected = others + peak->area * share;
    const double x = (2.0 * bin + 1 - s.first - s.end) / (s.end - s.first);
    double effect[UNKNOWNS] = {share, others, others * x / 2, others * (x * x - 0.33) / 4};
    if (moves) {
      effect[SHIFT] =
          share_of_bin(p, at + step * w, w, bin) - share_of_bin(p, at - step * w, w, bin);
      effect[STRETCH] =
          share_of_bin(p, at, w * (1 + step), bin) - share_of_bin(p, at, w * (1 - step), bin);
      effect[SHIFT] *= peak->area / (2 * step);
      effect[STRETCH] *= peak->area / (2 * step);
    }
    const double weight = 1 / (fmax(expected, 0.3) + misfit_variance(p, w, beside));
    for (int a = 0; a < n; a++) {
      pull[a] += weight * effect[a] * (p->counts[bin] - expected);
      for (int b = 0; b <= a; b++)
        normal[a][b] += weight * effect[a] * effect[b];
    }
  }
  for (int a = LEVEL; a < UNKNOWNS; a++)
    normal[a][a] += a == STRETCH ? 1 / (width_scatter * width_scatter) : 4;
  pull[STRETCH] -= log(w / aptc_usual_width(p, at)) / (width_scatter * width_scatter);
  gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(*normal, n, n, UNKNOWNS);
  gsl_vector_view change = gsl_vector_view_array(pull, n);
  peak->variance = INFINITY;
  if (gsl_linalg_cholesky_decomp1(&matrix.matrix) != GSL_SUCCESS)
    return;
  gsl_linalg_cholesky_svx(&matrix.matrix, &change.vector);
  gsl_linalg_cholesky_invert(&matrix.matrix);
  peak->variance = normal[AREA][AREA];
  peak->area = moves ? fmax(peak->area + pull[AREA], peak->area / 4) : peak->area + pull[AREA];
  if (moves) {
    const double usual = aptc_usual_width(p, at);
    peak->place += w * CLAMP(pull[SHIFT], -0.3, 0.3);
    peak->width = CLAMP(w * exp(CLAMP(pull[STRETCH], -0.2, 0.2)), usual / 2, 3 * usual);
  }
}

aptc_peak aptc_measure_peak(const aptc_peaks *p, double summit) {
  const double width = aptc_usual_width(p, summit);
  aptc_peak peak = {summit - p->shape.summit * width, width, 0, INFINITY};
  if (summit > aptc_mass_at(p->first) && summit < aptc_mass_at(p->end))
    aptc_fit_peak(p, &peak, false);
  /* The noise of a peak that is there is more than that of the background. */
  peak.variance += fmax(peak.area, 0) + 1;
  return peak;
}

static double knot_place(int bin) {
  return knots_per_root * sqrt(aptc_mass_at(bin + 0.5));
}

static void spread_background(aptc_peaks *p) {
  for (int bin = p->first; bin < p->end; bin++) {
    const double place = knot_place(bin), *knot = &p->knots[(int)place];
    p->background[bin] = knot[0] + (place - floor(place)) * (knot[1] - knot[0]);
  }
}

/* The lowest level near by, so that the tails are left to the peaks. */
void aptc_start_background(aptc_peaks *p) {
  enum { REACH = 8 };
  double sums[APTC_KNOTS] = {0}, bins[APTC_KNOTS] = {0};
  for (int bin = p->first; bin < p->end; bin++) {
    sums[lrint(knot_place(bin))] += p->counts[bin];
    bins[lrint(knot_place(bin))]++;
  }
  for (int knot = 0; knot < APTC_KNOTS; knot++) {
    double lowest = INFINITY;
    for (int k = GREATER(knot - REACH, 0); k <= knot + REACH && k < APTC_KNOTS; k++)
      lowest = bins[k] ? fmin(lowest, (sums[k] + 1) / bins[k]) : lowest;
    p->knots[knot] = isinf(lowest) ? 0.01 : lowest;
  }
  spread_background(p);
}

void aptc_fit_background(aptc_peaks *p) {
  double own[APTC_KNOTS] = {0}, shared[APTC_KNOTS] = {0}, pull[APTC_KNOTS] = {0}, width = 0;
  for (int bin = p->first, last = -1; bin < p->end; bin++) {
    const double place = knot_place(bin), up = place - floor(place), down = 1 - up;
    const int knot = (int)place;
    width = knot == last ? width : aptc_usual_width(p, aptc_mass_at(bin));
    last = knot;
    const double peaks = fmax(p->in_peaks[bin], 0), left = p->counts[bin] - peaks;
    const double weight = 1 / (p->background[bin] + peaks + 10 * misfit_variance(p, width, peaks));
    own[knot] += weight * down * down;
    own[knot + 1] += weight * up * up;
    shared[knot] += weight * up * down;
    pull[knot] += weight * down * left;
    pull[knot + 1] += weight * up * left;
  }
  for (int knot = 0; knot + 1 < APTC_KNOTS; knot++) {
    const double stiffness = pow(roughness * (p->knots[knot] + p->knots[knot + 1]) / 2, -2);
    own[knot] += stiffness;
    own[knot + 1] += stiffness;
    shared[knot] -= stiffness;
  }
  double solved[APTC_KNOTS];
  gsl_vector_view views[4] = {
      gsl_vector_view_array(own, APTC_KNOTS), gsl_vector_view_array(shared, APTC_KNOTS - 1),
      gsl_vector_view_array(pull, APTC_KNOTS), gsl_vector_view_array(solved, APTC_KNOTS)};
  if (gsl_linalg_solve_symm_tridiag(&views[0].vector, &views[1].vector, &views[2].vector,
                                    &views[3].vector) != GSL_SUCCESS)
    return;
  for (int knot = 0; knot < APTC_KNOTS; knot++)
    p->knots[knot] = fmax(solved[knot], fmax(p->knots[knot] / 3, 1e-3));
  spread_background(p);
}

/* From the peaks that hold over a hundredth of the largest. */
bool aptc_fit_shape(aptc_job *job, aptc_peaks *p) {
  enum { N = APTC_SHAPE_PARTS };
  SCOPED double(*parts)[APTC_MASS_BINS] = aptc_allocate(job, N, sizeof *parts, true);
  double largest = 0, normal[N][N] = {{0}}, pull[N] = {0}, change[N] = {0};
  if (!parts)
    return false;
  for (int i = 0; i < p->count; i++)
    largest = GREATER(largest, p->peaks[i].area);
  for (const aptc_peak *peak = p->peaks; peak < p->peaks + p->count; peak++)
    for (int part = 0; part < N && peak->area > largest / 100; part++)
      add_curve(p, p->shape.parts[part], peak, peak->area, parts[part]);
  for (int bin = p->first; bin < p->end; bin++) {
    const double expected = p->background[bin] + fmax(p->in_peaks[bin], 0);
    const double weight = 1 / (expected + pow(aptc_shape_error * expected, 2));
    for (int a = 0; a < N && parts[N - 3][bin] + parts[N - 1][bin] > 0; a++) {
      pull[a] += weight * parts[a][bin] * (p->counts[bin] - expected);
      for (int b = 0; b < N; b++)
        normal[a][b] += weight * parts[a][bin] * parts[b][bin];
    }
  }
  for (int sweep = 0; sweep < 100; sweep++) /* least squares with no negative weight */
    for (int a = 0; a < N; a++) {
      double left = pull[a];
      for (int b = 0; b < N; b++)
        left -= normal[a][b] * change[b];
      change[a] = fmax(change[a] + left / (normal[a][a] + 1), -0.9 * p->shape.weights[a]);
    }
  for (int a = 0; a < N; a++)
    p->shape.weights[a] += change[a];
  aptc_mix_shape(&p->shape);
  memset(p->in_peaks, 0, sizeof p->in_peaks);
  for (int i = 0; i < p->count; i++)
    aptc_add_peak(p, &p->peaks[i], 1);
  return true;
}

/* A straight line through the logarithms of the widths and the masses. */
void aptc_fit_widths(aptc_peaks *p) {
  double w = 0, x = 0, y = 0, xx = pow(usual_growth[1], -2), xy = usual_growth[0] * xx;
  for (const aptc_peak *peak = p->peaks; peak < p->peaks + p->count; peak++) {
    if (peak->width < aptc_mass_bin && peak->place < p->tallest / 2)
      continue; /* the bins hide its width */
    const double weight =
        1 / (width_scatter * width_scatter + 20 * peak->variance / pow(peak->area, 2));
    const double mass = log(fmax(peak->place, 0.5) / p->tallest), width = log(peak->width);
    w += weight, x += weight * mass, y += weight * width;
    xx += weight * mass * mass, xy += weight * mass * width;
  }
  if (!(w > 0))
    return;
  p->growth = CLAMP((xy - x * y / w) / (xx - x * x / w), 0.3, 1.1);
  p->width = exp((y - p->growth * x) / w);
}
