#include "Search/volume.h"

bool aptc_measure_volume(aptc_job *job, const aptc_block *block, const aptc_list *probes,
                         int64_t atom_total, double *volume) {
  SCOPED double *volumes = NEW(job, double, probes->count);
  if (!volumes)
    return false;
  for (size_t i = 0; i < probes->count; i++)
    volumes[i] = ((const aptc_probe *)probes->items)[i].volume;
  double sum = 0, squares = 0, count = 0;
  qsort(volumes, probes->count, sizeof *volumes, aptc_compare_doubles);
  size_t first = 0;
  while (first < probes->count && volumes[first] == 0)
    first++;
  /* Stray atoms, with their vast surroundings, are left out. */
  for (size_t i = first;
       i < probes->count && volumes[i] <= 20 * volumes[(first + probes->count) / 2]; i++) {
    sum += volumes[i];
    squares += volumes[i] * volumes[i];
    count++;
  }
  *volume = count ? (double)atom_total * sum / count : NAN;
  /* A periodic box that has not been clipped gives the volume exactly. */
  const double *period = block->period;
  double box = period[0] * period[1] * period[2];
  double error = sqrt(fmax(squares / (sum * sum) - 1 / count, 0));
  if (block->periodic && !(*volume < box * (0.97 - 3 * error)))
    *volume = box;
  return true;
}
