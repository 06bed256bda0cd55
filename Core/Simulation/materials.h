/* The materials of the simulated tips. They are typical of their kind, not of one alloy. */
#ifndef APTC_MATERIALS_H
#define APTC_MATERIALS_H

#include "aptcluster.h"

#include <math.h>

enum { APTC_MOST_ELEMENTS = 5, APTC_MOST_KINDS = 2 };

typedef struct {
  const char *name;
  double mass; /* over the charge of its commonest ion, Da */
  bool solute;
  double in_matrix, in_precipitates; /* its share of the solutes, or of the solvent */
} aptc_element;

typedef struct {
  bool bcc; /* else fcc */
  double lattice_constant, matrix_concentration;
  aptc_element elements[APTC_MOST_ELEMENTS + 1]; /* up to one with no name */
  struct {
    double per_nm3; /* 0: no such kind */
    aptc_tip_population population;
  } kinds[APTC_MOST_KINDS];
} aptc_recipe;

const aptc_recipe *aptc_recipe_of(aptc_material material);

/* The options' own, or else their material's. */
static inline double aptc_tip_matrix_concentration(const aptc_tip_options *options) {
  return options->matrix_concentration ? options->matrix_concentration
                                       : aptc_recipe_of(options->material)->matrix_concentration;
}

/* Lattice sites per nm^3. */
static inline double aptc_site_density(const aptc_recipe *recipe) {
  return (recipe->bcc ? 2 : 4) / pow(recipe->lattice_constant, 3);
}

#endif
