#include "Fitting/members.h"

#include <omp.h>

static const double most_atoms = 3000; /* of a member; a larger one is thinned */

enum { INDEX_BITS = 48 };

typedef struct {
  int64_t key; /* the member's place, above the atom's index */
  float at[3], solute;
} sampled;

typedef struct {
  aptc_job *job;
  const aptc_fit *fit;
  const aptc_outline *outline;
  int64_t place;
  double kept;
  aptc_list *atoms;
} gatherer;

static void gather_atoms(void *data, const aptc_near_atoms *atoms) {
  const gatherer *g = data;
  const aptc_block *block = g->fit->survey->grid->block;
  for (int meant = 0; meant < atoms->count; meant++) {
    const int i = atoms->place[meant];
    const int64_t index = aptc_index(block, atoms->atom[i]);
    if (atoms->layer[i] > APTC_GENEROUS || !aptc_drawn(0, index, g->kept))
      continue;
    float at[3];
    for (int axis = 0; axis < 3; axis++) {
      const double *way = g->outline->shape->axes[axis];
      at[axis] = (float)((way[0] * atoms->offset[0][i] + way[1] * atoms->offset[1][i] +
                          way[2] * atoms->offset[2][i]) /
                         g->outline->half[axis]);
    }
    PUSH(g->job, g->atoms, sampled, g->place << INDEX_BITS | index, {at[0], at[1], at[2]},
         g->fit->survey->census->is_solute[aptc_ion(block, atoms->atom[i])] != 0);
  }
}

/* By rising key, a byte at a time. Leaves the atoms in one of the two arrays, and returns that. */
static sampled *sort_atoms(sampled *atoms, sampled *spare, size_t count) {
  int64_t differing = 0;
  for (size_t i = 0; i < count; i++)
    differing |= atoms[i].key ^ atoms[0].key;
  for (int shift = 0; shift < 64; shift += 8) {
    if (!(differing >> shift & 255))
      continue;
    size_t start[257] = {0};
    for (size_t i = 0; i < count; i++)
      start[(atoms[i].key >> shift & 255) + 1]++;
    for (int digit = 0; digit < 256; digit++)
      start[digit + 1] += start[digit];
    for (size_t i = 0; i < count; i++)
      spare[start[atoms[i].key >> shift & 255]++] = atoms[i];
    sampled *sorted = spare;
    spare = atoms;
    atoms = sorted;
  }
  return atoms;
}

aptc_bundle *aptc_gather_members(aptc_job *job, const aptc_fit *fit, aptc_fit_member *members,
                                 size_t count) {
  SCOPED_BY(aptc_lists_free) aptc_lists lists = {0};
  SCOPED_BY(aptc_list_free) aptc_list all = {0};
  if (!aptc_lists_create(job, &lists))
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t i = 0; i < count; i++) {
    const aptc_outline *o = members[i].outline;
    const double atoms = members[i].counted->core_atoms / pow(aptc_core_size, 3);
    const double share = count > 10 ? most_atoms : 10 * most_atoms;
    aptc_visit_near(
        job, &fit->outlines, o - fit->outlines.outlines, 0, gather_atoms,
        &(gatherer){job, fit, o, (int64_t)i, share / (atoms + 1), &lists.of[omp_get_thread_num()]});
  }
  if (!aptc_lists_join(job, &lists, sizeof(sampled), &all) ||
      !aptc_share(job, &all, sizeof(sampled)))
    return NULL;
  SCOPED sampled *spare = NEW(job, sampled, all.count);
  aptc_bundle *bundles = spare ? ZEROS(job, aptc_bundle, all.count / APTC_LANES + count) : NULL;
  if (!bundles)
    return NULL;
  const sampled *atoms = sort_atoms(all.items, spare, all.count);
  aptc_bundle *next = bundles;
  for (size_t place = 0, i = 0; place < count; next += members[place++].count) {
    size_t own = 0;
    for (; i < all.count && (size_t)(atoms[i].key >> INDEX_BITS) == place; i++, own++) {
      aptc_bundle *bundle = next + own / APTC_LANES;
      for (int axis = 0; axis < 3; axis++)
        bundle->at[axis][own % APTC_LANES] = atoms[i].at[axis];
      bundle->solute[own % APTC_LANES] = atoms[i].solute;
      bundle->present[own % APTC_LANES] = 1;
    }
    members[place].bundles = next;
    members[place].count = (own + APTC_LANES - 1) / APTC_LANES;
  }
  return bundles;
}
