#include "Analyses/digests.h"
#include "Simulation/arrays.h"
#include "Simulation/tip.h"
#include "Support/defaults.h"
#include "Support/report.h"

#include <string.h>

aptc_tip_options aptc_tip_defaults(void) {
  return (aptc_tip_options){.material_precipitates = APTC_DEFAULT_MATERIAL_PRECIPITATES,
                            .gap = APTC_DEFAULT_GAP,
                            .boundary_tilt = APTC_DEFAULT_BOUNDARY_TILT,
                            .dislocation_excess = APTC_DEFAULT_DISLOCATION_EXCESS,
                            .bow = APTC_DEFAULT_BOW,
                            .radius = APTC_DEFAULT_TIP_RADIUS,
                            .length = APTC_DEFAULT_TIP_LENGTH,
                            .detection_efficiency = APTC_DEFAULT_DETECTION_EFFICIENCY,
                            .lateral_blur = APTC_DEFAULT_LATERAL_BLUR,
                            .depth_blur = APTC_DEFAULT_DEPTH_BLUR,
                            .magnification = APTC_DEFAULT_MAGNIFICATION,
                            .seed = APTC_DEFAULT_SEED,
                            .pieces = 1};
}

static void check_population(aptc_job *job, const aptc_tip_options *o,
                             const aptc_tip_population *p) {
  aptc_check_range(job, "count of a population", p->count, 0, 1e6);
  aptc_check_range(job, "radius of a precipitate", p->radius, 0.1, o->radius);
  aptc_check_range(job, "spread of the radii", p->spread, 0, 1);
  aptc_check_range(job, "aspect ratio of a precipitate", p->aspect_ratio, 0.01, 100);
  aptc_check_range(job, "concentration in a precipitate", p->concentration, 0, 1);
  aptc_check_range(job, "site of a population", p->site, APTC_ANYWHERE, APTC_IN_PAIRS);
  if (p->site == APTC_ON_BOUNDARY && !o->boundary_excess && !o->second_grain_concentration)
    aptc_set_failure(job, APTC_BAD_INPUT,
                     "Precipitates on the boundary need a boundary excess or a second grain.");
  if (p->site == APTC_ON_DISLOCATIONS && !o->dislocations)
    aptc_set_failure(job, APTC_BAD_INPUT, "Precipitates on dislocations need a dislocation.");
}

static void check_spinodal(aptc_job *job, const aptc_tip_options *o, const aptc_tip_plan *plan) {
  if (!plan->spinodal_wavelength && !plan->spinodal_concentration)
    return;
  aptc_check_range(job, "spinodal's wavelength", plan->spinodal_wavelength, 1, 1000);
  aptc_check_range(job, "spinodal's concentration", plan->spinodal_concentration, 0, 1);
  if (aptc_ok(job) && plan->spinodal_concentration <= aptc_tip_matrix_concentration(o))
    aptc_set_failure(job, APTC_BAD_INPUT,
                     "The spinodal's concentration must be above the matrix's, which is %g.",
                     aptc_tip_matrix_concentration(o));
}

static void check_layers(aptc_job *job, const aptc_tip_plan *plan) {
  if (!plan->layer_spacing && !plan->layer_thickness && !plan->layer_concentration)
    return;
  aptc_check_range(job, "layers' spacing", plan->layer_spacing, 0.2, 10000);
  aptc_check_range(job, "layers' concentration", plan->layer_concentration, 0, 1);
  if (!(plan->layer_thickness > 0 && plan->layer_thickness < plan->layer_spacing))
    aptc_set_failure(job, APTC_BAD_INPUT,
                     "The layers' thickness must be above 0 and below their spacing, not %g.",
                     plan->layer_thickness);
}

/* Copies the caller's plan into one of this release's size, with the defaults filled in. */
static bool take_plan(aptc_job *job, const aptc_tip_plan *given, aptc_tip_plan *plan) {
  if (!given || given->size < sizeof given->size || given->size > sizeof *given)
    return aptc_refuse(job, "The plan's size is not set, or is a later release's.");
  memcpy(plan, given, given->size);
  plan->loop_diameter = plan->loop_diameter ? plan->loop_diameter : APTC_DEFAULT_LOOP_DIAMETER;
  plan->boundary_width = plan->boundary_width ? plan->boundary_width : APTC_DEFAULT_BOUNDARY_WIDTH;
  return true;
}

