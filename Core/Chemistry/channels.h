/* What resolves the composition of a part of a specimen. Each ion type is split into channels, one
 * for each peak in its ranges. The channels take the place of the types, under the same names, so
 * whatever counts ions also counts what the isotopes have to say. */
#ifndef APTC_CHANNELS_H
#define APTC_CHANNELS_H

#include "Atoms/census.h"
#include "Chemistry/model.h"

/* The share of a species' ions that fall into a channel. */
typedef struct {
  int channel, source;
  double share;
} aptc_response;

typedef struct aptc_channels {
  aptc_chemistry types; /* the first channels have their numbers */
  aptc_mass_model model;
  int count, *type; /* by channel */
  uint16_t *of_atom;
  /* The species that reach the ranges. */
  int source_count;
  const aptc_species *sources[APTC_MOST_PRESENT];
  aptc_list responses;
  double *background; /* by channel, for each ranged ion */
  /* By source: its atoms of each element, and then all that count. They stand in for those of the
   * element's species that have no range, too. */
  double *atoms;
  aptc_percent *whole; /* by element, of the specimen */
} aptc_channels;

/* If the spectrum has a model, makes channels the ions of the census and of `atoms`. */
bool aptc_split_into_channels(aptc_job *job, aptc_atoms *atoms, aptc_census *census);
void aptc_channels_free(aptc_channels *channels);

/* ---- parts.c ---- */

/* The composition of a part, by element, from its counts by channel. All NaN without a model. */
void aptc_resolve_part(aptc_job *job, const aptc_census *census, const double *counts,
                       aptc_percent *percents);
/* Adds PREFIXCu_resolved_at_pct and its error, and so on, to a table. Each row has its counts at a
 * multiple of `stride`, and is blank if they are under `fewest`. Nothing is added without a model.
 */
bool aptc_add_resolved(aptc_job *job, aptc_table *table, const char *prefix,
                       const aptc_census *census, const int64_t *counts, size_t stride, int fewest);
/* Warns of the ranging, and of chosen solutes that are other elements to a great part. `chosen`
 * flags their channels. */
bool aptc_warn_of_chemistry(aptc_job *job, const aptc_census *census, aptc_solutes solutes,
                            const uint8_t *chosen);

#endif
