/* Poles and zone lines. They keep their place on the detector, so in the tip they fan out as the
 * shank does. */
#ifndef APTC_TIP_POLES_H
#define APTC_TIP_POLES_H

#include "Simulation/outline.h"
#include "Support/job.h"

enum { APTC_MOST_POLES = 16 }; /* and as many zone lines */

/* Within either: the share of the atoms that is left, and the factor on the concentration. */
#define APTC_POLE_YIELD 0.5
#define APTC_POLE_ENRICHMENT 3

/* Places are across the tip, in radii of the shank. */
typedef struct {
  int count, zone_line_count;
  aptc_vector places[APTC_MOST_POLES];
  struct {
    aptc_vector through, normal;
  } zone_lines[APTC_MOST_POLES];
} aptc_tip_poles;

bool aptc_place_poles(aptc_job *job, const aptc_tip_options *options, const aptc_tip_plan *plan,
                      aptc_tip_poles *poles);

/* Or zone lines. It spares the sites of other tips a call. */
static inline bool aptc_has_poles(const aptc_tip_poles *poles) {
  return poles->count + poles->zone_line_count > 0;
}

bool aptc_in_pole_or_zone_line(const aptc_tip_options *options, const aptc_tip_poles *poles,
                               aptc_vector at);

#endif
