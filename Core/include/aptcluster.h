/* APTCluster Core: solute clusters in atom probe data, by the coordination-number method of
 * Lazarev and Banhart, "Clustering in atom probe tomography data: coordination number metric,
 * percolation-based parameter scaling and size effects". "Eq." refers to that paper.
 *
 *   atoms --metric--> link graph --k, cutoff--> clusters --> envelope --> statistics
 *
 * Start every options struct from its _defaults function, or from zeros where it has none: a
 * program then needs only recompiling when a later release adds fields.
 * Lengths are in nm. One input has one answer, whatever the threads, kernel or team.
 * In the costs, N counts the atoms, S the solutes, and z is the cutoff in neighbours.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef APTCLUSTER_H
#define APTCLUSTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifdef _WIN32
#define APTC_API /* the linker exports the names */
#else
#define APTC_API __attribute__((visibility("default")))
#endif

APTC_API const char *aptc_version(void);

/* ---- How a call runs ---------------------------------------------------------------------- */

typedef enum {
  APTC_OK,
  APTC_BAD_INPUT, /* the atoms or a parameter */
  APTC_NO_MEMORY,
  APTC_CANCELLED,
  APTC_FAILED /* a numerical library or a callback gave up */
} aptc_status;

typedef enum {
  APTC_KERNEL_BEST,
  APTC_KERNEL_PLAIN,
  APTC_KERNEL_AVX2,
  APTC_KERNEL_AVX512
} aptc_kernel;

APTC_API bool aptc_kernel_available(aptc_kernel kernel);

typedef enum { APTC_REDUCE_SUM, APTC_REDUCE_MAXIMUM } aptc_reduction;

/* Processes that each hold a part of the atoms, such as MPI ranks. All of them make the same
 * calls in the same order and get the same status. Reports are complete on rank 0. */
typedef struct {
  int rank, size;
  void *data;
  /* Combines `values` over all processes, in place. */
  void (*reduce)(void *data, int64_t *values, int64_t count, aptc_reduction reduction);
  /* Sends `sent[r]` bytes from `send + send_offsets[r]` to each process r, and receives
   * `received[r]` bytes from each, packed in the order of rank. */
  void (*exchange)(void *data, const void *send, const int64_t *send_offsets, const int64_t *sent,
                   void *receive, const int64_t *received);
} aptc_team;

typedef struct {
  int threads;           /* 0: aptc_available_threads(0) */
  aptc_kernel kernel;    /* one that the processor lacks is refused */
  int64_t memory_limit;  /* bytes that a call may add; 0: aptc_available_memory(1) */
  const aptc_team *team; /* NULL: this process alone */
  /* Called on the calling thread, with a fraction from 0 to 1. Returning false cancels. */
  bool (*progress)(void *data, double fraction);
  void *progress_data;
  /* Out: why the last call failed. While `progress` is called, the name of the stage, such as
   * "Links"; the wording may change. */
  char message[1024];
} aptc_context;

APTC_API aptc_context aptc_context_defaults(void);

/* The bytes that this process can still take without swapping, within its own limits and those of
 * its control groups, if that many processes share the machine and the groups equally. */
APTC_API int64_t aptc_available_memory(int processes);
/* As many of the wanted threads as those limits leave room for. OpenMP ends a process that asks for
 * more. With 0 it is OpenMP's choice, within the control groups' quota of processor time. */
APTC_API int aptc_available_threads(int wanted);

/* ---- Reports: named tables and warnings; docs/outputs.md lists the columns ----------------- */

typedef struct aptc_report aptc_report;
typedef struct aptc_table aptc_table;

typedef enum { APTC_REAL, APTC_INTEGER, APTC_TEXT } aptc_column_type;

typedef struct {
  const char *name;
  aptc_column_type type;
  double *values; /* real and integer columns; NaN means unknown */
  char **text;    /* text columns */
} aptc_column;

