/* The composition by distance from the centres of clusters, stacked over them. */
#include "Fitting/fitting.h"

#include "Profiles/bins.h"
#include "Support/report.h"

#include <stdio.h>

enum { BINS = 25, MOST_CLUSTERS = 400, GROUPS = 1 + APTC_MOST_FAMILIES };
static const double bins_per_radius = 10;

/* A cluster adds to all clusters and to its population: in nm, and in units of its radius. */
typedef struct {
  const aptc_block *block;
  int ions;
  double per_nm[3]; /* for all, for its population, and for itself */
  int64_t *counts;  /* by those three, by bin and by ion */
} stacker;

static void stack_atoms(void *data, const aptc_near_atoms *atoms) {
  const stacker *s = data;
  int ions[APTC_NEAR_RUN];
  aptc_ions_of(s->block, atoms, ions);
  for (int at = 0; at < atoms->count; at++) {
    const double distance = sqrt(atoms->square[atoms->place[at]]);
    for (int i = 0; i < 3; i++)
      if (distance * s->per_nm[i] < BINS)
        s->counts[(i * BINS + (int)(distance * s->per_nm[i])) * s->ions + ions[at]]++;
  }
}

/* Returns counts by group, by scale, by bin and by ion, for aptc_free(), or NULL. All clusters take
 * the populations in proportion, which the sample may not. */
static int64_t *stack(aptc_job *job, const aptc_fit *fit, const double radii[GROUPS],
                      const double members[GROUPS]) {
  const int ions = fit->survey->census->chemistry.ion_count;
  const size_t size = (size_t)BINS * ions;
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  int64_t *all = aptc_sample_clusters(job, fit, MOST_CLUSTERS, &sample)
                     ? ZEROS(job, int64_t, 2 * GROUPS * size)
                     : NULL;
  if (!all)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t i = 0; i < sample.count; i++) {
    const uint32_t cluster = ((uint32_t *)sample.items)[i];
    const aptc_fitted *f = &fit->clusters[cluster];
    const int group = 1 + f->population;
    const double share =
        fmin(MOST_CLUSTERS / members[1], 1) / fmin(MOST_CLUSTERS / members[group], 1);
    const bool in_all = aptc_drawn(0, cluster, share);
    SCOPED int64_t *own = aptc_poll(job) ? ZEROS(job, int64_t, 3 * size) : NULL;
    if (!own)
      continue;
    stacker s = {
        fit->survey->grid->block,
        ions,
        {bins_per_radius / radii[0], bins_per_radius / radii[group], bins_per_radius / f->radius},
        own};
    aptc_visit_near(job, &fit->outlines, cluster,
                    BINS / fmin(fmin(s.per_nm[0], s.per_nm[1]), s.per_nm[2]), stack_atoms, &s);
#pragma omp critical(aptc_stack)
    for (size_t place = 0; place < size; place++) {
      all[place] += in_all * own[place];
      all[size + place] += in_all * own[2 * size + place];
      all[2 * size * group + place] += own[size + place];
      all[2 * size * group + size + place] += own[2 * size + place];
    }
  }
  if (aptc_sum(job, all, 2 * GROUPS * size))
    return all;
  aptc_free(all);
  return NULL;
}

bool aptc_report_radial_profile(aptc_job *job, const aptc_fit *fit) {
  const aptc_chemistry *chemistry = &fit->survey->census->chemistry;
  double radii[GROUPS] = {0}, members[GROUPS] = {0};
  for (size_t i = 0; i < fit->measures->count && fit->clusters[i].population >= 0; i++)
    for (int own = 0; own < 2; own++) {
      const int group = own * (1 + fit->clusters[i].population);
      radii[group] += (fit->clusters[i].radius - radii[group]) / ++members[group];
    }
  SCOPED int64_t *counts = stack(job, fit, radii, members);
  const size_t rows = fit->population_count ? BINS : 0;
  aptc_table *table = aptc_add_table(job, "radial", rows);
  for (int part = 0; counts && part < 2 + (fit->population_count > 1) * 2 * fit->population_count;
       part++) {
    char population[32] = "", prefix[48];
    if (part > 1)
      snprintf(population, sizeof population, "population%d_", part / 2);
    snprintf(prefix, sizeof prefix, "%s%s", population, part % 2 ? "relative_" : "");
    COLUMN(APTC_REAL, ((double)row + 0.5) / bins_per_radius * (part % 2 ? 1 : radii[part / 2]),
           "%sDistance", prefix);
    aptc_add_compositions(job, table, prefix, chemistry,
                          counts + (size_t)part * BINS * chemistry->ion_count);
  }
  return aptc_ok(job);
}
