/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The colours of clusters and elements, in every front end. */
#include "Files/support.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const unsigned palette[] = {0xe6392f, 0x2f8fe6, 0x3fbf4a, 0xf5a623, 0xa85fe0, 0x22c7c7,
                                   0xf06fb8, 0xc9d62b, 0xa8652b, 0x8fb8ff, 0x12805c, 0xffc9a1};
static const double lightest = 0.68;       /* that shows as a line on white */
static const double least_contrast = 0.05; /* between two colours, as a distance in RGB */

void aptf_distinct_colour(size_t number, double colour[3]) {
  for (int part = 0; part < 3; ++part)
    colour[part] = (palette[number % APTF_LENGTH(palette)] >> (16 - 8 * part) & 255) / 255.0;
}

static void darken(double colour[3]) {
  const double lightness = 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2];
  for (int part = 0; lightness > lightest && part < 3; ++part)
    colour[part] = colour[part] * lightest / lightness;
}

static bool is_taken(const aptf_swatch *swatches, size_t count, const double colour[3]) {
  for (const aptf_swatch *other = swatches; other < swatches + count; ++other)
    if (hypot(hypot(other->colour[0] - colour[0], other->colour[1] - colour[1]),
              other->colour[2] - colour[2]) < least_contrast)
      return true;
  return false;
}

typedef struct {
  aptf_swatch *swatches;
  size_t count, spares;
} legend;

static void add_element(legend *l, const char *name, const aptf_ion *ion) {
  for (size_t i = 0; i < l->count; ++i)
    if (strcmp(l->swatches[i].name, name) == 0)
      return;
  aptf_swatch *own = &l->swatches[l->count];
  snprintf(own->name, sizeof own->name, "%s", name);
  for (int part = 0; part < 3; ++part)
    own->colour[part] = ion->colour[part] / 255.0;
  darken(own->colour);
  for (size_t tries = 0;
       tries < APTF_LENGTH(palette) && is_taken(l->swatches, l->count, own->colour); ++tries) {
    aptf_distinct_colour(l->spares++, own->colour);
    darken(own->colour);
  }
  ++l->count;
}

size_t aptf_colour_elements(const aptf_ranges *ranges, aptf_swatch *swatches) {
  legend l = {swatches, 0, 0};
  size_t room = 0;
  for (int molecules = 0; molecules < 2; ++molecules)
    for (size_t number = 1; number < ranges->ion_count; ++number) {
      const aptf_ion *ion = &ranges->ions[number];
      const size_t elements = ion->element_count ? ion->element_count : 1;
      for (size_t i = 0; (elements > 1) == molecules && i < elements; ++i, ++room)
        if (swatches)
          add_element(&l, ion->element_count ? ion->elements[i].symbol : ion->name, ion);
    }
  return swatches ? l.count : room;
}
