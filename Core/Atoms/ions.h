/* The chemistry of the ion types. */
#ifndef APTC_IONS_H
#define APTC_IONS_H

#include "Support/lists.h"

/* `count` atoms of an element in an ion. */
typedef struct {
  int ion, element, count;
} aptc_term;

typedef struct {
  int ion_count, element_count, term_count;
  char **ion_names, **element_names;
  aptc_term *terms; /* by rising ion; ion 0 has none */
} aptc_chemistry;

bool aptc_chemistry_create(aptc_job *job, const aptc_ions *ions, aptc_chemistry *chemistry);
void aptc_chemistry_free(aptc_chemistry *chemistry);

/* Sets a flag for each ion that the name selects; false if there is none. */
bool aptc_select_ions(const aptc_chemistry *chemistry, const char *name, uint8_t *flags);
/* The same for several names, which it checks. */
bool aptc_match_solutes(aptc_job *job, const aptc_chemistry *chemistry, aptc_solutes solutes,
                        uint8_t *is_solute);

/* The ions of each type, over the whole team. Refuses an ion that has no name. */
bool aptc_count_ions(aptc_job *job, const aptc_atoms *atoms, int ion_count, int64_t *counts);

/* Splits counts of ions into elements. Gives, for each element, its atoms, their percentage and
 * its standard error, in three runs of `element_count` values. */
void aptc_split_ions(const aptc_chemistry *chemistry, const int64_t *ion_counts, double *result);

#endif
