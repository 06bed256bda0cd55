/* The simulated alloy of section 2. The lattice is made plane by plane along z, each plane from
 * its own random streams, so that any slab can be made alone. Sites are (i, j, plane) in half
 * lattice constants, with an even sum. */
#include "Simulation/alloy.h"

#include "Simulation/precipitates.h"
#include "Support/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

enum { SHELL = -1 };

typedef struct {
  aptc_job *job;
  const aptc_alloy_options *options;
  int span[3]; /* of the box, in half lattice constants */
  int first_plane, planes;
  size_t plane_sites;
  uint8_t *lost; /* by site of the slab */
  aptc_list precipitates;
  aptc_list *in_plane; /* the precipitates that reach into each plane of the slab */
} lattice;

static int wrapped(int at, int span) {
  return (at % span + span) % span;
}

static size_t site_in_plane(const lattice *l, int i, int j) {
  return (size_t)wrapped(j, l->span[1]) * (l->span[0] / 2) + wrapped(i, l->span[0]) / 2;
}

typedef struct {
  int step[3];
} offset;

/* The sites that go with a lost one: all up to `certain`, and a random choice of those from there
 * to `end`, which are equally far. */
typedef struct {
  offset sites[(2 * APTC_LOSS_REACH + 1) * (2 * APTC_LOSS_REACH + 1) * (2 * APTC_LOSS_REACH + 1)];
  int certain, end;
} loss_pattern;

static void find_pattern(int lost, loss_pattern *pattern) {
  int count = 0;
  for (int square = 0; count < lost; square += 2) {
    pattern->certain = count;
    for (int k = -APTC_LOSS_REACH; k <= APTC_LOSS_REACH; k++)
      for (int j = -APTC_LOSS_REACH; j <= APTC_LOSS_REACH; j++)
        for (int i = -APTC_LOSS_REACH; i <= APTC_LOSS_REACH; i++)
          if (i * i + j * j + k * k == square)
            pattern->sites[count++] = (offset){{i, j, k}};
  }
  pattern->end = count;
}

/* Each site starts a loss with the probability that leaves a share eta of all sites. */
static void lose_from_plane(const lattice *l, int plane, const loss_pattern *pattern) {
  const aptc_alloy_options *o = l->options;
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(l->job, o->seed, 2 * plane);
  double starts = 1 - pow(o->detection_efficiency, 1.0 / o->correlated_loss);
  if (o->correlated_loss == 1) {
    uint8_t *lost = l->lost + (plane - l->first_plane) * l->plane_sites;
    for (size_t site = 0; random && site < l->plane_sites; site++)
      lost[site] = gsl_rng_uniform(random) < starts;
    return;
  }
  for (int j = 0; random && j < l->span[1]; j++)
    for (int i = (j + plane) % 2; i < l->span[0]; i += 2) {
      int wanted = gsl_rng_uniform(random) < starts ? o->correlated_loss : 0;
      for (int n = 0; wanted > 0; n++) {
        if (n >= pattern->certain && (int)gsl_rng_uniform_int(random, pattern->end - n) >= wanted)
          continue;
        wanted--;
        const int *step = pattern->sites[n].step;
        int in_slab = wrapped(plane + step[2], l->span[2]) - l->first_plane;
        if (in_slab >= 0 && in_slab < l->planes)
          __atomic_store_n(
              &l->lost[in_slab * l->plane_sites + site_in_plane(l, i + step[0], j + step[1])], 1,
              __ATOMIC_RELAXED);
      }
    }
}

static bool lose_atoms(const lattice *l) {
  SCOPED loss_pattern *pattern = ZEROS(l->job, loss_pattern, 1);
  if (!pattern)
    return false;
  find_pattern(l->options->correlated_loss, pattern);
  int margin = l->options->correlated_loss > 1 ? APTC_LOSS_REACH : 0;
  int count = LESSER(l->planes + 2 * margin, l->span[2]);
#pragma omp parallel for num_threads(l->job->threads) schedule(dynamic)
  for (int n = 0; n < count; n++)
    if (aptc_tick(l->job, (double)n / count))
      lose_from_plane(l, wrapped(l->first_plane - margin + n, l->span[2]), pattern);
  return aptc_ok(l->job);
}

typedef struct {
  int32_t number;
  int plane; /* not wrapped, so that it is near the precipitate's centre */
} section;

static bool find_sections(const lattice *l) {
  const aptc_precipitate *all = l->precipitates.items;
  for (size_t number = 0; number < l->precipitates.count; number++) {
    double z = all[number].centre[2], radius = aptc_outer_radius(&all[number]);
    for (int plane = (int)ceil(2 * (z - radius)); plane <= 2 * (z + radius); plane++) {
      int in_slab = wrapped(plane, l->span[2]) - l->first_plane;
      if (in_slab >= 0 && in_slab < l->planes)
        PUSH(l->job, &l->in_plane[in_slab], section, (int32_t)number, plane);
    }
  }
  return aptc_ok(l->job);
}

