/* Partners around solutes, against a random labelling of the same positions. */
#include "Analyses/digests.h"
#include "Profiles/pairs.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"

aptc_pair_options aptc_pair_defaults(void) {
  return (aptc_pair_options){.bin_width = APTC_DEFAULT_PAIR_BIN_WIDTH,
                             .maximum_distance = APTC_DEFAULT_PAIR_DISTANCE,
                             .order = APTC_DEFAULT_PAIR_ORDER,
                             .centres = APTC_DEFAULT_PAIR_CENTRES,
                             .seed = APTC_DEFAULT_SEED};
}

/* The numbers are over the team. */
typedef struct {
  const aptc_specimen *specimen;
  const aptc_pair_options *options;
  double atoms, solutes, partners, both, drawn;
  uint64_t *partner_marks;
  aptc_list centres; /* this process's, as aptc_point */
} pairing;

static void free_pairing(pairing *p) {
  aptc_free(p->partner_marks);
  aptc_list_free(&p->centres);
}

static bool choose_partners(aptc_job *job, pairing *p) {
  const aptc_census *census = &p->specimen->census;
  const aptc_pair_options *o = p->options;
  int ions = census->chemistry.ion_count;
  SCOPED uint8_t *is_partner = ZEROS(job, uint8_t, ions);
  if (!is_partner)
    return false;
  if (o->partners.count < 1)
    memcpy(is_partner, census->is_solute, ions);
  else if (!aptc_match_solutes(job, &census->chemistry, o->partners, is_partner) ||
           !aptc_warn_of_background(job, &census->chemistry, census->ion_counts,
                                    &census->background, o->partners))
    return false;
  p->atoms = (double)census->atom_total;
  p->solutes = (double)census->solute_total;
  for (int ion = 1; ion < ions; ion++) {
    p->partners += is_partner[ion] * (double)census->ion_counts[ion];
    p->both += is_partner[ion] * census->is_solute[ion] * (double)census->ion_counts[ion];
  }
  if (p->solutes == 0)
    return aptc_refuse(job, "There is no atom of the chosen solutes.");
  if (p->partners <= o->order)
    return aptc_refuse(job, "Order %d needs more partners than the %.0f that there are.", o->order,
                       p->partners);
  if (p->partners > 0.9 * p->atoms && p->solutes > 0.9 * p->atoms)
    aptc_warn(job, "Nearly all atoms are solutes and partners, so a random labelling is nearly the "
                   "same as the measurement, whatever their arrangement.");
  p->partner_marks = aptc_mark_ions(job, &p->specimen->block, is_partner, ions);
  return p->partner_marks != NULL;
}

/* Each marked atom becomes a point with that probability. */
static bool draw_centres(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                         uint64_t seed, double share, aptc_list *points) {
  SCOPED_BY(aptc_list_free) aptc_list listed = {0};
  if (!marks || !aptc_list_marked(job, block, marks, &listed))
    return false;
  for (size_t i = 0; i < listed.count; i++) {
    uint32_t atom = ((uint32_t *)listed.items)[i];
    aptc_point *point = aptc_drawn(seed, aptc_index(block, atom), share)
                            ? aptc_list_grow(job, points, 1, sizeof *point)
                            : NULL;
    if (point)
      *point = aptc_point_of(block, atom);
  }
  return aptc_ok(job);
}

/* The share of partners among the atoms other than a solute. */
static double partner_share(const pairing *p) {
  return (p->partners - p->both / p->solutes) / (p->atoms - 1);
}

/* Of the pairs in a bin, less those expected. Under a random labelling the first term is from the
 * labels of two atoms, which counts a pair of like atoms twice, and the second from the label of
 * one that has more or fewer neighbours than the mean. Both grow with the pairs found, as a count's
 * variance does. The third is from drawing only some centres. */
