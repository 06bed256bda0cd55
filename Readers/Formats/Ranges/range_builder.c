/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Decides which ranges belong to one ion, names the ions, drops repeats and finds overlaps. */
#include "Ranges/ranges.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAIL_ENTRY(builder, entry, status, ...)                                                    \
  (aptf_report((builder)->file->error, status, (builder)->file->path,                              \
               (entry)->line ? "line" : NULL, (entry)->line, __VA_ARGS__),                         \
   status)

enum { IDENTITY_SIZE = APTF_NAME_SIZE + APTF_MAX_ION_ELEMENTS * (APTF_SYMBOL_SIZE + 16) };

/* For files that give no colours: hues a golden angle apart, so that neighbours differ. */
static void choose_colour(size_t ion, uint8_t colour[3]) {
  const double hue = 2.39996322972865332 * (double)ion, third_of_turn = 2.09439510239319549;
  for (int channel = 0; channel < 3; ++channel)
    colour[channel] = (uint8_t)lround(140 + 105 * cos(hue - third_of_turn * channel));
}

static aptf_status append_ion(aptf_builder *builder, const aptf_ion *ion) {
  aptf_ranges *result = &builder->result;
  aptf_ion *ions =
      aptf_grow(result->ions, &builder->ion_capacity, result->ion_count + 1, sizeof *ions);
  if (ions)
    result->ions = ions;
  if (!ions || !aptf_map_add(&builder->names, ion->name, result->ion_count))
    return APTF_FAIL_MEMORY(builder->file);
  ions[result->ion_count++] = *ion;
  return APTF_OK;
}

aptf_status aptf_builder_start(aptf_builder *builder, const aptf_file *file) {
  *builder = (aptf_builder){.file = file};
  return append_ion(builder, &(aptf_ion){.name = "Unranged", .colour = {160, 160, 160}});
}

static int compare_symbols(const void *first, const void *second) {
  return strcmp(((const aptf_element *)first)->symbol, ((const aptf_element *)second)->symbol);
}

/* The same text for entries of one ion. A label counts unless it only spells the formula, because
 * "Bi:1 Name:D" is deuterium that borrows a symbol, and not bismuth. */
static void identify(const aptf_entry *entry, char identity[IDENTITY_SIZE]) {
  aptf_formula sorted = entry->formula;
  qsort(sorted.elements, sorted.count, sizeof *sorted.elements, compare_symbols);
  const char *label = aptf_formula_is_spelled(&entry->formula, entry->label) ? "" : entry->label;
  size_t length = (size_t)snprintf(identity, IDENTITY_SIZE, "%s", label);
  for (size_t i = 0; i < sorted.count; ++i)
    length += (size_t)snprintf(identity + length, IDENTITY_SIZE - length, "\n%s\n%d",
                               sorted.elements[i].symbol, sorted.elements[i].count);
}

static aptf_status set_elements(aptf_builder *builder, size_t index, const aptf_formula *formula) {
  if (formula->count == 0)
    return APTF_OK;
  aptf_ion *ion = &builder->result.ions[index];
  ion->elements = malloc(formula->count * sizeof *ion->elements);
  if (!ion->elements)
    return APTF_FAIL_MEMORY(builder->file);
  memcpy(ion->elements, formula->elements, formula->count * sizeof *ion->elements);
  ion->element_count = formula->count;
  return APTF_OK;
}

static void make_name_unique(aptf_builder *builder, const aptf_entry *entry, aptf_ion *ion) {
  char taken[APTF_NAME_SIZE];
  memcpy(taken, ion->name, sizeof taken);
  /* Counting on from the ion's own number finds a free name at once, however many clash. */
  for (size_t number = builder->result.ion_count; aptf_map_find(&builder->names, ion->name, NULL);
       ++number) {
    snprintf(ion->name, sizeof ion->name, "%.100s_%zu", taken, number);
    aptf_make_printable(ion->name);
  }
  aptf_warn(&builder->result.warnings, builder->file->path, entry->line,
            "another ion is already called %s, so this one is called %s", taken, ion->name);
}

