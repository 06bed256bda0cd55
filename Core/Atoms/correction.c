#include "Atoms/correction.h"

#include "Support/report.h"

#include <math.h>

/* Sums over the ions for one row, which has n of each ion's t atoms. */
typedef struct {
  double count, count_variance;
  aptc_estimate background;
  double nn, nt; /* each times the variance of the ion's corrected count */
} share;

static aptc_corrected correct_row(const share *s, double total, double tt) {
  double count = s->count - s->background.count, f = count / total;
  double variance = s->nn - 2 * f * s->nt + f * f * tt;
  return (aptc_corrected){.background = s->background.count,
                          .background_error = sqrt(s->background.variance),
                          .count = count,
                          .count_error = sqrt(s->count_variance + s->background.variance),
                          .percent = 100 * f,
                          .percent_error = 100 * sqrt(variance < 0 ? 0 : variance) / total};
}

aptc_corrected *aptc_correct(aptc_job *job, const aptc_chemistry *chemistry, const int64_t *counts,
                             const aptc_estimate *background, bool by_ion) {
  int rows = by_ion ? chemistry->ion_count : chemistry->element_count;
  SCOPED share *shares = ZEROS(job, share, rows);
  aptc_corrected *corrected = shares ? NEW(job, aptc_corrected, rows) : NULL;
  if (!corrected)
    return NULL;
  const aptc_term *terms = chemistry->terms;
  double total = 0, tt = 0;
  for (int first = 0, end = 0; first < chemistry->term_count; first = end) {
    int ion = terms[first].ion;
    double t = 0, count = (double)counts[ion];
    while (end < chemistry->term_count && terms[end].ion == ion)
      t += terms[end++].count;
    t = by_ion ? 1 : t;
    /* An ion whose background is unknown stays in the total as it is. */
    double variance = count + fmax(background[ion].variance, 0);
    total += t * (count - fmax(background[ion].count, 0));
    tt += t * t * variance;
    for (int term = first; term < (by_ion ? first + 1 : end); term++) {
      share *s = &shares[by_ion ? ion : terms[term].element];
      double n = by_ion ? 1 : terms[term].count;
      s->count += n * count;
      s->count_variance += n * n * count;
      s->background.count += n * background[ion].count;
      s->background.variance += n * n * background[ion].variance;
      s->nn += n * n * variance;
      s->nt += n * t * variance;
    }
  }
  if (by_ion)
    shares[0].background = background[0];
  for (int row = 0; row < rows; row++)
    corrected[row] = correct_row(shares + row, total > 0 ? total : NAN, tt);
  return corrected;
}

bool aptc_add_corrected_part(aptc_job *job, aptc_table *table, const aptc_census *census,
                             const int64_t *counts, const char *part) {
  const aptc_chemistry *chemistry = &census->chemistry;
  SCOPED aptc_estimate *background = NEW(job, aptc_estimate, chemistry->ion_count);
  if (!background)
    return false;
  double own = 0, all = 0;
  for (int ion = 1; ion < chemistry->ion_count; ion++) {
    own += (double)counts[ion];
    all += (double)census->ion_counts[ion];
  }
  double scale = own / all;
  for (int ion = 0; ion < chemistry->ion_count; ion++) {
    const aptc_estimate *whole = &census->background.of_ion[ion];
    background[ion] = (aptc_estimate){scale * whole->count, scale * scale * whole->variance};
  }
  SCOPED aptc_corrected *corrected = aptc_correct(job, chemistry, counts, background, false);
  size_t rows = chemistry->element_count;
  if (!corrected)
    return false;
  COLUMN(APTC_REAL, corrected[row].count, "%s_corrected_count", part);
  COLUMN(APTC_REAL, corrected[row].percent, "%s_corrected_at_pct", part);
  COLUMN(APTC_REAL, corrected[row].percent_error, "%s_corrected_at_pct_error", part);
  return aptc_ok(job);
}
