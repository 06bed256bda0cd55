/* The one model of a mass spectrum. Its peaks are measured first, whatever they are. Ions with
 * their natural isotopes then have to explain the areas, and a poor fit is not papered over. */
#ifndef APTC_MODEL_H
#define APTC_MODEL_H

#include "Atoms/ions.h"
#include "Chemistry/isotopes.h"
#include "Chemistry/peaks.h"

enum { APTC_MOST_TERMS = 4, APTC_MOST_LINES = 24, APTC_MOST_PRESENT = 200 };

/* The order in which species get their chance, and so the evidence that they need. */
typedef enum {
  APTC_EXPECTED,   /* ranged, or an atom of one of the elements at a usual charge */
  APTC_PLAUSIBLE,  /* their other charges and their molecules, and the usual guests */
  APTC_FOREIGN,    /* of other elements */
  APTC_UNEXPLAINED /* a peak by itself */
} aptc_plausibility;

typedef struct {
  int site;
  double share;
} aptc_line;

/* An ion at one charge. */
typedef struct {
  char name[48];
  struct {
    const aptc_natural_element *element;
    int count;
  } terms[APTC_MOST_TERMS];
  int term_count, charge; /* both 0 for a peak that is taken at its range's word, or unexplained */
  aptc_plausibility plausibility;
  int ion;       /* the ranged one with its formula, or 0 */
  bool in_range; /* of that ion */
  int line_count;
  aptc_line lines[APTC_MOST_LINES]; /* the strongest first */
  double stray;                     /* of that from its peak, as a share of the tolerance */
  double amount;                    /* ions; 0 unless it is present */
} aptc_species;

/* A peak, or a place where a line might have made one. */
typedef struct {
  aptc_peak peak;
  double explained, weight; /* the species' ions there, and the inverse variance of the area */
  int range;                /* that holds its summit, or -1 */
} aptc_site_of_line;

/* One way in which the amounts could be otherwise: more of an absent species in place of others. */
typedef struct {
  int species, rival; /* the present one that gives most way, or -1 */
  double most, error; /* ions; the error is infinite if the spectrum cannot tell */
  double instead[APTC_MOST_PRESENT];
} aptc_trade;

typedef struct {
  aptc_peaks *peaks; /* NULL if there is no model */
  const aptc_chemistry *chemistry;
  const aptc_range *ranges;
  int range_count;
  double stretch[2]; /* of the mass scale; see aptc_measured_mass */
  aptc_list sites;   /* the first are the peaks */
  int *site_of_bin;
  aptc_list species;
  int present_count, present[APTC_MOST_PRESENT];
  double *covariance;               /* of the amounts of those, in rows of APTC_MOST_PRESENT */
  bool needless[APTC_MOST_NATURAL]; /* the elements that the others can do without */
  aptc_list trades;
  double *doubtful; /* by ion: the ions in its ranges that show its name to be wrong */
  bool *misfits;    /* by ion: so many that its elements have no resolved value */
  aptc_list doubts; /* sentences */
} aptc_mass_model;

/* `chemistry` names the ions, which need have no ranges, and must outlive the model. */
bool aptc_model_masses(aptc_job *job, const aptc_atoms *atoms, const aptc_chemistry *chemistry,
                       aptc_mass_model *model);
void aptc_mass_model_free(aptc_mass_model *model);

static inline aptc_species *aptc_species_at(const aptc_mass_model *m, size_t number) {
  return (aptc_species *)m->species.items + number;
}

static inline aptc_species *aptc_present(const aptc_mass_model *m, int place) {
  return aptc_species_at(m, m->present[place]);
}

static inline aptc_site_of_line *aptc_site_at(const aptc_mass_model *m, size_t number) {
  return (aptc_site_of_line *)m->sites.items + number;
}

/* ---- scale.c ---- */

void aptc_calibrate(aptc_mass_model *m);
/* Where the spectrum has a true mass-to-charge ratio. */
double aptc_measured_mass(const aptc_mass_model *m, double mass);

/* ---- species.c ---- */

/* The sites of the peaks, and all species that are worth a try. */
bool aptc_list_species(aptc_job *job, aptc_mass_model *m);
/* Adds the molecules of the foreign elements that are present. */
bool aptc_list_foreign_molecules(aptc_job *job, aptc_mass_model *m);
/* An ion that has a name but no natural isotopes, and claims to be none, such as Fm. */
bool aptc_is_placeholder(const aptc_chemistry *chemistry, int ion);
/* A species' atoms of one of the chemistry's elements, or with -1 of them all. The molecules of
 * a foreign element have none. */
double aptc_atoms_in(const aptc_mass_model *m, const aptc_species *s, int element);
double aptc_ions_at(const aptc_species *s, int site);

/* ---- kinship.c ---- */

/* Also true for no element. */
bool aptc_holds(const aptc_species *s, const aptc_natural_element *e);
bool aptc_holds_guest(const aptc_species *s);
/* The other present ions that hold the least held of a species' elements. */
double aptc_support(const aptc_mass_model *m, const aptc_species *s);
/* Whether so much of a molecule goes with the simpler ions that are present. */
bool aptc_has_parents(const aptc_mass_model *m, const aptc_species *s, double amount);
/* Lowers the `most` of each to what the element's other ions allow. */
void aptc_limit_trades(aptc_mass_model *m);

/* ---- choice.c ---- */

bool aptc_choose_species(aptc_job *job, aptc_mass_model *m);

/* ---- verdicts.c ---- */

typedef struct {
  double value, error;
} aptc_percent;

/* The share of an ion or an element that may be in doubt, if it is to have a resolved value. */
static const double aptc_most_doubtful = 0.1;

/* Fills `doubtful`, `misfits` and `doubts`. */
bool aptc_check_ranging(aptc_job *job, aptc_mass_model *m);
void aptc_warn_of_ranging(aptc_job *job, const aptc_mass_model *m);
/* The present species with most ions at a site, or NULL. */
const aptc_species *aptc_owner_of(const aptc_mass_model *m, int site);

/* ---- shares.c: NaN without a model, and where the ranging does not fit ---- */

aptc_percent aptc_resolve_element(const aptc_mass_model *m, int element);
aptc_percent aptc_resolve_ion(const aptc_mass_model *m, int ion);
/* What a species adds to the atoms that percentages are of. */
double aptc_atoms_counted(const aptc_mass_model *m, const aptc_species *s);
/* An element's percentage if a trade went all the way. */
double aptc_percent_after(const aptc_mass_model *m, const aptc_trade *trade, int element);

/* ---- tables.c ---- */

/* Table "peaks", and the digest's lines on what has no range. */
bool aptc_report_peaks(aptc_job *job, const aptc_mass_model *m);
/* Adds the fit and the markers to a histogram whose first bin starts at `start`. */
bool aptc_report_mass_fit(aptc_job *job, const aptc_mass_model *m, aptc_table *table, double start,
                          double width);

/* ---- ranging.c ---- */

/* Table "ranges", for the peaks of the elements and their usual guests. */
bool aptc_report_found_ranges(aptc_job *job, const aptc_mass_model *m);

#endif
