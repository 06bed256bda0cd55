/* The atoms of a simulated tip, as an instrument would give them. */
#ifndef APTC_TIP_H
#define APTC_TIP_H

#include "Simulation/microstructure.h"

/* The tip's arrays are the caller's to free(), even on failure. */
bool aptc_measure_tip(aptc_job *job, const aptc_microstructure *made, aptc_tip *tip);

#endif
