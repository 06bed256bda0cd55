/* The lattice is made plane by plane along z, in the order of evaporation. Each plane has a random
 * stream of its own, so that any slab can be made alone. The second grain is turned about z. */
#include "Simulation/tip.h"

#include "Simulation/arrays.h"
#include "Simulation/bursts.h"
#include "Simulation/matrix.h"
#include "Support/random.h"

#include <gsl/gsl_randist.h>

static const double grain_turn = 0.5; /* radians */
static const double cell_width = 2;   /* of the squares that list a plane's particles, nm */

typedef struct {
  aptc_job *job;
  const aptc_microstructure *made;
  int plane;
  double z, radius;
  int cells;
  aptc_list *near; /* the particles (int32_t) that act on each square */
  gsl_rng *random;
  aptc_tip *tip; /* NULL while the atoms are only counted */
  int64_t atom;
} plane_maker;

static int cell_at(const plane_maker *p, double coordinate) {
  return (int)CLAMP((coordinate + p->radius) / cell_width, 0, p->cells - 1);
}

static void list_particles(const plane_maker *p) {
  const aptc_list *slab = &p->made->slabs[(int)p->z];
  for (size_t i = 0; i < slab->count; i++) {
    int32_t number = ((int32_t *)slab->items)[i];
    const aptc_particle *particle = (aptc_particle *)p->made->particles.items + number;
    aptc_vector at = particle->centre;
    double dx = APTC_FIELD_OF_ACTION * aptc_particle_reach(particle, (aptc_vector){1, 0, 0});
    double dy = APTC_FIELD_OF_ACTION * aptc_particle_reach(particle, (aptc_vector){0, 1, 0});
    for (int y = cell_at(p, at.y - dy); y <= cell_at(p, at.y + dy); y++)
      for (int x = cell_at(p, at.x - dx); x <= cell_at(p, at.x + dx); x++)
        PUSH(p->job, &p->near[y * p->cells + x], int32_t, number);
  }
}

/* Returns the particle that holds a site, from 1, and adds what magnification moves the site by.
 * A particle is scaled across the tip, less so if it is thin, and the matrix around it follows. */
static int32_t feel_particles(const plane_maker *p, aptc_vector site, aptc_vector *seen) {
  const aptc_list *near = &p->near[cell_at(p, site.y) * p->cells + cell_at(p, site.x)];
  int32_t holder = 0;
  for (size_t i = 0; i < near->count; i++) {
    int32_t number = ((int32_t *)near->items)[i];
    const aptc_particle *q = (aptc_particle *)p->made->particles.items + number;
    aptc_vector offset = aptc_minus(site, q->centre);
    double along = aptc_dot(offset, q->axis), across = aptc_dot(offset, offset) - along * along;
    double square = across / (q->across * q->across) + along * along / (q->along * q->along);
    if (square >= APTC_FIELD_OF_ACTION * APTC_FIELD_OF_ACTION)
      continue;
    holder = square <= 1 ? number + 1 : holder;
    double roundness = LESSER(q->across, q->along) / GREATER(q->across, q->along);
    double share =
        square <= 1 ? 1 : (APTC_FIELD_OF_ACTION - sqrt(square)) / (APTC_FIELD_OF_ACTION - 1);
    offset.z = 0;
    *seen = aptc_moved(*seen, offset, (p->made->options->magnification - 1) * roundness * share);
  }
  return holder;
}

static uint16_t draw_ion(const plane_maker *p, double concentration, bool in_precipitate) {
  const aptc_element *elements = p->made->recipe->elements;
  bool solute = gsl_rng_uniform(p->random) < concentration;
  double left = gsl_rng_uniform(p->random);
  int ion = 0;
  for (int i = 0; elements[i].name && left >= 0; i++)
    if (elements[i].solute == solute) {
      left -= in_precipitate ? elements[i].in_precipitates : elements[i].in_matrix;
      ion = i + 1;
    }
  return (uint16_t)ion;
}

static void detect(const plane_maker *p, aptc_vector site, int grain) {
  const aptc_tip_options *o = p->made->options;
  aptc_tip *tip = p->tip;
  aptc_vector seen = site;
  int32_t holder = tip->precipitate[p->atom] = feel_particles(p, site, &seen);
  double concentration = aptc_tip_matrix_at(p->made, site, grain, &tip->feature[p->atom]);
  if (holder)
    concentration = ((aptc_particle *)p->made->particles.items)[holder - 1].concentration;
  tip->ion[p->atom] = draw_ion(p, concentration, holder);
  float *position = tip->positions + 3 * p->atom;
  position[0] = (float)(seen.x + gsl_ran_gaussian_ziggurat(p->random, o->lateral_blur));
  position[1] = (float)(seen.y + gsl_ran_gaussian_ziggurat(p->random, o->lateral_blur));
  position[2] = (float)(seen.z + gsl_ran_gaussian_ziggurat(p->random, o->depth_blur));
}

