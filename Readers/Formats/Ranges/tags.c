/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An ion's number means nothing without its range file, but its tag follows from its name. */
#include "Ranges/ranges.h"

#include <string.h>

enum { ELEMENTS = 118 };

/* An element's is its atomic number. Other names share the rest. */
static uint8_t tag_of(const char *name) {
  unsigned hash = 0;
  for (unsigned protons = 1; protons <= ELEMENTS; ++protons)
    if (strcmp(name, aptf_element_symbol(protons)) == 0)
      return (uint8_t)protons;
  for (; *name; ++name)
    hash = (31 * hash + (unsigned char)*name) % (UINT8_MAX - ELEMENTS);
  return (uint8_t)(ELEMENTS + 1 + hash);
}

static void list_tags(const aptf_ranges *ranges, uint8_t tags[UINT16_MAX + 1]) {
  memset(tags, 0, UINT16_MAX + 1);
  for (size_t ion = 1; ion < ranges->ion_count && ion <= UINT16_MAX; ++ion)
    tags[ion] = tag_of(ranges->ions[ion].name);
}

void aptf_tag_ions(const aptf_ranges *ranges, const uint16_t *ions, int64_t count, uint8_t *tags) {
  uint8_t known[UINT16_MAX + 1];
  list_tags(ranges, known);
  for (int64_t i = 0; i < count; ++i)
    tags[i] = known[ions[i]];
}

int64_t aptf_count_renamed(const aptf_ranges *ranges, const uint16_t *ions, int64_t count,
                           const uint8_t *tags) {
  uint8_t known[UINT16_MAX + 1];
  list_tags(ranges, known);
  int64_t renamed = 0;
  for (int64_t i = 0; i < count; ++i)
    renamed += (tags[i] != 0) & (known[ions[i]] != 0) & (tags[i] != known[ions[i]]);
  return renamed;
}

const char *aptf_renamed_warning(void) {
  return "Some atoms were read as another ion than the ranges now make them, as after joining data "
         "whose range files give one mass to different ions. All are counted by the ranges of the "
         "first; analyse the specimens apart, or choose ranges for all with APT Ranging.";
}
