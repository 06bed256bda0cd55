/* The composition of every voxel. */
#include "Analyses/digests.h"
#include "Profiles/voxels.h"
#include "Specimen/specimen.h"
#include "Support/defaults.h"
#include "Support/report.h"

#include <stdio.h>

aptc_concentration_options aptc_concentration_defaults(void) {
  return (aptc_concentration_options){.voxel_size = APTC_DEFAULT_VOXEL_SIZE,
                                      .smoothing = APTC_DEFAULT_SMOOTHING};
}

/* With n of an ion's t atoms in the element, the smoothed sums of t, t^2 and n t over the ions. */
typedef struct {
  aptc_lattice lattice;
  const aptc_chemistry *chemistry;
  int64_t *sizes, *own, *weights; /* t, n and room for a product, by ion */
  float *atoms, *squares, *mixed;
} mapping;

static void free_mapping(mapping *m) {
  aptc_lattice_free(&m->lattice);
  aptc_free(m->sizes);
  aptc_free(m->atoms);
  aptc_free(m->squares);
  aptc_free(m->mixed);
}

/* Sums a[ion] b[ion], unless those are the sums already, and smooths them on rank 0. */
static bool make_field(aptc_job *job, mapping *m, const int64_t *a, const int64_t *b, int power,
                       float *field) {
  bool same = true;
  for (int ion = 0; ion < m->chemistry->ion_count; ion++) {
    int64_t weight = a[ion] * (b ? b[ion] : 1);
    same &= weight == m->weights[ion];
    m->weights[ion] = weight;
  }
  return (same || aptc_sum_voxels(job, &m->lattice, m->weights)) &&
         (job->rank != 0 || aptc_smooth_voxels(job, &m->lattice, power, field));
}

static float *add_array(aptc_job *job, const mapping *m, aptc_voxels *voxels, int number,
                        const char *element, const char *suffix) {
  char name[1024];
  snprintf(name, sizeof name, "%.1000s%s", element, suffix);
  aptc_put_text(job, aptc_add_table(job, "arrays", 1 + 2 * m->chemistry->element_count), number,
                "Name", name);
  if (job->rank != 0)
    return NULL;
  return voxels->arrays[number] = aptc_allocate_for_caller(job, m->lattice.count, sizeof(float));
}

static bool map_element(aptc_job *job, mapping *m, int element, aptc_voxels *voxels) {
  const aptc_chemistry *chemistry = m->chemistry;
  const char *name = chemistry->element_names[element];
  memset(m->own, 0, chemistry->ion_count * sizeof *m->own);
  for (const aptc_term *t = chemistry->terms; t < chemistry->terms + chemistry->term_count; t++)
    m->own[t->ion] += t->element == element ? t->count : 0;
  float *percent = add_array(job, m, voxels, 1 + 2 * element, name, "_at_pct");
  float *error = add_array(job, m, voxels, 2 + 2 * element, name, "_at_pct_error");
  if (!aptc_ok(job) || !make_field(job, m, m->own, NULL, 1, percent) ||
      !make_field(job, m, m->own, m->own, 2, error) ||
      !make_field(job, m, m->own, m->sizes, 2, m->mixed))
    return false;
  size_t count = percent && error ? m->lattice.count : 0;
#pragma omp parallel for num_threads(job->threads) if (count > 100000)
  for (size_t voxel = 0; voxel < count; voxel++) {
    /* As for a bin: each ion adds (n - f t)^2, and no error is less than one atom's worth. */
    double total = m->lattice.inside[voxel] ? m->atoms[voxel] : NAN;
    double f = percent[voxel] / total, squares = m->squares[voxel];
    double variance = error[voxel] - 2 * f * m->mixed[voxel] + f * f * squares;
    double least = squares / total;
    percent[voxel] = (float)(100 * f);
    error[voxel] = (float)(100 * sqrt(GREATER(variance, least * least)) / total);
  }
  return aptc_tick(job, (element + 1.0) / chemistry->element_count);
}

