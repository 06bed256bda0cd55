#include "Simulation/microstructure.h"

#include "Simulation/streams.h"

static const double fine_step = 0.05; /* of sums over the geometry, nm */
/* Waves of this length, in nm, are most unlike themselves 25 nm away. */
static const double wander_wavelength = 35;

static aptc_vector on_boundary(const aptc_defect *b, double u, double v) {
  aptc_vector flat = aptc_moved(aptc_moved(b->centre, b->across[0], u), b->across[1], v);
  return aptc_moved(flat, b->axis, b->curvature * (u * u + v * v) / 2);
}

static aptc_vector on_dislocation(const aptc_defect *d, double t) {
  return aptc_moved(aptc_moved(d->centre, d->axis, t), d->across[0], d->curvature * t * t / 2);
}

/* The length of a parabola for each unit along its base, at that distance from the middle. */
static double stretch(const aptc_defect *defect, double distance) {
  return sqrt(1 + defect->curvature * distance * defect->curvature * distance);
}

double aptc_above_boundary(const aptc_defect *b, aptc_vector at) {
  aptc_vector offset = aptc_minus(at, b->centre);
  double height = aptc_dot(offset, b->axis);
  double square = GREATER(aptc_dot(offset, offset) - height * height, 0);
  return (height - b->curvature * square / 2) / stretch(b, sqrt(square));
}

double aptc_from_dislocation(const aptc_defect *d, aptc_vector at) {
  aptc_vector offset = aptc_minus(at, d->centre);
  double t = aptc_dot(offset, d->axis), beside = aptc_dot(offset, d->across[1]);
  double above = (aptc_dot(offset, d->across[0]) - d->curvature * t * t / 2) / stretch(d, t);
  return sqrt(above * above + beside * beside);
}

/* No point of the tip is farther than this from a defect's centre. */
static double full_span(const aptc_tip_options *o) {
  return o->length + 2 * aptc_shank_radius_at(o, o->length);
}

double aptc_boundary_area(const aptc_microstructure *m) {
  enum { STEPS = 600 };
  double step = full_span(m->options) / STEPS, area = 0;
  for (int i = -STEPS; m->has_boundary && i <= STEPS; i++)
    for (int j = -STEPS; j <= STEPS; j++)
      if (aptc_in_tip(m->options, on_boundary(&m->boundary, i * step, j * step)))
        area += step * step * stretch(&m->boundary, step * hypot(i, j));
  return area;
}

double aptc_dislocation_length(const aptc_microstructure *m, int number) {
  int steps = (int)(full_span(m->options) / fine_step);
  double length = 0;
  for (int i = -steps; i <= steps; i++)
    if (aptc_in_tip(m->options, on_dislocation(&m->dislocations[number], i * fine_step)))
      length += fine_step * stretch(&m->dislocations[number], i * fine_step);
  return length;
}

typedef struct {
  aptc_job *job;
  aptc_microstructure *made;
  gsl_rng *random;
  aptc_vector variants[3]; /* the cube axes, along which plates and needles lie */
} builder;

static double within(const builder *b, double half_width) {
  return gsl_ran_flat(b->random, -half_width, half_width);
}

static aptc_defect defect_at(const aptc_tip_options *o, aptc_vector centre, aptc_vector axis) {
  aptc_defect defect = {centre, axis, .curvature = 2 * o->bow / (o->radius * o->radius)};
  aptc_perpendiculars(axis, defect.across);
  return defect;
}

static void lay_defects(const builder *b) {
  const aptc_tip_options *o = b->made->options;
  double tilt = o->boundary_tilt * M_PI / 180;
  b->made->boundary =
      defect_at(o, (aptc_vector){0, 0, o->length / 2}, (aptc_vector){sin(tilt), 0, cos(tilt)});
  for (int i = 0; i < o->dislocations; i++) {
    aptc_vector centre;
    centre.x = within(b, o->radius / 3);
    centre.y = within(b, o->radius / 3);
    centre.z = o->length / 2 + within(b, o->length / 3);
    b->made->dislocations[i] = defect_at(o, centre, aptc_any_way(b->random));
  }
}

static aptc_particle draw_particle(const builder *b, const aptc_tip_population *p, int number) {
  double sigma = sqrt(log1p(p->spread * p->spread));
  double deviation = gsl_ran_ugaussian(b->random);
  double radius = p->radius * exp(sigma * CLAMP(deviation, -3, 3) - sigma * sigma / 2);
  double across = radius / cbrt(p->aspect_ratio);
  return (aptc_particle){.axis = b->variants[gsl_rng_uniform_int(b->random, 3)],
                         .across = across,
                         .along = across * p->aspect_ratio,
                         .concentration = p->concentration,
                         .population = number};
}

