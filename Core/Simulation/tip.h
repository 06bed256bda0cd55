/* The atoms of a simulated tip, as an instrument would give them. */
#ifndef APTC_TIP_H
#define APTC_TIP_H

#include "Simulation/microstructure.h"

/* Lattice sites per nm^3. */
static inline double aptc_site_density(const aptc_recipe *recipe) {
  return (recipe->bcc ? 2 : 4) / pow(recipe->lattice_constant, 3);
}

/* The tip's arrays are the caller's to free(), even on failure. */
bool aptc_measure_tip(aptc_job *job, const aptc_microstructure *made, aptc_tip *tip);

#endif
