/* The link graphs that a specimen keeps, and when they must be made anew. */
#include "Specimen/specimen.h"
#include "Theory/threshold.h"

static bool serves(const aptc_graphs *kept, const aptc_graphs *wanted, double cutoff) {
  return kept->count == wanted->count && kept->graphs[0].cutoff >= cutoff &&
         kept->metric.method == wanted->metric.method &&
         kept->metric.symmetrization == wanted->metric.symmetrization &&
         kept->metric.iterations == wanted->metric.iterations &&
         kept->concentration == wanted->concentration && kept->seed == wanted->seed;
}

/* By pointer, as GCC 14.2 loses the metric of a copy that is passed by value. */
static bool start_anew(aptc_job *job, aptc_graphs *kept, const aptc_graphs *wanted) {
  aptc_graphs_free(kept);
  aptc_graph *graphs = ZEROS(job, aptc_graph, wanted->count);
  if (!graphs)
    return false;
  *kept = *wanted;
  kept->graphs = graphs;
  return true;
}

static const aptc_faces *faces_for(const aptc_specimen *specimen, aptc_metric metric) {
  return metric.method == APTC_KVCN ? &specimen->faces : NULL;
}

/* What the graphs of any sites have in common. */
static bool need_shared_parts(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                              double cutoff) {
  const aptc_faces *faces = faces_for(specimen, metric);
  aptc_graphs *kept = &specimen->reranked_links, wanted = {.metric = metric, .count = 1};
  if (!(metric.method == APTC_KVCN ? aptc_need_faces : aptc_need_grid)(job, specimen))
    return false;
  return metric.method == APTC_DBSCAN || !metric.iterations || serves(kept, &wanted, cutoff) ||
         (aptc_need_gathered(job, specimen, "Re-ranking") && start_anew(job, kept, &wanted) &&
          aptc_link_by_reranking(job, &specimen->grid, faces, metric, cutoff, kept->graphs));
}

bool aptc_link_atoms(aptc_job *job, aptc_specimen *specimen, const uint64_t *marks,
                     aptc_metric metric, double cutoff, aptc_graph *graph) {
  if (metric.method == APTC_DBSCAN && marks && marks == specimen->solute_marks)
    return aptc_need_solute_grid(job, specimen) &&
           aptc_link_marked(job, (aptc_space){.grid = &specimen->solute_grid}, NULL, metric, cutoff,
                            graph);
  if (!need_shared_parts(job, specimen, metric, cutoff))
    return false;
  const aptc_space space = {&specimen->grid, faces_for(specimen, metric),
                            specimen->reranked_links.graphs};
  return aptc_link_marked(job, space, marks, metric, cutoff, graph);
}

aptc_graph *aptc_missing_solute_links(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                                      double cutoff) {
  aptc_graphs *kept = &specimen->solute_links, wanted = {.metric = metric, .count = 1};
  if (serves(kept, &wanted, cutoff) || !start_anew(job, kept, &wanted))
    return NULL;
  kept->graphs->cutoff = cutoff;
  return kept->graphs;
}

bool aptc_need_solute_links(aptc_job *job, aptc_specimen *specimen, aptc_metric metric,
                            double cutoff) {
  aptc_graph *graph = aptc_missing_solute_links(job, specimen, metric, cutoff);
  return graph ? aptc_link_atoms(job, specimen, specimen->solute_marks, metric, cutoff, graph)
               : aptc_ok(job);
}

/* Small specimens are labelled many times, for the same statistics and cost as one large one.
 * Far above the percolation threshold, links cost much and tell nothing. */
static int labellings(const aptc_specimen *specimen, aptc_metric metric, double concentration,
                      double z) {
  double atoms = (double)specimen->census.atom_total,
         affordable = metric.method == APTC_KVCN ? 2e6 : 1e7;
  double cost = fmax(1, 20 * concentration) * fmax(1, pow(concentration * z / 12, 2));
  return (int)CLAMP(rint(affordable / atoms / cost), 1, 64);
}

bool aptc_afford_graphs(aptc_job *job, const aptc_specimen *specimen, aptc_metric metric, double z,
                        int random_sets) {
  double concentration = aptc_concentration(&specimen->census),
         solutes = (double)specimen->census.solute_total;
  double ends = solutes * fmin(concentration * z, solutes) / job->size;
  double graphs = 1 + random_sets * labellings(specimen, metric, concentration, z);
  return aptc_afford_links(job, metric.method, ends, graphs);
}

typedef struct {
  aptc_specimen *specimen;
  const aptc_graphs *random;
  double cutoff;
} labelling;

static bool link_labelling(aptc_job *job, int number, void *data) {
  const labelling *l = data;
  SCOPED uint64_t *marks = aptc_mark_at_random(
      job, &l->specimen->block, aptc_hash(l->random->seed, number), l->random->concentration);
  return marks && aptc_link_atoms(job, l->specimen, marks, l->random->metric, l->cutoff,
                                  &l->random->graphs[number]);
}

bool aptc_need_random_links(aptc_job *job, aptc_specimen *specimen, aptc_graphs *kept,
                            aptc_metric metric, double cutoff, double concentration,
                            uint64_t seed) {
  double z = aptc_neighbours_within(metric.method, cutoff, aptc_density(specimen));
  aptc_graphs wanted = {metric, concentration, seed, labellings(specimen, metric, concentration, z),
                        NULL};
  if (serves(kept, &wanted, cutoff))
    return true;
  /* The labellings may run side by side, so what they share must be there first. */
  return need_shared_parts(job, specimen, metric, cutoff) && start_anew(job, kept, &wanted) &&
         aptc_for_each(job, kept->count, link_labelling, &(labelling){specimen, kept, cutoff});
}
