/* Parameters that choose themselves, and the grounds on which to trust them or not. */
#ifndef APTC_AUTOMATIC_H
#define APTC_AUTOMATIC_H

#include "Clusters/analysis.h"

/* Each sets its value in the analysis's options. */
bool aptc_choose_cutoff(aptc_job *job, aptc_analysis *analysis);
void aptc_choose_minimum_size(aptc_analysis *analysis);

/* The parameters, the phases and what chance gives, in table "summary", with the warnings. */
void aptc_report_parameters(aptc_job *job, const aptc_analysis *analysis);

#endif
