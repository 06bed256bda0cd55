/* A site lies in one phase. Segregation and the skin add to that, and a pole distorts the sum.
 * Where features overlap, the later step names the site. */
#include "Simulation/matrix.h"

#include <gsl/gsl_randist.h>

/* Public, and kept for good. */
enum {
  SECOND_GRAIN = 1,
  BOUNDARY,
  FIRST_DISLOCATION,
  POLE = FIRST_DISLOCATION + APTC_MOST_DISLOCATIONS,
  SKIN,
  LAYER,
  RICH_PHASE,
  FIRST_LOOP
};
_Static_assert(POLE == 11 && FIRST_LOOP + APTC_MOST_LOOPS <= 256, "see aptc_tip");

static const double skin_width = 1.5; /* over which it falls by a factor of e, nm */
static const double tail_reach = 6;   /* in standard deviations; a Gaussian is 0 beyond */

static bool in_layer(const aptc_microstructure *m, aptc_vector site) {
  double height = aptc_dot(aptc_minus(site, m->boundary.centre), m->boundary.axis);
  return fabs(remainder(height, m->plan->layer_spacing)) < m->plan->layer_thickness / 2;
}

static double phase_at(const aptc_microstructure *m, aptc_vector site, int grain,
                       uint8_t *feature) {
  const aptc_tip_plan *plan = m->plan;
  if (plan->layer_spacing > 0 && in_layer(m, site)) {
    *feature = LAYER;
    return plan->layer_concentration;
  }
  if (plan->spinodal_wavelength > 0 && aptc_waves_at(&m->spinodal, site) > 0) {
    *feature = RICH_PHASE;
    return plan->spinodal_concentration;
  }
  *feature = grain && m->options->second_grain_concentration > 0 ? SECOND_GRAIN : 0;
  double concentration = m->matrix[grain];
  /* The error function bounds the field, so the factor does not grow with the tip's size. */
  if (plan->wander > 1)
    concentration *= pow(plan->wander, erf(aptc_waves_at(&m->wander, site)) / 2);
  if (plan->gradient > 0)
    concentration *= pow(plan->gradient, site.z / m->options->length - 0.5);
  return concentration;
}

/* Per nm^3, at a distance from a dislocation or a loop. */
static double line_excess(const aptc_tip_options *o, double distance, int name, uint8_t *feature) {
  const double width = APTC_DISLOCATION_WIDTH, widths = distance / width;
  if (widths >= tail_reach)
    return 0;
  *feature = widths < APTC_FEATURE_REACH ? name : *feature;
  return o->dislocation_excess * exp(-widths * widths / 2) / (2 * M_PI * width * width);
}

/* Per nm^3. */
static double excess_at(const aptc_microstructure *m, aptc_vector site, uint8_t *feature) {
  const aptc_tip_options *o = m->options;
  double excess = 0, width = m->plan->boundary_width;
  for (int i = 0; i < o->dislocations; i++)
    excess += line_excess(o, aptc_from_dislocation(&m->dislocations[i], site),
                          FIRST_DISLOCATION + i, feature);
  for (int i = 0; i < m->plan->loops; i++)
    if (fabs(site.z - m->loops[i].centre.z) <
        m->loops[i].radius + tail_reach * APTC_DISLOCATION_WIDTH)
      excess += line_excess(o, aptc_from_loop(&m->loops[i], site), FIRST_LOOP + i, feature);
  double above = o->boundary_excess ? fabs(aptc_above_boundary(&m->boundary, site)) : INFINITY;
  if (above < tail_reach * width)
    excess += o->boundary_excess * gsl_ran_gaussian_pdf(above, width);
  *feature = above < APTC_FEATURE_REACH * width ? BOUNDARY : *feature;
  return excess;
}

double aptc_tip_matrix_at(const aptc_microstructure *m, aptc_vector site, int grain,
                          uint8_t *feature) {
  double concentration = phase_at(m, site, grain, feature);
  concentration += excess_at(m, site, feature) / aptc_site_density(m->recipe);
  concentration = GREATER(concentration, 0);
  if (m->plan->skin_concentration > 0) {
    double widths = aptc_depth_in_tip(m->options, site) / skin_width;
    concentration += m->plan->skin_concentration * exp(-widths);
    *feature = widths < APTC_FEATURE_REACH ? SKIN : *feature;
  }
  if (aptc_has_poles(&m->poles) && aptc_in_pole_or_zone_line(m->options, &m->poles, site)) {
    concentration *= APTC_POLE_ENRICHMENT;
    *feature = POLE;
  }
  return concentration;
}
