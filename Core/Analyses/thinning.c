/* The atoms of an atom map. Each type of ion gets an equal share of the picture, but the solvent a
 * smaller one, and what a rare type cannot use goes to the others. */
#include "Atoms/ions.h"
#include "Search/sites.h"
#include "Support/defaults.h"
#include "Support/report.h"

static const double solvent_share = 0.2;

aptc_view_options aptc_view_defaults(void) {
  return (aptc_view_options){.most = APTC_DEFAULT_SHOWN_ATOMS, .margin = APTC_DEFAULT_SHOWN_MARGIN};
}

/* The ball around the cluster's box, as a centre and a radius. */
static bool find_ball(aptc_job *job, const aptc_block *block, const aptc_view_options *o,
                      double ball[4]) {
  const aptc_atoms *atoms = &block->atoms;
  double anchor[3] = {-INFINITY, -INFINITY, -INFINITY}, bounds[6] = {0};
  if (atoms->count && !o->cluster_id)
    return aptc_refuse(job, "A single cluster needs the atoms of a clusterer as the input.");
  /* Offsets from a corner of its box hold across a periodic boundary. */
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    double at[3];
    if (o->cluster_id[atom] != o->cluster)
      continue;
    aptc_position(atoms, atom, at);
    for (int axis = 0; axis < 3; axis++)
      anchor[axis] = GREATER(anchor[axis], at[axis]);
  }
  if (!aptc_maximum_real(job, anchor, 3))
    return false;
  if (isinf(anchor[0]))
    return aptc_refuse(job, "There is no cluster %d.", o->cluster);
  for (int i = 0; i < 6; i++)
    bounds[i] = -INFINITY;
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    double at[3], offset[3];
    if (o->cluster_id[atom] != o->cluster)
      continue;
    aptc_position(atoms, atom, at);
    aptc_separation(block, anchor, at, offset);
    for (int i = 0; i < 6; i++)
      bounds[i] = GREATER(bounds[i], i % 2 ? offset[i / 2] : -offset[i / 2]);
  }
  if (!aptc_maximum_real(job, bounds, 6))
    return false;
  ball[3] = 0;
  for (int axis = 0; axis < 3; axis++) {
    ball[axis] = anchor[axis] + (bounds[2 * axis + 1] - bounds[2 * axis]) / 2;
    ball[3] = fmax(ball[3], (bounds[2 * axis + 1] + bounds[2 * axis]) / 2 + o->margin);
  }
  return true;
}

static void share_out(const int64_t *counts, int ions, double most, double *shares) {
  double total = 0, low = 0, high = most / solvent_share;
  for (int ion = 0; ion < ions; ion++)
    total += (double)counts[ion];
  for (int round = 0; round < 40; round++) {
    double each = (low + high) / 2, sum = 0;
    for (int ion = 0; ion < ions; ion++) {
      const double count = (double)counts[ion], weight = 2 * count > total ? solvent_share : 1;
      shares[ion] = count ? fmin(weight * fmin(each, most) / count, 1) : 0;
      sum += shares[ion] * count;
    }
    *(sum < most ? &low : &high) = each;
  }
}

static bool thin(aptc_job *job, const aptc_atoms *atoms, const aptc_view_options *o,
                 uint8_t *shown) {
  const int ions = GREATER(atoms->ions.count, 2);
  aptc_block block = {.atoms = *atoms, .periodic = atoms->periodic_box != NULL};
  for (int axis = 0; block.periodic && axis < 3; axis++)
    block.period[axis] = atoms->periodic_box[2 * axis + 1] - atoms->periodic_box[2 * axis];
  double ball[4] = {0};
  SCOPED int64_t *counts = NEW(job, int64_t, ions);
  SCOPED double *shares = NEW(job, double, ions);
  if (!counts || !shares || !aptc_check_range(job, "number of atoms", (double)o->most, 1, 1e12) ||
      !aptc_check_range(job, "margin", o->margin, 0, 1e6) ||
      !aptc_count_ions(job, atoms, ions, counts) ||
      (o->cluster && !find_ball(job, &block, o, ball)))
    return false;
  memset(counts, 0, ions * sizeof *counts);
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    const int ion = aptc_ion(&block, atom);
    shown[atom] = !o->ions || ion >= atoms->ions.count || o->ions[ion];
    if (o->cluster) {
      double at[3], offset[3];
      aptc_position(atoms, atom, at);
      shown[atom] &= aptc_separation(&block, ball, at, offset) <= ball[3] * ball[3];
    }
    counts[ion] += shown[atom];
  }
  if (!aptc_sum(job, counts, ions))
    return false;
  share_out(counts, ions, (double)o->most, shares);
  for (int ion = 0; ion < ions; ion++) { /* a small specimen has few atoms to share */
    double others = -(double)counts[ion];
    for (int other = 0; other < ions; other++)
      others += (double)counts[other];
    if (others > 0 && (double)counts[ion] > others)
      shares[ion] =
          fmin(shares[ion], (o->cluster ? others / 2 : others + 2000) / (double)counts[ion]);
  }
#pragma omp parallel for num_threads(job->threads)
  for (int64_t atom = 0; atom < atoms->count; atom++)
    shown[atom] &=
        aptc_drawn(0, atoms->index ? atoms->index[atom] : atom, shares[aptc_ion(&block, atom)]);
  for (int ion = 0; ion < LESSER(atoms->ions.count, 100); ion++)
    if (counts[ion])
      aptc_say(job, "%s: %.3g %% of %lld shown", atoms->ions.names[ion], 100 * shares[ion],
               (long long)counts[ion]);
  return aptc_ok(job);
}

aptc_status aptc_thin_for_view(aptc_context *context, const aptc_atoms *atoms,
                               const aptc_view_options *options, uint8_t *shown,
                               aptc_report **report) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    thin(&job, atoms, options, shown);
  return aptc_job_end(&job, report);
}
