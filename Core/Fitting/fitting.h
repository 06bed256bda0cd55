/* The sizes and compositions that clusters had before the measurement blurred them.
 *
 * Blur and local magnification move atoms, but keep a cluster's excess of solutes over its matrix.
 * A fit of the blurred profile gives the concentration inside, and the two together give the number
 * of its atoms. Every process holds the whole result. */
#ifndef APTC_FITTING_H
#define APTC_FITTING_H

#include "Fitting/outlines.h"
#include "Support/vectors.h"
#include "Theory/families.h"
#include "Theory/size_law.h"

typedef struct {
  int population;              /* from 0; negative: it has no fitted values */
  bool on_ridge;               /* a boundary or a line, which the model knows nothing of */
  double chance;               /* how many of the clusters by chance fall to this one */
  double matrix, excess;       /* of the solutes: a concentration, and a number */
  double core, core_atoms;     /* the concentration near the centre, as measured */
  double concentration, atoms; /* fitted */
  double radius;
} aptc_fitted;

/* A size is a third of the logarithm of an excess, and a content the logarithm of a concentration.
 */
typedef struct {
  double size, size_spread;
  double content, content_spread; /* at the `middle` size */
  double slope, middle;           /* of the content with the size */
  double content_variance;        /* what the fit leaves uncertain of `content` */
  /* Shapes are logarithms of half axes, less their mean. */
  double stretch, flatness, elongation, shape_spread;
  double growth;  /* of flatness and elongation together with the size, as a share of them */
  bool aligned;   /* its bodies are far from round, so that their outlines show their axes */
  bool straight;  /* they are discs or rods with straight sides, and no ellipsoids */
  double packing; /* the density of the atoms inside, over that around */
  double reached; /* the share of its contrast that blur leaves at a cluster's centre */
  bool misfits;   /* its stacked profile is not that of the model */
  double gain;    /* its excess, over what the generous ellipsoids hold of it */
} aptc_population_fit;

/* What the profile of one cluster of the sample has shown. */
typedef struct {
  uint32_t cluster;
  aptc_measured_size own; /* by its own atoms alone */
  double contrast;
} aptc_sampled;

typedef struct {
  const aptc_survey *survey;
  const aptc_measures *measures;
  double spacing;       /* the cube root of the measured volume of an atom */
  double resolution[2]; /* as given, in nm; 0: to be fitted */
  bool withheld;        /* the clusters are no precipitates */
  aptc_outlines outlines;
  int64_t *counts; /* by cluster, by layer up to the shell, and by ion */
  double *shells;  /* each ion's share in all shells together */
  double borrowed; /* the atoms that those shares count for in one shell */
  aptc_fitted *clusters;
  aptc_list sample; /* of aptc_sampled */
  int population_count;
  aptc_population_fit populations[APTC_MOST_FAMILIES];
  aptc_vector axis;     /* of the tip, as the blur shows it */
  double blur[2];       /* variances across the axis and along it, nm^2 */
  double blur_error[2]; /* of their logarithms */
  bool contradicted;    /* the profiles do not agree with the given resolution */
} aptc_fit;

/* What the clustering knows of a cluster. */
typedef struct {
  double expected; /* the clusters by chance that stand out as much */
  bool on_ridge;
} aptc_cluster_facts;

/* The fit needs its first five members. */
bool aptc_fit_clusters(aptc_job *job, const int32_t *cluster_id, const aptc_cluster_facts *known,
                       aptc_fit *fit);
void aptc_fit_free(aptc_fit *fit);
/* Its step that finds the blur and the populations' parameters, and fills the sample. */
bool aptc_fit_profiles(aptc_job *job, aptc_fit *fit);
/* Its last, which gives each cluster its own values. */
bool aptc_settle_clusters(aptc_job *job, aptc_fit *fit);

static inline bool aptc_can_fit(const aptc_fit *fit) {
  return fit->survey->volume > 0 && fit->spacing > 0 && isfinite(fit->spacing);
}

/* Of the solutes, in all shells together. */
double aptc_shell_concentration(const aptc_fit *fit);

/* The share of a cluster that chance does not explain. */
static inline double aptc_reality(const aptc_fitted *cluster) {
  return fmax(1 - cluster->chance, 0.05);
}

static inline double aptc_radius_of(const aptc_fit *fit, double atoms) {
  return cbrt(3 * atoms * fit->survey->volume / (double)fit->survey->census->atom_total /
              (4 * M_PI));
}

/* Lists up to `most` clusters of each population, evenly by size, as uint32_t. Those at the surface
 * stand in only where there are no others, and those on ridges where the others are few. */
bool aptc_sample_clusters(aptc_job *job, const aptc_fit *fit, size_t most, aptc_list *sample);

/* The ions of one kind within a cluster's generous ellipsoid, and their share of its matrix. */
typedef struct {
  double count, matrix;
} aptc_ion_budget;

/* Fills a budget for each ion. Returns the variance that the matrix's share adds to an excess,
 * relative to that of the count. */
double aptc_budget_of(const aptc_fit *fit, size_t cluster, aptc_ion_budget *budgets);

void aptc_report_ellipsoids(aptc_job *job, const aptc_fit *fit);
/* Table "radial". */
bool aptc_report_radial_profile(aptc_job *job, const aptc_fit *fit);

#endif
