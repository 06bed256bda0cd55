/* The mass scale, which a wrong flight length stretches and a wrong zero of time bends. */
#include "Chemistry/model.h"

static const double most_stretch = 0.012, most_bend = 0.006;

double aptc_measured_mass(const aptc_mass_model *m, double mass) {
  return mass * (1 + m->stretch[0]) + m->stretch[1] * (sqrt(mass * m->peaks->tallest) - mass);
}

/* Of the elements' atoms, by rising mass. Returns how many. */
static int list_lines(const aptc_chemistry *chemistry, double *lines, int room) {
  int count = 0;
  for (int element = 0; element < chemistry->element_count; element++) {
    const aptc_natural_element *e = aptc_find_element(chemistry->element_names[element]);
    for (int i = 0; e && e->isotopes[i].mass; i++)
      for (int q = e->lowest_charge; q <= e->highest_charge && count < room; q++)
        if (e->isotopes[i].percent > 2)
          lines[count++] = e->isotopes[i].mass / q;
  }
  qsort(lines, count, sizeof *lines, aptc_compare_doubles);
  return count;
}

/* Peaks earn more for being near a line, and a little more for being large. */
static double agreement(const aptc_mass_model *m, const double *lines, int count) {
  const aptc_peaks *p = m->peaks;
  double sum = 0, below = -INFINITY, above = -INFINITY;
  for (int i = 0, line = 0; i < p->count; i++) {
    const double summit = aptc_summit_of(p, &p->peaks[i]);
    while (above < summit) {
      below = above;
      above = line < count ? aptc_measured_mass(m, lines[line++]) : INFINITY;
    }
    const double off = fmin(summit - below, above - summit) / (0.03 + 0.001 * summit);
    sum += sqrt(sqrt(p->peaks[i].area)) * fmax(1 - off * off, 0);
  }
  return sum;
}

void aptc_calibrate(aptc_mass_model *m) {
  enum { ROOM = 512, STRETCHES = 60, BENDS = 8 };
  double lines[ROOM], best[3] = {0};
  const int count = list_lines(m->chemistry, lines, ROOM);
  for (int i = -STRETCHES; count && i <= STRETCHES; i++)
    for (int j = -BENDS; j <= BENDS; j++) {
      const double far[2] = {(double)i / STRETCHES, (double)j / BENDS};
      m->stretch[0] = most_stretch * far[0];
      m->stretch[1] = most_bend * far[1];
      const double score =
          agreement(m, lines, count) * (1 - 0.2 * far[0] * far[0] - 0.1 * far[1] * far[1]);
      if (score > best[2])
        best[0] = m->stretch[0], best[1] = m->stretch[1], best[2] = score;
    }
  m->stretch[0] = best[0];
  m->stretch[1] = best[1];
}
