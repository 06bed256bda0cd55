/* The solutes, where none is named. Each element that gathers shows, around its crowded atoms, the
 * composition of some family of precipitates. The solutes are the set that makes all those families
 * stand out most, so a plentiful element that is hardly enriched stays out. */
#include "Stages/stages.h"

#include "Search/ball.h"
#include "Support/report.h"
#include "Theory/evidence.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

enum { MOST = APTC_MOST_CHOICES, DEPTH_PROBES = 200 };
static const double most_centres = 6000, neighbours = 60;
/* A neighbourhood is crowded if chance makes so few that rich. An element gathers if the crowded
 * ones are so many times, and so many more than, those by chance, and that much richer. */
static const double rare = 0.002, least_ratio = 3, least_more = 12, least_contrast = 2;
static const double least_gain = 0.03; /* in the logarithm of the scores, for one more solute */
/* An atom is near the surface if the ball that would hold so many around it holds under that share.
 */
static const double in_wide_ball = 8000, least_filled = 0.87, most_at_surface = 0.7;

typedef struct {
  aptc_job *job;
  const aptc_specimen *specimen;
  int elements;
  uint64_t *held; /* by ion, a bit for each of its elements */
  double bulk[MOST];
  bool gathers[MOST], at_surface[MOST];
  double around[MOST][MOST]; /* the crowded atoms of the first: the share of ions with the second */
} chooser;

typedef struct {
  const chooser *c;
  int64_t centre, *counts; /* its index; by element, and then of all */
} ball;

static void count_neighbour(aptc_walk *walk, uint32_t slot, double square, const double offset[3]) {
  (void)offset;
  const ball *b = walk->data;
  const aptc_block *block = &b->c->specimen->block;
  const uint32_t atom = aptc_slot_atom(walk->grid, slot);
  if (!(square < walk->squared_radius) || aptc_index(block, atom) == b->centre)
    return;
  b->counts[b->c->elements]++;
  for (uint64_t bits = b->c->held[aptc_ion(block, atom)]; bits; bits &= bits - 1)
    b->counts[__builtin_ctzll(bits)]++;
}

/* A row for each centre, over the team. For aptc_free(), or NULL. */
static int64_t *count_balls(const chooser *c, const aptc_point *centres, size_t count,
                            double atoms) {
  const double radius = cbrt(3 * atoms / (4 * M_PI * aptc_density(c->specimen)));
  const size_t row = c->elements + 1;
  int64_t *counts = ZEROS(c->job, int64_t, count * row);
#pragma omp parallel for num_threads(c->job->threads) schedule(dynamic, 16)
  for (size_t i = 0; i < count; i++)
    if (counts)
      aptc_walk_ball(&(aptc_walk){&c->specimen->grid, aptc_choose_kernels(c->job->context->kernel),
                                  centres[i].position, radius * radius, .take = count_neighbour,
                                  .data = &(ball){c, centres[i].index, counts + i * row}});
  if (counts && aptc_sum(c->job, counts, count * row))
    return counts;
  aptc_free(counts);
  return NULL;
}

static int compare_points(const void *a, const void *b) {
  return COMPARE(aptc_hash(0, ((const aptc_point *)a)->index),
                 aptc_hash(0, ((const aptc_point *)b)->index));
}

/* In an order that is random, and the same for any team. */
static bool sample(const chooser *c, int element, double most, aptc_list *centres) {
  const aptc_block *block = &c->specimen->block;
  const double share = most / (c->bulk[element] * (double)c->specimen->census.atom_total + 1);
  for (int64_t atom = 0; atom < block->atoms.count; atom++)
    if (aptc_takes_part(block, atom) && c->held[aptc_ion(block, atom)] >> element & 1 &&
        aptc_drawn(0, aptc_index(block, atom), share)) {
      aptc_point *point = aptc_list_grow(c->job, centres, 1, sizeof *point);
      if (point)
        *point = aptc_point_of(block, atom);
    }
  if (!aptc_share(c->job, centres, sizeof(aptc_point)))
    return false;
  if (centres->count)
    qsort(centres->items, centres->count, sizeof(aptc_point), compare_points);
  return true;
}

static double share_at_surface(const chooser *c, const aptc_list *centres) {
  const size_t count = LESSER(centres->count, DEPTH_PROBES);
  SCOPED int64_t *counts = count_balls(c, centres->items, count, in_wide_ball);
  double near = 0;
  for (size_t i = 0; counts && i < count; i++)
    near += (double)counts[i * (c->elements + 1) + c->elements] < least_filled * in_wide_ball;
  return near / (double)count;
}

static bool look_at(chooser *c, int element, double usual_at_surface) {
  SCOPED_BY(aptc_list_free) aptc_list centres = {0};
  if (!sample(c, element, most_centres, &centres))
    return false;
  SCOPED int64_t *counts = count_balls(c, centres.items, centres.count, neighbours);
  aptc_point *points = centres.items;
  double *around = c->around[element], all = 0, by_chance = rare * (double)centres.count;
  size_t crowded = 0;
  for (size_t i = 0; counts && i < centres.count; i++) {
    const int64_t *own = counts + i * (c->elements + 1);
    if (!own[element] ||
        gsl_cdf_binomial_Q(own[element] - 1, c->bulk[element], own[c->elements]) > rare)
      continue;
    points[crowded++] = points[i];
    all += (double)own[c->elements];
    for (int other = 0; other < c->elements; other++)
      around[other] += (double)own[other];
  }
  for (int other = 0; all && other < c->elements; other++)
    around[other] /= all;
  centres.count = crowded;
  c->gathers[element] = (double)crowded > least_ratio * by_chance + least_more &&
                        around[element] > least_contrast * c->bulk[element];
  if (c->gathers[element])
    c->at_surface[element] =
        share_at_surface(c, &centres) - usual_at_surface > most_at_surface * (1 - usual_at_surface);
  return aptc_ok(c->job);
}

