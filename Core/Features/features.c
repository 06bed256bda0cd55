/* The row of steps that maps the surroundings. Each takes what it explains out of the pictures, so
 * the next sees only the rest; the matrix is what is left. */
#include "Features/search.h"

const char *aptc_kind_name(aptc_feature_kind kind) {
  static const char *const names[] = {"region", "boundary", "line", "loop", "pole", "surface"};
  return names[kind];
}

/* Voxels are 1 nm wide, which is what the instrument resolves, for any density of a solid. Others
 * come from thinned data or a wrong unit, and get voxels that hold as many atoms. */
static double voxel_width(double density) {
  const double fewest = 2, most = 200;
  const double excess = density / CLAMP(density, fewest, most);
  return exp2(-(excess < 1 ? floor : ceil)(log2(excess)) / 3);
}

/* A tip is round about its axis, so it is as wide along each of the other two. */
static aptc_vector find_axis(const aptc_picture *p) {
  const double doubt = 0.1; /* by which another must beat z */
  const aptc_window all = aptc_whole_of(&p->raster);
  double atoms = 0, first[3] = {0}, second[3] = {0}, widths[3];
  FOR_WINDOW(all, x, y, z) {
    const double weight = p->atoms[aptc_voxel(&p->raster, x, y, z)], at[3] = {x, y, z};
    atoms += weight;
    for (int axis = 0; axis < 3; axis++) {
      first[axis] += weight * at[axis];
      second[axis] += weight * at[axis] * at[axis];
    }
  }
  for (int axis = 0; axis < 3; axis++)
    widths[axis] = log(second[axis] / atoms - pow(first[axis] / atoms, 2));
  const double x = fabs(widths[1] - widths[2]), y = fabs(widths[0] - widths[2]);
  if (!(fmin(x, y) + doubt < fabs(widths[0] - widths[1])))
    return (aptc_vector){0, 0, 1};
  return (aptc_vector){x < y, x >= y, 0};
}

static void free_pictures(aptc_search *s) {
  for (int i = 0; i < 2; i++) {
    aptc_picture_free(&s->unclaimed[i]);
    aptc_list_free(&s->seeds[i][0]);
    aptc_list_free(&s->seeds[i][1]);
  }
}

static bool renew_pictures(aptc_search *s) {
  free_pictures(s);
  for (int i = 0; i < 2; i++)
    aptc_picture_create(s->job, &s->map->field, s->claimed, i + 1, s->dispersion, &s->unclaimed[i]);
  return aptc_ok(s->job);
}

/* The coarse picture shows the ridges that are thick or faint. */
static bool find_ridges(aptc_search *s) {
  static const struct {
    bool (*trace)(aptc_search *s, int scale, int sign);
    int scale, sign;
  } steps[] = {{aptc_trace_sheets, 1, 1},  {aptc_trace_sheets, 1, -1}, {aptc_trace_sheets, 2, 1},
               {aptc_trace_sheets, 2, -1}, {aptc_trace_skins, 2, 1},   {aptc_trace_lines, 1, 1},
               {aptc_trace_lines, 1, -1},  {aptc_trace_lines, 2, 1},   {aptc_trace_lines, 2, -1}};
  enum { STEPS = sizeof steps / sizeof *steps };
  aptc_parts parts = aptc_divide(s->job, STEPS);
  for (size_t i = 0, known = SIZE_MAX; i < STEPS; i++) {
    if (known != s->map->ridges.count && !renew_pictures(s))
      return false;
    known = s->map->ridges.count;
    if (!aptc_next_part(s->job, &parts) || !steps[i].trace(s, steps[i].scale, steps[i].sign))
      return false;
  }
  free_pictures(s);
  return aptc_paint_ridges(s);
}

static void free_search(aptc_search *s) {
  aptc_picture_free(&s->coarse);
  free_pictures(s);
  aptc_free(s->claimed);
  aptc_free(s->zone);
  aptc_free(s->in_particle);
}

static bool start_search(aptc_search *s, const aptc_census *census) {
  aptc_feature_map *map = s->map;
  /* That of runs whose length is geometric. */
  s->dispersion = (1 + map->bursts.share) / (1 - map->bursts.share);
  s->volume = (double)census->atom_total / map->field.full;
  if (!aptc_picture_create(s->job, &map->field, NULL, 1, s->dispersion, &map->picture) ||
      !aptc_picture_create(s->job, &map->field, NULL, 2, s->dispersion, &s->coarse))
    return false;
  s->axis = find_axis(&s->coarse);
  s->claimed = ZEROS(s->job, uint8_t, map->picture.raster.count);
  s->zone = ZEROS(s->job, uint8_t, s->coarse.raster.count);
  s->in_particle = ZEROS(s->job, uint8_t, s->coarse.raster.count);
  return aptc_ok(s->job);
}

bool aptc_map_features(aptc_job *job, const aptc_grid *grid, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_feature_map *map) {
  SCOPED_BY(free_search) aptc_search s = {.job = job, .map = map};
  *map = (aptc_feature_map){.block = grid->block, .zone_count = 1};
  aptc_parts parts = aptc_divide(job, 4);
  if (!aptc_next_part(job, &parts) ||
      !aptc_find_bursts(job, grid, census, solute_marks, &map->bursts) ||
      !aptc_field_create(job, grid->block, census, solute_marks, voxel_width(density), &map->field))
    return false;
  map->coarsened = map->field.frame.width > voxel_width(density);
  if (!start_search(&s, census) || !aptc_find_wavelength(&s) || !aptc_next_part(job, &parts))
    return false;
  /* Interconnected phases are themselves sheets and tubes, and have no matrix to hold any. */
  if (!map->wavelength && !(find_ridges(&s) && aptc_next_part(job, &parts) && aptc_find_zones(&s)))
    return false;
  return aptc_next_part(job, &parts) && aptc_fit_matrix(&s) &&
         (!map->ridges.count || aptc_measure_ridges(job, solute_marks, map));
}

void aptc_feature_map_free(aptc_feature_map *map) {
  aptc_free(map->bursts.followers);
  aptc_field_free(&map->field);
  aptc_picture_free(&map->picture);
  aptc_free(map->zone);
  aptc_free(map->matrix);
  aptc_list_free(&map->ridges);
  aptc_list_free(&map->patches);
  aptc_list_free(&map->rejections);
  aptc_free(map->nearest);
  *map = (aptc_feature_map){0};
}
