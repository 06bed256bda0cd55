#include "Fitting/members.h"

#include "Search/cover.h"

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
    PUSH(g->job, g->atoms, sampled, g->place << INDEX_BITS | index,
         {atoms->offset[0][i], atoms->offset[1][i], atoms->offset[2][i]},
         g->fit->survey->census->is_solute[aptc_ion(block, atoms->atom[i])] != 0);
  }
}

/* Counts all atoms in the generous ellipsoid, whichever cluster they are nearest to. */
static int64_t fill_room(const aptc_job *job, const aptc_grid *grid, aptc_fit_member *m) {
  const aptc_outline *o = m->outline;
  aptc_vector axes[3];
  m->room = 4 * M_PI / 3;
  for (int a = 0; a < 3; a++) {
    const double inverse = sqrtf(o->inverse[APTC_GENEROUS][a]);
    axes[a] = aptc_scaled(aptc_vector_at(o->shape->axes[a]), inverse);
    m->room /= inverse;
  }
  const bool near = !job->team || aptc_reaches(grid->block, job->rank, o->shape->centre, o->reach);
  return near ? aptc_count_within(grid, o->shape->centre, axes) : 0;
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
  SCOPED int64_t *in_room = NEW(job, int64_t, count);
  if (!in_room || !aptc_lists_create(job, &lists))
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (size_t i = 0; i < count; i++) {
    const double atoms = members[i].counted->core_atoms / pow(aptc_core_size, 3);
    const double share = count > 10 ? most_atoms : 10 * most_atoms;
    members[i].kept = fmin(share / (atoms + 1), 1);
    in_room[i] = fill_room(job, fit->survey->grid, &members[i]);
    aptc_visit_near(
        job, &fit->outlines, members[i].cluster, 0, gather_atoms,
        &(gatherer){job, fit, (int64_t)i, members[i].kept, &lists.of[omp_get_thread_num()]});
  }
  if (!aptc_lists_join(job, &lists, sizeof(sampled), &all) ||
      !aptc_share(job, &all, sizeof(sampled)) || !aptc_sum(job, in_room, count))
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
    members[place].room_atoms = fit->measures->at_surface[members[place].cluster]
                                    ? members[place].room / pow(fit->spacing, 3)
                                    : (double)GREATER(in_room[place], 1);
    members[place].bundles = next;
    members[place].count = (own + APTC_LANES - 1) / APTC_LANES;
  }
  return bundles;
}
