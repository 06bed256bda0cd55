/* Each cluster's own values come from its counts, by one rule for all. The sample shows what those
 * counts lack. */
#include "Fitting/members.h"

#include "Theory/blur.h"

/* The share of the contrast that blur leaves in the core, from six points at its mean radius. */
static double left_in_core(const aptc_fit *fit, const aptc_outline *outline) {
  float blur[3];
  double share = 0;
  for (int axis = 0; axis < 3; axis++) {
    const double up = aptc_dot(aptc_vector_at(outline->shape->axes[axis]), fit->axis);
    const double variance = fit->blur[0] * (1 - up * up) + fit->blur[1] * up * up;
    const double square = outline->half[axis] * outline->half[axis];
    blur[axis] = (float)(variance / fmax(square - 3 * variance, square / 2));
  }
  for (int axis = 0; axis < 3; axis++) {
    float at[3] = {0};
    at[axis] = (float)(aptc_core_size * sqrt(0.6 * (1 + 3 * blur[axis])));
    share += aptc_blurred_at(blur, at).share / 3;
  }
  return fmax(share, 0.2);
}

/* A cluster's concentration is what its size leads one to expect, moved toward what its core shows
 * as far as the population really scatters. */
static void settle_concentrations(const aptc_fit *fit, int population, double *own, double *noise) {
  const aptc_population_fit *p = &fit->populations[population];
  const size_t count = fit->measures->count;
  double weight = 0, mean = 0;
  for (size_t i = 0; i < count; i++) {
    aptc_fitted *f = &fit->clusters[i];
    if (f->population != population)
      continue;
    const double size = fmax(log(f->excess) / 3, p->size - 3 * p->size_spread);
    const double expected = f->concentration = exp(p->content + p->slope * (size - p->middle));
    const double left = left_in_core(fit, &fit->outlines.outlines[i]);
    own[i] = f->matrix + (f->core - f->matrix) / left - expected;
    noise[i] = fmax(expected * (1 - expected), 0.02) / (f->core_atoms + 1) / (left * left) + 1e-4;
    weight += 1 / noise[i];
    mean += own[i] / noise[i];
  }
  for (size_t i = 0; i < count; i++) {
    aptc_fitted *f = &fit->clusters[i];
    if (f->population != population)
      continue;
    const double real = pow(p->content_spread * f->concentration, 2);
    f->concentration += (own[i] - mean / weight) * real / (real + noise[i]);
    f->concentration = fmax(f->concentration, f->matrix + fmax((f->core - f->matrix) / 2, 1e-3));
  }
}

static void settle_population(aptc_fit *fit, int population, double *own, double *noise) {
  aptc_population_fit *p = &fit->populations[population];
  const aptc_sampled *sample = fit->sample.items, *end = sample + fit->sample.count;
  const aptc_size_law law = {p->size, p->size_spread};
  double counted = 0, modelled = 0;
  for (const aptc_sampled *s = sample; s < end; s++)
    if (fit->clusters[s->cluster].population == population &&
        !fit->measures->at_surface[s->cluster]) {
      counted += s->own.weight * fit->clusters[s->cluster].excess;
      modelled += s->own.weight * aptc_expected_power(law, s->own, 3);
    }
  p->gain = counted ? modelled / counted : 1;
  for (size_t i = 0; i < fit->measures->count; i++)
    fit->clusters[i].excess *= fit->clusters[i].population == population ? p->gain : 1;

  settle_concentrations(fit, population, own, noise);
  counted = modelled = 0;
  for (const aptc_sampled *s = sample; s < end; s++) {
    const aptc_fitted *f = &fit->clusters[s->cluster];
    const double excess = f->population == population ? s->own.weight * f->excess : 0;
    counted += excess ? excess / (f->concentration - f->matrix) : 0;
    modelled += excess / s->contrast;
  }
  for (aptc_fitted *f = fit->clusters; f < fit->clusters + fit->measures->count; f++) {
    if (f->population != population)
      continue;
    f->concentration = fmin(f->matrix + (f->concentration - f->matrix) * counted / modelled, 1);
    f->atoms = f->excess / fmax(f->concentration - f->matrix, 1e-3);
    f->radius = aptc_radius_of(fit, f->atoms);
  }
}

bool aptc_settle_clusters(aptc_job *job, aptc_fit *fit) {
  SCOPED double *work = NEW(job, double, 2 * fit->measures->count);
  for (int population = 0; work && population < fit->population_count; population++)
    settle_population(fit, population, work, work + fit->measures->count);
  return work != NULL;
}