/* Anywhere in the box around the tip, or on a defect. */
static aptc_vector draw_place(const builder *b, aptc_site site, double margin) {
  const aptc_microstructure *m = b->made;
  const aptc_tip_options *o = m->options;
  double u = within(b, 1), v = within(b, 1), span = full_span(o);
  if (site == APTC_ON_BOUNDARY)
    return on_boundary(&m->boundary, u * span, v * span);
  if (site == APTC_ON_DISLOCATIONS)
    return on_dislocation(&m->dislocations[gsl_rng_uniform_int(b->random, o->dislocations)],
                          u * span);
  double side = aptc_shank_radius_at(o, o->length) + margin;
  return (aptc_vector){u * side, v * side, o->length / 2 + within(b, o->length / 2 + margin)};
}

/* Two convex bodies are apart if a plane parts them. A few planes are tried. */
static bool are_apart(const aptc_particle *p, const aptc_particle *q, double gap) {
  aptc_vector between = aptc_minus(q->centre, p->centre);
  if (aptc_length(between) > fmax(p->across, p->along) + fmax(q->across, q->along) + gap)
    return true;
  const aptc_vector ways[] = {between,
                              p->axis,
                              q->axis,
                              aptc_cross(p->axis, q->axis),
                              aptc_moved(between, p->axis, -aptc_dot(between, p->axis)),
                              aptc_moved(between, q->axis, -aptc_dot(between, q->axis))};
  for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
    aptc_vector way = aptc_unit(ways[i]);
    if (fabs(aptc_dot(between, way)) >=
        aptc_particle_reach(p, way) + aptc_particle_reach(q, way) + gap)
      return true;
  }
  return false;
}

static int slab_at(const aptc_microstructure *m, const aptc_particle *p, int side) {
  double reach = APTC_FIELD_OF_ACTION * aptc_particle_reach(p, (aptc_vector){0, 0, 1});
  return (int)CLAMP(p->centre.z + side * (reach + m->options->gap), 0, m->slab_count - 1);
}

static bool has_room(const aptc_microstructure *m, const aptc_particle *p) {
  const aptc_particle *all = m->particles.items;
  for (int slab = slab_at(m, p, -1), last = slab_at(m, p, 1); slab <= last; slab++)
    for (size_t i = 0; i < m->slabs[slab].count; i++)
      if (!are_apart(p, &all[((int32_t *)m->slabs[slab].items)[i]], m->options->gap))
        return false;
  return true;
}

static void add_particle(const builder *b, aptc_particle p) {
  aptc_microstructure *m = b->made;
  for (int slab = slab_at(m, &p, -1), last = slab_at(m, &p, 1); slab <= last; slab++)
    PUSH(b->job, &m->slabs[slab], int32_t, (int32_t)m->particles.count);
  aptc_particle *added = aptc_list_grow(b->job, &m->particles, 1, sizeof p);
  if (added)
    *added = p;
}

static bool lies_inside(const aptc_tip_options *o, const aptc_particle *p) {
  aptc_vector out = aptc_unit((aptc_vector){p->centre.x, p->centre.y, 0});
  const aptc_vector ways[] = {
      out, aptc_unit((aptc_vector){out.x, out.y, -1}), {0, 0, -1}, {0, 0, 1}};
  bool inside = true;
  for (int i = 0; i < 4; i++)
    inside &= aptc_in_tip(o, aptc_moved(p->centre, ways[i], aptc_particle_reach(p, ways[i])));
  return inside;
}

static bool avoids_loops(const aptc_microstructure *m, const aptc_particle *p) {
  return aptc_clear_of_loops(m->loops, m->plan->loops, p->centre,
                             fmax(p->across, p->along) + m->options->gap);
}

enum { TRIALS = 100000 };

static bool refuse_crowding(const builder *b, int number) {
  return aptc_refuse(b->job, "The precipitates of population %d do not fit into the tip.", number);
}

