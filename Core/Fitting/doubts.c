/* Where the fitted numbers need a word of warning. */
#include "Fitting/estimates.h"

#include "Support/report.h"

/* With less of the contrast left at their centres, clusters are not resolved. */
static const double least_reached = 0.75;
/* With fewer found, the peak of the sizes is too near the limit to show that it is their own. */
static const double sure_completeness = 0.85;

static void warn_of_population(aptc_job *job, const aptc_estimates *e, int p) {
  if (e->fit->populations[p].misfits)
    aptc_warn(job,
              "The clusters of population %d do not have the profile of uniform bodies: they may "
              "have a core and a shell, or be irregular. They have no fitted radius, concentration "
              "or volume fraction. Report the radial profile and the Guinier radius instead.",
              p + 1);
  else if (e->fit->populations[p].reached < least_reached)
    aptc_warn(job,
              "The clusters of population %d are hardly larger than the blur, so their fitted "
              "concentration, radius and volume fraction hold only if they are uniform bodies with "
              "a sharp edge.",
              p + 1);
  if (e->of[p].bounded)
    aptc_warn(job,
              "Under half of population %d is found, as most of it lies below the detection limit. "
              "Its fitted number density and volume fraction are lower bounds, and its fitted "
              "radius is an upper bound.",
              p + 1);
  else if (e->of[p].completeness < sure_completeness)
    aptc_warn(
        job,
        "Population %d lies close to the detection limit. The fitted values allow for %.0f %% "
        "that are missed, by a log-normal law of the radii; there may be far more.",
        p + 1, 100 * (1 - e->of[p].completeness));
}

void aptc_warn_of_fit(aptc_job *job, const aptc_estimates *e) {
  const aptc_fit *fit = e->fit;
  if (fit->outlines.crowded)
    aptc_warn(job, "The clusters leave no matrix between them, so they have no fitted values.");
  if (fit->axis.z != 1)
    aptc_warn(job,
              "The blur shows the tip's axis to be along (%.2f, %.2f, %.2f), and not along z. The "
              "fit and the two resolutions take that axis.",
              fit->axis.x, fit->axis.y, fit->axis.z);
  if (fit->contradicted)
    aptc_warn(job, "The clusters' edges do not agree with the resolution that was given, so the "
                   "fitted values may be wrong. Leave it out to have it fitted.");
  for (int p = 0; p < fit->population_count; p++)
    warn_of_population(job, e, p);
}
