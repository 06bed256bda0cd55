/* The composition along a cylinder. */
#include "Analyses/digests.h"
#include "Chemistry/channels.h"
#include "Profiles/excess.h"
#include "Profiles/extent.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"

aptc_profile_options aptc_profile_defaults(void) {
  return (aptc_profile_options){.radius = APTC_DEFAULT_PROFILE_RADIUS,
                                .bin_width = APTC_DEFAULT_PROFILE_BIN_WIDTH};
}

static bool refuse_empty(aptc_job *job, const aptc_specimen *specimen) {
  aptc_box box;
  return aptc_find_extent(job, &specimen->block, specimen->census.atom_total, &box) &&
         aptc_refuse(job,
                     "The cylinder holds no atoms; the specimen spans x from %.4g to %.4g, y from "
                     "%.4g to %.4g and z from %.4g to %.4g nm.",
                     box.low[0], box.high[0], box.low[1], box.high[1], box.low[2], box.high[2]);
}

/* Along z through the whole tip, from its thinner end. */
static bool lay_along_tip(aptc_job *job, const aptc_specimen *specimen, aptc_profile_options *o) {
  enum { SLABS = 6 };
  const size_t ions = specimen->census.chemistry.ion_count;
  aptc_cylinder whole;
  aptc_box box;
  if (!aptc_find_extent(job, &specimen->block, specimen->census.atom_total, &box))
    return false;
  for (int axis = 0; axis < 2; axis++)
    o->point1[axis] = o->point2[axis] = (box.low[axis] + box.high[axis]) / 2;
  o->point1[2] = box.low[2];
  o->point2[2] = box.high[2];
  o->radius = hypot(box.high[0] - box.low[0], box.high[1] - box.low[1]) / 2;
  if (!aptc_cylinder_create(job, &specimen->block, o->point1, o->point2, o->radius, &whole))
    return false;
  SCOPED int64_t *counts = aptc_count_along(
      job, &whole, &(aptc_bins){0, whole.length, whole.length / SLABS, SLABS}, ions);
  double first = 0, last = 0;
  for (size_t ion = 0; counts && ion < ions; ion++) {
    first += (double)counts[ion];
    last += (double)counts[(SLABS - 1) * ions + ion];
  }
  if (last < 0.9 * first) /* a rod starts at its low end */
    o->point1[2] = box.high[2], o->point2[2] = box.low[2];
  return counts != NULL;
}

static bool find_profile(aptc_job *job, const aptc_specimen *specimen, aptc_profile_options *o) {
  const bool one_place =
      !aptc_length(aptc_minus(aptc_vector_at(o->point1), aptc_vector_at(o->point2)));
  if (one_place && o->radius == 0 && !lay_along_tip(job, specimen, o))
    return false;
  const aptc_chemistry *chemistry = &specimen->census.chemistry;
  aptc_cylinder cylinder;
  aptc_bins bins;
  if (!aptc_cylinder_create(job, &specimen->block, o->point1, o->point2, o->radius, &cylinder) ||
      !aptc_lay_bins(job, 0, cylinder.length, o->bin_width, &bins) ||
      !aptc_check_range(job, "detection efficiency", o->detection_efficiency, 0, 1))
    return false;
  /* The labels are in the input's order, and counting needs no atom to be with its owner. */
  int64_t labelled = o->cluster_id != NULL;
  aptc_block input = specimen->block;
  input.atoms = specimen->input;
  if (!aptc_maximum(job, &labelled, 1))
    return false;
  cylinder.block = labelled ? &input : cylinder.block;
  cylinder.cluster_id = o->cluster_id;
  aptc_plan_stages(job, 1 + o->excess);
  aptc_stage(job, "Profile");
  SCOPED int64_t *counts = aptc_count_along(job, &cylinder, &bins, chemistry->ion_count);
  if (!counts || !aptc_report_profile(job, &bins, &specimen->census, counts))
    return false;
  if (specimen->census.channels)
    aptc_warn_of_ranging(job, &specimen->census.channels->model);
  const double *atoms = aptc_table_values(aptc_report_table(job->report, "profile"), "Atoms");
  double total = 0, blank = 0;
  for (size_t bin = 0; bin < bins.count; bin++) {
    total += atoms[bin];
    blank += atoms[bin] < APTC_FEWEST_ATOMS ? atoms[bin] : 0;
  }
  if (total == 0)
    return refuse_empty(job, specimen);
  if (blank > 0.1 * total)
    aptc_warn(job,
              "%.0f %% of the atoms are in bins that are blank, with under %d each; raise the bin "
              "width or the radius.",
              100 * blank / total, APTC_FEWEST_ATOMS);
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "atoms", (int64_t)total);
  aptc_put(job, summary, 0, "length_nm", cylinder.length);
  aptc_put(job, summary, 0, "radius_nm", cylinder.radius);
  for (int axis = 0; axis < 3; axis++) {
    aptc_put(job, aptc_add_table(job, "axis", 3), axis, "point1", o->point1[axis]);
    aptc_put(job, aptc_add_table(job, "axis", 3), axis, "point2", o->point2[axis]);
  }
  if (!o->excess)
    return true;
  aptc_stage(job, "Excess");
  cylinder.block = &input;
  return aptc_report_excess(job, &cylinder, chemistry, o->detection_efficiency);
}

aptc_status aptc_profile(aptc_context *context, aptc_specimen *specimen,
                         const aptc_profile_options *options, aptc_report **report) {
  aptc_job job;
  aptc_profile_options settled = *options;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_profile(&job, specimen, &settled);
  aptc_digest_profile(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