/* `luck` is uniform from 0 to 1. */
static bool is_detected(const aptc_microstructure *m, aptc_vector site, double luck) {
  double efficiency = m->options->detection_efficiency;
  if (aptc_has_poles(&m->poles) && aptc_in_pole_or_zone_line(m->options, &m->poles, site))
    efficiency *= APTC_POLE_YIELD;
  return luck < efficiency;
}

/* Sites are (i, j, plane) in half lattice constants: all even or all odd in bcc, and with an even
 * sum in fcc. */
static void walk_grain(plane_maker *p, int grain) {
  const aptc_microstructure *m = p->made;
  double half = m->recipe->lattice_constant / 2, cosine = cos(grain * grain_turn),
         sine = sin(grain * grain_turn);
  uint64_t losses = aptc_hash(aptc_hash(m->options->seed, 1), 2 * (uint64_t)p->plane + grain),
           site_number = 0;
  int last = (int)(p->radius / half);
  for (int j = -last; j <= last; j++) {
    if (m->recipe->bcc && (j + p->plane) % 2)
      continue;
    int parity = m->recipe->bcc ? p->plane : p->plane + j;
    for (int i = -last + abs(last + parity) % 2; i <= last; i += 2) {
      aptc_vector site = {half * (i * cosine - j * sine), half * (i * sine + j * cosine), p->z};
      double luck = (double)(aptc_hash(losses, site_number++) >> 11) * 0x1p-53;
      if (!is_detected(m, site, luck) ||
          site.x * site.x + site.y * site.y >= p->radius * p->radius ||
          (m->has_boundary && (aptc_above_boundary(&m->boundary, site) > 0) != grain))
        continue;
      if (p->tip)
        detect(p, site, grain);
      p->atom++;
    }
  }
}

/* Fills in the plane's atoms from `atom` on, if there is a tip. Returns the atom after its last. */
static int64_t make_plane(aptc_job *job, const aptc_microstructure *m, int plane, aptc_tip *tip,
                          int64_t atom) {
  plane_maker p = {job,        m,           plane, plane * m->recipe->lattice_constant / 2,
                   .tip = tip, .atom = atom};
  p.radius = aptc_tip_radius_at(m->options, p.z);
  p.cells = tip ? (int)(2 * p.radius / cell_width) + 1 : 0;
  SCOPED aptc_list *near = p.near = ZEROS(job, aptc_list, (size_t)p.cells * p.cells);
  SCOPED_BY(aptc_random_free)
  gsl_rng *random = p.random = aptc_random_create(job, m->options->seed, plane + 1);
  if (!near || !random)
    return atom;
  if (tip)
    list_particles(&p);
  for (int grain = 0; grain <= m->has_boundary && aptc_ok(job); grain++)
    walk_grain(&p, grain);
  for (int cell = 0; cell < p.cells * p.cells; cell++)
    aptc_list_free(&near[cell]);
  return p.atom;
}

bool aptc_measure_tip(aptc_job *job, const aptc_microstructure *m, aptc_tip *tip) {
  const aptc_tip_options *o = m->options;
  int64_t all = (int64_t)ceil(2 * o->length / m->recipe->lattice_constant);
  int first = (int)(all * o->piece / o->pieces),
      planes = (int)(all * (o->piece + 1) / o->pieces) - first;
  SCOPED int64_t *start = ZEROS(job, int64_t, planes + 1);
  if (!start)
    return false;
  bool bursts = m->plan->burst_share > 0;
  aptc_plan_stages(job, 2 + bursts);
  aptc_stage(job, "Lattice");
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int plane = 0; plane < planes; plane++)
    if (aptc_tick(job, (double)plane / planes))
      start[plane + 1] = make_plane(job, m, first + plane, NULL, 0);
  for (int plane = 0; plane < planes; plane++)
    start[plane + 1] += start[plane];
  aptc_tip_allocate(job, start[planes], tip);
  aptc_stage(job, "Atoms");
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int plane = 0; plane < planes; plane++)
    if (aptc_tick(job, (double)plane / planes))
      make_plane(job, m, first + plane, tip, start[plane]);
  if (!bursts || !aptc_ok(job))
    return aptc_ok(job);
  aptc_stage(job, "Bursts");
  return aptc_add_bursts(job, m, (aptc_planes){first, planes, start}, tip);
}