static void check_plan(aptc_job *job, const aptc_tip_plan *plan) {
  aptc_check_range(job, "share of solutes that lead a burst", plan->burst_share, 0, 1);
  aptc_check_range(job, "number of loops", plan->loops, 0, APTC_MOST_LOOPS);
  aptc_check_range(job, "loops' diameter", plan->loop_diameter, 2, 200);
  aptc_check_range(job, "number of poles", plan->poles, 0, APTC_MOST_POLES);
  aptc_check_range(job, "number of zone lines", plan->zone_lines, 0, APTC_MOST_POLES);
  aptc_check_range(job, "skin's concentration", plan->skin_concentration, 0, 1);
  if (plan->wander)
    aptc_check_range(job, "factor by which the matrix wanders", plan->wander, 1, 100);
  if (plan->gradient)
    aptc_check_range(job, "factor of the matrix's gradient", plan->gradient, 0.01, 100);
  aptc_check_range(job, "boundary's width", plan->boundary_width, 0.1, 20);
  check_layers(job, plan);
}

static bool check_options(aptc_job *job, const aptc_tip_options *o, const aptc_tip_plan *plan) {
  check_plan(job, plan);
  aptc_check_range(job, "material", o->material, APTC_REACTOR_STEEL, APTC_OXIDE_DISPERSION);
  aptc_check_range(job, "matrix concentration", o->matrix_concentration, 0, 1);
  aptc_check_range(job, "number of populations", o->population_count, 0, 1000);
  aptc_check_range(job, "gap", o->gap, 0, 100);
  aptc_check_range(job, "second grain's concentration", o->second_grain_concentration, 0, 1);
  /* A wider boundary has room for more. */
  double most_excess = 60 * fmax(plan->boundary_width / APTC_DEFAULT_BOUNDARY_WIDTH, 1);
  aptc_check_range(job, "boundary's excess", o->boundary_excess, -most_excess, most_excess);
  aptc_check_range(job, "boundary's tilt", o->boundary_tilt, 0, 90);
  aptc_check_range(job, "number of dislocations", o->dislocations, 0, APTC_MOST_DISLOCATIONS);
  aptc_check_range(job, "dislocations' excess", o->dislocation_excess, 0, 180);
  aptc_check_range(job, "tip's radius", o->radius, 2, 500);
  aptc_check_range(job, "tip's length", o->length, 2, 5000);
  aptc_check_range(job, "bow", o->bow, 0, o->radius / 2);
  aptc_check_range(job, "detection efficiency", o->detection_efficiency, 1e-3, 1);
  aptc_check_range(job, "lateral blur", o->lateral_blur, 0, 10);
  aptc_check_range(job, "depth blur", o->depth_blur, 0, 10);
  aptc_check_range(job, "magnification", o->magnification, 0.5, 1.4);
  aptc_check_range(job, "piece", o->piece, 0, o->pieces - 1.0);
  for (int i = 0; i < o->population_count && aptc_ok(job); i++)
    check_population(job, o, &o->populations[i]);
  check_spinodal(job, o, plan);
  if (!aptc_ok(job))
    return false;
  double sites = aptc_tip_volume(o) * aptc_site_density(aptc_recipe_of(o->material));
  /* For each atom. Bursts need a second copy of the arrays, with two followers to a leader. */
  double bytes = 26 + (plan->burst_share > 0 ? 19 * (1 + 2 * plan->burst_share) : 0);
  return aptc_afford(job, bytes * sites * o->detection_efficiency / o->pieces, "This tip");
}

static void report_ions(aptc_job *job, const aptc_element *elements) {
  size_t rows = 0;
  while (elements[rows].name)
    rows++;
  aptc_table *table = aptc_add_table(job, "ions", rows);
  for (size_t row = 0; row < rows; row++) {
    aptc_put_text(job, table, row, "name", elements[row].name);
    aptc_put(job, table, row, "mass", elements[row].mass);
    aptc_put_count(job, table, row, "solute", elements[row].solute);
  }
}

static double radius_of(const aptc_particle *p) {
  return cbrt(p->across * p->across * p->along);
}