static double pair_variance(const pairing *p, const aptc_shell_sums *s) {
  double c = partner_share(p), x = p->solutes / p->atoms, drawn = p->drawn / p->solutes;
  double common = p->both / p->atoms - x * c, found = s->n / s->k;
  double labels = s->k * ((1 - x) * c * (1 - c) + common * common / x) +
                  x * c * (1 - c) * (s->kk - s->k * s->k / p->drawn);
  double scatter = s->nn - 2 * found * s->kn + found * found * s->kk;
  return drawn * labels * fmax(s->n, 1) / (c * s->k) + (1 - drawn) * fmax(scatter, 1);
}

static void report_pairs(aptc_job *job, const pairing *p, const aptc_bins *bins,
                         const aptc_shell_sums *sums) {
  enum { FEWEST_PAIRS = 5 };
  aptc_table *table = aptc_add_distances(job, "pairs", bins);
  size_t filled = 0;
  for (size_t row = 0; row < bins->count; row++) {
    const aptc_shell_sums *s = sums + row;
    double expected = partner_share(p) * s->k;
    bool blank = s->k < APTC_FEWEST_ATOMS || fmax(expected, s->n) < FEWEST_PAIRS;
    double ratio = blank ? NAN : s->n / expected;
    double error = blank ? NAN : sqrt(pair_variance(p, s)) / expected;
    filled += !blank;
    aptc_put(job, table, row, "Ratio", ratio);
    aptc_put(job, table, row, "RatioError", error);
    aptc_put(job, table, row, "RatioLow", ratio < error ? 0 : ratio - error);
    aptc_put(job, table, row, "RatioHigh", ratio + error);
    aptc_put(job, table, row, "Random", 1);
    aptc_put_count(job, table, row, "Pairs", (int64_t)s->n);
    aptc_put(job, table, row, "RandomPairs", expected);
    aptc_put_count(job, table, row, "Atoms", (int64_t)s->k);
  }
  if (2 * filled < bins->count)
    aptc_warn(job, "%zu of the %zu bins have too few pairs, and are blank.", bins->count - filled,
              bins->count);
}

static bool correlate(aptc_job *job, const pairing *p, const aptc_bins *bins, double in_ball) {
  SCOPED aptc_shell_sums *sums = ZEROS(job, aptc_shell_sums, bins->count);
  if (!sums || !aptc_count_pairs(job, &p->specimen->grid, p->partner_marks, &p->centres, bins,
                                 in_ball, sums))
    return false;
  report_pairs(job, p, bins, sums);
  return aptc_ok(job);
}

/* An atom is not its own neighbour, so centres and partners can be drawn apart. */
static bool count_at_random(aptc_job *job, const pairing *p, int round, const aptc_bins *bins,
                            int64_t *counts) {
  const aptc_block *block = &p->specimen->block;
  uint64_t seed = aptc_hash(p->options->seed, round + 1);
  SCOPED_BY(aptc_list_free) aptc_list centres = {0};
  SCOPED uint64_t *partners = aptc_mark_at_random(job, block, seed, partner_share(p));
  SCOPED uint64_t *marks =
      aptc_mark_at_random(job, block, aptc_hash(seed, 0), fmax(p->drawn, 1000) / p->atoms);
  return partners && draw_centres(job, block, marks, 0, 1, &centres) &&
         aptc_count_neighbours(job, block, partners, &centres, p->options->order, bins, counts);
}

/* The bins that hold all but the last 1 %, which may be strays; one too many if they do not. */
static size_t bins_needed(const int64_t *counts, size_t bins, double *total) {
  *total = 0;
  for (size_t bin = 0; bin <= bins; bin++)
    *total += (double)counts[bin];
  size_t needed = 0;
  for (int64_t below = 0; (double)below < 0.99 * *total;)
    below += counts[needed++];
  return needed;
}

