/* Whether the solutes form a phase that is interconnected, and its wavelength. Separate bodies are
 * pieces, and a network has tunnels; Euler's characteristic is the one number less the other. */
#include "Features/search.h"

enum { BINS = 1024, WAYS = 13, MOST_LAGS = 24, FEWEST_TUNNELS = 5, SAMPLED_VOXELS = 200000 };

typedef struct {
  double parting;      /* halfway between the phases */
  double signal_share; /* of the variance, what chance does not give */
} phases;

/* Away from the surface, where the noise is larger. */
static bool is_deep(const aptc_picture *p, size_t voxel) {
  return p->atoms[voxel] > 2 * p->least;
}

static phases find_phases(const aptc_picture *p, double dispersion) {
  double count = 0, sum = 0, squares = 0, noise = 0, most = 1e-9, bins[BINS] = {0};
  for (size_t voxel = 0; voxel < p->raster.count; voxel++)
    if (is_deep(p, voxel)) {
      const double c = p->solutes[voxel] / p->atoms[voxel];
      count++, sum += c, squares += c * c, noise += c * (1 - c) / p->atoms[voxel];
      most = GREATER(most, c);
    }
  for (size_t voxel = 0; voxel < p->raster.count; voxel++)
    if (is_deep(p, voxel))
      bins[(int)(p->solutes[voxel] / p->atoms[voxel] / most * (BINS - 1))]++;
  /* The blur leaves only the innermost fiftieth of each phase at its own concentration. */
  int low = 0, high = BINS - 1;
  double below = bins[low], above = bins[high];
  while (below < count / 50)
    below += bins[++low];
  while (above < count / 50)
    above += bins[--high];
  noise *= dispersion / (aptc_voxels_in_blur(0) * pow(p->scale, 3));
  return (phases){(low + high + 1) * most / (2 * (BINS - 1)),
                  1 - noise / (squares - sum * sum / count)};
}

/* Voxels, less the faces between two, plus the edges between four, less the corners between eight.
 */
static double count_tunnels(const aptc_raster *r, const uint8_t *in) {
  const aptc_window all = {{0, 0, 0}, {r->size[0] - 2, r->size[1] - 2, r->size[2] - 2}};
  const size_t dy = r->size[0], dz = aptc_voxel(r, 0, 0, 1);
  int64_t characteristic = 0;
  FOR_WINDOW(all, x, y, z) {
    const uint8_t *v = in + aptc_voxel(r, x, y, z);
    const int a = v[0] & v[1], b = v[0] & v[dy], c = v[0] & v[dz];
    const int ab = a & b & v[1 + dy], ac = a & c & v[1 + dz], bc = b & c & v[dy + dz];
    characteristic += v[0] - a - b - c + ab + ac + bc - (ab & ac & bc & v[1 + dy + dz]);
  }
  return (double)-characteristic;
}

typedef struct {
  double distance, covariance;
} lag;

/* Between different voxels, so that the noise of counting drops out. Returns how many there are. */
static int correlate(const aptc_field *field, double mean, lag *lags) {
  const aptc_raster *r = &field->frame.raster;
  const int every = (int)(r->count / SAMPLED_VOXELS) + 1;
  int count = 0;
  for (int way = 0; way < WAYS; way++) {
    const int dx = way % 3 - 1, dy = way / 3 % 3 - 1, dz = way / 9 - 1;
    const double length = sqrt(dx * dx + dy * dy + dz * dz);
    for (int step = 1; step * length <= MOST_LAGS; step++) {
      double sum = 0, pairs = 0;
      for (int row = 0; row < r->size[1] * r->size[2]; row += every)
        for (int x = 0, y = row % r->size[1], z = row / r->size[1]; x < r->size[0]; x++) {
          if (!aptc_in_raster(r, x + step * dx, y + step * dy, z + step * dz))
            continue;
          const aptc_voxel_count a = field->counts[aptc_voxel(r, x, y, z)];
          const aptc_voxel_count b =
              field->counts[aptc_voxel(r, x + step * dx, y + step * dy, z + step * dz)];
          sum += (a.solutes - mean * a.atoms) * (b.solutes - mean * b.atoms);
          pairs += (double)a.atoms * b.atoms;
        }
      if (pairs)
        lags[count++] = (lag){step * length, sum / pairs};
    }
  }
  return count;
}

/* The share of the covariances that waves of one length explain. They fade over some distance, and
 * lie on a constant, which takes what varies slowly. */
static double fit_waves(const lag *lags, int count, double wavelength, double fading) {
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  for (const lag *l = lags; l < lags + count; l++) {
    const double phase = 2 * M_PI * l->distance / wavelength;
    const double wave = sin(phase) / phase * exp(-pow(fading * l->distance / wavelength, 2));
    x += wave, y += l->covariance;
    xx += wave * wave, xy += wave * l->covariance, yy += l->covariance * l->covariance;
  }
  xx -= x * x / count, xy -= x * y / count, yy -= y * y / count;
  return xy > 0 ? xy * xy / (xx * yy) : 0;
}

/* Between a half and a whole wavelength from one phase lies mostly the other. Two grains have no
 * such dip, although noise riddles the one whose level is that of the parting. */
static bool alternates(const lag *lags, int count, double wavelength) {
  double sum = 0;
  for (const lag *l = lags; l < lags + count; l++)
    sum += l->distance > wavelength / 2 && l->distance < wavelength ? l->covariance : 0;
  return sum < 0;
}

/* In voxels; infinite if there are no waves. */
static double fit_wavelength(const aptc_field *field) {
  lag lags[WAYS * MOST_LAGS];
  double atoms = 0, solutes = 0, best = 0, wavelength = INFINITY;
  for (size_t voxel = 0; voxel < field->frame.raster.count; voxel++) {
    atoms += field->counts[voxel].atoms;
    solutes += field->counts[voxel].solutes;
  }
  const int count = correlate(field, solutes / atoms, lags);
  for (int step = 0; step < 350; step++)
    for (int fading = 0; fading < 4; fading++) {
      const double tried = 2 * pow(1.01, step), fit = fit_waves(lags, count, tried, fading / 2.0);
      wavelength = fit > best ? tried : wavelength;
      best = fmax(best, fit);
    }
  return alternates(lags, count, wavelength) ? wavelength : INFINITY;
}

bool aptc_find_wavelength(aptc_search *s) {
  /* The finest picture in which the pattern outweighs the noise. */
  const aptc_picture *p = &s->map->picture;
  phases found = find_phases(p, s->dispersion);
  if (!(found.signal_share > 0.5))
    found = find_phases(p = &s->coarse, s->dispersion);
  SCOPED uint8_t *rich = NEW(s->job, uint8_t, p->raster.count);
  if (!rich || !(found.signal_share > 0.5))
    return rich != NULL;
  double volume = 0, share = 0;
  for (size_t voxel = 0; voxel < p->raster.count; voxel++) {
    volume += is_deep(p, voxel);
    share += rich[voxel] = is_deep(p, voxel) && p->solutes[voxel] > found.parting * p->atoms[voxel];
  }
  const double tunnels = count_tunnels(&p->raster, rich);
  if (fmin(share, volume - share) < aptc_least_phase * volume || tunnels < FEWEST_TUNNELS)
    return true;
  const double wavelength = fit_wavelength(&s->map->field);
  if (wavelength < aptc_longest_wavelength &&
      tunnels * pow(wavelength / p->scale, 3) > aptc_least_tunnels * volume)
    s->map->wavelength = wavelength * s->map->field.frame.width;
  return true;
}
