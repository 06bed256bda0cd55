/* The amounts of the species in a part are those that make its counts likeliest, by expectation and
 * maximisation from the specimen's. What the counts cannot tell apart stays as in the specimen,
 * with an error as wide as its peak. */
#include "Chemistry/channels.h"

#include "Support/report.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum { N = APTC_MOST_PRESENT, ROUNDS = 300 };
static const double least_start = 1e-4; /* of the ions */

static void expect(const aptc_channels *c, const double *amounts, double ions, double *expected) {
  const aptc_response *r = c->responses.items, *end = r + c->responses.count;
  for (int channel = 0; channel < c->count; channel++)
    expected[channel] = ions * c->background[channel];
  for (; r < end; r++)
    expected[r->channel] += amounts[r->source] * r->share;
}

static void find_amounts(const aptc_channels *c, const double *counts, double ions, double scale,
                         double amounts[N], double *expected) {
  const aptc_response *first = c->responses.items, *end = first + c->responses.count;
  double reach[N] = {0};
  for (const aptc_response *r = first; r < end; r++)
    reach[r->source] += r->share;
  for (int i = 0; i < c->source_count; i++)
    amounts[i] = fmax(scale * c->sources[i]->amount, least_start * ions);
  for (int round = 0; round < ROUNDS; round++) {
    double gains[N];
    memset(gains, 0, c->source_count * sizeof *gains);
    expect(c, amounts, ions, expected);
    for (int channel = 1; channel < c->count; channel++)
      expected[channel] = fmax(counts[channel], 0) / expected[channel];
    for (const aptc_response *r = first; r < end; r++)
      gains[r->source] += r->share * expected[r->channel];
    for (int i = 0; i < c->source_count; i++)
      amounts[i] = fmax(amounts[i] * gains[i] / fmax(reach[i], 1e-9), 1e-9);
  }
  expect(c, amounts, ions, expected);
}

/* Fisher's, and that no species has more than its channels hold. `row` is for scratch. */
static void find_information(const aptc_channels *c, const double *expected, double *row,
                             double *matrix) {
  const int n = c->source_count;
  const aptc_response *all = c->responses.items, *end = all + c->responses.count;
  for (const aptc_response *first = all, *next = all; first < end; first = next) {
    double most = INFINITY;
    memset(row, 0, c->count * sizeof *row);
    for (; next < end && next->source == first->source; next++) {
      const double level = expected[next->channel] + 1;
      row[next->channel] = next->share / fmax(expected[next->channel], 1);
      most = fmin(most, (level + sqrt(level)) / next->share);
    }
    for (const aptc_response *r = all; r < next; r++)
      matrix[first->source * n + r->source] += row[r->channel] * r->share;
    matrix[first->source * (n + 1)] += 1 / (most * most);
  }
}

/* The specimen's own error, as far as it would be that of a part with this much. */
static double shared_error(aptc_percent whole, double percent) {
  const double ratio = percent * (100 - percent) / (whole.value * (100 - whole.value));
  return whole.error * (whole.value > 3 * whole.error && isfinite(ratio) ? ratio : 1);
}

void aptc_resolve_part(aptc_job *job, const aptc_census *census, const double *counts,
                       aptc_percent *percents) {
  const aptc_channels *c = census->channels;
  const int elements = census->chemistry.element_count, n = c ? c->source_count : 0;
  double amounts[N], effects[N], ions = 0, all = 0, total = 0;
  for (int element = 0; element < elements; element++)
    percents[element] = (aptc_percent){NAN, NAN};
  for (int channel = 1; n && channel < c->count; channel++) {
    ions += fmax(counts[channel], 0);
    all += (double)census->ion_counts[channel];
  }
  SCOPED double *matrix = ions > 0 ? ZEROS(job, double, n *n + 2 * c->count) : NULL;
  if (!matrix)
    return;
  double *expected = matrix + n * n;
  find_amounts(c, counts, ions, ions / all, amounts, expected);
  find_information(c, expected, expected + c->count, matrix);
  gsl_matrix_view factor = gsl_matrix_view_array(matrix, n, n);
  gsl_vector_view solved = gsl_vector_view_array(effects, n);
  if (gsl_linalg_cholesky_decomp1(&factor.matrix) != GSL_SUCCESS)
    return;
  for (int i = 0; i < n; i++)
    total += amounts[i] * c->atoms[i * (elements + 1) + elements];
  for (int element = 0; element < elements; element++) {
    double share = 0;
    for (int i = 0; i < n; i++)
      share += amounts[i] * c->atoms[i * (elements + 1) + element] / total;
    for (int i = 0; i < n; i++)
      effects[i] =
          c->atoms[i * (elements + 1) + element] - share * c->atoms[i * (elements + 1) + elements];
    gsl_blas_dtrsv(CblasLower, CblasNoTrans, CblasNonUnit, &factor.matrix, &solved.vector);
    const double error = 100 * fmax(gsl_blas_dnrm2(&solved.vector), 1) / total;
    if (!isnan(c->whole[element].value))
      percents[element] =
          (aptc_percent){100 * share, fmax(error, shared_error(c->whole[element], 100 * share))};
  }
}

