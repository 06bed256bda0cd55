/* Eqs. 10 to 13, with the fits of Table 1 for a resolution of one lattice constant. */
#include "Theory/threshold.h"

#include "Support/macros.h"

#include <math.h>

typedef struct {
  double slope, shift, bend, bend_shift; /* A, a, B and b */
} threshold_fit;

/* For k = 1, 4, 5, 6, 7 and 8. kVCN has no row of its own, and takes that of kMCN. */
static const threshold_fit by_rank[6] = {{2.729, 0.74, 0, 1}, {0.787, 0.64, 0, 1},
                                         {0.747, 0.50, 0, 1}, {0.731, 0.36, 0, 1},
                                         {0.724, 0.21, 0, 1}, {0.721, 0.12, 0, 1}};
static const threshold_fit by_length[6] = {{2.726, 0.25, 0, 1}, {0.786, 0.21, 0, 1},
                                           {0.746, 0.18, 0, 1}, {0.730, 0.15, 0, 1},
                                           {0.723, 0.13, 0, 1}, {0.721, 0.11, 0, 1}};
static const threshold_fit second_order[6] = {
    {2.735, 1.22, -28.6, 40.2}, {0.788, 0.90, -10.1, 19.0}, {0.748, 0.77, -9.8, 17.1},
    {0.731, 0.56, -4.9, 6.2},   {0.724, 0.40, -3.1, 0.4},   {0.722, 0.35, -5.8, 4.7}};

/* The slope comes back as k A(k). Orders 2 and 3 percolate where order 1 does, and from order 8
 * on A(k) has levelled off. */
static threshold_fit fit_for(const threshold_fit *table, int order) {
  threshold_fit fit = table[order <= 3 ? 0 : LESSER(order, 8) - 3];
  fit.slope *= order < 1 ? NAN : order <= 3 ? 1.0 : order;
  return fit;
}

static threshold_fit linear_fit(aptc_method method, int order) {
  return fit_for(method == APTC_DBSCAN ? by_length : by_rank, order);
}

static double threshold_of(threshold_fit fit, double z) {
  return z > 0 ? fit.slope / (z + fit.shift + fit.bend / (z + fit.bend_shift)) : NAN;
}

double aptc_threshold(aptc_method method, int order, double z) {
  return threshold_of(linear_fit(method, order), z);
}

double aptc_threshold_second_order(int order, double z) {
  return threshold_of(fit_for(second_order, order), z);
}

double aptc_zeta(aptc_method method, int order, double z, double concentration) {
  return concentration / aptc_threshold(method, order, z);
}

double aptc_threshold_neighbours(aptc_method method, int order, double concentration) {
  threshold_fit fit = linear_fit(method, order);
  return fit.slope / concentration - fit.shift;
}

/* z0 - z, nearly the same for any disorder and cutoff (Fig. A.2; z = 47.627 at z0 = 48). */
static const double rank_shortfall = 0.37;

double aptc_neighbours_within(aptc_method method, double cutoff, double density) {
  return method == APTC_DBSCAN ? 4 * M_PI / 3 * density * cutoff * cutoff * cutoff
                               : cutoff - rank_shortfall;
}

double aptc_cutoff_holding(aptc_method method, double z, double density) {
  return method == APTC_DBSCAN ? cbrt(3 * z / (4 * M_PI * density)) : z + rank_shortfall;
}

double aptc_convert_cutoff(aptc_method from, int from_order, double cutoff, aptc_method to,
                           int to_order, double density) {
  double threshold =
      aptc_threshold(from, from_order, aptc_neighbours_within(from, cutoff, density));
  double z = aptc_threshold_neighbours(to, to_order, threshold);
  return z > 0 && (to != APTC_DBSCAN || density > 0) ? aptc_cutoff_holding(to, z, density) : NAN;
}
