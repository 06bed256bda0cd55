/* The atoms, and everything costly that has been worked out from them. Each part is made when it
 * is first asked for, and kept until the solutes or the parameters outdate it. */
#ifndef APTC_SPECIMEN_H
#define APTC_SPECIMEN_H

#include "Atoms/census.h"
#include "Graph/build.h"
#include "Hierarchy/hierarchy.h"
#include "Metrics/correlation.h"
#include "Search/piles.h"
#include "Search/probes.h"
#include "Theory/phases.h"

struct aptc_specimen {
  aptc_atoms input;
  aptc_block block;
  aptc_census census;
  aptc_specimen_options options;
  aptc_grid grid;
  aptc_faces faces;
  aptc_pool *pool; /* the last job's, whose pages serve the next */
  double volume;   /* nm^3; 0 until measured */
  aptc_piles piles;
  aptc_geometry geometry; /* these two only for a specimen of the caller's */

  uint64_t *solute_marks;
  aptc_grid solute_grid;
  aptc_phase_estimate phases;
  aptc_graphs solute_links, reranked_links;    /* the second are of all atoms */
  aptc_graphs matrix_links, true_matrix_links; /* random, at the fitted and the simulated c_M */
  aptc_feature_map features;
  aptc_hierarchy hierarchy;
};

bool aptc_specimen_prepare(aptc_job *job, const aptc_atoms *atoms,
                           const aptc_specimen_options *options, aptc_specimen *specimen);
void aptc_specimen_release(aptc_specimen *specimen);
bool aptc_specimen_job_begin(aptc_job *job, aptc_context *context, aptc_specimen *specimen);
/* Ends a job on a specimen. After a failure, processes may differ in what they have kept, so all
 * of them forget what they made together. */
aptc_status aptc_specimen_job_end(aptc_job *job, aptc_specimen *specimen, aptc_report **report);

/* Builds the grid and measures the volume, without the piles, and refuses what is all piles. */
bool aptc_screen_specimen(aptc_job *job, aptc_specimen *specimen);
/* Refuses a specimen that is a point, a line or a plane. */
bool aptc_need_three_dimensions(aptc_job *job, const aptc_specimen *specimen);
void aptc_warn_of_positions(aptc_job *job, const aptc_specimen *specimen);
/* A failure has no warnings, so a wrong unit, which may be its cause, joins its message. */
void aptc_add_doubt_of_unit(aptc_context *context, const aptc_specimen *specimen);

/* A small specimen is many short steps, and on a busy machine threads would wait at each. */
void aptc_spare_threads(aptc_job *job, const aptc_specimen *specimen);

bool aptc_need_grid(aptc_job *job, aptc_specimen *specimen);
bool aptc_need_faces(aptc_job *job, aptc_specimen *specimen);
/* Refuses a team whose atoms are not all on rank 0. */
bool aptc_need_gathered(aptc_job *job, const aptc_specimen *specimen, const char *what);
bool aptc_need_volume(aptc_job *job, aptc_specimen *specimen);
bool aptc_need_solutes(aptc_job *job, aptc_specimen *specimen, aptc_solutes solutes);
bool aptc_need_solute_grid(aptc_job *job, aptc_specimen *specimen);
bool aptc_need_phases(aptc_job *job, aptc_specimen *specimen);
/* aptc_correlate on the specimen's solutes, once its volume is known. */
bool aptc_correlate_solutes(aptc_job *job, aptc_specimen *specimen, double sample,
                            double resolution, aptc_correlation *correlation);
/* Replaces a cutoff of 0 by that many neighbours, or by the length that holds them. */
bool aptc_default_cutoff(aptc_job *job, aptc_specimen *specimen, aptc_method method,
                         double neighbours, double *cutoff);

/* Detected atoms per nm^3, once the volume is known. */
static inline double aptc_density(const aptc_specimen *specimen) {
  return (double)specimen->census.atom_total / specimen->volume;
}

/* The links among the marked atoms, or with NULL among all. */
bool aptc_link_atoms(aptc_job *job, aptc_specimen *specimen, const uint64_t *marks,
                     aptc_metric metric, double cutoff, aptc_graph *graph);
/* Refuses at once if the graphs of the solutes and of that many random labellings, at about z
 * neighbours, would not fit. Clustered solutes have more links; those are checked as they come. */
bool aptc_afford_graphs(aptc_job *job, const aptc_specimen *specimen, aptc_metric metric, double z,
                        int random_sets);
/* An empty graph in `solute_links` that has the cutoff, for the caller to fill. NULL if the links
 * that are there will do, or on failure. */
aptc_graph *aptc_missing_solute_links(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                                      double cutoff);
/* These two leave graphs, in `solute_links` or `kept`, that reach at least the cutoff. */
bool aptc_need_solute_links(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                            double cutoff);
bool aptc_need_random_links(aptc_job *job, aptc_specimen *specimen, aptc_graphs *kept,
                            aptc_metric metric, double cutoff, double concentration, uint64_t seed);

#endif
