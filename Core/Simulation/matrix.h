/* The composition of a simulated tip, outside its precipitates. */
#ifndef APTC_TIP_MATRIX_H
#define APTC_TIP_MATRIX_H

#include "Simulation/microstructure.h"

/* The chance that a site holds a solute; from 1 on it is certain. `feature` is as in aptc_tip. */
double aptc_tip_matrix_at(const aptc_microstructure *made, aptc_vector site, int grain,
                          uint8_t *feature);

#endif