/* A counted population lies wholly inside, and off the loops. */
static bool place_counted(const builder *b, const aptc_tip_population *population, int number) {
  const aptc_tip_options *o = b->made->options;
  for (int placed = 0; placed < population->count && aptc_poll(b->job);) {
    int together = population->site == APTC_IN_PAIRS && placed + 1 < population->count ? 2 : 1;
    aptc_particle p[2];
    for (int i = 0; i < 2; i++)
      p[i] = draw_particle(b, population, number);
    bool fits = false;
    for (int trial = 0; !fits && trial < TRIALS; trial++) {
      aptc_vector way = aptc_any_way(b->random);
      p[0].centre = draw_place(b, population->site, 0);
      p[1].centre = aptc_moved(
          p[0].centre, way, aptc_particle_reach(p, way) + aptc_particle_reach(p + 1, way) + o->gap);
      fits = true;
      for (int i = 0; i < together; i++)
        fits = fits && lies_inside(o, p + i) && has_room(b->made, p + i) &&
               avoids_loops(b->made, p + i);
    }
    if (!fits)
      return refuse_crowding(b, number);
    for (int i = 0; i < together; i++, placed++)
      add_particle(b, p[i]);
  }
  return aptc_ok(b->job);
}

/* The material's own go on beyond the tip, whose surface cuts them as it does real ones. */
static bool place_throughout(const builder *b, const aptc_tip_population *population,
                             double per_nm3, int number) {
  const aptc_tip_options *o = b->made->options;
  double margin = 2 * population->radius *
                  cbrt(fmax(pow(population->aspect_ratio, 2), 1 / population->aspect_ratio));
  double side = 2 * (aptc_shank_radius_at(o, o->length) + margin);
  int64_t count = llrint(per_nm3 * side * side * (o->length + 2 * margin));
  for (int64_t placed = 0; placed < count && aptc_poll(b->job); placed++) {
    aptc_particle p = draw_particle(b, population, number);
    int trial = 0;
    do
      p.centre = draw_place(b, APTC_ANYWHERE, margin);
    while (!has_room(b->made, &p) && ++trial < TRIALS / 100);
    if (trial == TRIALS / 100)
      return refuse_crowding(b, number);
    add_particle(b, p);
  }
  return aptc_ok(b->job);
}

static bool follow_plan(aptc_job *job, aptc_microstructure *m) {
  const aptc_tip_options *o = m->options;
  const aptc_tip_plan *plan = m->plan;
  if (plan->spinodal_wavelength > 0)
    aptc_waves_create(job, o, plan->spinodal_wavelength, APTC_SPINODAL_STREAM, &m->spinodal);
  if (plan->wander > 1)
    aptc_waves_create(job, o, wander_wavelength, APTC_WANDER_STREAM, &m->wander);
  return aptc_ok(job) && aptc_place_poles(job, o, plan, &m->poles) &&
         aptc_place_loops(job, o, plan, m->loops);
}

bool aptc_microstructure_create(aptc_job *job, const aptc_tip_options *o, const aptc_tip_plan *plan,
                                aptc_microstructure *m) {
  const aptc_recipe *recipe = aptc_recipe_of(o->material);
  double matrix = aptc_tip_matrix_concentration(o);
  *m = (aptc_microstructure){
      o,
      plan,
      recipe,
      {matrix, o->second_grain_concentration ? o->second_grain_concentration : matrix},
      .has_boundary = o->second_grain_concentration > 0 || o->boundary_excess != 0,
      .slab_count = (int)o->length + 1};
  m->slabs = ZEROS(job, aptc_list, m->slab_count);
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, o->seed, 0);
  if (!m->slabs || !random || !follow_plan(job, m))
    return false;
  builder b = {.job = job, .made = m, .random = random};
  b.variants[2] = aptc_any_way(random);
  aptc_perpendiculars(b.variants[2], b.variants);
  lay_defects(&b);
  int own = 0;
  while (o->material_precipitates && own < APTC_MOST_KINDS && recipe->kinds[own].per_nm3 > 0)
    own++;
  /* The counted ones go first, since they have less choice. */
  for (int i = 0; i < o->population_count; i++)
    if (!place_counted(&b, &o->populations[i], own + i + 1))
      return false;
  for (int i = 0; i < own; i++)
    if (!place_throughout(&b, &recipe->kinds[i].population, recipe->kinds[i].per_nm3, i + 1))
      return false;
  return true;
}

void aptc_microstructure_free(aptc_microstructure *m) {
  for (int slab = 0; m->slabs && slab < m->slab_count; slab++)
    aptc_list_free(&m->slabs[slab]);
  aptc_free(m->slabs);
  aptc_list_free(&m->particles);
}
