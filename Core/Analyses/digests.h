/* The main results of each analysis as lines of text, made from its finished tables. They are here
 * so that every front end says the same. Each does nothing after a failure, or beyond rank 0. */
#ifndef APTC_DIGESTS_H
#define APTC_DIGESTS_H

#include "Support/job.h"

typedef struct {
  char text[320];
} aptc_headline;

/* The first line of the clusterer's digest, from those three columns of its summary. It begins with
 * "Pattern: ", by which front ends know to put it before the warnings; or it is empty. */
aptc_headline aptc_describe_pattern(const char *pattern, double wavelength,
                                    double correlated_share);

void aptc_digest_clusters(aptc_job *job);
void aptc_digest_sweep(aptc_job *job);
void aptc_digest_spectrum(aptc_job *job);
void aptc_digest_percolation(aptc_job *job);
void aptc_digest_links(aptc_job *job);
void aptc_digest_shells(aptc_job *job);
void aptc_digest_composition(aptc_job *job);
void aptc_digest_concentration(aptc_job *job);
void aptc_digest_matrix(aptc_job *job);
void aptc_digest_proxigram(aptc_job *job);
void aptc_digest_profile(aptc_job *job);
void aptc_digest_frequencies(aptc_job *job);
void aptc_digest_pairs(aptc_job *job);
void aptc_digest_tip(aptc_job *job);

#endif
