#include "Chemistry/channels.h"

#include "Support/team.h"

#include <string.h>

enum { MOST_CHANNELS = 4000 };
static const double least_reach = 0.03;    /* of a species into the ranges, for it to be a source */
static const double least_response = 1e-5; /* below which it counts as background */

/* The mass axis is cut just below each peak, and each line that is to be expected. */
typedef struct {
  int count;
  uint16_t of_bin[APTC_MASS_BINS + 1];
  double *starts;
  uint16_t *channel; /* by type and then by segment; 0 where the type has no range */
} segments;

static void free_segments(segments **s) {
  if (*s) {
    aptc_free((*s)->starts);
    aptc_free((*s)->channel);
  }
  aptc_free(*s);
}

static bool cut_segments(aptc_job *job, const aptc_mass_model *m, segments *s) {
  const aptc_peaks *p = m->peaks;
  for (int i = 0; i < (int)m->sites.count; i++) {
    const aptc_site_of_line *site = aptc_site_at(m, i);
    const double start =
        aptc_summit_of(p, &site->peak) -
        fmax(1.5 * p->shape.breadth * site->peak.width, aptc_mass_tolerance(site->peak.place));
    if (i < p->count || site->explained > 0)
      s->of_bin[aptc_mass_bin_at(start)] = 1;
  }
  if (!(s->starts = ZEROS(job, double, m->sites.count + 2)))
    return false;
  for (int bin = 0; bin <= APTC_MASS_BINS; bin++) {
    if (s->of_bin[bin])
      s->starts[++s->count] = aptc_mass_at(bin);
    s->of_bin[bin] = (uint16_t)s->count;
  }
  s->starts[++s->count] = INFINITY;
  return true;
}

typedef struct {
  double low, high;
  int channel;
} window;

/* A type's first channel keeps its number. A sliver of a range below a cut goes with the next. */
static bool lay_windows(aptc_job *job, aptc_channels *c, segments *s, aptc_list *windows) {
  const aptc_mass_model *m = &c->model;
  const int types = c->count = c->types.ion_count;
  SCOPED bool *begun = ZEROS(job, bool, types);
  s->channel = ZEROS(job, uint16_t, (size_t)types * s->count);
  if (!begun || !s->channel || !(c->type = NEW(job, int, MOST_CHANNELS + types)))
    return false;
  for (int type = 0; type < types; type++)
    c->type[type] = type;
  for (const aptc_range *r = m->ranges; r < m->ranges + m->range_count; r++) {
    double low = r->low, high = r->high;
    for (const aptc_range *earlier = m->ranges; earlier < r; earlier++) {
      low = earlier->low <= low && low < earlier->high ? earlier->high : low;
      high = earlier->low < high && high <= earlier->high ? earlier->low : high;
    }
    const int first = s->of_bin[aptc_mass_bin_at(low)];
    for (int i = s->of_bin[aptc_mass_bin_at(high)], channel = 0; low < high && i >= first; i--) {
      const window part = {fmax(low, s->starts[i]), fmin(high, s->starts[i + 1]), 0};
      uint16_t *own = &s->channel[r->ion * s->count + i];
      if (!*own && (!channel || part.high - part.low > aptc_mass_tolerance(low)) &&
          c->count < MOST_CHANNELS) {
        channel = begun[r->ion] ? c->count++ : r->ion;
        c->type[channel] = r->ion;
        begun[r->ion] = true;
      }
      *own = *own ? *own : (uint16_t)(channel ? channel : r->ion);
      PUSH(job, windows, window, part.low, part.high, *own);
    }
  }
  return aptc_ok(job);
}