/* The sum, over the elements that gather, of the logarithm of how their neighbourhoods stand out.
 */
static double worth(const chooser *c, uint64_t set) {
  double sum = 0;
  for (int seed = 0; seed < c->elements; seed++) {
    double inside = 0, matrix = 0;
    for (int e = 0; c->gathers[seed] && !c->at_surface[seed] && e < c->elements; e++) {
      inside += set >> e & 1 ? c->around[seed][e] : 0;
      matrix += set >> e & 1 ? c->bulk[e] : 0;
    }
    if (inside > matrix)
      sum += log1p(aptc_enrichment(neighbours * fmin(inside, 1), neighbours, fmin(matrix, 0.99)));
  }
  return sum;
}

static uint64_t best_set(const chooser *c) {
  uint64_t set = 0;
  for (;;) {
    uint64_t best = set;
    for (int e = 0; e < c->elements; e++)
      if (c->gathers[e] && !c->at_surface[e] &&
          worth(c, set | UINT64_C(1) << e) > fmax(worth(c, best), worth(c, set) + least_gain))
        best = set | UINT64_C(1) << e;
    if (best == set)
      return set;
    set = best;
  }
}

static void explain(const chooser *c, uint64_t set, aptc_chosen_solutes *chosen) {
  char **names = c->specimen->census.chemistry.element_names;
  char *end = chosen->reason + sprintf(chosen->reason, "Solutes chosen from the data:");
  for (int pass = 0; pass < 2; pass++)
    for (int e = 0; e < c->elements; e++) {
      if (!pass && set >> e & 1) {
        end += sprintf(end, "%s %.20s (%.2g %% of the ions, and %.2g %% where it gathers)",
                       chosen->count ? "," : "", names[e], 100 * c->bulk[e],
                       fmin(100 * c->around[e][e], 99));
        chosen->names[chosen->count++] = names[e];
      } else if (pass && !(set >> e & 1) && c->gathers[e]) {
        end += sprintf(end, "; not %.20s, which %s", names[e],
                       c->at_surface[e] ? "gathers at the surface" : "adds little contrast");
      }
    }
  sprintf(end, ".");
}

bool aptc_choose_solutes(aptc_job *job, aptc_specimen *specimen, aptc_chosen_solutes *chosen) {
  const aptc_census *census = &specimen->census;
  const aptc_chemistry *chemistry = &census->chemistry;
  if (chemistry->element_count > MOST)
    return aptc_refuse(job, "No solute is chosen, and there are over %d elements to choose from.",
                       MOST);
  if (!aptc_need_three_dimensions(job, specimen) || !aptc_need_volume(job, specimen) ||
      !aptc_need_grid(job, specimen))
    return false;
  SCOPED chooser *c = NEW(job, chooser, 1);
  SCOPED uint64_t *held = ZEROS(job, uint64_t, chemistry->ion_count);
  if (!c || !held)
    return false;
  *c = (chooser){job, specimen, chemistry->element_count, .held = held};
  int solvent = 0;
  for (const aptc_term *t = chemistry->terms; t < chemistry->terms + chemistry->term_count; t++) {
    if (!(held[t->ion] >> t->element & 1))
      c->bulk[t->element] += (double)census->ion_counts[t->ion] / (double)census->atom_total;
    held[t->ion] |= UINT64_C(1) << t->element;
    solvent = c->bulk[t->element] > c->bulk[solvent] ? t->element : solvent;
  }
  SCOPED_BY(aptc_list_free) aptc_list anywhere = {0};
  if (aptc_density(specimen) > 0 && !sample(c, solvent, 2 * DEPTH_PROBES, &anywhere))
    return false;
  const double usual_at_surface = anywhere.count ? share_at_surface(c, &anywhere) : 0;
  for (int e = 0; anywhere.count && e < c->elements && aptc_tick(job, (double)e / c->elements); e++)
    if (e != solvent && strcmp(chemistry->element_names[e], "H") != 0 && /* from the vacuum */
        !strchr(chemistry->element_names[e], ',') && !look_at(c, e, usual_at_surface))
      return false;
  explain(c, best_set(c), chosen);
  return aptc_ok(job) && (chosen->count ||
                          aptc_refuse(job, "No solute is chosen, and no element gathers within the "
                                           "specimen more than by chance; name the solutes."));
}

void aptc_report_chosen_solutes(aptc_job *job, const aptc_chosen_solutes *chosen) {
  char names[MOST * 130] = "";
  for (int i = 0; i < chosen->count; i++)
    sprintf(names + strlen(names), "%s%.127s", i ? "," : "", chosen->names[i]);
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_text(job, summary, 0, "chosen_solutes", names);
  aptc_put_text(job, summary, 0, "solutes_reason", chosen->reason);
}