/* These six return NULL where there is no such thing. The report owns what they return. */
APTC_API const aptc_table *aptc_report_table(const aptc_report *report, const char *name);
APTC_API const char *aptc_report_table_name(const aptc_report *report, int number);
APTC_API const char *aptc_report_warning(const aptc_report *report, int number);
/* The main results, for people to read. The wording may change. */
APTC_API const char *aptc_report_line(const aptc_report *report, int number);
APTC_API const aptc_column *aptc_table_column(const aptc_table *table, int number);
APTC_API const double *aptc_table_values(const aptc_table *table, const char *column);
APTC_API int64_t aptc_table_rows(const aptc_table *table);
APTC_API void aptc_report_free(aptc_report *report);

/* ---- Atoms --------------------------------------------------------------------------------- */

typedef struct {
  int count; /* ion 0 stands for the unranged ions */
  const char *const *names;
  /* Elements and their counts, as "Ti:1 O:2". An ion whose formula is empty, or every ion if
   * this is NULL, counts as an element of its own name. */
  const char *const *formulas;
} aptc_ions;

typedef struct {
  const char *symbol; /* within the formula, and not terminated */
  int symbol_length, count;
} aptc_formula_term;

/* Reads the next term of a formula, and moves `*formula` past it. False at the end, where
 * `*formula` is left empty, and at a term that is not of the form "O:2". */
APTC_API bool aptc_read_formula(const char **formula, aptc_formula_term *term);

/* Closed, in Da. Where ranges overlap, the first wins. */
typedef struct {
  float low, high;
  int ion;
} aptc_range;

typedef struct {
  int64_t count;         /* on this process, at most 4 * 10^9 */
  const void *positions; /* x, y, z of each */
  bool double_precision; /* else float */
  const uint16_t *ion;   /* NULL: all are ion 1 */
  aptc_ions ions;
  const double *periodic_box; /* x low, x high, y low, ...; NULL: open */
  const int64_t *index;       /* unique place in the whole input; NULL: in order, by process */
  const int32_t *precipitate; /* the truth, from 1, with 0 for none; NULL: unknown */
  const uint8_t *region;      /* from aptc_strain; may be NULL */
  /* The masses, and the ranges that gave `ion`. Without both, the background is unknown. */
  const float *mass;
  int range_count;
  const aptc_range *ranges;
} aptc_atoms;

APTC_API aptc_atoms aptc_atoms_defaults(void);

/* Tables "ions", "elements" and "ranges": counts and atomic percent with their errors, as ranged,
 * less the mass spectrum's background, and resolved by the isotopes. Table "peaks" has what each
 * peak holds. Warns where the ranges do not fit. O(N). */
APTC_API aptc_status aptc_composition(aptc_context *context, const aptc_atoms *atoms,
                                      aptc_report **report);

/* Table "spectrum": a histogram of `mass` (Da), in all and ion by ion, with its fit. Positions
 * are not read. O(N). */
APTC_API aptc_status aptc_mass_spectrum(aptc_context *context, const aptc_atoms *atoms,
                                        const float *mass, double bin_width, aptc_report **report);

/* A convex cell around the origin. The tessellator owns the arrays until its next call. */
typedef struct {
  const double *vertices; /* x, y, z of each */
  int face_count;
  const int *faces;      /* for each face, its number of vertices and then their numbers */
  const int *neighbours; /* for each face, the label of the point that made it; negative: a wall */
} aptc_cell;

/* Builds Voronoi cells for Core, which links to no such library. Each thread has a workspace. */
typedef struct {
  void *(*create)(void);
  void (*destroy)(void *workspace);
  /* Starts a cube. */
  void (*begin)(void *workspace, double half_width);
  /* Cuts away what is nearer to each point (x, y, z; by rising distance) than to the origin.
   * Returns the distance of the farthest vertex, or a negative number on failure. */
  double (*cut)(void *workspace, const double *points, const int *labels, int count);
  bool (*finish)(void *workspace, aptc_cell *cell);
} aptc_tessellator;

/* Atoms made ready for searching. It keeps the grid and the link graphs between calls, and
 * borrows the arrays of the atoms, which must outlive it unchanged. One call at a time. */
typedef struct aptc_specimen aptc_specimen;

