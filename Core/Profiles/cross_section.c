/* An excess per area holds for an even sheet that fills the cylinder at right angles. To check
 * that, the window is cut into cells of equal area, and these into layers. */
#include "Profiles/excess.h"
#include "Support/report.h"

enum { RINGS = 3, SECTORS = 8, CELLS = RINGS * SECTORS, LAYERS = 16 };
enum { OTHER, SEGREGANT, CLUSTERED, KINDS };

typedef struct {
  const aptc_cylinder *cylinder;
  const aptc_boundary *boundary;
  aptc_bins layers;
} window;

/* By cell, then by layer, and then by kind. */
static void find_counters(const void *data, const aptc_span *span, size_t *places) {
  const window *w = data;
  const aptc_cylinder *c = w->cylinder;
  for (int i = 0; i < span->count; i++) {
    aptc_vector offset;
    size_t layer = aptc_bin_of(&w->layers, aptc_along(c, span->at[i], &offset));
    places[i] = SIZE_MAX;
    if (layer == SIZE_MAX || span->ion[i] == 0)
      continue;
    size_t cell = aptc_ring_of(c, offset, RINGS) * SECTORS + aptc_sector_of(c, offset, SECTORS);
    int kind = w->boundary->segregates[span->ion[i]] ? SEGREGANT : OTHER;
    places[i] =
        KINDS * (cell * LAYERS + layer) + (aptc_clustered(c, span->atom[i]) ? CLUSTERED : kind);
  }
}

typedef struct {
  double at[2]; /* the centre of gravity, across the axis */
  double atoms, segregants, excess;
  double moment, moment_variance; /* of the excess, about the dividing surface */
} cell;

static cell sum_cell(const window *w, const int64_t *counts, int number) {
  const aptc_boundary *b = w->boundary;
  int ring = number / SECTORS;
  double half = M_PI / SECTORS, angle = (2 * (number % SECTORS) + 1) * half;
  double radius = w->cylinder->radius * 2 / 3 * (pow(ring + 1, 1.5) - pow(ring, 1.5)) /
                  sqrt(RINGS) * sin(half) / half;
  cell c = {.at = {radius * cos(angle), radius * sin(angle)}};
  for (size_t layer = 0; layer < LAYERS; layer++) {
    const int64_t *kinds = counts + KINDS * ((size_t)number * LAYERS + layer);
    double height = aptc_bin_middle(&w->layers, layer) - b->surface;
    double atoms = (double)(kinds[OTHER] + kinds[SEGREGANT]), segregants = (double)kinds[SEGREGANT];
    double excess = segregants - b->matrix[height > 0] * atoms;
    c.atoms += atoms + (double)kinds[CLUSTERED];
    c.segregants += segregants;
    c.excess += excess;
    c.moment += excess * height;
    c.moment_variance += segregants * height * height;
  }
  return c;
}

static bool is_filled(const cell cells[CELLS]) {
  double atoms[CELLS];
  for (int i = 0; i < CELLS; i++)
    atoms[i] = cells[i].atoms;
  qsort(atoms, CELLS, sizeof *atoms, aptc_compare_doubles);
  double usual = atoms[CELLS - CELLS / 8];
  return atoms[0] >= fmin(usual / 2, usual - 5 * sqrt(usual));
}

/* The standard deviation of the excess among the cells, beyond counting, over its mean. */
static double unevenness(const cell cells[CELLS]) {
  double mean = 0, noise = 0, variance = 0;
  for (int i = 0; i < CELLS; i++) {
    mean += cells[i].excess / CELLS;
    noise += cells[i].segregants / CELLS;
  }
  for (int i = 0; i < CELLS; i++)
    variance += (cells[i].excess - mean) * (cells[i].excess - mean) / (CELLS - 1);
  return mean > 0 && variance > 2.3 * noise ? sqrt(variance - noise) / mean : 0;
}

/* The tangent of the angle between the sheet's normal and the axis, and its error. */
static double slope(const cell cells[CELLS], double *error) {
  double rise[2] = {0}, spread = 0, variance = 0;
  for (const cell *c = cells; c < cells + CELLS; c++) {
    double square = (c->at[0] * c->at[0] + c->at[1] * c->at[1]) / 2;
    rise[0] += c->moment * c->at[0];
    rise[1] += c->moment * c->at[1];
    spread += c->excess * square;
    variance += c->moment_variance * square;
  }
  *error = sqrt(variance) / spread;
  return spread > 0 ? hypot(rise[0], rise[1]) / spread : NAN;
}

bool aptc_check_cross_section(aptc_job *job, const aptc_cylinder *cylinder,
                              const aptc_boundary *b) {
  const window w = {cylinder, b, {b->start, b->end, (b->end - b->start) / LAYERS, LAYERS}};
  SCOPED int64_t *counts =
      aptc_count_atoms(job, cylinder->block, (size_t)KINDS * CELLS * LAYERS, find_counters, &w);
  if (!counts)
    return false;
  cell cells[CELLS];
  for (int i = 0; i < CELLS; i++)
    cells[i] = sum_cell(&w, counts, i);
  double error, tangent = slope(cells, &error), uneven = unevenness(cells);
  if (!is_filled(cells))
    aptc_warn(job, "Part of the cylinder has few atoms or none at the boundary. If it leaves the "
                   "specimen there, the excess is too low; move it, or lower the radius.");
  else if (uneven > 0.4)
    aptc_warn(job,
              "The excess varies by %.0f %% across the cylinder, so it is not that of an even "
              "sheet; there may be clusters in it.",
              100 * uneven);
  else if (tangent > fmax(0.25, 3.5 * error))
    aptc_warn(job,
              "The boundary's normal is about %.0f degrees off the axis, which raises the excess "
              "by %.0f %%; turn the cylinder.",
              atan(tangent) * 180 / M_PI, 100 * hypot(1, tangent) - 100);
  return aptc_ok(job);
}
