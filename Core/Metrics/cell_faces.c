#include "Metrics/cell_faces.h"

static double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

typedef struct {
  double angle, volume, width; /* of the pyramid from the atom; the face's area over its length */
} face_measures;

/* Each triangle of the fan subtends twice the argument of a complex number (Van Oosterom and
 * Strackee), so their product needs just one arctangent. */
static face_measures measure_face(const double *vertices, const int *corners, int count,
                                  const double *neighbour) {
  const double *a = vertices + 3 * corners[0], *b = vertices + 3 * corners[1];
  double length_a = sqrt(dot(a, a)), length_b = sqrt(dot(b, b));
  double real = 1, imaginary = 0, six_volumes = 0, span = 0;
  for (int corner = 2; corner < count; corner++) {
    const double *c = vertices + 3 * corners[corner];
    const double normal[3] = {b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2],
                              b[0] * c[1] - b[1] * c[0]};
    double length_c = sqrt(dot(c, c)), product = length_a * length_b * length_c;
    double y = fabs(dot(a, normal));
    double x = product + dot(a, b) * length_c + dot(a, c) * length_b + dot(b, c) * length_a;
    double next = (real * x - imaginary * y) / product;
    imaginary = (real * y + imaginary * x) / product;
    real = next;
    six_volumes += y;
    b = c;
    length_b = length_c;
  }
  for (int corner = 1; corner < count; corner++) {
    const double *c = vertices + 3 * corners[corner];
    const double edge[3] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    span = GREATER(span, dot(edge, edge));
  }
  double width = neighbour && span > 0 ? six_volumes / sqrt(dot(neighbour, neighbour) * span) : 0;
  return (face_measures){2 * atan2(fabs(imaginary), real), six_volumes / 6, width};
}

/* Returns false if rounding could change what is kept. That alone differs between a plain cell and
 * the tessellator's, but for the corner from which a face's width is measured. */
static bool measure(const aptc_cell_maker *maker, const double centre[3], const aptc_cell *cell,
                    double sliver, aptc_list *faces, aptc_cell_facts *facts) {
  double volume = 0;
  bool sure = true;
  const int *corners = cell->faces;
  for (int face = 0; face < cell->face_count; face++, corners += corners[0] + 1) {
    int label = cell->neighbours[face];
    uint32_t other = label < 0 ? APTC_NONE : ((uint32_t *)maker->slots.items)[label];
    double offset[3];
    if (label >= 0)
      aptc_slot_separation(maker->grid, centre, other, offset);
    face_measures measures =
        measure_face(cell->vertices, corners + 1, corners[0], label < 0 ? NULL : offset);
    const double units = measures.angle * 0x1p28, angle = rint(units);
    volume += measures.volume;
    facts->bounded |= label < 0;
    facts->broad &= measures.width > 32 * sliver;
    sure &= (fabs(units - angle) < 0.5 - 0x1p-12) &
            ((measures.width > 2.1 * sliver) | (2.1 * measures.width < sliver));
    if (measures.width > sliver && facts->face_count < UINT16_MAX) {
      PUSH(maker->searcher.job, faces, aptc_face, other, (uint32_t)GREATER(angle, 1));
      facts->face_count++;
    }
  }
  facts->volume = (float)volume;
  facts->duplicate = !cell->face_count;
  return sure && (float)(volume * (1 - 1e-11)) == (float)(volume * (1 + 1e-11));
}

aptc_cell_facts aptc_measure_cell(aptc_cell_maker *maker, const aptc_point *centres, int number,
                                  aptc_list *faces) {
  const double *centre = centres[number].position, spacing = maker->rules->spacing;
  /* Rounding a lattice to float opens its edges and corners into slivers of this width. */
  double sliver = 2.5e-7 * (fmax(fabs(centre[0]), fmax(fabs(centre[1]), fabs(centre[2]))) +
                            fmax(maker->grid->block->period[0], spacing));
  sliver = fmin(sliver, 1e-3 * spacing);
  const size_t before = faces->count;
  aptc_cell cell;
  aptc_cell_facts facts = {.broad = true};
  if (aptc_make_cell_if_plain(maker, centres, number, &cell) &&
      measure(maker, centre, &cell, sliver, faces, &facts))
    return facts;
  faces->count = before;
  facts = (aptc_cell_facts){0};
  if (aptc_make_cell(maker, &centres[number], &cell))
    measure(maker, centre, &cell, sliver, faces, &facts);
  return facts;
}