static void paint_section(const lattice *l, section cut, int32_t *owner) {
  const aptc_precipitate *p = (aptc_precipitate *)l->precipitates.items + cut.number;
  double z = cut.plane / 2.0 - p->centre[2], outer = aptc_outer_radius(p);
  double radius = sqrt(fmax(outer * outer - z * z, 0));
  for (int j = (int)ceil(2 * (p->centre[1] - radius)); j <= 2 * (p->centre[1] + radius); j++) {
    int first = (int)ceil(2 * (p->centre[0] - radius));
    for (int i = first + wrapped(first + j + cut.plane, 2); i <= 2 * (p->centre[0] + radius);
         i += 2) {
      double x = i / 2.0 - p->centre[0], y = j / 2.0 - p->centre[1];
      double along = x * p->axis[0] + y * p->axis[1] + z * p->axis[2];
      double axial = along * along, radial = x * x + y * y + z * z - axial;
      if (radial / (p->across * p->across) + axial / (p->along * p->along) <= 1)
        owner[site_in_plane(l, i, j)] = cut.number + 1;
      else if (radial / pow(p->across + 1, 2) + axial / pow(p->along + 1, 2) <= 1)
        owner[site_in_plane(l, i, j)] = SHELL;
    }
  }
}

static void fill_plane(const lattice *l, int in_slab, int64_t atom, aptc_alloy *alloy) {
  const aptc_alloy_options *o = l->options;
  const aptc_precipitate *precipitates = l->precipitates.items;
  int plane = l->first_plane + in_slab;
  SCOPED int32_t *owner = ZEROS(l->job, int32_t, l->plane_sites);
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(l->job, o->seed, 2 * plane + 1);
  if (!owner || !random)
    return;
  for (size_t n = 0; n < l->in_plane[in_slab].count; n++)
    paint_section(l, ((section *)l->in_plane[in_slab].items)[n], owner);
  const uint8_t *lost = l->lost + in_slab * l->plane_sites;
  size_t site = 0;
  for (int j = 0; j < l->span[1]; j++)
    for (int i = (j + plane) % 2; i < l->span[0]; i += 2, site++) {
      if (lost[site])
        continue;
      double concentration = owner[site] > 0        ? precipitates[owner[site] - 1].concentration
                             : owner[site] == SHELL ? 0
                                                    : o->matrix_concentration;
      alloy->ion[atom] = gsl_rng_uniform(random) < concentration ? 2 : 1;
      alloy->precipitate[atom] = GREATER(owner[site], 0);
      const int at[3] = {i, j, plane};
      for (int axis = 0; axis < 3; axis++) {
        double cells = at[axis] / 2.0 + gsl_ran_gaussian_ziggurat(random, o->resolution / 2);
        if (cells < 0 || cells >= o->cells[axis])
          cells -= o->cells[axis] * floor(cells / o->cells[axis]);
        float x = (float)(cells * o->lattice_constant);
        alloy->positions[3 * atom + axis] = x < alloy->periodic_box[2 * axis + 1] ? x : 0;
      }
      atom++;
    }
}

static bool fill_lattice(const lattice *l, aptc_alloy *alloy) {
  aptc_job *job = l->job;
  SCOPED int64_t *start = ZEROS(job, int64_t, l->planes + 1);
  if (!start)
    return false;
  for (int plane = 0; plane < l->planes; plane++) {
    int64_t lost = 0;
    for (size_t site = 0; site < l->plane_sites; site++)
      lost += l->lost[plane * l->plane_sites + site];
    start[plane + 1] = start[plane] + (int64_t)l->plane_sites - lost;
  }
  alloy->count = start[l->planes];
  alloy->positions = aptc_allocate_for_caller(job, alloy->count, 3 * sizeof *alloy->positions);
  alloy->ion = aptc_allocate_for_caller(job, alloy->count, sizeof *alloy->ion);
  alloy->precipitate = aptc_allocate_for_caller(job, alloy->count, sizeof *alloy->precipitate);
  alloy->precipitate_count = (int64_t)l->precipitates.count;
  for (int axis = 0; axis < 3; axis++)
    alloy->periodic_box[2 * axis + 1] = l->options->cells[axis] * l->options->lattice_constant;
  aptc_stage(job, "Atoms");
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int plane = 0; plane < l->planes; plane++)
    if (aptc_tick(job, (double)plane / l->planes))
      fill_plane(l, plane, start[plane], alloy);
  return aptc_ok(job);
}

static void free_lattice(lattice *l) {
  for (int plane = 0; l->in_plane && plane < l->planes; plane++)
    aptc_list_free(&l->in_plane[plane]);
  aptc_free(l->in_plane);
  aptc_free(l->lost);
  aptc_list_free(&l->precipitates);
}

bool aptc_make_alloy(aptc_job *job, const aptc_alloy_options *o, aptc_alloy *alloy) {
  SCOPED_BY(free_lattice)
  lattice l = {job, o, .span = {2 * o->cells[0], 2 * o->cells[1], 2 * o->cells[2]}};
  l.first_plane = (int)((int64_t)l.span[2] * o->piece / o->pieces);
  l.planes = (int)((int64_t)l.span[2] * (o->piece + 1) / o->pieces) - l.first_plane;
  l.plane_sites = (size_t)l.span[0] * l.span[1] / 2;
  if (!aptc_afford(job, (double)l.plane_sites * l.planes * (1 + 26 * o->detection_efficiency),
                   "This alloy"))
    return false;
  l.lost = ZEROS(job, uint8_t, l.plane_sites * l.planes);
  l.in_plane = ZEROS(job, aptc_list, l.planes);
  aptc_plan_stages(job, 2);
  aptc_stage(job, "Precipitates");
  return l.lost && l.in_plane && aptc_place_precipitates(job, o, &l.precipitates) &&
         find_sections(&l) && lose_atoms(&l) && fill_lattice(&l, alloy);
}