typedef struct {
  bool include_unranged;
  /* Moves all atoms to rank 0. A team needs this for re-ranking, and for
   * aptc_links, aptc_shells and aptc_percolation. */
  bool gather;
  const aptc_tessellator *tessellator; /* for the Voronoi metric; must outlive the specimen */
  int64_t stride; /* the atoms are every n-th of a measurement, and that much sparser; 0: all */
} aptc_specimen_options;

APTC_API aptc_specimen_options aptc_specimen_defaults(void);
/* Refuses atoms that fill no volume, and leaves out piles of them at one point. Every later report
 * warns of that, and of other doubts about the positions. O(N). */
APTC_API aptc_status aptc_specimen_create(aptc_context *context, const aptc_atoms *atoms,
                                          const aptc_specimen_options *options,
                                          aptc_specimen **specimen);
APTC_API void aptc_specimen_free(aptc_specimen *specimen);

/* ---- Metrics and links --------------------------------------------------------------------- */

typedef enum { APTC_KMCN, APTC_KVCN, APTC_DBSCAN } aptc_method;

/* How the ranks m_ij and m_ji become one distance (Eq. 2, Appendix A). */
typedef enum {
  APTC_ARITHMETIC,
  APTC_GEOMETRIC,
  APTC_HARMONIC,
  APTC_MINIMUM,
  APTC_MAXIMUM
} aptc_symmetrization;

/* A cutoff is a coordination distance z0 under kMCN and kVCN, and a length under DBSCAN. */
typedef struct {
  aptc_method method;
  aptc_symmetrization symmetrization;
  int iterations; /* of the re-ranking of Appendix A */
} aptc_metric;

/* The link graph with every atom as a site. Tables "links" (the places in the input and the
 * distance of each pair), "neighbours" and "summary". O(N z^2), with a small factor. */
APTC_API aptc_status aptc_links(aptc_context *context, aptc_specimen *specimen, aptc_metric metric,
                                double cutoff, aptc_report **report);

/* Arrays with an entry for each atom of the input. Any may be NULL, on all processes alike. */
typedef struct {
  int32_t *shell, *rank; /* as seen from the chosen atom: 0 for itself, -1 beyond */
  float *volume;         /* of the atom's cell, nm^3 */
  int32_t *faces;
  uint8_t *surface; /* 1 where the cell had to be bounded */
} aptc_shell_labels;

/* The Voronoi shells around the atom with input index `atom`, or with -1 the one nearest the middle
 * (section 3.3). Tables "atoms", and "corners", with a row for each corner of each face of their
 * cells. O(N). */
APTC_API aptc_status aptc_shells(aptc_context *context, aptc_specimen *specimen, int64_t atom,
                                 int shells, const aptc_shell_labels *labels, aptc_report **report);

/* ---- Clusters ------------------------------------------------------------------------------ */

typedef enum { APTC_ROLE_NONE, APTC_ROLE_CORE, APTC_ROLE_BORDER, APTC_ROLE_ENVELOPE } aptc_role;

/* Names in any letter case. An element selects every ion that holds it, an ion only itself. */
typedef struct {
  int count;
  const char *const *names;
} aptc_solutes;

/* Table "ranges", with "Low", "High" and the formula as "Name": for the ions of those elements and
 * the usual guests that the spectrum shows. Only the masses are read. O(N). */
APTC_API aptc_status aptc_find_ranges(aptc_context *context, const aptc_atoms *atoms,
                                      aptc_solutes elements, aptc_report **report);

typedef struct {
  aptc_solutes solutes; /* none: chosen from the data, but not for aptc_sweep */
  aptc_metric metric;
  int order;            /* k; counts the atom itself */
  double cutoff;        /* 0: chosen from the data */
  double link_cutoff;   /* 0: the cutoff */
  int64_t minimum_size; /* solutes; 0: chosen from the data */
  bool envelope;
  double envelope_cutoff, erosion_cutoff; /* ranks, or nm under DBSCAN; 0: from the cutoff */
  double detection_efficiency;            /* eta; 0: unknown */
  double atomic_density;                  /* of the material, per nm^3; 0: unknown */
  double
      true_matrix_concentration; /* c_M of a simulation, for the scores alone; negative: fitted */
  int score_region;              /* the one strain region to score; negative: all */
  uint64_t seed;                 /* of the random labellings */
} aptc_cluster_options;