static void report_precipitates(aptc_job *job, const aptc_microstructure *m) {
  const aptc_particle *p = m->particles.items;
  size_t rows = m->particles.count;
  aptc_table *table = aptc_add_table(job, "precipitates", rows);
  COLUMN(APTC_INTEGER, (double)row + 1, "id");
  COLUMN(APTC_INTEGER, p[row].population, "population");
  COLUMN(APTC_INTEGER, aptc_in_tip(m->options, p[row].centre), "inside");
  COLUMN(APTC_REAL, p[row].centre.x, "x_nm");
  COLUMN(APTC_REAL, p[row].centre.y, "y_nm");
  COLUMN(APTC_REAL, p[row].centre.z, "z_nm");
  COLUMN(APTC_REAL, radius_of(&p[row]), "radius_nm");
  COLUMN(APTC_REAL, p[row].along / p[row].across, "aspect_ratio");
  COLUMN(APTC_REAL, p[row].concentration, "concentration");
}

static void report_loops(aptc_job *job, const aptc_microstructure *m) {
  const aptc_tip_loop *loops = m->loops;
  size_t rows = m->plan->loops;
  aptc_table *table = aptc_add_table(job, "loops", rows);
  COLUMN(APTC_REAL, loops[row].centre.x, "x_nm");
  COLUMN(APTC_REAL, loops[row].centre.y, "y_nm");
  COLUMN(APTC_REAL, loops[row].centre.z, "z_nm");
  COLUMN(APTC_REAL, loops[row].normal.x, "normal_x");
  COLUMN(APTC_REAL, loops[row].normal.y, "normal_y");
  COLUMN(APTC_REAL, loops[row].normal.z, "normal_z");
  COLUMN(APTC_REAL, 2 * loops[row].radius, "diameter_nm");
}

static bool report_summary(aptc_job *job, const aptc_microstructure *m) {
  const aptc_particle *p = m->particles.items;
  double count = 0, radii = 0, length = 0, volume = aptc_tip_volume(m->options);
  for (size_t i = 0; i < m->particles.count; i++)
    if (aptc_in_tip(m->options, p[i].centre)) {
      count++;
      radii += radius_of(&p[i]);
    }
  for (int i = 0; i < m->options->dislocations; i++)
    length += aptc_dislocation_length(m, i);
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "precipitates", (int64_t)count);
  aptc_put(job, summary, 0, "volume_nm3", volume);
  aptc_put(job, summary, 0, "number_density_per_m3", count / volume * 1e27);
  aptc_put(job, summary, 0, "mean_radius_nm", radii / count);
  aptc_put(job, summary, 0, "matrix_concentration", m->matrix[0]);
  aptc_put(job, summary, 0, "atomic_density", aptc_site_density(m->recipe));
  aptc_put(job, summary, 0, "boundary_area_nm2", aptc_boundary_area(m));
  aptc_put(job, summary, 0, "dislocation_length_nm", length);
  return aptc_ok(job);
}

static bool simulate_tip(aptc_job *job, const aptc_tip_options *options, const aptc_tip_plan *given,
                         aptc_tip *tip) {
  aptc_tip_plan plan = {0};
  SCOPED_BY(aptc_microstructure_free) aptc_microstructure made = {0};
  if (!take_plan(job, given, &plan) || !check_options(job, options, &plan) ||
      !aptc_microstructure_create(job, options, &plan, &made) || !aptc_measure_tip(job, &made, tip))
    return false;
  report_ions(job, made.recipe->elements);
  report_precipitates(job, &made);
  report_loops(job, &made);
  return report_summary(job, &made);
}

aptc_status aptc_simulate_tip_by_plan(aptc_context *context, const aptc_tip_options *options,
                                      const aptc_tip_plan *plan, aptc_tip *tip,
                                      aptc_report **report) {
  aptc_job job;
  *tip = (aptc_tip){0};
  if (aptc_job_begin(&job, context))
    simulate_tip(&job, options, plan, tip);
  aptc_digest_tip(&job);
  aptc_status status = aptc_job_end(&job, report);
  if (status != APTC_OK)
    aptc_tip_free(tip);
  return status;
}

aptc_status aptc_simulate_tip(aptc_context *context, const aptc_tip_options *options, aptc_tip *tip,
                              aptc_report **report) {
  const aptc_tip_plan plan = {.size = sizeof plan};
  return aptc_simulate_tip_by_plan(context, options, &plan, tip, report);
}