static bool find_neighbours(aptc_job *job, const pairing *p) {
  enum { BINS = 20000, MOST_ROUNDS = 16 };
  double width = p->options->bin_width, totals[2];
  aptc_bins bins = {0, BINS * width, width, BINS};
  SCOPED int64_t *measured = ZEROS(job, int64_t, (size_t)2 * (BINS + 1));
  aptc_stage(job, "Neighbours");
  if (!measured || !aptc_count_neighbours(job, &p->specimen->block, p->partner_marks, &p->centres,
                                          p->options->order, &bins, measured))
    return false;
  int64_t *random = measured + BINS + 1;
  /* Few centres, or few partners, need several labellings for a smooth curve. */
  int rounds = (int)fmin(ceil(5e4 / fmin(p->drawn, p->partners)), MOST_ROUNDS);
  aptc_stage(job, "Chance");
  aptc_parts parts = aptc_divide(job, rounds);
  for (int round = 0; round < rounds; round++) {
    aptc_next_part(job, &parts);
    if (!count_at_random(job, p, round, &bins, random))
      return false;
  }
  if (!aptc_sum(job, measured, (size_t)2 * (BINS + 1)))
    return false;
  size_t own = bins_needed(measured, BINS, totals), other = bins_needed(random, BINS, totals + 1);
  if (own > BINS)
    aptc_warn(job, "The neighbours of %.0f %% of the solutes lie beyond the histogram's %g nm.",
              100 * (double)measured[BINS] / totals[0], bins.end);
  size_t rows = GREATER(own, other > BINS ? 0 : other);
  rows = bins.count = LESSER(rows + rows / 4 + 1, BINS);
  aptc_table *table = aptc_add_distances(job, "neighbours", &bins);
  COLUMN(APTC_INTEGER, (double)measured[row], "Measured");
  COLUMN(APTC_REAL, sqrt(fmax((double)measured[row], 1)), "MeasuredError");
  COLUMN(APTC_REAL, (double)measured[row] - sqrt((double)measured[row]), "MeasuredLow");
  COLUMN(APTC_REAL, (double)measured[row] + sqrt(fmax((double)measured[row], 1)), "MeasuredHigh");
  COLUMN(APTC_REAL, (double)random[row] * totals[0] / totals[1], "Random");
  return aptc_ok(job);
}

static bool find_pairs(aptc_job *job, aptc_specimen *specimen, const aptc_pair_options *o) {
  const double most_pairs = 1e11;  /* some minutes */
  const double pairs_per_bin = 40; /* a centre's bins are summed on one thread, and over the team */
  SCOPED_BY(free_pairing) pairing p = {.specimen = specimen, .options = o};
  aptc_bins bins;
  aptc_plan_stages(job, 4);
  aptc_stage(job, "Centres");
  if (!aptc_check_length(job, o->maximum_distance, "maximum distance") ||
      !aptc_lay_bins(job, 0, o->maximum_distance, o->bin_width, &bins) ||
      !aptc_check_order(job, o->order) ||
      !aptc_check_range(job, "number of centres", (double)o->centres, 100, 1e8) ||
      !aptc_need_solutes(job, specimen, o->solutes) || !choose_partners(job, &p) ||
      !aptc_need_volume(job, specimen) || !aptc_need_grid(job, specimen))
    return false;
  double centres = fmin(p.solutes, (double)o->centres);
  double in_ball = fmin(aptc_density(specimen) * 4 * M_PI / 3 * pow(bins.end, 3), p.atoms);
  if (centres * (in_ball + pairs_per_bin * (double)bins.count) > most_pairs)
    return aptc_refuse(job,
                       "%.3g centres, each with %.3g atoms in %zu bins, are too much work; lower "
                       "the maximum distance or the number of centres, or widen the bins.",
                       centres, in_ball, bins.count);
  if (!draw_centres(job, &specimen->block, specimen->solute_marks, aptc_hash(o->seed, 0),
                    centres / p.solutes, &p.centres))
    return false;
  int64_t drawn = (int64_t)p.centres.count;
  if (!aptc_sum(job, &drawn, 1))
    return false;
  p.drawn = (double)drawn;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "solutes", (int64_t)p.solutes);
  aptc_put_count(job, summary, 0, "centres", drawn);
  aptc_put_count(job, summary, 0, "partners", (int64_t)p.partners);
  aptc_stage(job, "Pairs");
  return correlate(job, &p, &bins, in_ball) && find_neighbours(job, &p);
}

aptc_status aptc_pair_correlation(aptc_context *context, aptc_specimen *specimen,
                                  const aptc_pair_options *options, aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_pairs(&job, specimen, options);
  aptc_digest_pairs(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
