/* What the diagram keeps of a cell. */
#ifndef APTC_CELL_FACES_H
#define APTC_CELL_FACES_H

#include "Metrics/faces.h"

typedef struct {
  uint16_t face_count;
  float volume;
  bool bounded, duplicate;
  bool broad; /* it is plain, and each of its faces is so wide that the other side keeps it too */
} aptc_cell_facts;

/* For a centre that aptc_plan_cells has had. Adds the faces to the list, with the slots of the
 * maker's grid. */
aptc_cell_facts aptc_measure_cell(aptc_cell_maker *maker, const aptc_point *centres, int number,
                                  aptc_list *faces);

#endif
