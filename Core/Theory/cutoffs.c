#include "Theory/cutoffs.h"

static const double highest_precipitate_zeta = 3.5; /* beyond it, a cutoff only adds matrix */
static const double lone_matrix_zeta = 0.5;         /* where no second phase shows */
static const double highest_matrix_zeta = 0.6;

/* The threshold goes halfway between the phases, on a logarithmic scale (section 6.3). */
double aptc_parting_concentration(const aptc_phase_estimate *phases) {
  double threshold = phases->matrix / lone_matrix_zeta;
  if (phases->second_phase)
    threshold = fmax(fmax(sqrt(phases->matrix * phases->precipitate),
                          phases->precipitate / highest_precipitate_zeta),
                     phases->matrix / highest_matrix_zeta);
  return threshold;
}

/* The eroding ball sinks in between the outermost solutes, by a depth that goes as
 * 1 / sqrt(c_P r) for a radius r in atomic spacings; and resolution scatters those solutes
 * outward. Erosion stops short of the envelope by the difference. The two constants were fitted
 * to simulated precipitates at a resolution of one lattice constant. */
double aptc_default_erosion(aptc_method method, double envelope, double precipitate,
                            double density) {
  const double sinking = 1.35, scatter = 1.47;
  double spacing = method == APTC_DBSCAN ? cbrt(1 / density) : 1;
  double radius = method == APTC_DBSCAN ? envelope / spacing : cbrt(3 * envelope / (4 * M_PI));
  double skin = sinking / sqrt(precipitate * radius) - scatter;
  if (isnan(skin))
    return envelope;
  radius -= CLAMP(skin, -0.3, 0.4 * radius);
  return method == APTC_DBSCAN ? rint(1000 * radius * spacing) / 1000
                               : rint(4 * M_PI / 3 * radius * radius * radius);
}