static bool sort_atoms(aptc_job *job, const aptc_atoms *atoms, const segments *s,
                       aptc_channels *c) {
  if (!(c->of_atom = NEW(job, uint16_t, atoms->count)))
    return false;
#pragma omp parallel for num_threads(job->threads) if (atoms->count > 200000)
  for (int64_t atom = 0; atom < atoms->count; atom++) {
    const double place = (atoms->mass[atom] - aptc_first_mass) * (1 / aptc_mass_bin);
    const int bin = place >= 0 ? (int)LESSER(place, APTC_MASS_BINS) : 0;
    const uint16_t type = atoms->ion[atom], channel = s->channel[type * s->count + s->of_bin[bin]];
    c->of_atom[atom] = channel ? channel : type;
  }
  return true;
}

/* The census's counts, background and chemistry, by channel. */
static bool recount(aptc_job *job, const aptc_atoms *atoms, const aptc_channels *c,
                    aptc_census *census) {
  SCOPED const char **texts = NEW(job, const char *, 2 * c->count);
  aptc_estimate *background = ZEROS(job, aptc_estimate, c->count);
  if (background)
    memcpy(background, census->background.of_ion, c->types.ion_count * sizeof *background);
  aptc_free(census->background.of_ion);
  aptc_free(census->ion_counts);
  census->background.of_ion = background;
  census->ion_counts = NEW(job, int64_t, c->count);
  if (!texts || !background || !census->ion_counts)
    return false;
  for (int i = 0; i < c->count; i++) {
    texts[i] = c->types.ion_names[c->type[i]];
    texts[c->count + i] = atoms->ions.formulas ? atoms->ions.formulas[c->type[i]] : "";
  }
  return aptc_chemistry_create(job, &(aptc_ions){c->count, texts, texts + c->count},
                               &census->chemistry) &&
         aptc_count_ions(job, atoms, c->count, census->ion_counts);
}

/* Fills `shares` by channel, and returns how much of its own lines lies in a range. */
static double respond(const aptc_channels *c, const aptc_list *windows, const aptc_species *s,
                      double *shares) {
  const aptc_mass_model *m = &c->model;
  double reach = 0;
  memset(shares, 0, c->count * sizeof *shares);
  for (const aptc_line *line = s->lines; line < s->lines + s->line_count; line++) {
    const aptc_site_of_line *site = aptc_site_at(m, line->site);
    reach += site->range >= 0 ? line->share : 0;
    for (const window *w = windows->items; w < (window *)windows->items + windows->count; w++)
      shares[w->channel] += line->share * aptc_share_within(m->peaks, &site->peak, w->low, w->high);
  }
  return reach;
}

/* What the whole specimen does not show may still gather in a part: a ranged species whose peak is
 * its own, or pairs of carbon atoms, which a carbide has even if they hide under Ti or Mg. */
static bool may_be_in_part(const aptc_mass_model *m, const aptc_species *s) {
  return s->amount || (s->plausibility == APTC_EXPECTED &&
                       (s->in_range ? s->lines->site >= m->peaks->count : s->terms->count > 1));
}

/* The responses are scaled to what each channel really holds, which takes up the errors of the
 * peaks' shape and the detector's losses. */
static bool find_responses(aptc_job *job, aptc_channels *c, const aptc_list *windows,
                           const int64_t *counts) {
  const aptc_mass_model *m = &c->model;
  SCOPED double *shares = NEW(job, double, c->count);
  SCOPED double *expected = ZEROS(job, double, c->count);
  if (!shares || !expected || !(c->background = ZEROS(job, double, c->count)))
    return false;
  for (const window *w = windows->items; w < (window *)windows->items + windows->count; w++)
    c->background[w->channel] += (w->high - w->low) / aptc_mass_bin *
                                 m->peaks->background[aptc_mass_bin_at((w->low + w->high) / 2)];
  for (size_t i = 0; i < m->species.count; i++) {
    const aptc_species *s = aptc_species_at(m, i);
    if (!may_be_in_part(m, s))
      continue;
    const bool source =
        respond(c, windows, s, shares) >= least_reach && c->source_count < APTC_MOST_PRESENT;
    for (int channel = 1; channel < c->count; channel++)
      if (source && shares[channel] > least_response) {
        PUSH(job, &c->responses, aptc_response, channel, c->source_count, shares[channel]);
        expected[channel] += s->amount * shares[channel];
      } else {
        c->background[channel] += s->amount * shares[channel];
      }
    if (source)
      c->sources[c->source_count++] = s;
  }
  double ranged = 0;
  for (int channel = 1; channel < c->count; channel++) {
    ranged += (double)counts[channel];
    shares[channel] =
        ((double)counts[channel] + 1) / (expected[channel] + c->background[channel] + 1);
  }
  for (int channel = 1; channel < c->count; channel++)
    c->background[channel] = (c->background[channel] + 1) * shares[channel] / ranged;
  aptc_response *responses = c->responses.items;
  for (size_t i = 0; i < c->responses.count; i++)
    responses[i].share *= shares[responses[i].channel];
  return aptc_ok(job);
}