APTC_API aptc_cluster_options aptc_cluster_defaults(void);

/* Fills `cluster_id` and `role`, which have an entry for each atom of the input. Tables
 * "clusters", "summary", "populations", "composition", "sizes", "radii", "radial", "features",
 * "lines", "rejected", "completeness", "ellipsoids", "probes" and "ivas". O(N + S z); a later call
 * on the same specimen, solutes and metric reuses the link graph unless the cutoff has risen. */
APTC_API aptc_status aptc_find_clusters(aptc_context *context, aptc_specimen *specimen,
                                        const aptc_cluster_options *options, int32_t *cluster_id,
                                        uint8_t *role, aptc_report **report);

/* Whether each cluster gets a cutoff of its own, with regions, boundaries and lines set apart. That
 * needs kMCN, and no cutoff in the options. */
typedef enum { APTC_ADAPTIVE_AUTO, APTC_ADAPTIVE_ON, APTC_ADAPTIVE_OFF } aptc_adaptive;

/* aptc_find_clusters is this with APTC_ADAPTIVE_AUTO and no `feature_id`, which may be NULL. */
APTC_API aptc_status aptc_find_clusters_and_features(aptc_context *context, aptc_specimen *specimen,
                                                     const aptc_cluster_options *options,
                                                     aptc_adaptive adaptive, int32_t *cluster_id,
                                                     uint8_t *role, uint16_t *feature_id,
                                                     aptc_report **report);

/* More options. Later releases add members, whose default is 0, so begin with
 * `aptc_cluster_plan plan = {.size = sizeof plan};`. */
typedef struct {
  size_t size;
  aptc_adaptive adaptive;
  /* The same labels, but only the counts in "summary" and "clusters": no measures, fit or checks
   * beyond what the labels need. */
  bool labels_only;
  double resolution[2]; /* of the blur across the tip and along it, nm; 0: fitted */
} aptc_cluster_plan;

APTC_API aptc_status aptc_find_clusters_by_plan(aptc_context *context, aptc_specimen *specimen,
                                                const aptc_cluster_options *options,
                                                const aptc_cluster_plan *plan, int32_t *cluster_id,
                                                uint8_t *role, uint16_t *feature_id,
                                                aptc_report **report);

/* Evenly spaced cutoffs. An end that is 0 follows from the cutoff of the cluster options. */
typedef struct {
  double lowest, highest;
  int steps;
} aptc_sweep_options;

APTC_API aptc_sweep_options aptc_sweep_defaults(void);
/* Clusters at each cutoff, from one link graph. Tables "sweep" and "summary". O(N + S z steps). */
APTC_API aptc_status aptc_sweep(aptc_context *context, aptc_specimen *specimen,
                                const aptc_cluster_options *options,
                                const aptc_sweep_options *range, aptc_report **report);

/* ---- Composition spectrum and percolation -------------------------------------------------- */

typedef struct {
  aptc_solutes solutes;
  int order;      /* the k-th nearest solute */
  bool euclidean; /* Eqs. 5 and 6 in place of Eq. 4 */
  int phases;     /* of the fit of Eq. 8 */
} aptc_spectrum_options;

APTC_API aptc_spectrum_options aptc_spectrum_defaults(void);
/* Section 4. Tables "spectrum", "correlation", "phases" and "summary". O(N + S (k / c)^(2/3)). */
APTC_API aptc_status aptc_composition_spectrum(aptc_context *context, aptc_specimen *specimen,
                                               const aptc_spectrum_options *options,
                                               aptc_report **report);

typedef struct {
  aptc_metric metric;
  int order;
  double cutoff; /* 0: 24 neighbours, or the length that holds as many */
  int repeats;
  uint64_t seed;
} aptc_percolation_options;

APTC_API aptc_percolation_options aptc_percolation_defaults(void);
/* Appendix B. Tables "curve", "scaling" and "summary". O(N z repeats). */
APTC_API aptc_status aptc_percolation(aptc_context *context, aptc_specimen *specimen,
                                      const aptc_percolation_options *options,
                                      aptc_report **report);

