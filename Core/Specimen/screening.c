/* Whether the positions can be those of a measurement: refusals at the start, and warnings that go
 * with every result. */
#include "Specimen/specimen.h"

#include "Search/volume.h"
#include "Support/report.h"

#include <stdio.h>

enum { DOUBT_BYTES = 400 };

static const char *const shapes[] = {"at one point", "on one line", "in one plane"};

bool aptc_need_three_dimensions(aptc_job *job, const aptc_specimen *specimen) {
  int dimensions = specimen->geometry.dimensions;
  return dimensions == 3 ||
         aptc_refuse(job,
                     "The atoms lie %s, so their positions are not three-dimensional; check that "
                     "the data are reconstructed, and that x, y and z are the right columns.",
                     shapes[dimensions]);
}

static bool leave_out_piles(aptc_job *job, aptc_specimen *specimen, const aptc_list *piled) {
  const aptc_piles *piles = &specimen->piles;
  aptc_census *census = &specimen->census;
  int64_t others = census->atom_total - piles->atoms;
  if (piles->count == 1 && !others)
    return aptc_refuse(job,
                       "All %lld atoms are at (%g, %g, %g), so their positions are not "
                       "three-dimensional; reconstruct the data to get atoms in different places.",
                       (long long)piles->atoms, piles->largest_at[0], piles->largest_at[1],
                       piles->largest_at[2]);
  if (!others || (piles->count > 16 && piles->atoms > others))
    return aptc_refuse(
        job,
        "%lld of the %lld atoms are piled up at only %lld points, so their positions "
        "are not three-dimensional; they may have been rounded.",
        (long long)piles->atoms, (long long)census->atom_total, (long long)piles->count);
  int ions = census->chemistry.ion_count;
  SCOPED int64_t *lost = ZEROS(job, int64_t, ions);
  for (size_t i = 0; lost && i < piled->count; i++)
    lost[aptc_ion(&specimen->block, ((const uint32_t *)piled->items)[i])]++;
  if (!lost || !aptc_sum(job, lost, ions))
    return false;
  for (int ion = 0; ion < ions; ion++)
    census->ion_counts[ion] -= lost[ion];
  census->atom_total = others;
  aptc_grid_free(&specimen->grid);
  return aptc_leave_out(job, &specimen->block, piled, ions) && aptc_need_grid(job, specimen);
}

bool aptc_screen_specimen(aptc_job *job, aptc_specimen *specimen) {
  SCOPED_BY(aptc_list_free) aptc_list piled = {0}, probes = {0};
  const aptc_block *block = &specimen->block;
  const int64_t *atoms = &specimen->census.atom_total;
  aptc_spare_threads(job, specimen);
  aptc_stage(job, "Grid");
  return aptc_need_grid(job, specimen) &&
         aptc_find_piles(job, &specimen->grid, &piled, &specimen->piles) &&
         (!specimen->piles.count || leave_out_piles(job, specimen, &piled)) &&
         aptc_take_probes(job, &specimen->grid, *atoms, &probes) &&
         aptc_measure_volume(job, block, &probes, *atoms, &specimen->volume) &&
         aptc_judge_geometry(job, block, &probes, &specimen->geometry);
}

/* Solids have 20 to 180 atoms per nm^3, of which a tenth or more are detected. */
static bool doubt_density(const aptc_specimen *specimen, char *text, size_t room) {
  static const struct {
    const char *unit;
    double scale;
  } units[] = {
      {"ångström", 0.1}, {"pm", 1e-3}, {"nm in a format that has ångström, such as ATO", 10},
      {"µm", 1e3},       {"mm", 1e6},  {"cm", 1e7},
      {"m", 1e9}};
  const aptc_census *census = &specimen->census;
  double ions = (double)census->atom_total +
                (specimen->block.include_unranged ? 0 : (double)census->ion_counts[0]);
  double density = ions * (double)GREATER(specimen->options.stride, 1) / specimen->volume;
  bool sparse = density < 0.3 && !(census->is_solute && aptc_only_solutes(census));
  if (!sparse && !(density > 1000))
    return false;
  char advice[160] = "Check the unit of the positions, and set the reader's Scale (--scale)";
  for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
    double scaled = density / pow(units[i].scale, 3);
    if (scaled >= 1 && scaled < 1000)
      snprintf(advice, sizeof advice,
               "The positions are probably in %s: set the reader's Scale (--scale) to %g",
               units[i].unit, units[i].scale);
  }
  snprintf(text, room,
           "The density of %.3g ions per cubic nm is implausible, as measurements have 5 to 100, "
           "so lengths and number densities may be wrong. %s%s.",
           density, advice, sparse ? ", unless these are only some of the ions" : "");
  return true;
}

void aptc_add_doubt_of_unit(aptc_context *context, const aptc_specimen *specimen) {
  char doubt[DOUBT_BYTES];
  size_t used = strlen(context->message);
  if (specimen->geometry.dimensions == 3 && doubt_density(specimen, doubt, sizeof doubt))
    snprintf(context->message + used, sizeof context->message - used, " %s", doubt);
}

void aptc_warn_of_positions(aptc_job *job, const aptc_specimen *specimen) {
  const aptc_piles *piles = &specimen->piles;
  const aptc_geometry *geometry = &specimen->geometry;
  const double *at = piles->largest_at;
  char doubt[DOUBT_BYTES];
  if (piles->count == 1)
    aptc_warn(job, "%lld atoms are piled up at one point, (%g, %g, %g), and are left out.",
              (long long)piles->atoms, at[0], at[1], at[2]);
  if (piles->count > 1)
    aptc_warn(job,
              "%lld atoms are piled up at %lld points, %lld of them at (%g, %g, %g), and are left "
              "out.",
              (long long)piles->atoms, (long long)piles->count, (long long)piles->largest, at[0],
              at[1], at[2]);
  if (geometry->twinned > 0.003)
    aptc_warn(
        job,
        "About %.3g %% of the atoms share their position with another, as when molecular ions "
        "are split into atoms or a file is joined to itself. Such pairs look like clustering; "
        "use one point for each ion.",
        fmax(0.3, round(1000 * geometry->twinned) / 10));
  if (geometry->outside > 0)
    aptc_warn(job,
              "About %.3g %% of the atoms lie outside their periodic box, and are folded back into "
              "it. If they were scaled or turned, as by Transform, the box no longer fits and the "
              "results are wrong; remove the field array PeriodicBox with Pass Arrays.",
              round(10000 * geometry->outside) / 100);
  if (geometry->dimensions < 3)
    aptc_warn(job, "The atoms lie %s, so their positions are not three-dimensional.",
              shapes[geometry->dimensions]);
  else if (doubt_density(specimen, doubt, sizeof doubt))
    aptc_warn(job, "%s", doubt);
}
