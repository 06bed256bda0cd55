/* Seeded specimens for the tests, and shorthands for running Core on them. */
#ifndef SAMPLES_H
#define SAMPLES_H

#include <aptcluster.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

typedef enum {
  GAS,
  PERIODIC_GAS,
  LATTICE,
  PERIODIC_LATTICE,
  DUPLICATES,
  SHEET,
  FEW,
  CONE_WITH_STRAYS,
  FAR_FROM_ORIGIN,
  DOUBLES_FAR_FROM_ORIGIN,
  SMALL_PERIODIC_BOX,
  OUTSIDE_ITS_BOX,
  SAMPLE_KINDS
} sample_kind;

/* Ion 0 is unranged, 1 is Al and 2 is Cu. */
typedef struct {
  aptc_atoms atoms;
  double *box;
} sample;

sample make_sample(sample_kind kind, int count);
sample make_alloy(const aptc_alloy_options *options);
void free_sample(sample *s);
void position_of(const aptc_atoms *atoms, int64_t atom, double position[3]);

typedef struct {
  int32_t *id;
  uint8_t *role;
  aptc_report *report;
  aptc_status status;
} clustering;

/* That of find_clusters; NULL at first. */
extern const aptc_tessellator *sample_tessellator;

/* The defaults, with Cu as the solute. */
aptc_cluster_options copper_options(void);
aptc_specimen *make_specimen(aptc_context *context, const aptc_atoms *atoms);
clustering find_clusters(aptc_context *context, const aptc_atoms *atoms,
                         const aptc_cluster_options *options);
void free_clustering(clustering *c);

/* These fail the test if there is no such column. */
const double *column(const aptc_report *report, const char *table, const char *name);
double summary(const aptc_report *report, const char *name);
bool warns_of(const aptc_report *report, const char *words);
/* Every warning, and every number of every table, bit for bit. */
void assert_same_tables(const aptc_report *expected, const aptc_report *found);

#define assert_near(value, expected, tolerance)                                                    \
  do {                                                                                             \
    if (!(fabs((double)(value) - (expected)) <= (tolerance)))                                      \
      fail_msg("%s is %.9g, not %.9g +- %g", #value, (double)(value), (double)(expected),          \
               (double)(tolerance));                                                               \
  } while (0)

#endif