/* The percolation threshold p_c at a mean of z neighbours, by Eq. 11 (Eq. 10 for k = 1) with
 * Table 1 at a resolution of one lattice constant. These four are O(1), and give NaN for
 * arguments out of range. */
APTC_API double aptc_threshold(aptc_method method, int order, double z);
/* The same for kMCN by Eq. 12. */
APTC_API double aptc_threshold_second_order(int order, double z);
/* The self-similar variable of Eq. 13. */
APTC_API double aptc_zeta(aptc_method method, int order, double z, double concentration);
/* The cutoff that gives another method and order the same zeta. `density` counts the detected
 * atoms per nm^3, and matters only to DBSCAN. */
APTC_API double aptc_convert_cutoff(aptc_method from, int from_order, double cutoff, aptc_method to,
                                    int to_order, double density);

/* ---- Profiles; docs/profiles.md defines them ---------------------------------------------- */

/* Values on a lattice, x fastest, and NaN where a voxel is blank. Only rank 0 has the arrays. */
typedef struct {
  int size[3];
  double origin[3], spacing[3]; /* the origin is the middle of the first voxel */
  int array_count;
  float **arrays; /* each for free(); the caller may take one, and leave NULL */
} aptc_voxels;

APTC_API void aptc_voxels_free(aptc_voxels *voxels);

typedef struct {
  double voxel_size;
  double smoothing; /* the standard deviation of a Gaussian */
  bool layout_only; /* gives the lattice alone, with no arrays and no tables */
} aptc_concentration_options;

APTC_API aptc_concentration_options aptc_concentration_defaults(void);
/* The composition of each voxel. Tables "arrays", with their names, and "summary".
 * O((N + voxels) elements). */
APTC_API aptc_status aptc_concentration_map(aptc_context *context, aptc_specimen *specimen,
                                            const aptc_concentration_options *options,
                                            aptc_voxels *voxels, aptc_report **report);

typedef struct {
  aptc_solutes solutes;
  double voxel_size;
  bool layout_only; /* as above */
} aptc_matrix_options;

APTC_API aptc_matrix_options aptc_matrix_defaults(void);
/* What adaptive kMCN compares the clusters with, at the middle of each voxel: the arrays "Matrix",
 * the solutes' share of the ions without the clusters, and "FeatureId". Tables "arrays" and
 * "summary", on rank 0. O(N + voxels); it shares the specimen's map with aptc_find_clusters. */
APTC_API aptc_status aptc_matrix_map(aptc_context *context, aptc_specimen *specimen,
                                     const aptc_matrix_options *options, aptc_voxels *voxels,
                                     aptc_report **report);

typedef struct {
  aptc_solutes solutes;
  double concentration;         /* of the surface; 0: from the fitted phases */
  double bin_width, range;      /* the range is on either side */
  double voxel_size, smoothing; /* 0: chosen from the data */
} aptc_proxigram_options;

APTC_API aptc_proxigram_options aptc_proxigram_defaults(void);
/* The composition by distance from an iso-concentration surface. Tables "profile", "by_ion" and
 * "summary". The one array of `voxels` is the solutes' concentration, for drawing it. O(N +
 * voxels). */
APTC_API aptc_status aptc_proxigram(aptc_context *context, aptc_specimen *specimen,
                                    const aptc_proxigram_options *options, aptc_voxels *voxels,
                                    aptc_report **report);

typedef struct {
  double point1[3], point2[3]; /* the ends of the cylinder's axis */
  double radius, bin_width;    /* with equal ends, a radius of 0 is the whole tip, from its apex */
  bool excess;                 /* a boundary crosses the cylinder near its middle */
  double detection_efficiency; /* for the excess; 0: unknown */
  const int32_t *cluster_id;   /* by atom of the input, or NULL; the excess leaves clusters out */
} aptc_profile_options;

APTC_API aptc_profile_options aptc_profile_defaults(void);
/* The composition along a cylinder. Tables "profile", "by_ion", "axis", "summary" and, if asked,
 * "excess". O(N). */