bool aptc_add_resolved(aptc_job *job, aptc_table *table, const char *prefix,
                       const aptc_census *census, const int64_t *counts, size_t stride,
                       int fewest) {
  const size_t rows = aptc_table_rows(table), elements = census->chemistry.element_count;
  if (!census->channels)
    return aptc_ok(job);
  SCOPED aptc_percent *percents = NEW(job, aptc_percent, rows * elements);
  const int channels = census->channels->count;
  SCOPED double *own = NEW(job, double, channels);
  for (size_t row = 0; percents && own && row < rows && aptc_poll(job); row++) {
    double ions = 0;
    for (int channel = 1; channel < channels; channel++)
      ions += own[channel] = (double)counts[row * stride + channel];
    if (ions < fewest)
      memset(own, 0, channels * sizeof *own);
    aptc_resolve_part(job, census, own, percents + row * elements);
  }
  for (size_t element = 0; aptc_ok(job) && element < elements; element++) {
    const char *name = census->chemistry.element_names[element];
    COLUMN(APTC_REAL, percents[row * elements + element].value, "%s%s_resolved_at_pct", prefix,
           name);
    COLUMN(APTC_REAL, percents[row * elements + element].error, "%s%s_resolved_at_pct_error",
           prefix, name);
  }
  return aptc_ok(job);
}

/* A species is a solute if it has a solute's ion, or a chosen element. */
static bool is_solute(const aptc_channels *c, const aptc_species *s, const uint8_t *chosen,
                      aptc_solutes solutes) {
  bool found = s->ion && chosen[s->ion];
  for (int i = 0; i < solutes.count; i++)
    for (int term = 0; term < s->term_count; term++)
      found |= strcmp(solutes.names[i], s->terms[term].element->symbol) == 0;
  for (const aptc_term *t = c->types.terms; t < c->types.terms + c->types.term_count; t++)
    found |= !s->ion && chosen[t->ion] && aptc_atoms_in(&c->model, s, t->element) > 0;
  return found;
}

bool aptc_warn_of_chemistry(aptc_job *job, const aptc_census *census, aptc_solutes solutes,
                            const uint8_t *chosen) {
  const double much = 0.2;
  const aptc_channels *c = census->channels;
  SCOPED uint8_t *own = c ? NEW(job, uint8_t, c->count) : NULL;
  if (!own)
    return aptc_ok(job);
  aptc_warn_of_ranging(job, &c->model);
  for (int i = 0; i < solutes.count; i++) {
    double of_source[N] = {0}, ions = 0, others = 0;
    int most = 0;
    memset(own, 0, c->count);
    aptc_select_ions(&census->chemistry, solutes.names[i], own);
    for (int channel = 1; channel < c->count; channel++)
      ions += own[channel] ? (double)census->ion_counts[channel] : 0;
    const aptc_response *r = c->responses.items, *end = r + c->responses.count;
    for (; r < end; r++)
      if (own[r->channel] && !is_solute(c, c->sources[r->source], chosen, solutes)) {
        others += c->sources[r->source]->amount * r->share;
        of_source[r->source] += c->sources[r->source]->amount * r->share;
        most = of_source[r->source] > of_source[most] ? r->source : most;
      }
    if (others > much * ions)
      aptc_warn(
          job,
          "By their isotopes, about %.0f %% of the ions that are ranged as %.100s are of other "
          "elements, mostly %s. They count as solutes, which lowers the contrast.",
          100 * others / ions, solutes.names[i], c->sources[most]->name);
  }
  return true;
}