static bool weigh_sources(aptc_job *job, aptc_channels *c) {
  const aptc_mass_model *m = &c->model;
  const int elements = c->types.element_count, columns = elements + 1;
  c->atoms = ZEROS(job, double, (size_t)c->source_count *columns);
  c->whole = NEW(job, aptc_percent, elements);
  if (!c->atoms || !c->whole)
    return false;
  for (int i = 0; i < c->source_count; i++)
    c->atoms[i * columns + elements] =
        aptc_atoms_counted(m, c->sources[i]) - aptc_atoms_in(m, c->sources[i], -1);
  for (int element = 0; element < elements; element++) {
    double all = 0, seen = 0;
    for (int a = 0; a < m->present_count; a++)
      all += aptc_present(m, a)->amount * aptc_atoms_in(m, aptc_present(m, a), element);
    for (int i = 0; i < c->source_count; i++)
      seen += c->sources[i]->amount * aptc_atoms_in(m, c->sources[i], element);
    for (int i = 0; i < c->source_count; i++) {
      double *own = c->atoms + i * columns;
      own[elements] += own[element] =
          aptc_atoms_in(m, c->sources[i], element) * (seen ? all / seen : 1);
    }
    c->whole[element] = aptc_resolve_element(m, element);
  }
  return true;
}

bool aptc_split_into_channels(aptc_job *job, aptc_atoms *atoms, aptc_census *census) {
  /* With no unranged ion, they have been taken out, or the atoms are simulated. */
  int64_t untyped = atoms->count > 0 && !atoms->ion;
  if (!aptc_maximum(job, &untyped, 1))
    return false;
  if (untyped || !atoms->range_count || !census->ion_counts[0])
    return true;
  aptc_channels *c = census->channels = ZEROS(job, aptc_channels, 1);
  if (!c || !aptc_chemistry_create(job, &atoms->ions, &c->types) ||
      !aptc_model_masses(job, atoms, &c->types, &c->model))
    return false;
  if (!c->model.peaks) {
    aptc_channels_free(c);
    census->channels = NULL;
    return true;
  }
  SCOPED_BY(free_segments) segments *s = ZEROS(job, segments, 1);
  SCOPED_BY(aptc_list_free) aptc_list windows = {0};
  if (!s || !cut_segments(job, &c->model, s) || !lay_windows(job, c, s, &windows) ||
      !sort_atoms(job, atoms, s, c))
    return false;
  atoms->ion = c->of_atom;
  aptc_chemistry_free(&census->chemistry);
  return recount(job, atoms, c, census) && find_responses(job, c, &windows, census->ion_counts) &&
         weigh_sources(job, c);
}

void aptc_channels_free(aptc_channels *c) {
  if (!c)
    return;
  aptc_chemistry_free(&c->types);
  aptc_mass_model_free(&c->model);
  aptc_free(c->type);
  aptc_free(c->of_atom);
  aptc_list_free(&c->responses);
  aptc_free(c->background);
  aptc_free(c->atoms);
  aptc_free(c->whole);
  aptc_free(c);
}