APTC_API aptc_status aptc_profile(aptc_context *context, aptc_specimen *specimen,
                                  const aptc_profile_options *options, aptc_report **report);

typedef struct {
  aptc_solutes solutes, partners; /* with no partners, the solutes are their own */
  double bin_width, maximum_distance;
  int order;       /* the k-th nearest partner */
  int64_t centres; /* of more solutes than this, about so many are drawn */
  uint64_t seed;
} aptc_pair_options;

APTC_API aptc_pair_options aptc_pair_defaults(void);
/* Partners around solutes, against a random labelling. Tables "pairs", "neighbours" and "summary".
 * O(N + centres times the atoms within the maximum distance). */
APTC_API aptc_status aptc_pair_correlation(aptc_context *context, aptc_specimen *specimen,
                                           const aptc_pair_options *options, aptc_report **report);

typedef struct {
  aptc_solutes solutes;
  int block_size; /* atoms */
  uint64_t seed;
} aptc_frequency_options;

APTC_API aptc_frequency_options aptc_frequency_defaults(void);
/* The solutes in blocks of atoms, against the binomial. Tables "frequencies" and "summary". O(N).
 */
APTC_API aptc_status aptc_frequency_distribution(aptc_context *context, aptc_specimen *specimen,
                                                 const aptc_frequency_options *options,
                                                 aptc_report **report);

/* Which elements gather, and with which others: a guide to choosing the solutes. Table
 * "associations". O(N elements). */
APTC_API aptc_status aptc_associations(aptc_context *context, aptc_specimen *specimen,
                                       aptc_report **report);

typedef struct {
  const uint8_t *ions;       /* a flag for each type that is to be shown; NULL: all */
  int64_t most;              /* atoms, about */
  int cluster;               /* 0: the whole specimen */
  const int32_t *cluster_id; /* by atom, for that */
  double margin;             /* of the ball around that cluster */
} aptc_view_options;

APTC_API aptc_view_options aptc_view_defaults(void);
/* Flags, in `shown`, atoms for a picture in which the solvent hides nothing. O(N). */
APTC_API aptc_status aptc_thin_for_view(aptc_context *context, const aptc_atoms *atoms,
                                        const aptc_view_options *options, uint8_t *shown,
                                        aptc_report **report);

/* ---- Simulation ---------------------------------------------------------------------------- */

typedef struct {
  double size;          /* n_P: mean number of detected solutes */
  double concentration; /* c_P */
  double aspect_ratio;  /* c / a */
  double share;         /* of all solutes */
} aptc_population;

typedef struct {
  int cells[3];
  double lattice_constant;     /* L */
  double matrix_concentration; /* c_M */
  int population_count;
  const aptc_population *populations;
  double detection_efficiency; /* eta */
  double resolution;           /* Lambda, in lattice constants */
  int correlated_loss;         /* chi */
  uint64_t seed;
  int piece, pieces; /* the slab to make; the slabs in order are the whole alloy */
} aptc_alloy_options;

/* Aluminium is ion 1 and copper, the solute, ion 2. */
typedef struct {
  int64_t count;
  float *positions;
  uint16_t *ion;
  int32_t *precipitate;
  double periodic_box[6];
  int64_t precipitate_count; /* in the whole alloy */
} aptc_alloy;

APTC_API aptc_alloy_options aptc_alloy_defaults(void);
/* The periodic fcc alloy of section 2. Each array is the caller's to free(). O(N). */
APTC_API aptc_status aptc_simulate(aptc_context *context, const aptc_alloy_options *options,
                                   aptc_alloy *alloy);

/* A material sets the lattice and the elements, and has a matrix and precipitates of its own. */
typedef enum {
  APTC_REACTOR_STEEL,
  APTC_CU_IN_FE,
  APTC_AL_MG_SI,
  APTC_AL_ZN_MG,
  APTC_FE_CR,
  APTC_OXIDE_DISPERSION
} aptc_material;

typedef enum { APTC_ANYWHERE, APTC_ON_BOUNDARY, APTC_ON_DISLOCATIONS, APTC_IN_PAIRS } aptc_site;

