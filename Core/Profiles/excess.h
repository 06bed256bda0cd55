/* The Gibbsian excess of a boundary that crosses a cylinder. */
#ifndef APTC_EXCESS_H
#define APTC_EXCESS_H

#include "Profiles/cylinder.h"

/* Adds table "excess", columns of "summary", and warnings. An efficiency of 0 is unknown. O(N). */
bool aptc_report_excess(aptc_job *job, const aptc_cylinder *cylinder,
                        const aptc_chemistry *chemistry, double efficiency);

/* Lengths are along the cylinder. */
typedef struct {
  double start, surface, end; /* the window that holds the excess, and the dividing surface */
  const uint8_t *segregates;  /* by ion */
  double matrix[2];           /* the share of those ions, before the window and after it */
} aptc_boundary;

/* Warns unless the boundary fills the cross-section, evenly and at right angles. O(N). */
bool aptc_check_cross_section(aptc_job *job, const aptc_cylinder *cylinder,
                              const aptc_boundary *boundary);

#endif