static aptf_status introduce_ion(aptf_builder *builder, const aptf_entry *entry, size_t *index) {
  aptf_ion ion = {.volume = 0};
  if (entry->label[0])
    memcpy(ion.name, entry->label, sizeof ion.name);
  else if (!aptf_formula_name(&entry->formula, ion.name))
    return FAIL_ENTRY(builder, entry, APTF_ERROR_LIMIT,
                      "the ion's formula is longer than the limit of %d bytes", APTF_NAME_SIZE - 1);

  if (aptf_map_find(&builder->names, ion.name, index)) {
    /* "Name:Cu" and "Cu:1" mean one ion. */
    if (*index != 0 && builder->result.ions[*index].element_count == 0)
      return set_elements(builder, *index, &entry->formula);
    if (*index != 0 && entry->formula.count == 0)
      return APTF_OK;
    make_name_unique(builder, entry, &ion);
  }
  *index = builder->result.ion_count;
  if (*index == APTF_MAX_IONS)
    return FAIL_ENTRY(builder, entry, APTF_ERROR_LIMIT, "there are more ions than the limit of %d",
                      APTF_MAX_IONS - 1);
  if (entry->has_colour)
    memcpy(ion.colour, entry->colour, sizeof ion.colour);
  else
    choose_colour(*index, ion.colour);
  APTF_TRY(append_ion(builder, &ion));
  return set_elements(builder, *index, &entry->formula);
}

static aptf_status append_range(aptf_builder *builder, aptf_range range) {
  uint32_t low, high;
  memcpy(&low, &range.low, sizeof low);
  memcpy(&high, &range.high, sizeof high);
  char key[32];
  snprintf(key, sizeof key, "%" PRIx32 " %" PRIx32 " %x", low, high, (unsigned)range.ion);
  if (aptf_map_find(&builder->seen_ranges, key, NULL))
    return APTF_OK;
  aptf_ranges *result = &builder->result;
  aptf_range *ranges =
      aptf_grow(result->ranges, &builder->range_capacity, result->range_count + 1, sizeof *ranges);
  if (ranges)
    result->ranges = ranges;
  if (!ranges || !aptf_map_add(&builder->seen_ranges, key, 0))
    return APTF_FAIL_MEMORY(builder->file);
  ranges[result->range_count++] = range;
  return APTF_OK;
}

aptf_status aptf_builder_add(aptf_builder *builder, const aptf_entry *entry) {
  if (++builder->entry_count > APTF_MAX_RANGES)
    return FAIL_ENTRY(builder, entry, APTF_ERROR_LIMIT,
                      "there are more ranges than the limit of %d", APTF_MAX_RANGES);
  if (!isfinite(entry->low) || !isfinite(entry->high))
    return FAIL_ENTRY(builder, entry, APTF_ERROR_FORMAT,
                      "a bound of a range is not a finite 32-bit number");
  if (entry->low > entry->high) {
    char low[APTF_NUMBER_SIZE], high[APTF_NUMBER_SIZE];
    return FAIL_ENTRY(
        builder, entry, APTF_ERROR_FORMAT, "the low bound %s is above the high bound %s",
        aptf_format_float(entry->low, 0, low), aptf_format_float(entry->high, 0, high));
  }
  if (entry->formula.count == 0 && !entry->label[0]) {
    aptf_warn(&builder->result.warnings, builder->file->path, entry->line,
              "a range that names no ion was left out");
    return APTF_OK;
  }

  char identity[IDENTITY_SIZE];
  identify(entry, identity);
  size_t index = 0;
  if (!aptf_map_find(&builder->identities, identity, &index)) {
    APTF_TRY(introduce_ion(builder, entry, &index));
    if (!aptf_map_add(&builder->identities, identity, index))
      return APTF_FAIL_MEMORY(builder->file);
  }
  aptf_ion *ion = &builder->result.ions[index];
  if (ion->volume == 0 && entry->volume > 0 && isfinite(aptf_to_float(entry->volume)))
    ion->volume = entry->volume;
  return append_range(builder, (aptf_range){entry->low, entry->high, (uint16_t)index});
}

