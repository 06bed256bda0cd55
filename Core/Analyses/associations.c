/* Which elements lie near which more often than chance would have them. */
#include "Search/ball.h"
#include "Specimen/specimen.h"
#include "Support/report.h"

#include <stdio.h>

enum { MOST_ELEMENTS = 200 };
static const double most_centres = 4000, neighbours = 60;
/* Two elements are associated if they meet so much more often, and by so many errors. */
static const double least_ratio = 1.25, least_errors = 5;

typedef struct {
  const aptc_block *block;
  int64_t centre, *counts; /* its index; by ion */
} ball;

static void count_neighbour(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)offset;
  const ball *b = walk->data;
  const uint32_t atom = aptc_slot_atom(walk->grid, slot);
  b->counts[aptc_ion(b->block, atom)] +=
      square < walk->squared_radius && aptc_index(b->block, atom) != b->centre;
}

/* Counts the ions around a sample of those that are flagged, of which there are `total`. */
static bool count_around(aptc_job *job, const aptc_specimen *specimen, const uint8_t *flags,
                         double total, int64_t *counts) {
  const aptc_block *block = &specimen->block;
  const double radius = cbrt(3 * neighbours / (4 * M_PI * aptc_density(specimen)));
  const int ions = specimen->census.chemistry.ion_count;
  SCOPED_BY(aptc_list_free) aptc_list centres = {0};
  for (int64_t atom = 0; atom < block->atoms.count; atom++)
    if (aptc_takes_part(block, atom) && flags[aptc_ion(block, atom)] &&
        aptc_drawn(0, aptc_index(block, atom), most_centres / total)) {
      aptc_point *point = aptc_list_grow(job, &centres, 1, sizeof *point);
      if (point)
        *point = aptc_point_of(block, atom);
    }
  if (!aptc_share(job, &centres, sizeof(aptc_point)))
    return false;
  memset(counts, 0, ions * sizeof *counts);
  for (size_t i = 0; i < centres.count; i++) {
    const aptc_point *point = (aptc_point *)centres.items + i;
    aptc_walk_ball(&(aptc_walk){&specimen->grid, aptc_choose_kernels(job->context->kernel),
                                point->position, radius * radius, .take = count_neighbour,
                                .data = &(ball){block, point->index, counts}});
  }
  return aptc_sum(job, counts, ions);
}

static double of_element(const aptc_chemistry *chemistry, const int64_t *counts, int element) {
  double sum = 0;
  for (int i = 0; i < chemistry->term_count; i++)
    sum += chemistry->terms[i].element == element ? (double)counts[chemistry->terms[i].ion] : 0;
  return sum;
}

static void judge(aptc_job *job, const aptc_census *census, int element, const int64_t *around,
                  aptc_table *table) {
  const aptc_chemistry *chemistry = &census->chemistry;
  char partners[512] = "";
  double all = 0;
  for (int ion = 0; ion < chemistry->ion_count; ion++)
    all += (double)around[ion];
  for (int other = 0; other < chemistry->element_count; other++) {
    const double share =
        of_element(chemistry, census->ion_counts, other) / (double)census->atom_total;
    const double found = of_element(chemistry, around, other), expected = all * share;
    /* A pair may be counted from both its ends. */
    const bool associated =
        found > least_ratio * expected && found - expected > least_errors * sqrt(2 * expected + 2);
    if (other == element) {
      aptc_put_count(job, table, element, "clustered", associated);
      aptc_put(job, table, element, "enrichment", found / expected);
    } else if (associated) {
      snprintf(partners + strlen(partners), sizeof partners - strlen(partners), "%s%s",
               *partners ? ", " : "", chemistry->element_names[other]);
    }
  }
  aptc_put_text(job, table, element, "partners", partners);
}

static bool find_associations(aptc_job *job, aptc_specimen *specimen) {
  const aptc_census *census = &specimen->census;
  const aptc_chemistry *chemistry = &census->chemistry;
  if (!aptc_check_range(job, "number of elements", chemistry->element_count, 0, MOST_ELEMENTS) ||
      !aptc_need_three_dimensions(job, specimen) || !aptc_need_volume(job, specimen) ||
      !aptc_need_grid(job, specimen))
    return false;
  if (!(specimen->volume > 0))
    return aptc_refuse(job, "The atoms are too few to have a density.");
  SCOPED uint8_t *flags = NEW(job, uint8_t, chemistry->ion_count);
  SCOPED int64_t *around = NEW(job, int64_t, chemistry->ion_count);
  aptc_table *table = aptc_add_table(job, "associations", chemistry->element_count);
  aptc_stage(job, "Neighbours");
  for (int element = 0; element < chemistry->element_count; element++) {
    if (!flags || !around || !aptc_tick(job, (double)element / chemistry->element_count))
      return false;
    memset(flags, 0, chemistry->ion_count);
    for (int i = 0; i < chemistry->term_count; i++)
      flags[chemistry->terms[i].ion] |= chemistry->terms[i].element == element;
    aptc_put_text(job, table, element, "element", chemistry->element_names[element]);
    if (count_around(job, specimen, flags, of_element(chemistry, census->ion_counts, element) + 1,
                     around))
      judge(job, census, element, around, table);
  }
  return aptc_ok(job);
}

aptc_status aptc_associations(aptc_context *context, aptc_specimen *specimen,
                              aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_associations(&job, specimen);
  return aptc_specimen_job_end(&job, specimen, report);
}
