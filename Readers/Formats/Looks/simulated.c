/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The ranges that simulated or nameless atoms come with, as if from a range file. */
#include "Ranges/ranges.h"

#include <stdio.h>

static const float tip_half_width = 0.2F; /* Da */

static aptf_status ranges_of(aptf_entry *entries, size_t count, aptf_ranges *ranges,
                             aptf_error *error) {
  const aptf_file file = {.descriptor = -1, .path = "The simulator", .error = error};
  aptf_builder builder;
  aptf_status status = aptf_builder_start(&builder, &file);
  for (size_t i = 0; status == APTF_OK && i < count; ++i) {
    aptf_formula_add(&entries[i].formula, aptf_span_of(entries[i].label), 1);
    entries[i].has_colour = true;
    status = aptf_builder_add(&builder, &entries[i]);
  }
  if (status == APTF_OK)
    status = aptf_builder_finish(&builder, ranges);
  aptf_builder_free(&builder);
  return status;
}

aptf_status aptf_ranges_of_tip(size_t count, const char *const *names, const double *masses,
                               const double *is_solute, aptf_ranges *ranges, aptf_error *error) {
  aptf_entry entries[16] = {0};
  if (count > APTF_LENGTH(entries))
    return APTF_FAIL(error, APTF_ERROR_LIMIT, "The simulator", "it has too many elements");
  for (size_t i = 0; i < count; ++i) {
    aptf_entry *entry = &entries[i];
    entry->low = (float)masses[i] - tip_half_width;
    entry->high = (float)masses[i] + tip_half_width;
    snprintf(entry->label, sizeof entry->label, "%s", names[i]);
    double colour[3];
    aptf_distinct_colour(i, colour);
    for (int part = 0; part < 3; ++part) { /* the solvent is pale, and the solutes are bright */
      const double bright = 255 * colour[part];
      entry->colour[part] = (uint8_t)(is_solute[i] ? bright : 130 + bright / 2.5);
    }
  }
  return ranges_of(entries, count, ranges, error);
}

aptf_status aptf_ranges_of_alloy(float masses[2], aptf_ranges *ranges, aptf_error *error) {
  /* Singly charged 27Al and 63Cu. */
  masses[0] = 26.9815F;
  masses[1] = 62.9296F;
  aptf_entry entries[2] = {
      {26.5F, 27.5F, .label = "Al", .volume = 0.0166, .colour = {130, 190, 230}},
      {62.5F, 63.5F, .label = "Cu", .volume = 0.0118, .colour = {255, 102, 0}}};
  return ranges_of(entries, 2, ranges, error);
}

aptf_status aptf_ranges_of_one_species(aptf_ranges *ranges, aptf_error *error) {
  aptf_entry entry = {0.5F, 1.5F, .label = "Atom", .colour = {31, 102, 191}};
  return ranges_of(&entry, 1, ranges, error);
}
