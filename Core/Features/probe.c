/* Where a ridge is, and the widest cylinder in which a sheet is flat. */
#include "Features/features.h"

static bool cylinder_fits(const aptc_feature_map *map, const aptc_patch *patches, size_t count,
                          const aptc_ridge_probe *probe) {
  const aptc_patch plane = {.centre = probe->centre, .axis = probe->axis};
  for (size_t i = 0; i < count; i++)
    if (aptc_length(aptc_minus(patches[i].centre, probe->centre)) < probe->radius &&
        fabs(aptc_across(2, &plane, patches[i].centre)) > probe->reach / 5)
      return false;
  aptc_vector across[2];
  aptc_perpendiculars(probe->axis, across);
  for (int i = 0; i < 32; i++) {
    aptc_vector rim = aptc_moved(probe->centre, probe->axis, i % 2 ? probe->reach : -probe->reach);
    rim = aptc_moved(rim, across[0], (probe->radius + 2) * cos(i * M_PI / 16));
    rim = aptc_moved(rim, across[1], (probe->radius + 2) * sin(i * M_PI / 16));
    if (isnan(aptc_sample_at(&map->picture, rim).concentration))
      return false;
  }
  return true;
}

/* The mean of the patches within a radius of one. */
static aptc_patch mean_patch(const aptc_patch *patches, size_t count, const aptc_patch *near,
                             double radius) {
  aptc_patch sum = {0};
  double taken = 0;
  for (const aptc_patch *own = patches; own < patches + count; own++) {
    if (aptc_length(aptc_minus(own->centre, near->centre)) > radius)
      continue;
    sum.centre = aptc_moved(sum.centre, own->centre, 1);
    sum.axis = aptc_moved(sum.axis, own->axis, aptc_dot(own->axis, near->axis) < 0 ? -1 : 1);
    taken++;
  }
  return (aptc_patch){.centre = aptc_scaled(sum.centre, 1 / taken), .axis = aptc_unit(sum.axis)};
}

static aptc_patch plane_of_loop(const aptc_patch *patches, size_t count, aptc_vector centre) {
  aptc_vector normal = {0};
  for (size_t i = 0; i < count; i++)
    normal =
        aptc_moved(normal, aptc_cross(aptc_minus(patches[i].centre, centre), patches[i].axis), 1);
  return (aptc_patch){.centre = centre, .axis = aptc_unit(normal)};
}

aptc_ridge_probe aptc_probe_ridge(const aptc_feature_map *map, const aptc_ridge *ridge) {
  const aptc_patch *patches = (aptc_patch *)map->patches.items + ridge->first_patch;
  const aptc_patch *middle = patches;
  const size_t count = ridge->patch_count;
  const aptc_vector mean = mean_patch(patches, count, patches, INFINITY).centre;
  for (const aptc_patch *own = patches; own < patches + count; own++)
    if (aptc_length(aptc_minus(own->centre, mean)) < aptc_length(aptc_minus(middle->centre, mean)))
      middle = own;
  const aptc_patch plane = ridge->kind == APTC_LOOP
                               ? plane_of_loop(patches, count, mean)
                               : mean_patch(patches, count, middle, 10 * ridge->scale);
  aptc_ridge_probe probe = {plane.centre, plane.axis, 4 * ridge->scale,
                            fmax(ridge->reach, 5.5 * ridge->scale)};
  while (ridge->dimensions == 2 && cylinder_fits(map, patches, count, &probe))
    probe.radius *= 1.1;
  const double width = map->field.frame.width;
  return (aptc_ridge_probe){aptc_position_at(&map->field.frame, probe.centre), probe.axis,
                            probe.radius / 1.1 * width, probe.reach * width};
}
