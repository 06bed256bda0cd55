#include "Features/features.h"

#include "Features/traces.h"

enum { MOST_RIDGES = UINT16_MAX - APTC_MOST_ZONES };

typedef struct {
  aptc_job *job;
  aptc_feature_map *map;
  uint8_t *known;
} mapper;

/* Between two ridges, a voxel goes to that which it is in rather than that which it is beside. */
static bool is_nearer(const aptc_feature_map *map, const aptc_ridge_patch *patch,
                      const aptc_ridge_patch *rival, aptc_vector place) {
  double distances[2];
  for (int i = 0; i < 2; i++, patch = rival) {
    const aptc_ridge *ridge = aptc_ridge_of(map, patch->ridge);
    distances[i] = aptc_length(aptc_minus(place, patch->patch.centre));
    if (rival->ridge != (int)map->ridges.count - 1)
      distances[i] += 3 * fabs(aptc_across(ridge->kind, &patch->patch, place));
  }
  return distances[0] < distances[1];
}

/* Hands the voxels around it to the newest patch. */
static void paint(const mapper *m, const aptc_ridge *ridge) {
  const aptc_feature_map *map = m->map;
  const aptc_ridge_patch *patches = map->patches.items, *own = patches + map->patches.count - 1;
  const double along = (ridge->kind == APTC_SHEET ? 4 : 3) * ridge->scale;
  const double across = APTC_REACH * ridge->scale + 1;
  uint32_t *nearest = map->nearest[ridge->kind - 1];
  const aptc_window near = aptc_window_around(&map->field, own->patch.centre, hypot(along, across));
  FOR_WINDOW(near, x, y, z) {
    aptc_vector place = {x, y, z}, offset = aptc_minus(place, own->patch.centre);
    double off = fabs(aptc_across(ridge->kind, &own->patch, place));
    if (off > across || aptc_dot(offset, offset) - off * off > along * along)
      continue;
    size_t voxel = aptc_voxel(&map->field, x, y, z);
    m->known[voxel] |= off < 2.5 * ridge->scale;
    if (!nearest[voxel] || is_nearer(map, own, &patches[nearest[voxel] - 1], place))
      nearest[voxel] = (uint32_t)map->patches.count;
  }
}

static void take_ridge(void *data, aptc_ridge_kind kind, int scale, const aptc_list *patches) {
  const mapper *m = data;
  aptc_feature_map *map = m->map;
  const aptc_patch *patch = patches->items;
  size_t one_sided = 0;
  for (size_t i = 0; i < patches->count; i++)
    one_sided += patch[i].one_sided;
  if (map->ridges.count == MOST_RIDGES)
    aptc_set_failure(m->job, APTC_BAD_INPUT, "There are over %d boundaries and lines.",
                     MOST_RIDGES);
  if (!map->nearest[kind - 1])
    map->nearest[kind - 1] = ZEROS(m->job, uint32_t, map->field.count);
  int number = (int)map->ridges.count;
  PUSH(m->job, &map->ridges, aptc_ridge, .kind = kind, .scale = scale,
       .one_sided = 4 * one_sided > 3 * patches->count);
  for (size_t i = 0; i < patches->count; i++) {
    PUSH(m->job, &map->patches, aptc_ridge_patch,
         {.centre = aptc_finest_place(patch[i].centre, scale), .axis = patch[i].axis}, number);
    if (aptc_ok(m->job))
      paint(m, aptc_ridge_of(map, number));
  }
}

/* Coarser voxels show the ridges that are thick or lean. A thin sheet is told by its flanks, and
 * comes first, as it would spoil the zones. The others are told by the matrix, so a layer is none.
 */
static bool find_features(mapper *m) {
  aptc_job *job = m->job;
  aptc_feature_map *map = m->map;
  const aptc_field *field = &map->field;
  SCOPED_BY(aptc_field_free) aptc_field coarse = {0};
  SCOPED_BY(aptc_relief_free) aptc_relief fine_relief = {0}, coarse_relief = {0};
  const aptc_tracer fine_tracer = {&fine_relief, 1, field, m->known, take_ridge, m};
  const aptc_tracer coarse_tracer = {&coarse_relief, 2, field, m->known, take_ridge, m};
  aptc_parts parts = aptc_divide(job, 4);
  if (!aptc_next_part(job, &parts) || !aptc_relief_create(job, field, &fine_relief) ||
      !aptc_field_coarsen(job, field, &coarse) || !aptc_relief_create(job, &coarse, &coarse_relief))
    return false;
  if (!aptc_next_part(job, &parts) || !aptc_trace_sheets(job, &fine_tracer))
    return false;
  if (!aptc_next_part(job, &parts) || !aptc_find_zones(job, field, m->known, &map->zoning) ||
      !(map->matrix = aptc_map_matrix(job, &map->zoning, m->known)))
    return false;
  aptc_next_part(job, &parts);
  aptc_relief_rebase(job, &fine_relief, field, map->matrix);
  aptc_relief_rebase(job, &coarse_relief, field, map->matrix);
  return aptc_trace_sheets(job, &coarse_tracer) && aptc_trace_lines(job, &fine_tracer) &&
         aptc_trace_lines(job, &coarse_tracer);
}

bool aptc_map_features(aptc_job *job, const aptc_block *block, const aptc_census *census,
                       const uint64_t *solute_marks, double density, aptc_feature_map *map) {
  *map = (aptc_feature_map){.block = block};
  aptc_parts parts = aptc_divide(job, 3);
  if (!aptc_next_part(job, &parts) ||
      !aptc_field_create(job, block, census, solute_marks, density, &map->field))
    return false;
  SCOPED uint8_t *known = ZEROS(job, uint8_t, map->field.count);
  return known && aptc_next_part(job, &parts) && find_features(&(mapper){job, map, known}) &&
         aptc_next_part(job, &parts) &&
         (!map->ridges.count || aptc_measure_ridges(job, solute_marks, map));
}

void aptc_feature_map_free(aptc_feature_map *map) {
  aptc_field_free(&map->field);
  aptc_zoning_free(&map->zoning);
  aptc_free(map->matrix);
  aptc_list_free(&map->ridges);
  aptc_list_free(&map->patches);
  aptc_free(map->nearest[0]);
  aptc_free(map->nearest[1]);
  *map = (aptc_feature_map){0};
}