typedef struct {
  int count;
  double radius, spread; /* the mean, of a sphere of equal volume; and its relative deviation */
  double aspect_ratio;   /* c / a */
  double concentration;
  aptc_site site;
} aptc_tip_population;

/* An excess counts all solutes beyond the matrix's, detected or not. */
typedef struct {
  aptc_material material;
  double matrix_concentration; /* 0: the material's */
  bool material_precipitates;
  int population_count; /* further ones */
  const aptc_tip_population *populations;
  double gap;                        /* the least between precipitates, and that within a pair */
  double second_grain_concentration; /* of the matrix beyond the boundary; 0: as before it */
  double boundary_excess;            /* per nm^2; negative where it is depleted */
  double boundary_tilt;              /* of its normal from the tip's axis, degrees */
  int dislocations;
  double dislocation_excess; /* per nm */
  double bow;                /* of the boundary and the dislocations, over the tip's radius */
  double radius, length;     /* of the tip; it widens from that radius */
  double detection_efficiency;
  double lateral_blur, depth_blur; /* standard deviations */
  double magnification;            /* of precipitates, across the tip */
  uint64_t seed;
  int piece, pieces; /* the slab to make; the slabs in order are the whole tip */
} aptc_tip_options;

typedef struct {
  int64_t count;
  float *positions;
  uint16_t *ion; /* one more than its row in table "ions" */
  int32_t *precipitate;
  /* 0: none; 1: the second grain; 2: the boundary; 3 to 10: a dislocation; 11: a pole or a zone
   * line; 12: the skin; 13: a layer; 14: the spinodal's rich phase; from 15 on: a loop. */
  uint8_t *feature;
} aptc_tip;

APTC_API aptc_tip_options aptc_tip_defaults(void);
/* A measurement with a known truth. Each array is the caller's to free(). Tables "ions",
 * "precipitates", "loops" and "summary". O(N). */
APTC_API aptc_status aptc_simulate_tip(aptc_context *context, const aptc_tip_options *options,
                                       aptc_tip *tip, aptc_report **report);

/* More that a tip can hold. 0 means none, or the default, and later releases add members, so begin
 * with `aptc_tip_plan plan = {.size = sizeof plan};`. Lengths are in nm. */
typedef struct {
  size_t size;
  double burst_share; /* of the solutes; each is followed by one to three added ions of its kind */
  double spinodal_wavelength;
  double spinodal_concentration; /* of the rich half; the matrix is the lean one */
  int loops;                     /* with the dislocations' excess */
  double loop_diameter;          /* the mean; each has 0.6 to 1.4 times that */
  int poles, zone_lines;         /* in which half the atoms are lost, and solutes are tripled */
  double skin_concentration;     /* added at the surface; it decays over 1.5 nm */
  double wander;                 /* the factor between the matrix's rich and lean places */
  double gradient;               /* the matrix at the base over that at the apex */
  double boundary_width;         /* a standard deviation */
  double layer_spacing, layer_thickness, layer_concentration; /* flat, at the boundary's tilt */
} aptc_tip_plan;

/* aptc_simulate_tip is this with an empty plan. */
APTC_API aptc_status aptc_simulate_tip_by_plan(aptc_context *context,
                                               const aptc_tip_options *options,
                                               const aptc_tip_plan *plan, aptc_tip *tip,
                                               aptc_report **report);

/* Fills `mass` as an instrument would for atoms whose ions are elements: with isotopes, charges,
 * molecules, tails and background. O(N). */
APTC_API aptc_status aptc_simulate_masses(aptc_context *context, const aptc_atoms *atoms,
                                          uint64_t seed, float *mass);

/* Eq. 1 over the periodic box, or else the bounds. `positions` has the precision of the input.
 * `region` gets the number of stretched axes: 0 is compressed, 3 expanded. O(N). */
APTC_API aptc_status aptc_strain(aptc_context *context, const aptc_atoms *atoms, double strain,
                                 void *positions, uint8_t *region);

#ifdef __cplusplus
}
#endif
#endif
