/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the ion groups of an NXapm file. Isotopes and charge states of one formula are one ion, as
 * in the other formats. */
#include "Files/nexus.h"
#include "Ranges/ranges.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_NUCLIDES = 1024 };

typedef struct ion_group {
  const aptf_nexus *nexus;
  aptf_builder *builder;
  const char *bounds_path;
} ion_group;

static const char *sibling(const ion_group *group, const char *name, char path[APTF_PATH_SIZE]) {
  snprintf(path, APTF_PATH_SIZE, "%.*s%s",
           (int)(aptf_path_name(group->bounds_path) - group->bounds_path), group->bounds_path,
           name);
  return path;
}

/* `*values` is the caller's to free, even if this fails. */
static aptf_status read_numbers(const ion_group *group, const char *path, size_t most,
                                aptf_array *array, double **values) {
  const aptf_file *file = group->builder->file;
  aptf_status status = aptf_array_open(group->nexus, file, path, array);
  const bool is_empty = array->rows == 0 || array->columns == 0;
  if (status == APTF_OK && !is_empty) {
    if (array->rows > most / array->columns)
      status = APTF_FAIL_FILE(file, APTF_ERROR_LIMIT, "/%s has more values than the limit of %zu",
                              path, most);
    else if (!(*values = calloc(array->rows * array->columns, sizeof **values)))
      status = APTF_FAIL_MEMORY(file);
    else if (!array->driver->read_rows(array->dataset, 0, array->rows, 1, true, *values))
      status = APTF_FAIL_FILE(file, APTF_ERROR_FORMAT, "/%s is damaged", path);
  }
  aptf_array_close(array);
  return status;
}

static aptf_status read_formula(const ion_group *group, aptf_formula *formula) {
  char path[APTF_PATH_SIZE];
  if (!aptf_nexus_has(group->nexus, sibling(group, "nuclide_hash", path)) &&
      !aptf_nexus_has(group->nexus, sibling(group, "isotope_vector", path)))
    return APTF_OK;
  aptf_array array;
  double *hashes = NULL;
  aptf_status status = read_numbers(group, path, MAX_NUCLIDES, &array, &hashes);
  for (size_t i = 0; status == APTF_OK && hashes && i < array.rows * array.columns; ++i) {
    /* A hash is protons + 256 * neutrons, and 0 fills the list. */
    const bool in_range = hashes[i] >= 0 && hashes[i] <= UINT16_MAX;
    const unsigned protons = in_range ? (unsigned)hashes[i] % 256 : 0;
    if (in_range && protons == 0)
      continue;
    const char *symbol = aptf_element_symbol(protons);
    if (!symbol || !aptf_formula_add(formula, aptf_span_of(symbol), 1))
      status = APTF_FAIL_FILE(group->builder->file, APTF_ERROR_FORMAT,
                              "entry %zu of /%s is no element, or one too many", i + 1, path);
  }
  free(hashes);
  return status;
}

/* For a group without nuclides: its name is a list such as "Bi Se Se ++", or else a label. */
static void read_name(const ion_group *group, aptf_entry *entry) {
  char path[APTF_PATH_SIZE], joined[APTF_NAME_SIZE];
  aptf_nexus_text(group->nexus, sibling(group, "name", path), entry->label);
  size_t length = 0;
  for (const char *c = entry->label; *c; ++c)
    if (*c != ' ' && *c != '+')
      joined[length++] = *c;
  if (aptf_formula_parse((aptf_span){joined, length}, &entry->formula))
    entry->label[0] = '\0';
}

static aptf_status read_ion(const ion_group *group) {
  aptf_entry entry = {0};
  char path[APTF_PATH_SIZE], colour[APTF_NAME_SIZE];
  APTF_TRY(read_formula(group, &entry.formula));
  if (entry.formula.count == 0) {
    if (strncmp(group->bounds_path, "ion0/", 5) == 0 || strstr(group->bounds_path, "/ion0/"))
      return APTF_OK; /* the type of the unranged ions */
    read_name(group, &entry);
  }
  aptf_nexus_text(group->nexus, sibling(group, "color", path), colour);
  entry.has_colour = aptf_parse_colour(aptf_span_of(colour), entry.colour);

  aptf_array array;
  double *bounds = NULL;
  aptf_status status =
      read_numbers(group, group->bounds_path, (size_t)2 * APTF_MAX_RANGES, &array, &bounds);
  const size_t count = bounds ? array.rows * array.columns : 0;
  if (status == APTF_OK && count > 0 && (array.rank == 1 ? array.rows : array.columns) != 2)
    status =
        APTF_FAIL_FILE(group->builder->file, APTF_ERROR_FORMAT,
                       "/%s does not hold pairs of a low and a high bound", group->bounds_path);
  for (size_t i = 0; status == APTF_OK && i + 1 < count; i += 2) {
    entry.low = aptf_to_float(bounds[i]);
    entry.high = aptf_to_float(bounds[i + 1]);
    status = aptf_builder_add(group->builder, &entry);
  }
  free(bounds);
  return status;
}

/* An ion's group has groups of its own, such as charge_state_analysis/config, which repeat its
 * bounds as the settings of some analysis. */
static bool is_setting(const aptf_nexus *nexus, const char *bounds_path) {
  const char *name = aptf_path_name(bounds_path);
  for (const char *slash = strchr(bounds_path, '/'); slash && slash + 1 < name;
       slash = strchr(slash + 1, '/')) {
    char path[APTF_PATH_SIZE];
    snprintf(path, sizeof path, "%.*s/%s", (int)(slash - bounds_path), bounds_path, name);
    if (aptf_nexus_has(nexus, path))
      return true;
  }
  return strstr(bounds_path, "/config/") || strstr(bounds_path, "/charge_state_analysis/");
}

static aptf_status read_ions(aptf_nexus *nexus, aptf_builder *builder, aptf_paths *positions,
                             aptf_paths *bounds) {
  const aptf_file *file = builder->file;
  APTF_TRY(aptf_nexus_open(nexus, file));
  APTF_TRY(aptf_nexus_find(nexus, file, "reconstructed_positions", positions));
  APTF_TRY(aptf_nexus_find(nexus, file, "mass_to_charge_range", bounds));
  for (size_t i = 0; i < bounds->count; ++i) {
    /* Of several entries, the one that counts is the one whose ions would be read. */
    const char *entry = positions->count > 0 ? positions->paths[0] : bounds->paths[0];
    if (aptf_same_entry(entry, bounds->paths[i]) && !is_setting(nexus, bounds->paths[i]))
      APTF_TRY(read_ion(&(ion_group){nexus, builder, bounds->paths[i]}));
  }
  if (builder->result.range_count == 0)
    return APTF_FAIL_FILE(file, APTF_ERROR_NOT_FOUND,
                          "it holds no NXapm ranges (ion groups with a mass_to_charge_range)");
  return APTF_OK;
}

aptf_status aptf_parse_nxapm_ranges(aptf_builder *builder) {
  aptf_nexus nexus;
  aptf_paths positions = {0}, bounds = {0};
  const aptf_status status = read_ions(&nexus, builder, &positions, &bounds);
  aptf_paths_free(&positions);
  aptf_paths_free(&bounds);
  aptf_nexus_close(&nexus);
  return status;
}