void aptf_builder_note_species(aptf_builder *builder, aptf_span species) {
  if (species.length != 2 || !aptf_is_upper(species.text[0]) || !aptf_is_upper(species.text[1]))
    return;
  aptf_formula formula;
  if (aptf_equals(species, "CO"))
    builder->has_capital_co = true;
  else if (aptf_formula_parse(species, &formula) && formula.count == 1 &&
           formula.elements[0].count == 1)
    builder->has_capital_symbols = true;
}

typedef struct placed_range {
  aptf_range range;
  size_t place; /* in the file's order */
} placed_range;

static int compare_low_bounds(const void *first, const void *second) {
  const placed_range *a = first, *b = second;
  if (a->range.low != b->range.low)
    return a->range.low < b->range.low ? -1 : 1;
  return (a->place > b->place) - (a->place < b->place);
}

static void warn_of_overlap(aptf_builder *builder, const placed_range *a, const placed_range *b) {
  const aptf_range *first = a->place < b->place ? &a->range : &b->range;
  const aptf_range *second = a->place < b->place ? &b->range : &a->range;
  const aptf_ion *ions = builder->result.ions;
  char bounds[4][APTF_NUMBER_SIZE];
  aptf_warn(&builder->result.warnings, builder->file->path, 0,
            "the ranges of %s (%s to %s Da) and %s (%s to %s Da) overlap; %s comes first and wins",
            ions[first->ion].name, aptf_format_float(first->low, 0, bounds[0]),
            aptf_format_float(first->high, 0, bounds[1]), ions[second->ion].name,
            aptf_format_float(second->low, 0, bounds[2]),
            aptf_format_float(second->high, 0, bounds[3]), ions[first->ion].name);
}

/* Ranges that only share a bound are normal and pass in silence. */
static aptf_status find_overlaps(aptf_builder *builder) {
  const size_t count = builder->result.range_count;
  placed_range *sorted = malloc(count * sizeof *sorted);
  if (!sorted)
    return APTF_FAIL_MEMORY(builder->file);
  for (size_t i = 0; i < count; ++i)
    sorted[i] = (placed_range){builder->result.ranges[i], i};
  qsort(sorted, count, sizeof *sorted, compare_low_bounds);

  /* The range that reaches furthest so far, and the furthest that belongs to another ion. */
  const placed_range *furthest = &sorted[0], *other = NULL;
  for (const placed_range *next = sorted + 1; next < sorted + count; ++next) {
    const bool same_ion = next->range.ion == furthest->range.ion;
    const placed_range *rival = same_ion ? other : furthest;
    if (rival && next->range.low < rival->range.high)
      warn_of_overlap(builder, rival, next);
    if (next->range.high > furthest->range.high) {
      other = rival;
      furthest = next;
    } else if (!same_ion && (!other || next->range.high > other->range.high)) {
      other = next;
    }
  }
  free(sorted);
  return APTF_OK;
}

aptf_status aptf_builder_finish(aptf_builder *builder, aptf_ranges *ranges) {
  aptf_warnings *warnings = &builder->result.warnings;
  if (builder->has_capital_co && builder->has_capital_symbols)
    aptf_warn(warnings, builder->file->path, 0,
              "CO was read as carbon monoxide; write Co if it is cobalt");
  if (builder->result.range_count == 0)
    aptf_warn(warnings, builder->file->path, 0, "there are no ranges, so every ion is unranged");
  else
    APTF_TRY(find_overlaps(builder));
  *ranges = builder->result;
  builder->result = (aptf_ranges){0};
  return APTF_OK;
}

void aptf_builder_free(aptf_builder *builder) {
  aptf_ranges_free(&builder->result);
  aptf_map_free(&builder->identities);
  aptf_map_free(&builder->names);
  aptf_map_free(&builder->seen_ranges);
}

void aptf_ranges_free(aptf_ranges *ranges) {
  if (!ranges)
    return;
  for (size_t i = 0; i < ranges->ion_count; ++i)
    free(ranges->ions[i].elements);
  free(ranges->ions);
  free(ranges->ranges);
  aptf_warnings_free(&ranges->warnings);
  *ranges = (aptf_ranges){0};
}