static int main_element(aptc_job *job, const aptc_census *census) {
  int elements = census->chemistry.element_count, most = 0;
  SCOPED double *atoms = NEW(job, double, 3 * elements);
  if (atoms)
    aptc_split_ions(&census->chemistry, census->ion_counts, atoms);
  for (int element = 1; atoms && element < elements; element++)
    most = atoms[element] > atoms[most] ? element : most;
  return most;
}

static bool map_atoms(aptc_job *job, mapping *m, const aptc_census *census, aptc_voxels *voxels) {
  int64_t ranged = 0;
  for (int ion = 0; ion < m->chemistry->ion_count; ion++) {
    m->own[ion] = ion > 0;
    m->weights[ion] = -1;
    ranged += m->own[ion] * census->ion_counts[ion];
  }
  float *ions = add_array(job, m, voxels, 0, "Atoms", "");
  double atoms_per_value = 0;
  if (!aptc_ok(job) || !make_field(job, m, m->own, NULL, 1, ions) ||
      (ions && !aptc_find_inside(job, &m->lattice, ions, (double)ranged, &atoms_per_value)))
    return false;
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "voxels", (int64_t)m->lattice.count);
  aptc_put_count(job, summary, 0, "main_array", 1 + 2 * main_element(job, census));
  aptc_put(job, summary, 0, "atoms_per_value", rint(atoms_per_value));
  return make_field(job, m, m->sizes, NULL, 1, m->atoms) &&
         make_field(job, m, m->sizes, m->sizes, 2, m->squares);
}

static bool map_concentrations(aptc_job *job, const aptc_specimen *specimen,
                               const aptc_concentration_options *o, aptc_voxels *voxels) {
  const aptc_chemistry *chemistry = &specimen->census.chemistry;
  SCOPED_BY(free_mapping) mapping m = {.chemistry = chemistry};
  int arrays = 1 + 2 * chemistry->element_count, ions = chemistry->ion_count;
  aptc_plan_stages(job, 2);
  aptc_stage(job, "Extent");
  if (!aptc_lattice_create(job, &specimen->block, specimen->census.atom_total, o->voxel_size,
                           o->smoothing, &m.lattice) ||
      !aptc_offer_voxels(job, &m.lattice, o->layout_only ? 0 : arrays, voxels))
    return false;
  if (o->layout_only)
    return true;
  if (!aptc_lattice_fill(job, &m.lattice, job->rank ? 0 : arrays + 3))
    return false;
  size_t count = job->rank ? 0 : m.lattice.count;
  m.sizes = ZEROS(job, int64_t, 3 * ions);
  m.atoms = NEW(job, float, count);
  m.squares = NEW(job, float, count);
  m.mixed = NEW(job, float, count);
  if (!m.sizes || !m.atoms || !m.squares || !m.mixed)
    return false;
  m.own = m.sizes + ions;
  m.weights = m.own + ions;
  for (int term = 0; term < chemistry->term_count; term++)
    m.sizes[chemistry->terms[term].ion] += chemistry->terms[term].count;
  aptc_stage(job, "Voxels");
  if (!map_atoms(job, &m, &specimen->census, voxels))
    return false;
  for (int element = 0; element < chemistry->element_count; element++)
    if (!map_element(job, &m, element, voxels))
      return false;
  return true;
}

aptc_status aptc_concentration_map(aptc_context *context, aptc_specimen *specimen,
                                   const aptc_concentration_options *options, aptc_voxels *voxels,
                                   aptc_report **report) {
  aptc_job job;
  *voxels = (aptc_voxels){0};
  if (aptc_specimen_job_begin(&job, context, specimen))
    map_concentrations(&job, specimen, options, voxels);
  aptc_digest_concentration(&job);
  aptc_status status = aptc_specimen_job_end(&job, specimen, report);
  if (status != APTC_OK)
    aptc_voxels_free(voxels);
  return status;
}
