/* The solutes in blocks of equally many atoms, against the binomial distribution. A block is drawn
 * at random from a cube that holds a few more, which leaves a random solution exactly binomial. */
#include "Analyses/digests.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/random.h"
#include "Support/report.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

static const double spare = 1.3;         /* the atoms of a cube, over those of a block */
static const double fewest_expected = 5; /* in a class of the chi-square test */
enum { MOST_CUBES = 1000000 };

aptc_frequency_options aptc_frequency_defaults(void) {
  return (aptc_frequency_options){.block_size = APTC_DEFAULT_BLOCK_SIZE, .seed = APTC_DEFAULT_SEED};
}

/* Classes are joined until each is expected often enough. One degree goes to the concentration. */
static void report_test(aptc_job *job, const double *found, const double *expected, int size,
                        double blocks) {
  double chi_square = 0, classes = 0, own = 0, wanted = 0, left = blocks;
  for (int n = 0; n <= size; n++) {
    own += found[n], wanted += expected[n], left -= expected[n];
    if (n == size || (wanted >= fewest_expected && left >= fewest_expected)) {
      chi_square += wanted > 0 ? (own - wanted) * (own - wanted) / wanted : 0;
      classes++, own = wanted = 0;
    }
  }
  const bool tested = classes > 2;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "block_size", size);
  aptc_put_count(job, summary, 0, "blocks", (int64_t)blocks);
  aptc_put(job, summary, 0, "chi_square", tested ? chi_square : NAN);
  aptc_put_count(job, summary, 0, "degrees_of_freedom", (int64_t)fmax(classes - 2, 0));
  aptc_put(job, summary, 0, "p_value", tested ? gsl_cdf_chisq_Q(chi_square, classes - 2) : NAN);
  aptc_put(job, summary, 0, "pearson_mu", tested ? sqrt(chi_square / (blocks + chi_square)) : NAN);
}

static bool find_frequencies(aptc_job *job, aptc_specimen *specimen,
                             const aptc_frequency_options *o) {
  SCOPED_BY(aptc_field_free) aptc_field field = {0};
  const int size = o->block_size;
  aptc_stage(job, "Blocks");
  if (!aptc_check_range(job, "block size", size, 10, 10000) ||
      !aptc_need_solutes(job, specimen, o->solutes) || !aptc_need_three_dimensions(job, specimen) ||
      !aptc_need_volume(job, specimen))
    return false;
  if (!(aptc_density(specimen) > 0))
    return aptc_refuse(job, "The atoms are too few to have a density.");
  if (!aptc_field_create(job, &specimen->block, &specimen->census, specimen->solute_marks,
                         cbrt(spare * size / aptc_density(specimen)), &field))
    return false;
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, o->seed, 0);
  SCOPED double *found = ZEROS(job, double, 2 * (size + 1));
  if (!random || !found)
    return false;
  double blocks = 0, solutes = 0, *expected = found + size + 1;
  const size_t cubes = field.frame.raster.count;
  for (size_t cube = 0; cube < cubes; cube += cubes / MOST_CUBES | 1)
    if (field.counts[cube].atoms >= (uint32_t)size) {
      const unsigned own = field.counts[cube].solutes,
                     n = gsl_ran_hypergeometric(random, own, field.counts[cube].atoms - own, size);
      found[n]++, blocks++, solutes += n;
    }
  if (!blocks)
    return aptc_refuse(job, "The specimen holds no block of %d atoms.", size);
  size_t rows = 0;
  for (int n = 0; n <= size; n++) {
    expected[n] = blocks * gsl_ran_binomial_pdf(n, solutes / (blocks * size), size);
    rows = found[n] || expected[n] > 0.01 ? (size_t)n + 1 : rows;
  }
  aptc_table *table = aptc_add_table(job, "frequencies", rows);
  COLUMN(APTC_INTEGER, (double)row, "Solutes");
  COLUMN(APTC_INTEGER, found[row], "Blocks");
  COLUMN(APTC_REAL, expected[row], "Binomial");
  report_test(job, found, expected, size, blocks);
  return aptc_ok(job);
}

aptc_status aptc_frequency_distribution(aptc_context *context, aptc_specimen *specimen,
                                        const aptc_frequency_options *options,
                                        aptc_report **report) {
  aptc_job job;
  if (aptc_specimen_job_begin(&job, context, specimen))
    find_frequencies(&job, specimen, options);
  aptc_digest_frequencies(&job);
  return aptc_specimen_job_end(&job, specimen, report);
}
