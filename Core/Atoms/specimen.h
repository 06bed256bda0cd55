/* The atoms, and everything costly that has been worked out from them. Each part is made when it
 * is first asked for, and kept until the solutes or the parameters outdate it. */
#ifndef APTC_SPECIMEN_H
#define APTC_SPECIMEN_H

#include "Atoms/ions.h"
#include "Graph/graph.h"
#include "Parameters/phases.h"

/* Link graphs of one metric: that of the solutes, or those of several random labellings. */
typedef struct {
  aptc_metric metric;
  double concentration;
  uint64_t seed;
  int count;
  aptc_graph *graphs;
} aptc_graphs;

struct aptc_specimen {
  aptc_block block;
  aptc_chemistry chemistry;
  aptc_specimen_options options;
  int64_t *ion_counts, atom_total; /* over the team; the total is of atoms that take part */
  aptc_grid grid;
  aptc_faces faces;
  aptc_pool *pool; /* the last job's, whose pages serve the next */
  double volume;   /* nm^3; 0 until measured */

  uint8_t *is_solute; /* by ion */
  uint64_t *solute_marks;
  int64_t solute_total;
  aptc_grid solute_grid;
  aptc_phase_estimate phases;
  aptc_graphs solute_links, reranked_links;    /* the second are of all atoms */
  aptc_graphs matrix_links, true_matrix_links; /* random, at the fitted and the simulated c_M */
};

bool aptc_specimen_prepare(aptc_job *job, const aptc_atoms *atoms,
                           const aptc_specimen_options *options, aptc_specimen *specimen);
void aptc_specimen_release(aptc_specimen *specimen);
bool aptc_specimen_job_begin(aptc_job *job, aptc_context *context, aptc_specimen *specimen);
/* Ends a job on a specimen. After a failure, processes may differ in what they have kept, so all
 * of them forget what they made together. */
aptc_status aptc_specimen_job_end(aptc_job *job, aptc_specimen *specimen, aptc_report **report);

bool aptc_need_grid(aptc_job *job, aptc_specimen *specimen);
bool aptc_need_faces(aptc_job *job, aptc_specimen *specimen);
/* Refuses a team whose atoms are not all on rank 0. */
bool aptc_need_gathered(aptc_job *job, const aptc_specimen *specimen, const char *what);
bool aptc_need_volume(aptc_job *job, aptc_specimen *specimen);
bool aptc_need_solutes(aptc_job *job, aptc_specimen *specimen, aptc_solutes solutes);
bool aptc_need_solute_grid(aptc_job *job, aptc_specimen *specimen);

static inline double aptc_concentration(const aptc_specimen *specimen) {
  return (double)specimen->solute_total / (double)specimen->atom_total;
}

/* With next to no solvent, there is nothing to rank among, to relabel, or to show the surface. */
static inline bool aptc_only_solutes(const aptc_specimen *specimen) {
  return aptc_concentration(specimen) > 0.9;
}

/* Detected atoms per nm^3, once the volume is known. */
static inline double aptc_density(const aptc_specimen *specimen) {
  return (double)specimen->atom_total / specimen->volume;
}

bool aptc_check_order(aptc_job *job, int order);
/* Refuses a metric or a cutoff that is out of range. A cutoff of 0 passes. */
bool aptc_check_metric(aptc_job *job, aptc_metric metric, double cutoff, const char *name);
/* The links among the marked atoms, or with NULL among all. */
bool aptc_link_atoms(aptc_job *job, aptc_specimen *specimen, const uint64_t *marks,
                     aptc_metric metric, double cutoff, aptc_graph *graph);
/* Refuses at once if the graphs of the solutes and of that many random labellings, at about z
 * neighbours, would not fit. Clustered solutes have more links; those are checked as they come. */
bool aptc_afford_links(aptc_job *job, const aptc_specimen *specimen, aptc_metric metric, double z,
                       int random_sets);
/* These two leave graphs, in `solute_links` or `kept`, that reach at least the cutoff. */
bool aptc_need_solute_links(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                            double cutoff);
bool aptc_need_random_links(aptc_job *job, aptc_specimen *specimen, aptc_graphs *kept,
                            aptc_metric metric, double cutoff, double concentration, uint64_t seed);
void aptc_graphs_free(aptc_graphs *graphs);

#endif
