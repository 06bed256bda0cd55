/* Where a ridge is, and the widest cylinder in which a boundary is flat. */
#include "Features/features.h"

static bool cylinder_fits(const aptc_feature_map *map, int ridge, const aptc_ridge_probe *probe) {
  const aptc_ridge_patch *patches = map->patches.items;
  const aptc_patch plane = {.centre = probe->centre, .axis = probe->axis};
  for (size_t i = 0; i < map->patches.count; i++)
    if (patches[i].ridge == ridge &&
        aptc_length(aptc_minus(patches[i].patch.centre, probe->centre)) < probe->radius &&
        fabs(aptc_across(APTC_SHEET, &plane, patches[i].patch.centre)) > probe->reach / 5)
      return false;
  aptc_vector across[2];
  aptc_perpendiculars(probe->axis, across);
  for (int i = 0; i < 32; i++) {
    aptc_vector end = aptc_moved(probe->centre, probe->axis, i % 2 ? probe->reach : -probe->reach);
    aptc_vector rim = aptc_around(end, across, probe->radius + 2, i / 32.0);
    if (!aptc_field_covers(&map->field, rim) ||
        !aptc_inside(&map->field, aptc_voxel_at(&map->field, rim)))
      return false;
  }
  return true;
}

/* The mean of the patches within a radius of one. */
static aptc_patch mean_patch(const aptc_feature_map *map, int ridge, const aptc_patch *near,
                             double radius) {
  const aptc_ridge_patch *patches = map->patches.items;
  aptc_patch sum = {0};
  double count = 0;
  for (size_t i = 0; i < map->patches.count; i++) {
    const aptc_patch *own = &patches[i].patch;
    if (patches[i].ridge != ridge || aptc_length(aptc_minus(own->centre, near->centre)) > radius)
      continue;
    sum.centre = aptc_moved(sum.centre, own->centre, 1);
    sum.axis = aptc_moved(sum.axis, own->axis, aptc_dot(own->axis, near->axis) < 0 ? -1 : 1);
    count++;
  }
  return (aptc_patch){.centre = aptc_scaled(sum.centre, 1 / count), .axis = aptc_unit(sum.axis)};
}

aptc_ridge_probe aptc_probe_ridge(const aptc_feature_map *map, int ridge) {
  const aptc_ridge *own = aptc_ridge_of(map, ridge);
  const aptc_ridge_patch *patch = map->patches.items, *end = patch + map->patches.count;
  while (patch->ridge != ridge)
    patch++;
  const aptc_vector mean = mean_patch(map, ridge, &patch->patch, INFINITY).centre;
  const aptc_patch *middle = &patch->patch;
  for (; patch < end && patch->ridge == ridge; patch++)
    if (aptc_length(aptc_minus(patch->patch.centre, mean)) <
        aptc_length(aptc_minus(middle->centre, mean)))
      middle = &patch->patch;
  const aptc_patch plane = mean_patch(map, ridge, middle, 10 * own->scale);
  aptc_ridge_probe probe = {plane.centre, plane.axis, 4 * own->scale, APTC_REACH * own->scale};
  while (own->kind == APTC_SHEET && cylinder_fits(map, ridge, &probe))
    probe.radius *= 1.1;
  const double width = map->field.width;
  probe.centre = aptc_moved(probe.centre, probe.axis, own->peak * own->scale);
  return (aptc_ridge_probe){aptc_moved(map->field.origin, probe.centre, width), probe.axis,
                            probe.radius / 1.1 * width, probe.reach * width};
}
