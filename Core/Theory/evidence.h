/* The score of an enrichment, and how often chance gives it to a body of adaptive kMCN. */
#ifndef APTC_EVIDENCE_H
#define APTC_EVIDENCE_H

#include <stddef.h>

/* The logarithm of how much likelier that many solutes among the atoms are at their own
 * concentration than at the matrix's. 0 if they are not about twice as rich. */
double aptc_enrichment(double solutes, double atoms, double matrix);
/* The logarithm of the number of bodies of at least that score among so many random solutes. */
double aptc_log_chance_bodies(double score, double solutes, int order);
/* The score from which bodies count, given all their scores in rising order. */
double aptc_least_score(const double *scores, size_t count, double solutes, int order);
/* -log10 of the probability of any, from the logarithm of the number that is expected. */
double aptc_significance_of(double log_expected);

/* A cluster with lower odds than so many times the matrix's scores nothing. The paper recovers
 * sizes down to a contrast of 2.5, which blur lowers. */
static const double aptc_least_odds_ratio = 2.2;
/* Concentrations that differ by less are one matrix, however many atoms show the difference. */
static const double aptc_least_contrast = 1.4;

/* How many clusters may be due to chance: as a share of those kept, and in a single phase. */
static const double aptc_chance_share = 0.05;
static const double aptc_chance_anywhere = 0.01;

#endif
